import { comparisonFunctions } from '../../functions/derived.ts';
import { hashBytes, hashBytesExtended } from '../../functions/hash/jenkins.ts';
import { atSite, type Callable, type FunctionFamily, type Implementation } from '../../functions/implementation.ts';
import { regexFamily } from '../../functions/regex/regex-functions.ts';
import { translate } from '../../functions/text/strings.ts';
import type { Datum, Int64 } from '../../types/datum.ts';
import { characterCount, compareCodePoints } from '../../types/text/characters.ts';
import { caseRemover, citext } from './citext-type.ts';

type Lower = (text: string) => string;

const caseless = (bind: (lower: Lower) => Callable<Datum>): Implementation =>
  atSite(({ session }) => bind(caseRemover(session)));

function split(lower: Lower, text: string, delimiter: string): string[] {
  if (delimiter === '') return [text];
  let start = 0;
  return lower(text)
    .split(lower(delimiter))
    .map(({ length }) => {
      const field = text.slice(start, start + length);
      start += length + delimiter.length;
      return field;
    });
}

const regex = regexFamily('i');

export const citextFunctions: FunctionFamily = {
  ...comparisonFunctions('citext_', (site) => citext(site).compare),
  ...comparisonFunctions('citext_pattern_', ({ session }) => {
    const lower = caseRemover(session);
    return (left: string, right: string) => compareCodePoints(lower(left), lower(right));
  }),
  citext_hash: caseless((lower) => (text: string) => hashBytes(Buffer.from(lower(text)))),
  citext_hash_extended: caseless(
    (lower) => (text: string, seed: Int64) => hashBytesExtended(Buffer.from(lower(text)), seed),
  ),
  citext_regexp_match: regex.regexp_match,
  citext_regexp_matches: regex.regexp_matches,
  citext_regexp_replace: regex.regexp_replace,
  citext_regexp_split_to_array: regex.regexp_split_to_array,
  citext_regexp_split_to_table: regex.regexp_split_to_table,
  citext_strpos: caseless((lower) => (text: string, sought: string) => {
    const offset = lower(text).indexOf(lower(sought));
    return offset < 0 ? 0 : characterCount(text.slice(0, offset)) + 1;
  }),
  citext_replace: caseless(
    (lower) => (text: string, sought: string, replacement: string) => split(lower, text, sought).join(replacement),
  ),
  citext_split_part: caseless(
    (lower) => (text: string, delimiter: string, number: number) => split(lower, text, delimiter)[number - 1] ?? null,
  ),
  citext_translate: caseless(
    (lower) => (text: string, from: string, to: string) =>
      translate(translate(text, lower(from), to), from.toUpperCase(), to),
  ),
};
