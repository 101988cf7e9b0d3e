import { PgError } from '../../errors.ts';
import { fitBit, fitVarbit } from '../../types/binary/bit-string.ts';
import type { Int64 } from '../../types/datum.ts';
import { outOfRange, toInt64 } from '../../types/numbers/int64.ts';
import type { FunctionFamily } from '../implementation.ts';
import { overlayOf, substringOf } from '../text/positions.ts';
import { checkBitValue } from './bytea.ts';

const bitwise = (name: string, operate: (left: number, right: number) => number) => (left: string, right: string) => {
  if (left.length !== right.length) {
    throw new PgError('string_data_length_mismatch', `cannot ${name} bit strings of different sizes`);
  }
  return Array.from(left, (bit, index) => operate(Number(bit), Number(right[index]))).join('');
};

function shiftLeft(bits: string, count: number): string {
  return count >= 0 ? bits.slice(count).padEnd(bits.length, '0') : bits.slice(0, count).padStart(bits.length, '0');
}

function bitAt(bits: string, index: number): number {
  if (index >= 0 && index < bits.length) return Number(bits[index]);
  throw new PgError('array_subscript_error', `bit index ${index} out of valid range (0..${bits.length - 1})`);
}

function fromInteger(value: Int64, typmod: number): string {
  const length = Math.max(typmod, 1);
  return BigInt.asUintN(length, BigInt(value)).toString(2).padStart(length, '0');
}

const toInteger = (typeName: string, width: number) => (bits: string) => {
  if (bits.length > width) throw outOfRange(typeName);
  return toInt64(BigInt.asIntN(width, BigInt(`0b0${bits}`)));
};

const slice = (bits: string, start: number, end?: number): string => bits.slice(start, end);
const lengthOf = (bits: string): number => bits.length;
const substring = substringOf(slice);
const overlay = overlayOf(slice, lengthOf, (parts) => parts.join(''));

export const bitFunctions: FunctionFamily = {
  bitcat: (left: string, right: string) => left + right,
  'bitand(bit,bit)': bitwise('AND', (left, right) => left & right),
  'bitor(bit,bit)': bitwise('OR', (left, right) => left | right),
  bitxor: bitwise('XOR', (left, right) => left ^ right),
  bitnot: (bits: string) => bits.replace(/./g, (bit) => (bit === '0' ? '1' : '0')),
  bitshiftleft: shiftLeft,
  bitshiftright: (bits: string, count: number) => shiftLeft(bits, -count),
  bitlength: lengthOf,
  'bit_length(bit)': lengthOf,
  bitoctetlength: (bits: string) => Math.ceil(bits.length / 8),
  'bit_count(bit)': (bits: string) => bits.replaceAll('0', '').length,
  bitsubstr: substring,
  bitsubstr_no_len: substring,
  bitoverlay: overlay,
  bitoverlay_no_len: overlay,
  bitposition: (bits: string, sought: string) => (bits === '' ? 0 : bits.indexOf(sought) + 1),
  'get_bit(bit,int4)': bitAt,
  'set_bit(bit,int4,int4)'(bits: string, index: number, bit: number) {
    bitAt(bits, index);
    checkBitValue(bit);
    return bits.slice(0, index) + bit + bits.slice(index + 1);
  },
  'bit(bit,int4,bool)': fitBit,
  'varbit(varbit,int4,bool)': fitVarbit,
  'bit(int4,int4)': fromInteger,
  'bit(int8,int4)': fromInteger,
  'int4(bit)': toInteger('integer', 32),
  'int8(bit)': toInteger('bigint', 64),
};
