import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { comparisonFunctions } from '../../functions/derived.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { baseType, isRowType } from '../../schema/type-info.ts';
import { type ArrayValue, type Datum, listToArray, type RecordValue } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { parseJsonTree } from '../../types/json/reader.ts';
import { quoteJson } from '../../types/json/writer.ts';
import { byLayout, fieldValue } from '../../types/record/layout.ts';
import { behaviourOf } from '../../types/registry.ts';
import { type Hstore, hstore, hstoreOf, type Pair, requireKey, valueAt } from './hstore-type.ts';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

const textsOf = ({ elements }: ArrayValue) => elements as readonly (string | null)[];
const keysOf = ({ pairs }: Hstore) => pairs.map(([key]) => key);
const valuesOf = ({ pairs }: Hstore) => pairs.map(([, value]) => value);
const hasKey = (store: Hstore, key: string | null) => valueAt(store, key) !== undefined;
const hasPair = (store: Hstore, [key, value]: Pair) => valueAt(store, key) === value;
const contains = (store: Hstore, part: Hstore) => part.pairs.every((pair) => hasPair(store, pair));
const keeping = ({ pairs }: Hstore, keep: (pair: Pair) => boolean): Hstore => ({ pairs: pairs.filter(keep) });

const badShape = (message: string) => new PgError('array_subscript_error', message);

function fromArray(array: ArrayValue): Hstore {
  const [texts, { dimensions }] = [textsOf(array), array];
  if (dimensions.length > 2) throw badShape('wrong number of array subscripts');
  if (dimensions.length === 2 && dimensions[1].length !== 2) throw badShape('array must have two columns');
  if (texts.length % 2 !== 0) throw badShape('array must have even number of elements');
  return hstoreOf(texts.flatMap((key, index): Pair[] => (index % 2 ? [] : [[requireKey(key), texts[index + 1]]])));
}

function fromArrays(keys: ArrayValue | null, values: ArrayValue | null): Hstore | null {
  if (!keys) return null;
  if ([keys, values].some((array) => array && array.dimensions.length > 1))
    throw badShape('wrong number of array subscripts');
  const [wanted, given] = [keys, values ?? keys].map(({ dimensions }) => dimensions[0]);
  if (wanted?.lower !== given?.lower || wanted?.length !== given?.length)
    throw badShape('arrays must have same bounds');
  return hstoreOf(textsOf(keys).map((key, index) => [requireKey(key), values && textsOf(values)[index]]));
}

/** A loose conversion takes what looks like a number or a boolean for one. */
function toJson({ pairs }: Hstore, loose: boolean): string {
  const member = (value: string | null) => {
    if (loose && (value === 't' || value === 'f')) return String(value === 't');
    return value === null || (loose && JSON_NUMBER.test(value)) ? String(value) : quoteJson(value);
  };
  return `{${pairs.map(([key, value]) => `${quoteJson(key)}: ${member(value)}`).join(', ')}}`;
}

/** A null of a composite type stands for a row of nulls. */
function recordArgument({ session: { catalog }, argumentTypes: [type] }: CallSite) {
  const fieldsOf = byLayout(catalog, (fields) => fields);
  return (given: RecordValue | null) => {
    if (!isRowType(catalog, type)) throw new PgError('datatype_mismatch', 'first argument must be a rowtype');
    const record = given ?? { type: baseType(catalog, type), values: [] };
    return { record, fields: fieldsOf(record) };
  };
}

const fromRecord = atSite((site) => {
  const open = recordArgument(site);
  return (given: RecordValue | null) => {
    const { record, fields } = open(given);
    return hstoreOf(
      fields.map((field) => {
        const value = fieldValue(record, field);
        return [field.name, value === null ? null : behaviourOf(site.session, field.type).format(value)];
      }),
    );
  };
});

const populateRecord = atSite((site) => {
  const { session } = site;
  const open = recordArgument(site);
  return (given: RecordValue | null, store: Hstore | null) => {
    const { record, fields } = open(given);
    if (!store) return given;
    const values: Datum[] = new Array((fields.at(-1)?.index ?? -1) + 1).fill(null);
    for (const field of fields) {
      const text = valueAt(store, field.name);
      const parsed = typeof text === 'string' ? behaviourOf(session, field.type).parse(text, field.typmod) : null;
      values[field.index] = domainCheck(session, field.type)(text === undefined ? fieldValue(record, field) : parsed);
    }
    return domainCheck(session, site.resultType)({ ...record, values });
  };
});

export const hstoreFunctions: FunctionFamily = {
  ...comparisonFunctions('hstore_', () => hstore.compare),
  hstore_fetchval: (store: Hstore, key: string) => valueAt(store, key) ?? null,
  hstore_slice_to_array: (store: Hstore, keys: ArrayValue) => ({
    ...keys,
    elements: textsOf(keys).map((key) => valueAt(store, key) ?? null),
  }),
  hstore_slice_to_hstore: (store: Hstore, keys: ArrayValue) => keeping(store, ([key]) => keys.elements.includes(key)),
  hstore_exists: hasKey,
  hstore_exists_any: (store: Hstore, keys: ArrayValue) => textsOf(keys).some((key) => hasKey(store, key)),
  hstore_exists_all: (store: Hstore, keys: ArrayValue) =>
    textsOf(keys).every((key) => key === null || hasKey(store, key)),
  hstore_defined: (store: Hstore, key: string) => typeof valueAt(store, key) === 'string',
  hstore_delete: (store: Hstore, unwanted: string) => keeping(store, ([key]) => key !== unwanted),
  hstore_delete_array: (store: Hstore, keys: ArrayValue) => keeping(store, ([key]) => !keys.elements.includes(key)),
  hstore_delete_hstore: (store: Hstore, unwanted: Hstore) => keeping(store, (pair) => !hasPair(unwanted, pair)),
  hstore_concat: (left: Hstore, right: Hstore) => hstoreOf([...right.pairs, ...left.pairs]),
  hstore_contains: contains,
  hstore_contained: (part: Hstore, store: Hstore) => contains(store, part),

  hstore_from_text: (key: string | null, value: string | null) => (key === null ? null : hstoreOf([[key, value]])),
  hstore_from_array: fromArray,
  hstore_from_arrays: fromArrays,
  hstore_from_record: fromRecord,
  hstore_populate_record: populateRecord,

  hstore_to_json: (store: Hstore) => toJson(store, false),
  hstore_to_json_loose: (store: Hstore) => toJson(store, true),
  hstore_to_jsonb: (store: Hstore) => ({ root: parseJsonTree(toJson(store, false)) }),
  hstore_to_jsonb_loose: (store: Hstore) => ({ root: parseJsonTree(toJson(store, true)) }),
  hstore_to_array: ({ pairs }: Hstore) => listToArray(TYPE.text, pairs.flat()),
  hstore_to_matrix: ({ pairs }: Hstore) => ({
    ...listToArray(TYPE.text, pairs.flat()),
    dimensions: pairs.length > 0 ? [pairs.length, 2].map((length) => ({ lower: 1, length })) : [],
  }),
  hstore_akeys: (store: Hstore) => listToArray(TYPE.text, keysOf(store)),
  hstore_avals: (store: Hstore) => listToArray(TYPE.text, valuesOf(store)),
  hstore_skeys: returningSet(() => keysOf),
  hstore_svals: returningSet(() => valuesOf),
  hstore_each: returningSet(
    ({ resultFields: fields }) =>
      ({ pairs }: Hstore) =>
        pairs.map((values) => ({ type: TYPE.record, values, fields })),
  ),
};
