/** Integers in canonical form: a number while it is a safe integer, a bigint beyond, and never a negative zero. */
import { PgError } from '../../errors.ts';
import type { Int64 } from '../datum.ts';

export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;
const SAFE = Number.MAX_SAFE_INTEGER;
const BIG_SAFE = BigInt(SAFE);

export const outOfRange = (typeName: string): PgError =>
  new PgError('numeric_value_out_of_range', `${typeName} out of range`);

export const divisionByZero = (): PgError => new PgError('division_by_zero', 'division by zero');

/** The canonical form of an integer of any size. */
export function toInt64(value: bigint): Int64 {
  return value >= -BIG_SAFE && value <= BIG_SAFE ? Number(value) : value;
}

export const fitsInt64 = (value: Int64): boolean => value >= INT64_MIN && value <= INT64_MAX;

export function checkInt64(value: Int64): Int64 {
  if (typeof value === 'number' || fitsInt64(value)) return value;
  throw outOfRange('bigint');
}

export function checkInt32(value: Int64): number {
  if (typeof value === 'number' && (value | 0) === value) return value | 0;
  throw outOfRange('integer');
}

export function checkInt16(value: Int64): number {
  if (typeof value === 'number' && value >= -32768 && value <= 32767) return value | 0;
  throw outOfRange('smallint');
}

/** The exact operations have no limit on size; `addInt64` and its kin check the range of bigint. */
export function addExact(left: Int64, right: Int64): Int64 {
  if (typeof left === 'number' && typeof right === 'number') {
    const sum = left + right;
    if (sum >= -SAFE && sum <= SAFE) return sum;
  }
  return toInt64(BigInt(left) + BigInt(right));
}

export const negateExact = (value: Int64): Int64 => (typeof value === 'number' ? 0 - value : -value);

export const subtractExact = (left: Int64, right: Int64): Int64 => addExact(left, negateExact(right));

export function multiplyExact(left: Int64, right: Int64): Int64 {
  if (typeof left === 'number' && typeof right === 'number') {
    const product = left * right;
    if (product >= -SAFE && product <= SAFE) return product + 0;
  }
  return toInt64(BigInt(left) * BigInt(right));
}

/** Truncates toward zero. */
export function divideExact(left: Int64, right: Int64): Int64 {
  if (right === 0) throw divisionByZero();
  if (typeof left === 'number' && typeof right === 'number') return (left - (left % right)) / right + 0;
  return toInt64(BigInt(left) / BigInt(right));
}

/** Has the sign of the dividend. */
export function moduloInt64(left: Int64, right: Int64): Int64 {
  if (right === 0) throw divisionByZero();
  if (typeof left === 'number' && typeof right === 'number') return (left % right) + 0;
  return toInt64(BigInt(left) % BigInt(right));
}

export const absExact = (value: Int64): Int64 => (value < 0 ? negateExact(value) : value);

export const addInt64 = (left: Int64, right: Int64): Int64 => checkInt64(addExact(left, right));
export const subtractInt64 = (left: Int64, right: Int64): Int64 => checkInt64(subtractExact(left, right));
export const multiplyInt64 = (left: Int64, right: Int64): Int64 => checkInt64(multiplyExact(left, right));
export const divideInt64 = (left: Int64, right: Int64): Int64 => checkInt64(divideExact(left, right));

export const compareInt64 = (left: Int64, right: Int64): number => (left < right ? -1 : left > right ? 1 : 0);

export function greatestCommonDivisor(left: Int64, right: Int64): Int64 {
  let [larger, smaller] = [absExact(left), absExact(right)];
  while (smaller !== 0) [larger, smaller] = [smaller, moduloInt64(larger, smaller)];
  return larger;
}

export function leastCommonMultiple(left: Int64, right: Int64): Int64 {
  if (left === 0 || right === 0) return 0;
  return absExact(multiplyExact(divideExact(left, greatestCommonDivisor(left, right)), right));
}
