// Redacts values in binary format to what their text would have become.
import { BodyReader } from '../../wire/body-reader.ts';
import { MessageWriter } from '../../wire/message-writer.ts';
import type { WireValue } from '../../wire/messages.ts';
import { isReadable } from '../field-codecs.ts';
import type { TextRedactor } from './text-values.ts';

type Rewrite = (bytes: Buffer, redactor: TextRedactor) => Buffer;

const DAY_MICROSECONDS = 86_400_000_000n;
const NUMERIC_HEADER_BYTES = 8;

const keep: Rewrite = (bytes) => bytes;
const opaque: Rewrite = (bytes, redactor) => redactor.scrambler.bytes(bytes);
const text: Rewrite = (bytes, redactor) => Buffer.from(redactor.value(bytes.toString()));

function mapInteger(bytes: Buffer, change: (value: bigint) => bigint): Buffer {
  const bits = bytes.length * 8;
  const value = BigInt.asIntN(bits, BigInt(`0x${bytes.toString('hex')}`));
  // The extremes are the infinities of dates and timestamps.
  if (value === 2n ** BigInt(bits - 1) - 1n || value === -(2n ** BigInt(bits - 1))) return bytes;
  return Buffer.from(
    BigInt.asUintN(bits, change(value))
      .toString(16)
      .padStart(bytes.length * 2, '0'),
    'hex',
  );
}

const integer: Rewrite = (bytes, redactor) => mapInteger(bytes, (value) => BigInt(redactor.value(`${value}`)));
const date: Rewrite = (bytes, { dayShift }) => mapInteger(bytes, (days) => days - BigInt(dayShift));
const timestamp: Rewrite = (bytes, { dayShift }) =>
  mapInteger(bytes, (time) => time - BigInt(dayShift) * DAY_MICROSECONDS);

const float: Rewrite = (bytes, redactor) => {
  const result = Buffer.alloc(bytes.length);
  if (bytes.length === 4) result.writeFloatBE(Number(redactor.value(`${Number(bytes.readFloatBE().toPrecision(7))}`)));
  else result.writeDoubleBE(Number(redactor.value(`${bytes.readDoubleBE()}`)));
  return result;
};

/** Base-10000 digits, of which the first `weight + 1` stand before the point. */
const numeric: Rewrite = (bytes, redactor) => {
  const reader = new BodyReader(bytes);
  const [count, weight, sign, scale] = [reader.uint16(), reader.int16(), reader.uint16(), reader.uint16()];
  if (count === 0 || bytes.length !== NUMERIC_HEADER_BYTES + 2 * count) return bytes;
  const groups = reader.list(() => `${reader.uint16()}`.padStart(4, '0'), count).join('');
  const point = 4 * Math.max(weight + 1, 0);
  const digits = ('0000'.repeat(Math.max(-weight - 1, 0)) + groups).padEnd(point, '0');
  const [whole, fraction] = redactor.number(`${BigInt(digits.slice(0, point))}.${digits.slice(point)}`).split('.');
  const newGroups = ((point > 0 ? whole.padStart(point, '0') : '') + fraction).match(/.{4}/g) ?? [];
  const writer = new MessageWriter(64)
    .int16(newGroups.length)
    .int16(point / 4 - 1)
    .int16(sign)
    .int16(scale);
  for (const group of newGroups) writer.int16(Number(group));
  return writer.take();
};

const jsonb: Rewrite = (bytes, redactor) => Buffer.concat([bytes.subarray(0, 1), text(bytes.subarray(1), redactor)]);

const inet: Rewrite = (bytes, redactor) => {
  const address = bytes.subarray(4);
  const changed =
    address.length === 4
      ? Buffer.from(redactor.value(address.join('.')).split('.').map(Number))
      : opaque(address, redactor);
  return Buffer.concat([bytes.subarray(0, 4), changed]);
};

/** By type OID: the rewrite, and the length that a value must have. */
const SCALARS: ReadonlyMap<number, readonly [Rewrite, number?]> = new Map<number, readonly [Rewrite, number?]>([
  [16, [keep, 1]], // boolean
  [17, [opaque]], // bytea
  [20, [integer, 8]],
  [21, [integer, 2]],
  [23, [integer, 4]],
  [26, [keep, 4]], // oid
  [700, [float, 4]],
  [701, [float, 8]],
  [829, [opaque, 6]], // macaddr
  [869, [inet]],
  [1082, [date, 4]],
  [1083, [keep, 8]], // time
  [1114, [timestamp, 8]],
  [1184, [timestamp, 8]],
  [1186, [keep, 16]], // interval
  [1266, [keep, 12]], // timetz
  [1700, [numeric]],
  [2950, [opaque, 16]], // uuid
  [3802, [jsonb]],
]);

/** A value that cannot be redacted becomes NULL. With no type, as in binary COPY, its length has to decide. */
export function redactBinary(bytes: Buffer, typeOid: number | undefined, redactor: TextRedactor): WireValue {
  try {
    const [rewrite, length = bytes.length] = SCALARS.get(typeOid ?? 0) ?? [];
    if (rewrite && length === bytes.length) return rewrite(bytes, redactor);
    if (isReadable(bytes.toString())) return text(bytes, redactor);
    const bySize = typeOid ? undefined : REWRITES_BY_SIZE.get(bytes.length);
    return bySize ? bySize(bytes, redactor) : redactArray(bytes, redactor);
  } catch {
    return null;
  }
}

const REWRITES_BY_SIZE: ReadonlyMap<number, Rewrite> = new Map([
  [1, keep],
  [2, integer],
  [4, integer],
  [8, integer],
  [16, opaque],
]);

const MAX_DIMENSIONS = 6;

/** Throws unless the bytes are exactly an array, which names its own element type. */
function redactArray(bytes: Buffer, redactor: TextRedactor): Buffer {
  const reader = new BodyReader(bytes);
  const [dimensions, hasNulls, elementType] = [reader.uint32(), reader.uint32(), reader.uint32()];
  if (dimensions > MAX_DIMENSIONS || hasNulls > 1) throw new RangeError('not an array');
  const bounds = reader.list(() => [reader.int32(), reader.int32()], dimensions);
  const count = dimensions === 0 ? 0 : bounds.reduce((product, [length]) => product * length, 1);
  const elements = reader.list(() => reader.value(), count);
  reader.expectEnd();
  const writer = new MessageWriter(256).bytes(bytes.subarray(0, 12 + 8 * dimensions));
  for (const element of elements) writer.value(element && redactBinary(element, elementType, redactor));
  return writer.take();
}
