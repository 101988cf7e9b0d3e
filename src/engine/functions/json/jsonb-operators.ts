/** What only jsonb can do: containment, existence, concatenation, changes, and casts to scalars. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { immediateCall } from '../../runtime/immediate-call.ts';
import { castName } from '../../schema/signature.ts';
import type { ArrayValue, Datum, Numeric } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { type Edit, editAtPath } from '../../types/json/editing.ts';
import {
  entriesOf,
  filterEntries,
  isContainer,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  type Jsonb,
  type JsonValue,
  kindOf,
  memberOf,
  objectOf,
} from '../../types/json/value.ts';
import { formatJson } from '../../types/json/writer.ts';
import { compareNumerics } from '../../types/numbers/numeric.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';

const invalid = (message: string, fields = {}) => new PgError('invalid_parameter_value', message, fields);

function contains(outer: JsonValue | undefined, inner: JsonValue): boolean {
  if (isJsonArray(inner))
    return isJsonArray(outer) && inner.every((wanted) => outer.some((item) => contains(item, wanted)));
  if (isJsonObject(inner))
    return isJsonObject(outer) && inner.keys.every((key, index) => contains(memberOf(outer, key), inner.values[index]));
  return isJsonNumber(inner) ? isJsonNumber(outer) && compareNumerics(outer, inner) === 0 : outer === inner;
}

/** At the top, an array also contains its scalars. */
function documentContains({ root: outer }: Jsonb, { root: inner }: Jsonb): boolean {
  return contains(outer, isJsonArray(outer) && !isContainer(inner) ? [inner] : inner);
}

function hasKey({ root }: Jsonb, key: string): boolean {
  if (isJsonObject(root)) return memberOf(root, key) !== undefined;
  return isJsonArray(root) ? root.includes(key) : root === key;
}

const textsOf = ({ elements }: ArrayValue) => elements.filter((element) => typeof element === 'string');

function listOf({ dimensions, elements }: ArrayValue): readonly (string | null)[] {
  if (dimensions.length > 1) throw new PgError('array_subscript_error', 'wrong number of array subscripts');
  return elements as readonly (string | null)[];
}

function concatenate({ root: left }: Jsonb, { root: right }: Jsonb): Jsonb {
  if (isJsonObject(left) && isJsonObject(right)) return { root: objectOf([...entriesOf(left), ...entriesOf(right)]) };
  return { root: [left, right].flatMap((side) => (isJsonArray(side) ? side : [side])) };
}

function deleteKeys({ root }: Jsonb, keys: readonly (string | null)[]): Jsonb {
  if (isJsonObject(root)) return { root: filterEntries(root, (key) => !keys.includes(key)) };
  if (isJsonArray(root)) return { root: root.filter((item) => typeof item !== 'string' || !keys.includes(item)) };
  throw invalid('cannot delete from scalar');
}

function deleteIndex({ root }: Jsonb, index: number): Jsonb {
  if (isJsonArray(root)) return { root: index < -root.length ? root : root.toSpliced(index, 1) };
  throw invalid(isJsonObject(root) ? 'cannot delete from object using integer index' : 'cannot delete from scalar');
}

function edit(document: Jsonb, path: ArrayValue, change: Edit): Jsonb {
  const steps = listOf(path);
  const { root } = document;
  if (!isContainer(root)) throw invalid(`cannot ${change.action === 'delete' ? 'delete' : 'set'} path in scalar`);
  const isEmpty = (isJsonArray(root) ? root : root.keys).length === 0;
  if (steps.length === 0 || (isEmpty && (change.action === 'delete' || change.action === 'replace'))) return document;
  return { root: editAtPath(root, steps, change) };
}

const set = (document: Jsonb, path: ArrayValue, { root: value }: Jsonb, create: boolean) =>
  edit(document, path, { action: create ? 'set' : 'replace', value });

const NULL_TREATMENTS =
  'null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"';

function setLax(
  document: Jsonb | null,
  path: ArrayValue | null,
  value: Jsonb | null,
  create: boolean | null,
  treatment: string | null,
) {
  if (document === null || path === null || create === null) return null;
  if (treatment === null) throw invalid(NULL_TREATMENTS);
  if (value !== null || treatment === 'use_json_null') return set(document, path, value ?? { root: null }, create);
  if (treatment === 'delete_key') return edit(document, path, { action: 'delete' });
  if (treatment === 'return_target') return document;
  if (treatment !== 'raise_exception') throw invalid(NULL_TREATMENTS);
  throw new PgError('null_value_not_allowed', 'JSON value must not be null', {
    detail: 'Exception was raised because null_value_treatment is "raise_exception".',
    hint: 'To avoid, either change the null_value_treatment argument or ensure that an SQL NULL is not passed.',
  });
}

/** JSON's null becomes SQL's. A number then takes the cast from numeric. */
const scalarCast = atSite(({ session, resultType }) => {
  const [cast] = resultType === TYPE.numeric ? [] : session.catalog.named('cast', castName(TYPE.numeric, resultType));
  const convert = cast ? immediateCall(session, cast.routine, [TYPE.numeric]) : (value: Numeric) => value;
  return ({ root }: Jsonb): Datum => {
    if (root === null || (resultType === TYPE.bool && typeof root === 'boolean')) return root;
    if (resultType !== TYPE.bool && isJsonNumber(root)) return convert(root);
    throw invalid(
      `cannot cast jsonb ${isJsonNumber(root) ? 'numeric' : kindOf(root)} to type ${formatType(session, resultType)}`,
    );
  };
});

export const jsonbOperators: FunctionFamily = {
  jsonb_contains: documentContains,
  jsonb_contained: (inner: Jsonb, outer: Jsonb) => documentContains(outer, inner),
  jsonb_exists: hasKey,
  jsonb_exists_any: (document: Jsonb, keys: ArrayValue) => textsOf(keys).some((key) => hasKey(document, key)),
  jsonb_exists_all: (document: Jsonb, keys: ArrayValue) => textsOf(keys).every((key) => hasKey(document, key)),
  jsonb_concat: concatenate,
  'jsonb_delete(jsonb,text)': (document: Jsonb, key: string) => deleteKeys(document, [key]),
  'jsonb_delete(jsonb,_text)': (document: Jsonb, keys: ArrayValue) => deleteKeys(document, listOf(keys)),
  'jsonb_delete(jsonb,int4)': deleteIndex,
  jsonb_delete_path: (document: Jsonb, path: ArrayValue) => edit(document, path, { action: 'delete' }),
  jsonb_set: set,
  jsonb_set_lax: setLax,
  jsonb_insert: (document: Jsonb, path: ArrayValue, { root: value }: Jsonb, after: boolean) =>
    edit(document, path, { action: after ? 'insertAfter' : 'insertBefore', value }),
  jsonb_pretty: ({ root }: Jsonb) => formatJson(root, ''),
  ...Object.fromEntries(
    ['bool', 'numeric', 'int2', 'int4', 'int8', 'float4', 'float8'].map((type) => [`${type}(jsonb)`, scalarCast]),
  ),
};
