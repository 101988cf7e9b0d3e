import { PgError } from '../../errors.ts';
import type { Int64 } from '../../types/datum.ts';
import {
  absExact,
  addExact,
  addInt64,
  checkInt16,
  checkInt32,
  checkInt64,
  divideExact,
  divideInt64,
  greatestCommonDivisor,
  leastCommonMultiple,
  moduloInt64,
  multiplyExact,
  multiplyInt64,
  negateExact,
  subtractExact,
  subtractInt64,
  toInt64,
} from '../../types/numbers/int64.ts';
import type { FunctionFamily, Implementation } from '../implementation.ts';

type Check = (value: Int64) => Int64;

/** The operators of the integer types whose functions start with `prefix`: `int24pl` adds an int2 and an int4. */
function arithmetic(prefix: string, check: Check): FunctionFamily {
  return {
    [`${prefix}pl`]: (left: Int64, right: Int64) => check(addExact(left, right)),
    [`${prefix}mi`]: (left: Int64, right: Int64) => check(subtractExact(left, right)),
    [`${prefix}mul`]: (left: Int64, right: Int64) => check(multiplyExact(left, right)),
    [`${prefix}div`]: (left: Int64, right: Int64) => check(divideExact(left, right)),
  };
}

function int64Arithmetic(prefix: string): FunctionFamily {
  return {
    [`${prefix}pl`]: addInt64,
    [`${prefix}mi`]: subtractInt64,
    [`${prefix}mul`]: multiplyInt64,
    [`${prefix}div`]: divideInt64,
  };
}

function ofOneType(type: string, check: Check): FunctionFamily {
  return {
    [`${type}mod`]: moduloInt64,
    [`${type}um`]: (value: Int64) => check(negateExact(value)),
    [`${type}up`]: (value: Int64) => value,
    [`${type}abs`]: (value: Int64) => check(absExact(value)),
    [`${type}not`]: (value: Int64) => subtractExact(-1, value),
    [`${type}inc`]: (value: Int64) => check(addExact(value, 1)),
    [`gcd(${type},${type})`]: (left: Int64, right: Int64) => check(greatestCommonDivisor(left, right)),
    [`lcm(${type},${type})`]: (left: Int64, right: Int64) => check(leastCommonMultiple(left, right)),
  };
}

function narrowBitwise(type: string, unusedBits: number): FunctionFamily {
  return {
    [`${type}and`]: (left: number, right: number) => left & right,
    [`${type}or`]: (left: number, right: number) => left | right,
    [`${type}xor`]: (left: number, right: number) => left ^ right,
    [`${type}shl`]: (value: number, count: number) => ((value << count) << unusedBits) >> unusedBits,
    [`${type}shr`]: (value: number, count: number) => value >> count,
  };
}

const wide =
  (operate: (left: bigint, right: bigint) => bigint): Implementation =>
  (left: Int64, right: Int64) =>
    toInt64(BigInt.asIntN(64, operate(BigInt(left), BigInt(right))));

function inBase(name: string, radix: number): FunctionFamily {
  return {
    [`${name}(int4)`]: (value: number) => (value >>> 0).toString(radix),
    [`${name}(int8)`]: (value: Int64) => BigInt.asUintN(64, BigInt(value)).toString(radix),
  };
}

const same = (value: Int64): Int64 => value;

export const integerFunctions: FunctionFamily = {
  ...arithmetic('int2', checkInt16),
  ...arithmetic('int24', checkInt32),
  ...arithmetic('int42', checkInt32),
  int4pl: (left: number, right: number) => checkInt32(left + right),
  int4mi: (left: number, right: number) => checkInt32(left - right),
  int4mul: (left: number, right: number) => checkInt32(left * right),
  int4div: (left: number, right: number) => checkInt32(divideExact(left, right)),
  ...int64Arithmetic('int8'),
  ...int64Arithmetic('int28'),
  ...int64Arithmetic('int82'),
  ...int64Arithmetic('int48'),
  ...int64Arithmetic('int84'),
  ...ofOneType('int2', checkInt16),
  ...ofOneType('int4', checkInt32),
  ...ofOneType('int8', checkInt64),
  int8dec: (value: Int64) => subtractInt64(value, 1),

  ...narrowBitwise('int2', 16),
  ...narrowBitwise('int4', 0),
  int8and: wide((left, right) => left & right),
  int8or: wide((left, right) => left | right),
  int8xor: wide((left, right) => left ^ right),
  int8shl: wide((value, count) => value << (count & 63n)),
  int8shr: wide((value, count) => value >> (count & 63n)),

  ...inBase('to_bin', 2),
  ...inBase('to_oct', 8),
  ...inBase('to_hex', 16),

  'int2(int4)': checkInt16,
  'int2(int8)': checkInt16,
  'int4(int2)': same,
  'int4(int8)': checkInt32,
  'int8(int2)': same,
  'int8(int4)': same,
  'int8(oid)': same,
  'oid(int8)'(value: Int64) {
    if (value < 0 || value > 0xffffffff) throw new PgError('numeric_value_out_of_range', 'OID out of range');
    return value;
  },
  'bool(int4)': (value: number) => value !== 0,
  'int4(bool)': (value: boolean) => Number(value),
  'text(bool)': (value: boolean) => `${value}`,
};
