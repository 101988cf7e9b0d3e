import { createHash } from 'node:crypto';
import { PgError } from '../../errors.ts';
import { decodeEscaped, decodeHex, encodeEscaped } from '../../types/binary/bytea.ts';
import { asBuffer } from '../../types/binary-form.ts';
import type { Int64 } from '../../types/datum.ts';
import { outOfRange, toInt64 } from '../../types/numbers/int64.ts';
import type { FunctionFamily } from '../implementation.ts';
import { overlayOf, substringOf, trimmedSpan } from '../text/positions.ts';

const invalid = (message: string, hint?: string): PgError => new PgError('invalid_parameter_value', message, { hint });

function decodeBase64(text: string): Buffer {
  const symbols = text.replace(/[ \t\r\n]/g, '');
  const wrong = /[^A-Za-z\d+/=]/u.exec(symbols);
  const padding = symbols.indexOf('=');
  if (padding >= 0 && padding % 4 < 2 && (!wrong || wrong.index > padding)) {
    throw invalid('unexpected "=" while decoding base64 sequence');
  }
  if (wrong) throw invalid(`invalid symbol "${wrong[0]}" found while decoding base64 sequence`);
  if (symbols.length % 4 !== 0) {
    throw invalid(
      'invalid base64 end sequence',
      'Input data is missing padding, is truncated, or is otherwise corrupted.',
    );
  }
  return Buffer.from(symbols, 'base64');
}

const FORMATS = new Map<string, { encode(bytes: Buffer): string; decode(text: string): Buffer }>([
  ['hex', { encode: (bytes) => bytes.toString('hex'), decode: decodeHex }],
  ['base64', { encode: (bytes) => bytes.toString('base64').replace(/[^=]{76}/g, '$&\n'), decode: decodeBase64 }],
  ['escape', { encode: (bytes) => encodeEscaped(bytes, /[\0\x80-\xff]/g), decode: decodeEscaped }],
]);

function formatNamed(name: string) {
  const format = FORMATS.get(name.toLowerCase());
  if (!format) throw invalid(`unrecognized encoding: "${name}"`);
  return format;
}

function checkIndex(index: Int64, count: number): number {
  if (index >= 0 && index < count) return Number(index);
  throw new PgError('array_subscript_error', `index ${index} out of valid range, 0..${count - 1}`);
}

export function checkBitValue(bit: number): void {
  if (bit !== 0 && bit !== 1) throw invalid('new bit must be 0 or 1');
}

function withByte(bytes: Uint8Array, index: number, byte: number): Uint8Array {
  const copy = Buffer.from(bytes);
  copy[checkIndex(index, bytes.length)] = byte;
  return copy;
}

const cyclicRedundancyCheck =
  (polynomial: number) =>
  (bytes: Uint8Array): number => {
    let remainder = -1;
    for (const byte of bytes) {
      remainder ^= byte;
      for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? polynomial : 0);
    }
    return ~remainder >>> 0;
  };

function integerCasts(type: string, typeName: string, length: number): FunctionFamily {
  return {
    [`bytea(${type})`]: (value: Int64) =>
      Buffer.from(
        BigInt.asUintN(8 * length, BigInt(value))
          .toString(16)
          .padStart(2 * length, '0'),
        'hex',
      ),
    [`${type}(bytea)`](bytes: Uint8Array) {
      if (bytes.length > length) throw outOfRange(typeName);
      return toInt64(BigInt.asIntN(8 * length, BigInt(`0x0${asBuffer(bytes).toString('hex')}`)));
    },
  };
}

const slice = (bytes: Uint8Array, start: number, end?: number): Uint8Array => bytes.subarray(start, end);
const lengthOf = (bytes: Uint8Array): number => bytes.length;
const substring = substringOf(slice);
const overlay = overlayOf(slice, lengthOf, (parts) => Buffer.concat(parts));
const trim = (ends: 'left' | 'right' | 'both') => (bytes: Uint8Array, removed: Uint8Array) =>
  bytes.subarray(...trimmedSpan(bytes, new Set(removed), ends));
const digest = (algorithm: string) => (bytes: Uint8Array) => createHash(algorithm).update(bytes).digest();

export const byteaFunctions: FunctionFamily = {
  byteacat: (left: Uint8Array, right: Uint8Array) => Buffer.concat([left, right]),
  byteaoctetlen: lengthOf,
  'bit_length(bytea)': (bytes: Uint8Array) => 8 * bytes.length,
  'bit_count(bytea)': (bytes: Uint8Array) =>
    bytes.reduce((count, byte) => count + byte.toString(2).replaceAll('0', '').length, 0),
  bytea_substr: substring,
  bytea_substr_no_len: substring,
  byteaoverlay: overlay,
  byteaoverlay_no_len: overlay,
  byteapos: (bytes: Uint8Array, sought: Uint8Array) => asBuffer(bytes).indexOf(sought) + 1,
  'btrim(bytea,bytea)': trim('both'),
  'ltrim(bytea,bytea)': trim('left'),
  'rtrim(bytea,bytea)': trim('right'),
  'reverse(bytea)': (bytes: Uint8Array) => Buffer.from(bytes).reverse(),
  get_byte: (bytes: Uint8Array, index: number) => bytes[checkIndex(index, bytes.length)],
  set_byte: withByte,
  'get_bit(bytea,int8)'(bytes: Uint8Array, index: Int64) {
    const place = checkIndex(index, 8 * bytes.length);
    return (bytes[Math.floor(place / 8)] >> (place % 8)) & 1;
  },
  'set_bit(bytea,int8,int4)'(bytes: Uint8Array, index: Int64, bit: number) {
    const place = checkIndex(index, 8 * bytes.length);
    checkBitValue(bit);
    const offset = Math.floor(place / 8);
    return withByte(bytes, offset, (bytes[offset] & ~(1 << (place % 8))) | (bit << (place % 8)));
  },
  encode: (bytes: Uint8Array, format: string) => formatNamed(format).encode(asBuffer(bytes)),
  decode: (text: string, format: string) => formatNamed(format).decode(text),
  md5: (data: string | Uint8Array) => createHash('md5').update(data).digest('hex'),
  sha224: digest('sha224'),
  sha256: digest('sha256'),
  sha384: digest('sha384'),
  sha512: digest('sha512'),
  crc32: cyclicRedundancyCheck(0xedb88320),
  crc32c: cyclicRedundancyCheck(0x82f63b78),
  ...integerCasts('int2', 'smallint', 2),
  ...integerCasts('int4', 'integer', 4),
  ...integerCasts('int8', 'bigint', 8),
};
