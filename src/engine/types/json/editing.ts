/** Changing a jsonb tree at a path, for jsonb_set, jsonb_insert, `#-` and assignment to subscripts. */
import { PgError } from '../../errors.ts';
import { checkedSize } from '../array/shape.ts';
import {
  entriesOf,
  filterEntries,
  indexOfStep,
  isJsonArray,
  isJsonObject,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  memberOf,
  objectOf,
} from './value.ts';

/**
 * `replace` needs the target to exist, `set` adds a missing last step, and `assign` builds every missing step and pads
 * arrays with nulls.
 */
export type Edit =
  | { readonly action: 'delete' }
  | { readonly action: 'replace' | 'set' | 'assign' | 'insertBefore' | 'insertAfter'; readonly value: JsonValue };

type Path = readonly (string | null)[];

const invalid = (message: string, fields = {}) => new PgError('invalid_parameter_value', message, fields);

function nulls(count: number): null[] {
  return new Array(checkedSize([{ lower: 0, length: Math.max(count, 0) }])).fill(null);
}

/** What to add for a step that is missing; undefined for nothing. */
function addition(path: Path, level: number, edit: Edit): JsonValue | undefined {
  if (edit.action === 'delete' || edit.action === 'replace') return undefined;
  if (edit.action !== 'assign') return level === path.length - 1 ? edit.value : undefined;
  return path.slice(level + 1).reduceRight<JsonValue>((inner, step) => {
    const index = indexOfStep(step ?? '');
    return index === undefined ? objectOf([[step ?? '', inner]]) : [...nulls(index), inner];
  }, edit.value);
}

function editObject(object: JsonObject, key: string, path: Path, level: number, edit: Edit): JsonObject {
  const put = (value: JsonValue | undefined) =>
    value === undefined ? object : objectOf([...entriesOf(object), [key, value]]);
  const old = memberOf(object, key);
  if (old === undefined) return put(addition(path, level, edit));
  if (level < path.length - 1) return put(editAtPath(old, path, edit, level + 1));
  if (edit.action === 'delete') return filterEntries(object, (other) => other !== key);
  if (edit.action === 'insertBefore' || edit.action === 'insertAfter') {
    throw invalid('cannot replace existing key', { hint: 'Try using the function jsonb_set to replace key value.' });
  }
  return put(edit.value);
}

function editArray(array: JsonArray, step: string, path: Path, level: number, edit: Edit): JsonArray {
  const given = indexOfStep(step);
  if (given === undefined) {
    throw new PgError(
      'invalid_text_representation',
      `path element at position ${level + 1} is not an integer: "${step}"`,
    );
  }
  const index = given < 0 ? array.length + given : given;
  if (index < 0 && edit.action === 'assign')
    throw invalid(`path element at position ${level + 1} is out of range: ${given}`);
  if (index < 0 || index >= array.length) {
    const added = addition(path, level, edit);
    if (added === undefined) return array;
    return index < 0
      ? [added, ...array]
      : [...array, ...nulls(edit.action === 'assign' ? index - array.length : 0), added];
  }
  if (level < path.length - 1) return array.with(index, editAtPath(array[index], path, edit, level + 1));
  if (edit.action === 'delete') return array.toSpliced(index, 1);
  if (edit.action === 'insertBefore') return array.toSpliced(index, 0, edit.value);
  return edit.action === 'insertAfter' ? array.toSpliced(index + 1, 0, edit.value) : array.with(index, edit.value);
}

export function editAtPath(value: JsonValue, path: Path, edit: Edit, level = 0): JsonValue {
  const step = path[level];
  if (step === null) throw new PgError('null_value_not_allowed', `path element at position ${level + 1} is null`);
  if (isJsonObject(value)) return editObject(value, step, path, level, edit);
  if (isJsonArray(value)) return editArray(value, step, path, level, edit);
  if (edit.action !== 'assign') return value;
  throw invalid('cannot replace existing key', {
    detail: 'The path assumes key is a composite object, but it is a scalar value.',
  });
}
