import { createRequire } from 'node:module';
import { PgError } from '../errors.ts';
import type { FunctionFamily } from '../functions/implementation.ts';
import { metaphone } from './metaphone.ts';

const MAXIMUM_LENGTH = 255;
/** By letter, from A. */
const SOUNDEX_DIGITS = '01230120022455012623010202';

function levenshtein(source: string, target: string, insertion = 1, deletion = 1, substitution = 1): number {
  const [from, to] = [[...source], [...target]];
  if (Math.max(from.length, to.length) > MAXIMUM_LENGTH && source && target) {
    const message = `levenshtein argument exceeds maximum length of ${MAXIMUM_LENGTH} characters`;
    throw new PgError('invalid_parameter_value', message);
  }
  let above = Array.from({ length: to.length + 1 }, (_, length) => length * insertion);
  for (const character of from) {
    const row = [above[0] + deletion];
    for (const [index, wanted] of to.entries()) {
      const replaced = above[index] + (character === wanted ? 0 : substitution);
      row.push(Math.min(replaced, above[index + 1] + deletion, row[index] + insertion));
    }
    above = row;
  }
  return above[to.length];
}

function soundex(text: string): string {
  const [first, ...rest] = text.replace(/^[^a-z]+/i, '').replace(/[a-z]/g, (letter) => letter.toUpperCase());
  if (!first) return '';
  const digitOf = (character: string) => SOUNDEX_DIGITS[character.charCodeAt(0) - 'A'.charCodeAt(0)];
  const digits = rest.map(digitOf).filter((digit, index) => digit !== digitOf(rest[index - 1] ?? first));
  return (first + digits.join('').replaceAll('0', '')).padEnd(4, '0').slice(0, 4);
}

const DOUBLE_METAPHONE_LENGTH = 4;
const load = createRequire(import.meta.url);

const doubleMetaphone = (reading: 0 | 1) => (text: string) => {
  const encode: (word: string) => string[] = load('double-metaphone');
  // The package knows the Italian reading of `cio`, but not that `cia` has the same.
  return encode(text.replace(/(?<!c)cia/gi, 'cio'))[reading].slice(0, DOUBLE_METAPHONE_LENGTH);
};

export const fuzzyMatchFunctions: FunctionFamily = {
  levenshtein,
  levenshtein_with_costs: levenshtein,
  // Beyond the limit, any result above it is allowed, so the true one serves.
  levenshtein_less_equal: (source: string, target: string) => levenshtein(source, target),
  levenshtein_less_equal_with_costs: levenshtein,
  metaphone,
  dmetaphone: doubleMetaphone(0),
  dmetaphone_alt: doubleMetaphone(1),
  soundex,
  difference(left: string, right: string) {
    const [first, second] = [soundex(left), soundex(right)];
    return [0, 1, 2, 3].filter((index) => first[index] === second[index]).length;
  },
};
