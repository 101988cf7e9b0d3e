/** Floating-point operations that fail where IEEE 754 would overflow to an infinity or underflow to zero. */
import { PgError } from '../../errors.ts';
import { divisionByZero } from './int64.ts';

export const floatOverflow = (): PgError => new PgError('numeric_value_out_of_range', 'value out of range: overflow');
const floatUnderflow = (): PgError => new PgError('numeric_value_out_of_range', 'value out of range: underflow');

export const isInfinite = (value: number): boolean => value === Infinity || value === -Infinity;

export function checkedSum(sum: number, left: number, right: number): number {
  if (isInfinite(sum) && !isInfinite(left) && !isInfinite(right)) throw floatOverflow();
  return sum;
}

export function checkedProduct(product: number, left: number, right: number): number {
  if (product === 0 && left !== 0 && right !== 0) throw floatUnderflow();
  return checkedSum(product, left, right);
}

export function checkedQuotient(quotient: number, left: number, right: number): number {
  if (right === 0 && !Number.isNaN(left)) throw divisionByZero();
  if (quotient === 0 && left !== 0 && !isInfinite(right)) throw floatUnderflow();
  return checkedSum(quotient, left, 0);
}

export const addFloats = (left: number, right: number): number => checkedSum(left + right, left, right);
export const subtractFloats = (left: number, right: number): number => checkedSum(left - right, left, right);
export const multiplyFloats = (left: number, right: number): number => checkedProduct(left * right, left, right);
export const divideFloats = (left: number, right: number): number => checkedQuotient(left / right, left, right);

export const addFloat4s = (left: number, right: number): number => checkedSum(Math.fround(left + right), left, right);

export const narrowToFloat4 = (value: number): number => checkedProduct(Math.fround(value), value, 1);
