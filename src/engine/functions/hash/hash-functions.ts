/**
 * The support functions of the hash operator classes, with PostgreSQL's values. Each has a 32-bit form and a seeded
 * 64-bit one, so each is written once over a `Scheme`.
 */
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import { baseType, defaultOperatorClass } from '../../schema/type-info.ts';
import { bytesOfUuid } from '../../types/binary/uuid.ts';
import { written } from '../../types/binary-form.ts';
import { intervalSpan } from '../../types/datetime/interval.ts';
import type { ArrayValue, Datum, Int64, Interval, Numeric, Oid, RecordValue } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import {
  entriesOf,
  isContainer,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  type Jsonb,
  type JsonValue,
} from '../../types/json/value.ts';
import { addressBytes, familyCode, type Inet } from '../../types/network/inet.ts';
import { INT64_MAX, INT64_MIN, toInt64 } from '../../types/numbers/int64.ts';
import { isFiniteNumeric } from '../../types/numbers/numeric.ts';
import { digitGroups } from '../../types/numbers/numeric-type.ts';
import { type MultirangeValue, type RangeValue, spansOf } from '../../types/range/algebra.ts';
import { rangeFlags } from '../../types/range/family.ts';
import { byLayout, fieldValue } from '../../types/record/layout.ts';
import { trimPadding } from '../../types/text/characters.ts';
import { collatorOf } from '../../types/text/collation.ts';
import { byteOfChar } from '../../types/text/text-types.ts';
import { atSite, type CallSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { bytesOfInt64, bytesOfUint32, hashBytes, hashBytesExtended } from './jenkins.ts';

interface Scheme {
  readonly site: CallSite;
  /** Absent in the 32-bit form. */
  readonly seed?: Int64;
}

type Hash<Value> = (value: Value, scheme: Scheme) => bigint;

const ofBytes: Hash<Uint8Array> = (bytes, { seed }) =>
  BigInt(seed === undefined ? hashBytes(bytes) : hashBytesExtended(bytes, seed));
const seedOf = ({ seed = 0 }: Scheme): bigint => BigInt(seed);

const ofWord: Hash<number | boolean> = (value, scheme) =>
  ofBytes(
    bytesOfUint32(Math.abs(Number(value)) === Infinity ? (Number(value) > 0 ? 2 ** 31 - 1 : 2 ** 31) : Number(value)),
    scheme,
  );

const ofInt64: Hash<Int64> = (value, scheme) =>
  ofBytes(bytesOfInt64(value === Infinity ? INT64_MAX : value === -Infinity ? INT64_MIN : value), scheme);

const ofFloat: Hash<number> = (value, scheme) =>
  value === 0
    ? seedOf(scheme)
    : ofBytes(
        written(8, (buffer) => buffer.writeDoubleLE(Number.isNaN(value) ? Number.NaN : value)),
        scheme,
      );

const ofText: Hash<string> = (text, scheme) =>
  ofBytes(Buffer.from(collatorOf(scheme.site.session, scheme.site.collation).representative(text)), scheme);

const ofHalfWords: Hash<readonly number[]> = (words, scheme) =>
  ofBytes(Uint8Array.from(words.flatMap((word) => [word, word >> 8])), scheme);

const ofNumeric: Hash<Numeric> = (value, scheme) => {
  if (!isFiniteNumeric(value) || value.digits === 0) return seedOf(scheme) - BigInt(value.digits === 0);
  const { groups, weight } = digitGroups(value);
  return ofHalfWords(groups, scheme) ^ BigInt(weight);
};

/** The hash of a value inside a container, by its type's default class. Null hashes to zero. */
function partHash({ site, seed }: Scheme, type: Oid, collation: Oid): (value: Datum) => bigint {
  const { session } = site;
  const operatorClass = defaultOperatorClass(session.catalog, type, ACCESS_METHOD.hash);
  const support = session.catalog
    .find('operatorFamily', operatorClass?.family ?? 0)
    ?.routines.find(({ left, number }) => left === operatorClass?.inputType && number === (seed === undefined ? 1 : 2));
  if (!support) {
    const which = seed === undefined ? 'a' : 'an extended';
    throw new PgError(
      'undefined_function',
      `could not identify ${which} hash function for type ${formatType(session, type)}`,
    );
  }
  const implementation = session.implementationOf(session.catalog.get('routine', support.routine));
  const partSite = { ...site, argumentTypes: [baseType(session.catalog, type)], collation, withinGroup: [] };
  const hash = (typeof implementation === 'function' ? implementation : implementation.bind(partSite)) as (
    value: Datum,
    seed?: Int64,
  ) => Int64;
  return (value) => (value === null ? 0n : BigInt(hash(value, seed)));
}

const chain = (hashes: readonly bigint[], start: bigint): bigint =>
  hashes.reduce((sum, hash) => BigInt.asUintN(64, 31n * sum + hash), start);

const ofArray: Hash<ArrayValue> = ({ elementType, elements }, scheme) =>
  chain(elements.map(partHash(scheme, elementType, scheme.site.collation)), 1n);

const ofRecord: Hash<RecordValue> = (record, scheme) => {
  const fields = byLayout(scheme.site.session.catalog, (placed) => placed)(record);
  return chain(
    fields.map((field) => partHash(scheme, field.type, field.collation)(fieldValue(record, field))),
    0n,
  );
};

function rotateHalves(hash: bigint): bigint {
  const bits = BigInt.asUintN(64, hash);
  return ((bits << 1n) & 0xfffffffefffffffen) | ((bits >> 31n) & 0x100000001n);
}

const ofRange: Hash<RangeValue> = (range, scheme) => {
  const { catalog } = scheme.site.session;
  const type = catalog.get('type', baseType(catalog, scheme.site.argumentTypes[0]));
  const { subtype = 0, collation = 0 } = catalog.get('type', type.rangeType ?? type.oid).range ?? {};
  const [lower, upper] = (range.empty ? [null, null] : [range.lower.value, range.upper.value]).map(
    partHash(scheme, subtype, collation),
  );
  return rotateHalves(ofWord(rangeFlags(range), scheme) ^ lower) ^ upper;
};

/** Marks where a container begins, and rotates before each key and scalar. A lone scalar counts as an array of one. */
const ofJsonb: Hash<Jsonb> = ({ root }, scheme) => {
  const scalarHash = (value: JsonValue): bigint => {
    if (typeof value === 'string') return ofBytes(Buffer.from(value), scheme);
    if (isJsonNumber(value)) return ofNumeric(value, scheme);
    if (value === null) return seedOf(scheme) + 1n;
    return scheme.seed ? ofWord(value === true, scheme) : value ? 2n : 4n;
  };
  const mix = (hash: bigint, value: JsonValue): bigint => {
    if (isJsonArray(value)) return value.reduce(mix, hash ^ 0x4000000040000000n);
    if (isJsonObject(value))
      return entriesOf(value)
        .flat()
        .reduce(mix, hash ^ 0x2000000020000000n);
    return rotateHalves(hash) ^ scalarHash(value);
  };
  const container = isContainer(root) ? root : [root];
  return (isJsonArray(container) ? container : container.keys).length === 0 ? seedOf(scheme) : mix(0n, container);
};

function bothForms<Value>(names: readonly string[], hash: Hash<Value>): [string, Implementation][] {
  return names.flatMap((name) => [
    [name, atSite((site) => (value: Value) => Number(BigInt.asIntN(32, hash(value, { site }))))],
    [
      `${name}${name.includes('_') ? '_' : ''}extended`,
      atSite((site) => (value: Value, seed: Int64) => toInt64(BigInt.asIntN(64, hash(value, { site, seed })))),
    ],
  ]);
}

export const hashFunctions: FunctionFamily = Object.fromEntries([
  ...bothForms(['hashint2', 'hashint4', 'hashoid', 'hashenum', 'hashbool', 'hashdate', 'hashxid', 'hashcid'], ofWord),
  ...bothForms(['hashint8', 'hashxid8', 'pg_lsn_hash', 'time_hash', 'timestamp_hash', 'timestamptz_hash'], ofInt64),
  ...bothForms(['hashfloat4', 'hashfloat8'], ofFloat),
  ...bothForms(['hashtext', 'hashname'], ofText),
  ...bothForms(['hashbytea', 'hashmacaddr', 'hashmacaddr8'], ofBytes),
  ...bothForms(['hashbpchar'], (text: string, scheme) => ofText(trimPadding(text), scheme)),
  ...bothForms(['hashchar'], (value: string, scheme) => ofWord((byteOfChar(value) << 24) >> 24, scheme)),
  ...bothForms(['uuid_hash'], (uuid: string, scheme) => ofBytes(bytesOfUuid(uuid), scheme)),
  ...bothForms(['hashtid'], (tid: number, scheme) =>
    ofHalfWords([tid / 2 ** 32, (tid / 2 ** 16) % 2 ** 16, tid % 2 ** 16], scheme),
  ),
  ...bothForms(['hashinet'], (value: Inet, scheme) =>
    ofBytes(Uint8Array.of(familyCode(value), value.prefix, ...addressBytes(value)), scheme),
  ),
  ...bothForms(['hashoidvector'], ({ elements }: ArrayValue, scheme) =>
    ofBytes(Buffer.concat(elements.map(Number).map(bytesOfUint32)), scheme),
  ),
  ...bothForms(['interval_hash'], (value: Interval, scheme) => ofInt64(intervalSpan(value), scheme)),
  ...bothForms(
    ['timetz_hash'],
    ({ time, offset }: { time: number; offset: number }, scheme) => ofInt64(time, scheme) ^ ofWord(-offset, scheme),
  ),
  ...bothForms(['hash_numeric'], ofNumeric),
  ...bothForms(['hash_array'], ofArray),
  ...bothForms(['hash_record'], ofRecord),
  ...bothForms(['jsonb_hash'], ofJsonb),
  ...bothForms(['hash_range'], ofRange),
  ...bothForms(['hash_multirange'], (value: MultirangeValue, scheme) =>
    chain(
      spansOf(value).map((span) => ofRange(span, scheme)),
      1n,
    ),
  ),
]);
