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
  if (exponent === 0) return value;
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

/** A function's values at whole steps, each computed when first needed. Between them a short polynomial is enough. */
function tabulated<Value>(compute: (step: number) => Value): (step: number) => Value {
  const known: Value[] = [];
  return (step) => {
    known[step] ??= compute(step);
    return known[step];
  };
}

const STEPS = 256;
const LN2_STEP: Pair = [LN2[0] / STEPS, LN2[1] / STEPS];
const expAtStep = tabulated((step) => series(ONE, multiply(LN2_STEP, pair(step)), (n) => n));
const halfSquare = (value: Pair): Pair => multiply(value, [value[0] / 2, value[1] / 2]);

export function exp(value: Pair): Pair {
  if (Math.abs(value[0]) > 750) return pair(value[0] > 0 ? Infinity : 0);
  const steps = Math.round(value[0] / LN2_STEP[0]);
  const rest = subtract(value, multiply(LN2_STEP, pair(steps)));
  const x = rest[0];
  const tail = x * x * x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x / 5040))));
  const sum = add(ONE, add(rest, add(halfSquare(rest), pair(tail))));
  return timesPowerOfTwo(multiply(sum, expAtStep(steps & (STEPS - 1))), Math.floor(steps / STEPS));
}

/** For a finite, positive value. */
export function log(value: Pair): Pair {
  const doublings = Math.round(Math.log2(value[0]));
  const reduced = timesPowerOfTwo(value, -doublings);
  const estimate = Math.log(reduced[0]);
  const correction = subtract(multiply(reduced, exp(pair(-estimate))), ONE);
  return add(multiply(LN2, pair(doublings)), add(pair(estimate), correction));
}

const sineAtStep = tabulated((step) => {
  const angle = multiply(PI, pair(step / STEPS / 2));
  return series(angle, negate(multiply(angle, angle)), (n) => 2 * n * (2 * n + 1));
});

/** There are STEPS steps in a right angle. */
function sineOfSteps(steps: number): Pair {
  const inHalfTurn = steps & (2 * STEPS - 1);
  const magnitude = sineAtStep(Math.min(inHalfTurn, 2 * STEPS - inHalfTurn));
  return steps & (2 * STEPS) ? negate(magnitude) : magnitude;
}

/** For an angle small enough that 100 bits of π reduce it. */
export function sineAndCosine(angle: Pair): readonly [Pair, Pair] {
  const steps = Math.round((angle[0] / Math.PI) * 2 * STEPS);
  const halfTurns = pair(steps / STEPS / 2);
  const rest = subtract(subtract(angle, multiply(pair(PI[0]), halfTurns)), multiply(pair(PI[1]), halfTurns));
  const square = rest[0] * rest[0];
  const restSine = add(rest, pair(rest[0] * square * (-1 / 6 + square * (1 / 120 - square / 5040))));
  const restCosine = add(subtract(ONE, halfSquare(rest)), pair(square * square * (1 / 24 - square / 720)));
  const sine = sineOfSteps(steps);
  const cosine = sineOfSteps(steps + STEPS);
  return [
    add(multiply(sine, restCosine), multiply(cosine, restSine)),
    subtract(multiply(cosine, restCosine), multiply(sine, restSine)),
  ];
}
