import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { exactly, written } from '../binary-form.ts';
import type { Int64 } from '../datum.ts';
import { invalidSyntax, trimSpace, valueOutOfRange } from '../text-input.ts';
import { compareInt64, INT64_MAX, INT64_MIN, toInt64 } from './int64.ts';

const SHORT_DECIMAL = /^-?\d{1,15}$/;
const INTEGER = /^([+-]?)(0x(?:_?[\da-f])+|0o(?:_?[0-7])+|0b(?:_?[01])+|\d(?:_?\d)*)$/i;

/** An integer of any size in any of SQL's bases, with underscores between digits. */
export function readInteger(text: string): Int64 | undefined {
  if (SHORT_DECIMAL.test(text)) return Number(text) + 0;
  const [, sign, digits] = INTEGER.exec(trimSpace(text)) ?? [];
  if (digits === undefined) return undefined;
  const magnitude = BigInt(digits.replaceAll('_', ''));
  return toInt64(sign === '-' ? -magnitude : magnitude);
}

function integerType(name: string, minimum: Int64, maximum: Int64) {
  return {
    parse(text: string): Int64 {
      const value = readInteger(text);
      if (value === undefined) throw invalidSyntax(name, text);
      if (value < minimum || value > maximum) throw valueOutOfRange(name, text);
      return value;
    },
    format: (value: Int64) => `${value}`,
    compare: compareInt64,
    hashKey: (value: Int64) => value,
  };
}

const int2: TypeBehaviour<Int64> = {
  ...integerType('smallint', -32768, 32767),
  receive: (bytes) => exactly(bytes, 2).readInt16BE(),
  send: (value) => written(2, (buffer) => buffer.writeInt16BE(Number(value))),
};

export const int4: TypeBehaviour<Int64> = {
  ...integerType('integer', -2147483648, 2147483647),
  receive: (bytes) => exactly(bytes, 4).readInt32BE(),
  send: (value) => written(4, (buffer) => buffer.writeInt32BE(Number(value))),
};

export const int8: TypeBehaviour<Int64> = {
  ...integerType('bigint', INT64_MIN, INT64_MAX),
  receive: (bytes) => toInt64(exactly(bytes, 8).readBigInt64BE()),
  send: (value) => written(8, (buffer) => buffer.writeBigInt64BE(BigInt(value))),
};

const C_INTEGER = /^([+-]?)(?:(0x[\da-f]+|0b[01]+|[1-9]\d*)|(0[0-7]*))$/i;

/** Reads as C does: a leading zero means octal, and a negative number wraps around. */
function parseUnsigned(text: string, name: string, bits: number): Int64 {
  const match = C_INTEGER.exec(trimSpace(text));
  if (!match) throw invalidSyntax(name, text);
  const magnitude = BigInt(match[2] ?? `0o${match[3]}`);
  const negative = match[1] === '-';
  const limit = negative && bits === 32 ? 2n ** 31n : 2n ** BigInt(bits) - 1n;
  if (magnitude > limit) throw valueOutOfRange(name, text);
  return toInt64(BigInt.asUintN(bits, negative ? -magnitude : magnitude));
}

function unsigned32(name: string): TypeBehaviour<number> {
  return {
    parse: (text) => Number(parseUnsigned(text, name, 32)),
    format: (value) => `${value}`,
    receive: (bytes) => exactly(bytes, 4).readUInt32BE(),
    send: (value) => written(4, (buffer) => buffer.writeUInt32BE(value)),
    hashKey: (value) => value,
  };
}

export const oid: TypeBehaviour<number> = { ...unsigned32('oid'), compare: compareInt64 };

export const xid8: TypeBehaviour<Int64> = {
  ...int8,
  parse: (text) => parseUnsigned(text, 'xid8', 64),
  receive: (bytes) => toInt64(exactly(bytes, 8).readBigUInt64BE()),
  send: (value) => written(8, (buffer) => buffer.writeBigUInt64BE(BigInt(value))),
};

export const integerTypes: TypeFamily = { int2, int4, int8, oid, xid: unsigned32('xid'), cid: unsigned32('cid'), xid8 };
