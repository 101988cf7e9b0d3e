/** Exact arithmetic on counts of microseconds, which stay plain numbers for about 285 years either way. */
import type { Int64 } from '../datum.ts';
import { toInt64 } from '../numbers/int64.ts';

export const MAX_INT32 = 2 ** 31 - 1;
export const MIN_INT32 = -(2 ** 31);

export const fitsInt32 = (value: number): boolean => value >= MIN_INT32 && value <= MAX_INT32;

/** `count * unit + addend`, of any size. */
export function scaledSum(count: Int64, unit: number, addend: Int64): Int64 {
  if (typeof count === 'number' && typeof addend === 'number') {
    const product = count * unit;
    const sum = product + addend;
    if (Number.isSafeInteger(product) && Number.isSafeInteger(sum)) return sum + 0;
  }
  return toInt64(BigInt(count) * BigInt(unit) + BigInt(addend));
}

/** Rounds toward zero. The unit must be large enough for the quotient to be a safe integer. */
export function quotient(value: Int64, unit: number): number {
  return typeof value === 'number' ? (value - (value % unit)) / unit + 0 : Number(value / BigInt(unit));
}

/** Has the sign of `value`. */
export function remainder(value: Int64, unit: number): number {
  return typeof value === 'number' ? (value % unit) + 0 : Number(value % BigInt(unit));
}

/** To `precision` digits of a second, halves away from zero. A negative precision leaves the value as it is. */
export function roundToPrecision(value: Int64, precision: number): Int64 {
  if (precision < 0 || precision >= 6) return value;
  const unit = 10 ** (6 - precision);
  const rest = remainder(value, unit);
  return scaledSum(Math.abs(rest) * 2 >= unit ? Math.sign(rest) : 0, unit, scaledSum(rest, -1, value));
}
