/**
 * Roots, logarithms and powers of numerics. PostgreSQL picks each result's scale from a rough estimate of its size, so
 * that about 16 digits are significant. The estimates are followed here, and the value is then rounded correctly.
 */
import type { Numeric } from '../../types/datum.ts';
import { absExact, moduloInt64, toInt64 } from '../../types/numbers/int64.ts';
import {
  absNumeric,
  checkedNumeric,
  compareNumerics,
  decimalWeight,
  divideRounded,
  groupWeight,
  isFiniteNumeric,
  isNaNNumeric,
  MAX_RESULT_SCALE,
  MAX_WHOLE_DIGITS,
  MIN_SIGNIFICANT_DIGITS,
  multiplyNumerics,
  NUMERIC_NAN,
  NUMERIC_ONE,
  NUMERIC_ZERO,
  negateNumeric,
  numericOf,
  numericOverflow,
  numericToFloat,
  powerOfTen,
  roundNumeric,
  signOf,
  subtractNumerics,
  trimScale,
} from '../../types/numbers/numeric.ts';
import { checkLogarithm, checkPower, checkSquareRoot } from './domain-errors.ts';
import { type BinaryFloat, bitsForPlaces, fixedExp, fixedLog, floatPower, integerSquareRoot } from './fixed-point.ts';

/** Beyond this, `exp` overflows or gives zero. */
const MAX_EXPONENT = 6000;
/** An integer power is computed in full while it has no more digits than this. */
const MAX_EXACT_DIGITS = 4000;
/** The significant digits of the logarithm from which a power's size is estimated. */
const ESTIMATE_DIGITS = 8;

const tenTo = (exponent: number): bigint => BigInt(powerOfTen(exponent));

function resultScale(weight: number, ...inputs: Numeric[]): number {
  return Math.min(
    Math.max(MIN_SIGNIFICANT_DIGITS - Math.trunc(weight), ...inputs.map(({ scale }) => scale)),
    MAX_RESULT_SCALE,
  );
}

function fromRatio(numerator: bigint, denominator: bigint, scale: number): Numeric {
  return checkedNumeric(divideRounded(toInt64(numerator * tenTo(scale)), toInt64(denominator)), scale);
}

function fromBinary({ mantissa, exponent }: BinaryFloat, scale: number): Numeric {
  return fromRatio(mantissa << BigInt(Math.max(exponent, 0)), 1n << BigInt(Math.max(-exponent, 0)), scale);
}

const logOf = ({ digits, scale }: Numeric, bits: number): bigint =>
  fixedLog(BigInt(absExact(digits)), tenTo(scale), bits);

function roughLog10({ digits, scale }: Numeric): number {
  const text = `${absExact(digits)}`;
  return Math.log10(Number(`${text[0]}.${text.slice(1, 16)}`)) + (text.length - 1 - scale);
}

/** The power of ten of the first digit of a value's logarithm. */
function logWeight(value: Numeric): number {
  const offset = subtractNumerics(value, NUMERIC_ONE);
  if (compareNumerics(absNumeric(offset), numericOf(1, 1)) <= 0) return decimalWeight(offset);
  return Math.trunc(Math.log10(Math.abs(roughLog10(value) * Math.LN10)));
}

export function squareRootToScale({ digits, scale: given }: Numeric, scale: number): Numeric {
  const root = integerSquareRoot((BigInt(digits) * tenTo(2 * scale + 2)) / tenTo(given));
  return numericOf(toInt64((root + 5n) / 10n), scale);
}

export function numericSquareRoot(value: Numeric): Numeric {
  checkSquareRoot(signOf(value));
  return isFiniteNumeric(value) ? squareRootToScale(value, resultScale(groupWeight(value) * 2 + 1, value)) : value;
}

export function numericExp(value: Numeric): Numeric {
  if (!isFiniteNumeric(value)) return value.digits < 0 ? NUMERIC_ZERO : value;
  const estimate = numericToFloat(value);
  if (estimate >= MAX_EXPONENT) throw numericOverflow();
  if (estimate <= -MAX_EXPONENT) return numericOf(0, MAX_RESULT_SCALE);
  const weight = estimate * Math.LOG10E;
  const scale = resultScale(weight, value);
  const bits = bitsForPlaces(scale + weight);
  return fromBinary(fixedExp((BigInt(value.digits) << BigInt(bits)) / tenTo(value.scale), bits), scale);
}

function lnToScale(value: Numeric, scale: number): Numeric {
  const bits = bitsForPlaces(scale);
  return fromBinary({ mantissa: logOf(value, bits), exponent: -bits }, scale);
}

export function numericLn(value: Numeric): Numeric {
  if (isNaNNumeric(value)) return value;
  checkLogarithm(signOf(value));
  if (!isFiniteNumeric(value)) return value;
  return lnToScale(value, resultScale(logWeight(value), value));
}

export function numericLog(base: Numeric, value: Numeric): Numeric {
  if (isNaNNumeric(base) || isNaNNumeric(value)) return NUMERIC_NAN;
  if (!isFiniteNumeric(base) || !isFiniteNumeric(value)) {
    checkLogarithm(Math.min(signOf(base), signOf(value)));
    return isFiniteNumeric(base) ? value : isFiniteNumeric(value) ? NUMERIC_ZERO : NUMERIC_NAN;
  }
  checkLogarithm(signOf(base));
  checkLogarithm(signOf(value));
  const scale = resultScale(logWeight(value) - logWeight(base), base, value);
  const bits = bitsForPlaces(scale + 2 * Math.abs(logWeight(base)) + 8);
  return fromRatio(logOf(value, bits), logOf(base, bits), scale);
}

function integerPower(base: Numeric, exponent: Numeric, power: number): Numeric {
  const weight = base.digits === 0 ? 0 : power * roughLog10(base);
  if (weight > MAX_WHOLE_DIGITS) throw numericOverflow();
  if (weight + 1 < -MAX_RESULT_SCALE) return numericOf(0, MAX_RESULT_SCALE);
  const scale = resultScale(weight, base, exponent);
  const ratio = [BigInt(base.digits), tenTo(base.scale)];
  const [numerator, denominator] = power < 0 ? ratio.reverse() : ratio;
  const count = Math.abs(power);
  if (base.digits === 0 || count * Math.max(`${base.digits}`.length, base.scale) <= MAX_EXACT_DIGITS) {
    return fromRatio(numerator ** BigInt(count), denominator ** BigInt(count), scale);
  }
  return fromBinary(floatPower(numerator, denominator, count, bitsForPlaces(scale + weight)), scale);
}

function generalPower(base: Numeric, exponent: Numeric): Numeric {
  if (base.digits === 0) return numericOf(0, MIN_SIGNIFICANT_DIGITS);
  const roughScale = Math.max(ESTIMATE_DIGITS - logWeight(base), 0);
  const roughLog = lnToScale(base, roughScale);
  const estimate = numericToFloat(roundNumeric(multiplyNumerics(roughLog, exponent), roughScale));
  if (estimate >= MAX_EXPONENT) throw numericOverflow();
  if (estimate <= -MAX_EXPONENT) return numericOf(0, MAX_RESULT_SCALE);
  const weight = estimate * Math.LOG10E;
  const scale = resultScale(weight, base, exponent);
  const bits = bitsForPlaces(Math.max(scale + weight, 0) + Math.max(decimalWeight(exponent), 0));
  return fromBinary(fixedExp((logOf(base, bits) * BigInt(exponent.digits)) / tenTo(exponent.scale), bits), scale);
}

/** For a base that is not negative, when it or the exponent is infinite. */
function limitOfPower(base: Numeric, exponent: Numeric): Numeric {
  const growth = compareNumerics(base, NUMERIC_ONE) * signOf(exponent);
  return growth === 0 ? NUMERIC_ONE : growth > 0 ? numericOf(Infinity) : NUMERIC_ZERO;
}

export function numericPower(base: Numeric, exponent: Numeric): Numeric {
  if (isNaNNumeric(base) || isNaNNumeric(exponent)) {
    return exponent.digits === 0 || compareNumerics(base, NUMERIC_ONE) === 0 ? NUMERIC_ONE : NUMERIC_NAN;
  }
  const { digits: whole, scale: places } = trimScale(exponent);
  checkPower(signOf(base), signOf(exponent), places === 0);
  const magnitude = absNumeric(base);
  let result: Numeric;
  if (!isFiniteNumeric(base) || !isFiniteNumeric(exponent)) result = limitOfPower(magnitude, exponent);
  else if (places === 0 && whole >= -(2 ** 31) && whole < 2 ** 31)
    result = integerPower(magnitude, exponent, Number(whole));
  else result = generalPower(magnitude, exponent);
  const odd = isFiniteNumeric(exponent) && moduloInt64(whole, 2) !== 0;
  return base.digits < 0 && odd ? negateNumeric(result) : result;
}
