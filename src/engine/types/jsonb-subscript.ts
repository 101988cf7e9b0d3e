/** What generated code calls for `document['key'][0]`, and for an assignment to it. */
import { PgError } from '../errors.ts';
import { editAtPath } from './json/editing.ts';
import {
  EMPTY_OBJECT,
  indexOfStep,
  isJsonArray,
  isJsonObject,
  type Jsonb,
  type JsonValue,
  memberOf,
} from './json/value.ts';

export type JsonbSubscript = number | string | null;

function stepInto(value: JsonValue, step: string): JsonValue | undefined {
  if (isJsonObject(value)) return memberOf(value, step);
  const index = indexOfStep(step);
  return isJsonArray(value) && index !== undefined ? value.at(index) : undefined;
}

export function fetchJsonb(container: Jsonb | null, subscripts: readonly JsonbSubscript[]): Jsonb | null {
  let root = container?.root;
  for (const subscript of subscripts) {
    if (root === undefined || subscript === null) return null;
    root = stepInto(root, String(subscript));
  }
  return root === undefined ? null : { root };
}

/** A null container starts empty, and a null value is stored as JSON's null. */
export function assignJsonb(
  container: Jsonb | null,
  subscripts: readonly JsonbSubscript[],
  value: Jsonb | null,
): Jsonb {
  if (subscripts.includes(null))
    throw new PgError('null_value_not_allowed', 'jsonb subscript in assignment must not be null');
  const root = container ? container.root : typeof subscripts[0] === 'number' ? [] : EMPTY_OBJECT;
  return { root: editAtPath(root, subscripts.map(String), { action: 'assign', value: value?.root ?? null }) };
}
