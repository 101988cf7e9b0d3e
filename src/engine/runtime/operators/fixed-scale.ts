/**
 * Where a numeric's scale is known when the code is generated, its value travels as a plain number: its digits. A value
 * that cannot, being too large or not finite, travels as the usual object. These are the paths for that case.
 */
import type { Int64, Numeric } from '../../types/datum.ts';
import { addNumerics, compareNumerics, divideNumerics, numericOf } from '../../types/numbers/numeric.ts';

export type Fixed = number | Numeric;

export function boxFixed(value: Fixed | null, scale: number): Numeric | null {
  return typeof value === 'number' ? { digits: value + 0, scale } : value;
}

export function unboxFixed(value: Numeric | null, scale: number): Fixed | null {
  return value !== null && value.scale === scale && Number.isSafeInteger(value.digits)
    ? (value.digits as number)
    : value;
}

const boxed = (value: Fixed | bigint, scale: number): Numeric =>
  typeof value === 'object' ? value : numericOf(value === 0 ? 0 : value, scale);

export const fixedOfInteger = (value: Int64): Fixed => (typeof value === 'number' ? value : numericOf(value));

export function compareFixed(left: Fixed, leftScale: number, right: Fixed, rightScale: number): number {
  return compareNumerics(boxed(left, leftScale), boxed(right, rightScale));
}

/** The parts of sums that left the range of exact doubles. A group's state is its count, then its sum. */
export class SumOverflow {
  private readonly parts = new Map<number, { total: Numeric; objects: number }>();

  constructor(private readonly scale: number) {}

  add(state: Float64Array, at: number, value: Fixed | bigint): void {
    const earlier = this.parts.get(at);
    let total = boxed(value, this.scale);
    if (typeof value === 'number') {
      total = addNumerics(total, numericOf(state[at + 1], this.scale));
      state[at + 1] = 0;
    }
    const objects = (earlier?.objects ?? 0) + (typeof value === 'object' ? 1 : 0);
    this.parts.set(at, { total: earlier ? addNumerics(earlier.total, total) : total, objects });
  }

  sum(state: Float64Array, at: number): Fixed | null {
    if (state[at] === 0) return null;
    const part = this.parts.size > 0 ? this.parts.get(at) : undefined;
    if (!part) return state[at + 1];
    // Objects bring their own scales, so the fixed one must not show if no value had it.
    return part.objects === state[at] ? part.total : addNumerics(part.total, numericOf(state[at + 1], this.scale));
  }

  integerSum(state: Float64Array, at: number): Int64 | null {
    const sum = this.sum(state, at);
    return typeof sum === 'object' && sum !== null ? sum.digits : sum;
  }

  average(state: Float64Array, at: number): Numeric | null {
    const sum = this.sum(state, at);
    return sum === null ? null : divideNumerics(boxed(sum, this.scale), numericOf(state[at]));
  }
}
