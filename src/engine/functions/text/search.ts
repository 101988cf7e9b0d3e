/** The functions that look for one string in another. */

import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { listToArray } from '../../types/datum.ts';
import { characterCount } from '../../types/text/characters.ts';
import type { Collator } from '../../types/text/collation.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { collatorAt } from './call-collation.ts';

/** The earliest span from `from` on that equals `sought`, and the longest one there. */
function findCollated(text: string, sought: string, from: number, { compare }: Collator): [number, number] | undefined {
  const boundaries = [from];
  for (const character of text.slice(from)) boundaries.push(boundaries[boundaries.length - 1] + character.length);
  for (const start of boundaries) {
    const end = boundaries.findLast(
      (candidate) => candidate > start && compare(text.slice(start, candidate), sought) === 0,
    );
    if (end !== undefined) return [start, end];
  }
  return undefined;
}

function split(text: string, delimiter: string, collator: Collator): string[] {
  if (delimiter === '') return [text];
  if (collator.deterministic) return text.split(delimiter);
  const fields: string[] = [];
  for (let taken = 0; ; ) {
    const span = findCollated(text, delimiter, taken, collator);
    fields.push(text.slice(taken, span?.[0]));
    if (!span) return fields;
    taken = span[1];
  }
}

function position(text: string, sought: string, collator: Collator): number {
  const exact = collator.deterministic || sought === '';
  const offset = exact ? text.indexOf(sought) : (findCollated(text, sought, 0, collator)?.[0] ?? -1);
  return offset <= 0 ? offset + 1 : characterCount(text.slice(0, offset)) + 1;
}

function fieldsAt(site: CallSite) {
  const collator = collatorAt(site, 'string comparison');
  return (text: string | null, delimiter: string | null, nullText: string | null = null): (string | null)[] => {
    if (!text) return [];
    const fields = delimiter === null ? [...text] : split(text, delimiter, collator);
    return nullText === null ? fields : fields.map((field) => (collator.compare(field, nullText) === 0 ? null : field));
  };
}

function fieldOf(fields: readonly string[], number: number): string {
  if (number === 0) throw new PgError('invalid_parameter_value', 'field position must not be zero');
  return fields.at(number > 0 ? number - 1 : number) ?? '';
}

export const searchFunctions: FunctionFamily = {
  textpos: atSite((site) => {
    const collator = collatorAt(site, 'string comparison');
    return (text: string, sought: string) => position(text, sought, collator);
  }),
  replace: atSite((site) => {
    const collator = collatorAt(site, 'string comparison');
    return (text: string, sought: string, replacement: string) => split(text, sought, collator).join(replacement);
  }),
  split_part: atSite((site) => {
    const collator = collatorAt(site, 'string comparison');
    return (text: string, delimiter: string, number: number) => fieldOf(split(text, delimiter, collator), number);
  }),
  starts_with: atSite((site) => {
    const { deterministic } = collatorAt(site, 'string comparison');
    return (text: string, prefix: string) => {
      if (deterministic) return text.startsWith(prefix);
      throw new PgError(
        'feature_not_supported',
        'nondeterministic collations are not supported for substring searches',
      );
    };
  }),
  string_to_table: returningSet(fieldsAt),
  string_to_array: atSite((site) => {
    const fieldsOf = fieldsAt(site);
    return (text: string | null, delimiter: string | null, nullText?: string | null) =>
      text === null ? null : listToArray(TYPE.text, fieldsOf(text, delimiter, nullText));
  }),
};
