/**
 * Elementary functions, correctly rounded. The C library under PostgreSQL nearly always gives the nearest double, while
 * JavaScript's are often one unit off, and that shows in the printed digits. So these work on pairs of doubles whose
 * sum carries about 100 bits, and round once at the end.
 */

/** The value is `high + low`, and `high` is the double nearest to it. */
export type Pair = readonly [high: number, low: number];

export const pair = (value: number): Pair => [value, 0];
export const ONE = pair(1);
export const PI: Pair = [Math.PI, 1.2246467991473532e-16];
const LN2: Pair = [Math.LN2, 2.3190468138462996e-17];

function normalized(high: number, low: number): Pair {
  const sum = high + low;
  return [sum, low - (sum - high)];
}

export function add(left: Pair, right: Pair): Pair {
  const sum = left[0] + right[0];
  const taken = sum - left[0];
  return normalized(sum, left[0] - (sum - taken) + (right[0] - taken) + left[1] + right[1]);
}

export const negate = (value: Pair): Pair => [-value[0], -value[1]];
export const subtract = (left: Pair, right: Pair): Pair => add(left, negate(right));

/** The top 26 bits, so that products of halves are exact. */
function upperHalf(value: number): number {
  const spread = 134217729 * value;
  return spread - (spread - value);
}

export function multiply(left: Pair, right: Pair): Pair {
  const product = left[0] * right[0];
  const leftTop = upperHalf(left[0]);
  const rightTop = upperHalf(right[0]);
  const leftRest = left[0] - leftTop;
  const rightRest = right[0] - rightTop;
  const error = leftTop * rightTop - product + leftTop * rightRest + leftRest * rightTop + leftRest * rightRest;
  return normalized(product, error + left[0] * right[1] + left[1] * right[0]);
}

export function divide(left: Pair, right: Pair): Pair {
  const estimate = left[0] / right[0];
  return normalized(estimate, subtract(left, multiply(right, pair(estimate)))[0] / right[0]);
}

/** In two steps, since `2 ** exponent` alone may be out of range. */
function timesPowerOfTwo(value: Pair, exponent: number): Pair {
  const first = 2 ** (exponent >> 1);
  const second = 2 ** (exponent - (exponent >> 1));
  return [value[0] * first * second, value[1] * first * second];
}

/** Sums terms until they no longer matter. Each is the one before times `factor`, over `divisor(n)`. */
export function series(first: Pair, factor: Pair, divisor: (n: number) => number): Pair {
  let sum = first;
  let term = first;
  for (let n = 1; Math.abs(term[0]) > Math.abs(sum[0]) * 1e-29; n++) {
    term = divide(multiply(term, factor), pair(divisor(n)));
    sum = add(sum, term);
  }
  return sum;
}

export function exp(value: Pair): Pair {
  if (Math.abs(value[0]) > 750) return pair(value[0] > 0 ? Infinity : 0);
  const doublings = Math.round(value[0] / Math.LN2);
  const rest = subtract(value, multiply(LN2, pair(doublings)));
  return timesPowerOfTwo(
    series(ONE, rest, (n) => n),
    doublings,
  );
}

/** For a finite, positive value. */
export function log(value: Pair): Pair {
  const doublings = Math.round(Math.log2(value[0]));
  const reduced = timesPowerOfTwo(value, -doublings);
  const estimate = Math.log(reduced[0]);
  const correction = subtract(multiply(reduced, exp(pair(-estimate))), ONE);
  return add(multiply(LN2, pair(doublings)), add(pair(estimate), correction));
}

/** For an angle small enough that 100 bits of π reduce it. */
export function sineAndCosine(angle: Pair): readonly [Pair, Pair] {
  const quarters = Math.round(angle[0] / (Math.PI / 2));
  const rest = subtract(
    subtract(angle, multiply(pair(PI[0]), pair(quarters / 2))),
    multiply(pair(PI[1]), pair(quarters / 2)),
  );
  const factor = negate(multiply(rest, rest));
  const sine = series(rest, factor, (n) => 2 * n * (2 * n + 1));
  const cosine = series(ONE, factor, (n) => 2 * n * (2 * n - 1));
  const cycle = [sine, cosine, negate(sine), negate(cosine)];
  return [cycle[quarters & 3], cycle[(quarters + 1) & 3]];
}
