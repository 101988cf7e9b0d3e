// Every value is compared and shown as text. Binary values are decoded so that different bytes give different text,
// apart from the OIDs of users' types inside arrays and records. What does not fit its type stays hexadecimal.
import { typeNameOf } from '../suite/type-names.ts';
import { BINARY_FORMAT, formatAt } from '../wire/messages.ts';
import { decodeText, hasEscapedBytes } from '../wire/text.ts';
import { readArray, readRecord } from './binary-containers.ts';
import type { ResultSource, Row } from './statement-tracker.ts';
import { formatTimestamp } from './timestamps.ts';

export type Cell = string | null;
export type Table = readonly (readonly Cell[])[];

/** OIDs from here on are given out by initdb or later, so they differ between versions and servers. */
export const FIRST_ASSIGNED_OID = 10_000;
export const FIRST_USER_OID = 16_384;
const OID_TYPES: ReadonlySet<number> = new Set([24, 26, 2202, 2203, 2204, 2205, 2206, 3734, 3769, 4089, 4096, 4191]);
const OID_LIST_TYPES: ReadonlySet<number> = new Set([30, 1028, 2210, 2211]);
const MICROS_PER_DAY = 86_400_000_000n;
const MAX_NESTING = 16;

export function holdsOids(typeOid: number): boolean {
  return OID_TYPES.has(typeOid) || OID_LIST_TYPES.has(typeOid);
}

type Decoder = (bytes: Buffer) => string | undefined;

function sized(length: number, decode: (bytes: Buffer) => string | number | bigint | undefined): Decoder {
  return (bytes) => (bytes.length === length ? decode(bytes)?.toString() : undefined);
}

function floatText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

function numericText(bytes: Buffer): string | undefined {
  if (bytes.length < 8 || bytes.length !== 8 + 2 * bytes.readUInt16BE(0)) return undefined;
  const [weight, sign, scale] = [bytes.readInt16BE(2), bytes.readUInt16BE(4), bytes.readUInt16BE(6)];
  const groups = Array.from({ length: bytes.readUInt16BE(0) }, (_, index) => bytes.readUInt16BE(8 + 2 * index));
  const isCanonical = groups.length === 0 ? weight === 0 : groups[0] !== 0 && groups.at(-1) !== 0;
  if ((sign & ~0x4000) !== 0 || !isCanonical || groups.some((group) => group > 9999)) return undefined;
  const digits = groups.map((group) => String(group).padStart(4, '0')).join('');
  const point = 4 * (weight + 1);
  const whole =
    point > 0
      ? digits
          .slice(0, point)
          .padEnd(point, '0')
          .replace(/^0+(?=.)/, '')
      : '0';
  const fraction = point >= 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  if (/[^0]/.test(fraction.slice(scale))) return undefined;
  return `${sign ? '-' : ''}${whole}${scale > 0 ? `.${fraction.slice(0, scale).padEnd(scale, '0')}` : ''}`;
}

const unsigned = sized(4, (bytes) => bytes.readUInt32BE());
const DECODERS: Partial<Record<string, Decoder>> = {
  bool: sized(1, (bytes) => ['f', 't'][bytes[0]]),
  int2: sized(2, (bytes) => bytes.readInt16BE()),
  int4: sized(4, (bytes) => bytes.readInt32BE()),
  int8: sized(8, (bytes) => bytes.readBigInt64BE()),
  float4: sized(4, (bytes) => floatText(Number(bytes.readFloatBE().toPrecision(9)))),
  float8: sized(8, (bytes) => floatText(bytes.readDoubleBE())),
  numeric: numericText,
  uuid: sized(16, (bytes) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')),
  date: sized(4, (bytes) => formatTimestamp(BigInt(bytes.readInt32BE()) * MICROS_PER_DAY)?.slice(0, 10)),
  time: sized(8, (bytes) =>
    bytes.readBigUInt64BE() < MICROS_PER_DAY ? formatTimestamp(bytes.readBigInt64BE())?.slice(11) : undefined,
  ),
  timestamp: sized(8, (bytes) => formatTimestamp(bytes.readBigInt64BE())),
  timestamptz: sized(8, (bytes) => formatTimestamp(bytes.readBigInt64BE())?.concat('+00')),
  interval: sized(
    16,
    (bytes) => `${bytes.readInt32BE(12)} mons ${bytes.readInt32BE(8)} days ${bytes.readBigInt64BE()} µs`,
  ),
  jsonb: (bytes) => (bytes[0] === 1 ? decodeText(bytes, 1) : undefined),
  bytea: () => undefined,
};

export function binaryText(bytes: Buffer, typeOid: number, depth = 0): string {
  const decoder = OID_TYPES.has(typeOid) ? unsigned : DECODERS[typeNameOf(typeOid) ?? ''];
  const text = decoder ? decoder(bytes) : (containerText(bytes, typeOid, depth) ?? readableText(bytes));
  return text ?? `\\x${bytes.toString('hex')}`;
}

function readableText(bytes: Buffer): string | undefined {
  const text = decodeText(bytes);
  return hasEscapedBytes(text) || /[^\P{Cc}\t\n\r]/u.test(text) ? undefined : text;
}

function containerText(bytes: Buffer, typeOid: number, depth: number): string | undefined {
  if (depth >= MAX_NESTING) return undefined;
  const item = (value: Buffer | null, type: number) => {
    const text = value === null ? null : binaryText(value, type, depth + 1);
    return text === null ? 'NULL' : /^$|^null$|[{}(),"\\\s]/i.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
  };
  const cast = (type: number) => (type < FIRST_ASSIGNED_OID ? `::${typeNameOf(type) ?? type}` : '');
  const array = readArray(bytes);
  if (array) {
    const { bounds, elementType, elements } = array;
    const isPlain = bounds.length === 0 || (bounds.length === 1 && bounds[0].lower === 1);
    const range = isPlain ? '' : `${bounds.map(({ lower, length }) => `[${lower}:${lower + length - 1}]`).join('')}=`;
    const suffix = typeNameOf(typeOid) === `${typeNameOf(elementType)}[]` ? '' : cast(elementType);
    return `${range}{${elements.map((element) => item(element, elementType)).join(',')}}${suffix}`;
  }
  const fields = typeNameOf(typeOid) === 'record' || typeOid >= FIRST_ASSIGNED_OID ? readRecord(bytes) : undefined;
  return fields && `(${fields.map(({ type, value }) => item(value, type) + cast(type)).join(',')})`;
}

/** A result's rows as text. */
export function tableOf(rows: readonly Row[], { columns, portal }: ResultSource): Table {
  const isBinary = (index: number) =>
    (portal ? formatAt(portal.bind.resultFormats, index) : columns?.[index]?.format) === BINARY_FORMAT;
  return rows.map((row) =>
    row.map((value, index) =>
      value === null ? null : isBinary(index) ? binaryText(value, columns?.[index]?.typeOid ?? 0) : decodeText(value),
    ),
  );
}
