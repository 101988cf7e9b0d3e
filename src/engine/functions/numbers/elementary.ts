/** The functions of C's math library, with its special cases. Away from those, each is the nearest double. */
import * as exact from './double-double.ts';
import { ONE, type Pair, pair } from './double-double.ts';

const isOrdinary = (value: number): boolean => value !== 0 && Number.isFinite(value);

export const exp = (value: number): number => (isOrdinary(value) ? exact.exp(pair(value))[0] : Math.exp(value));

export const log = (value: number): number =>
  isOrdinary(value) && value > 0 ? exact.log(pair(value))[0] : Math.log(value);

/** The upper part has few enough bits that its product with a binary exponent is exact. */
const LOG10_OF_2: Pair = [0.30102999566361177, 3.694239077158931e-13];

/** Rounds in the same steps as the C library, which here does not give the nearest double. */
export function log10(value: number): number {
  if (!isOrdinary(value) || value < 2 ** -1022) return Math.log10(value);
  const estimate = Math.min(Math.floor(Math.log2(value)), 1023);
  const exponent = estimate - Number(2 ** estimate > value) + Number(value < 1);
  return exponent * LOG10_OF_2[1] + Math.LOG10E * log(value / 2 ** exponent) + exponent * LOG10_OF_2[0];
}

export function power(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (exponent === 2) return base * base;
  if (!isOrdinary(base) || !isOrdinary(exponent) || Math.abs(exponent) > 1e100) return base ** exponent;
  const magnitude = exact.exp(exact.multiply(exact.log(pair(Math.abs(base))), pair(exponent)))[0];
  return base < 0 && exponent % 2 !== 0 ? -magnitude : magnitude;
}

function trigonometric(native: (angle: number) => number, pick: (sine: Pair, cosine: Pair) => Pair) {
  return (angle: number): number =>
    isOrdinary(angle) && Math.abs(angle) < 1e9 ? pick(...exact.sineAndCosine(pair(angle)))[0] : native(angle);
}

export const sin = trigonometric(Math.sin, (sine) => sine);
export const cos = trigonometric(Math.cos, (_, cosine) => cosine);
export const tan = trigonometric(Math.tan, exact.divide);

/** One step of Newton's method from JavaScript's answer. */
function refineAngle(estimate: number, step: (sine: Pair, cosine: Pair) => number): number {
  if (!isOrdinary(estimate)) return estimate;
  const correction = step(...exact.sineAndCosine(pair(estimate)));
  return Math.abs(correction) < Math.abs(estimate) * 1e-14 ? estimate + correction : estimate;
}

export function asin(value: number): number {
  if (Math.abs(value) === 1) return Math.asin(value);
  return refineAngle(Math.asin(value), (sine, cosine) => exact.subtract(pair(value), sine)[0] / cosine[0]);
}

export function acos(value: number): number {
  if (Math.abs(value) === 1) return Math.acos(value);
  return refineAngle(Math.acos(value), (sine, cosine) => exact.subtract(cosine, pair(value))[0] / sine[0]);
}

export function atan2(y: number, x: number): number {
  return refineAngle(Math.atan2(y, x), (sine, cosine) => {
    const across = exact.subtract(exact.multiply(pair(y), cosine), exact.multiply(pair(x), sine));
    return across[0] / (x * cosine[0] + y * sine[0]);
  });
}

export const atan = (value: number): number => atan2(value, 1);

const HALF_LOG_PI = (): Pair => exact.multiply(exact.log(exact.PI), pair(0.5));

/** `e^(-x²) / √π` */
const gaussian = (x: number): Pair =>
  exact.exp(exact.negate(exact.add(exact.multiply(pair(x), pair(x)), HALF_LOG_PI())));

const SERIES_LIMIT = 4;

function erfBySeries(x: number): Pair {
  const sum = exact.series(pair(2 * x), exact.multiply(pair(2 * x), pair(x)), (n) => 2 * n + 1);
  return exact.multiply(sum, gaussian(x));
}

function erfcByContinuedFraction(x: number): Pair {
  if (x > 28) return pair(0);
  let denominator = pair(x);
  for (let n = 80; n > 0; n--) denominator = exact.add(pair(x), exact.divide(pair(n / 2), denominator));
  return exact.divide(gaussian(x), denominator);
}

export function erf(x: number): number {
  if (x === 0 || Number.isNaN(x)) return x;
  if (Math.abs(x) < SERIES_LIMIT) return erfBySeries(x)[0];
  return Math.sign(x) * exact.subtract(ONE, erfcByContinuedFraction(Math.abs(x)))[0];
}

export function erfc(x: number): number {
  if (Number.isNaN(x)) return x;
  if (Math.abs(x) < SERIES_LIMIT) return exact.subtract(ONE, erfBySeries(x))[0];
  return x > 0 ? erfcByContinuedFraction(x)[0] : exact.subtract(pair(2), erfcByContinuedFraction(-x))[0];
}

const STIRLING_TERMS = [
  [1, 12],
  [-1, 360],
  [1, 1260],
  [-1, 1680],
  [1, 1188],
  [-691, 360360],
  [1, 156],
];

/** Stirling's series, after the recurrence has moved the argument up to where that converges. */
function logGammaOfPositive(x: Pair): Pair {
  let shifted = x;
  let product = ONE;
  for (; shifted[0] < 40; shifted = exact.add(shifted, ONE)) product = exact.multiply(product, shifted);
  let sum = exact.subtract(exact.multiply(exact.subtract(shifted, pair(0.5)), exact.log(shifted)), shifted);
  sum = exact.add(sum, exact.multiply(exact.log(exact.multiply(exact.PI, pair(2))), pair(0.5)));
  const inverse = exact.divide(ONE, shifted);
  let oddPower = inverse;
  for (const [numerator, denominator] of STIRLING_TERMS) {
    sum = exact.add(sum, exact.multiply(oddPower, exact.divide(pair(numerator), pair(denominator))));
    oddPower = exact.multiply(oddPower, exact.multiply(inverse, inverse));
  }
  return exact.subtract(sum, exact.log(product));
}

function logGammaMagnitude(x: number): Pair {
  if (x <= 0 && Number.isInteger(x)) return pair(Infinity);
  if (x > 1e290) return pair(x * (Math.log(x) - 1));
  if (x > 0) return logGammaOfPositive(pair(x));
  const [sine] = exact.sineAndCosine(exact.multiply(exact.PI, pair(-x % 1)));
  return exact.subtract(exact.log(exact.divide(exact.PI, sine)), logGammaOfPositive(exact.subtract(ONE, pair(x))));
}

/** For a finite argument; infinite at a pole. */
export const logGamma = (x: number): number => (x === 1 || x === 2 ? 0 : logGammaMagnitude(x)[0]);

export function gamma(x: number): number {
  const magnitude = exact.exp(logGammaMagnitude(x))[0];
  return x < 0 && Math.floor(x) % 2 !== 0 ? -magnitude : magnitude;
}
