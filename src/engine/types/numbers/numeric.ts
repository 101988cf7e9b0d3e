/** Exact decimal arithmetic, with PostgreSQL's choice of scale for each result. Small values never touch BigInt. */
import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../datum.ts';
import {
  absExact,
  addExact,
  compareInt64,
  divideExact,
  divisionByZero,
  moduloInt64,
  multiplyExact,
  negateExact,
  toInt64,
} from './int64.ts';

export const NUMERIC_NAN: Numeric = { digits: Number.NaN, scale: 0 };
export const NUMERIC_ZERO: Numeric = { digits: 0, scale: 0 };
export const NUMERIC_ONE: Numeric = { digits: 1, scale: 0 };
export const MAX_SCALE = 16383;
export const MAX_WHOLE_DIGITS = 131072;
/** The most decimal places that an inexact operation gives. */
export const MAX_RESULT_SCALE = 1000;
/** The fewest significant digits that an inexact operation gives. */
export const MIN_SIGNIFICANT_DIGITS = 16;

export const numericOf = (digits: Int64, scale = 0): Numeric => ({ digits, scale });

export const isFiniteNumeric = ({ digits }: Numeric): boolean => typeof digits === 'bigint' || Number.isFinite(digits);

export const isNaNNumeric = ({ digits }: Numeric): boolean => Number.isNaN(digits);

export const signOf = ({ digits }: Numeric): number => (digits > 0 ? 1 : digits < 0 ? -1 : 0);

/** A float that acts like the value in an operation with NaN or an infinity. */
const standIn = (value: Numeric): number => (isFiniteNumeric(value) ? signOf(value) : Number(value.digits));

const POWERS_OF_TEN: readonly Int64[] = Array.from({ length: 64 }, (_, n) =>
  n < 16 ? Number(`1e${n}`) : 10n ** BigInt(n),
);

export const powerOfTen = (exponent: number): Int64 => POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);

export const shiftLeft = (digits: Int64, places: number): Int64 =>
  places === 0 ? digits : multiplyExact(digits, powerOfTen(places));

const digitCount = (digits: Int64): number => `${absExact(digits)}`.length;

/** The power of ten of the first digit; 0 for zero. */
export const decimalWeight = ({ digits, scale }: Numeric): number =>
  digits === 0 ? 0 : digitCount(digits) - scale - 1;

export const numericOverflow = (): PgError =>
  new PgError('numeric_value_out_of_range', 'value overflows numeric format');

const SURELY_FITS = 1n << 400_000n;
const SURELY_FITS_NEGATIVE = -SURELY_FITS;

/** A finite result, checked against the type's limit. */
export function checkedNumeric(digits: Int64, scale: number): Numeric {
  const huge = typeof digits === 'bigint' && (digits > SURELY_FITS || digits < SURELY_FITS_NEGATIVE);
  if (huge && absExact(digits) >= powerOfTen(MAX_WHOLE_DIGITS + scale)) throw numericOverflow();
  return { digits, scale };
}

/** Rounds half away from zero. */
export function divideRounded(dividend: Int64, divisor: Int64): Int64 {
  if (typeof dividend === 'bigint' && divisor !== 0) {
    const wideDivisor = BigInt(divisor);
    const half = (dividend < 0 === divisor < 0 ? wideDivisor : -wideDivisor) / 2n;
    return toInt64((dividend + half) / wideDivisor);
  }
  const quotient = divideExact(dividend, divisor);
  const remainder = absExact(moduloInt64(dividend, divisor));
  if (addExact(remainder, remainder) < absExact(divisor)) return quotient;
  return addExact(quotient, dividend < 0 === divisor < 0 ? 1 : -1);
}

function rescale(value: Numeric, scale: number, divide: (dividend: Int64, divisor: Int64) => Int64): Numeric {
  if (scale === value.scale || !isFiniteNumeric(value)) return value;
  if (scale > value.scale) return { digits: shiftLeft(value.digits, scale - value.scale), scale };
  const digits = divide(value.digits, powerOfTen(value.scale - scale));
  return scale >= 0 ? checkedNumeric(digits, scale) : checkedNumeric(shiftLeft(digits, -scale), 0);
}

/** A negative scale rounds to the left of the point. */
export const roundNumeric = (value: Numeric, scale: number): Numeric => rescale(value, scale, divideRounded);

export const truncateNumeric = (value: Numeric, scale: number): Numeric => rescale(value, scale, divideExact);

export function floorNumeric(value: Numeric): Numeric {
  const whole = truncateNumeric(value, 0);
  return compareNumerics(whole, value) > 0 ? subtractNumerics(whole, NUMERIC_ONE) : whole;
}

export const ceilNumeric = (value: Numeric): Numeric => negateNumeric(floorNumeric(negateNumeric(value)));

/** Without trailing zeros after the point. */
export function trimScale(value: Numeric): Numeric {
  let { digits, scale } = value;
  while (scale > 0 && moduloInt64(digits, 10) === 0) {
    digits = divideExact(digits, 10);
    scale--;
  }
  return scale === value.scale ? value : { digits, scale };
}

export const negateNumeric = ({ digits, scale }: Numeric): Numeric => ({ digits: negateExact(digits), scale });

export const absNumeric = (value: Numeric): Numeric => (value.digits < 0 ? negateNumeric(value) : value);

/** NaN equals itself, and is above everything else. */
export function compareNumerics(left: Numeric, right: Numeric): number {
  if (!isFiniteNumeric(left) || !isFiniteNumeric(right)) {
    return Number(isNaNNumeric(left)) - Number(isNaNNumeric(right)) || compareInt64(left.digits, right.digits);
  }
  const scale = Math.max(left.scale, right.scale);
  return compareInt64(shiftLeft(left.digits, scale - left.scale), shiftLeft(right.digits, scale - right.scale));
}

/** Applies an operation on integers to two finite values, brought to their larger scale. */
export function atCommonScale(left: Numeric, right: Numeric, operate: (left: Int64, right: Int64) => Int64): Numeric {
  const scale = Math.max(left.scale, right.scale);
  const digits = operate(shiftLeft(left.digits, scale - left.scale), shiftLeft(right.digits, scale - right.scale));
  return checkedNumeric(digits, scale);
}

export function addNumerics(left: Numeric, right: Numeric): Numeric {
  if (!isFiniteNumeric(left) || !isFiniteNumeric(right)) return numericOf(standIn(left) + standIn(right));
  const scale = Math.max(left.scale, right.scale);
  const sum = addExact(shiftLeft(left.digits, scale - left.scale), shiftLeft(right.digits, scale - right.scale));
  return checkedNumeric(sum, scale);
}

export const subtractNumerics = (left: Numeric, right: Numeric): Numeric => addNumerics(left, negateNumeric(right));

export function multiplyNumerics(left: Numeric, right: Numeric): Numeric {
  if (!isFiniteNumeric(left) || !isFiniteNumeric(right)) return numericOf(standIn(left) * standIn(right));
  const product = checkedNumeric(multiplyExact(left.digits, right.digits), left.scale + right.scale);
  return product.scale > MAX_SCALE ? roundNumeric(product, MAX_SCALE) : product;
}

/** PostgreSQL stores groups of four digits, and the first group's place and value decide a quotient's scale. */
function leadingGroup(value: Numeric): { weight: number; group: number } {
  if (value.digits === 0) return { weight: 0, group: 0 };
  const text = `${absExact(value.digits)}`;
  const exponent = text.length - value.scale - 1;
  const width = (exponent & 3) + 1;
  return { weight: exponent >> 2, group: Number(text.slice(0, width).padEnd(width, '0')) };
}

export const groupWeight = (value: Numeric): number => leadingGroup(value).weight;

function quotientScale(left: Numeric, right: Numeric): number {
  const dividend = leadingGroup(left);
  const divisor = leadingGroup(right);
  const weight = dividend.weight - divisor.weight - (dividend.group <= divisor.group ? 1 : 0);
  return Math.min(Math.max(MIN_SIGNIFICANT_DIGITS - weight * 4, left.scale, right.scale), MAX_RESULT_SCALE);
}

export function divideToScale(left: Numeric, right: Numeric, scale: number, divide = divideRounded): Numeric {
  if (!isFiniteNumeric(left) || !isFiniteNumeric(right)) {
    if (right.digits === 0 && !isNaNNumeric(left)) throw divisionByZero();
    return numericOf(standIn(left) / standIn(right) + 0);
  }
  const shift = scale + right.scale - left.scale;
  const dividend = shiftLeft(left.digits, Math.max(shift, 0));
  return checkedNumeric(divide(dividend, shiftLeft(right.digits, Math.max(-shift, 0))), scale);
}

export function divideNumerics(left: Numeric, right: Numeric): Numeric {
  return divideToScale(left, right, isFiniteNumeric(left) && isFiniteNumeric(right) ? quotientScale(left, right) : 0);
}

export function moduloNumerics(left: Numeric, right: Numeric): Numeric {
  if (isNaNNumeric(left) || isNaNNumeric(right)) return NUMERIC_NAN;
  if (right.digits === 0) throw divisionByZero();
  if (!isFiniteNumeric(left)) return NUMERIC_NAN;
  return isFiniteNumeric(right) ? atCommonScale(left, right, moduloInt64) : left;
}

export function unpackNumericTypmod(typmod: number): { precision: number; scale: number } {
  return { precision: ((typmod - 4) >> 16) & 0xffff, scale: (((typmod - 4) & 0x7ff) ^ 1024) - 1024 };
}

/** Rounds to a `numeric(precision, scale)`, or fails if the value is too large for it. */
export function applyNumericTypmod(value: Numeric, typmod: number): Numeric {
  if (typmod < 4 || isNaNNumeric(value)) return value;
  const { precision, scale } = unpackNumericTypmod(typmod);
  const rounded = roundNumeric(value, scale);
  if (absExact(rounded.digits) < powerOfTen(precision - Math.min(scale, 0))) return rounded;
  const limit = precision === scale ? '1' : `10^${precision - scale}`;
  const rule = isFiniteNumeric(value)
    ? `must round to an absolute value less than ${limit}`
    : 'cannot hold an infinite value';
  throw new PgError('numeric_value_out_of_range', 'numeric field overflow', {
    detail: `A field with precision ${precision}, scale ${scale} ${rule}.`,
  });
}

/** Rounds to an integer of any size. The type's name is for the error on NaN and infinity. */
export function numericToInteger(value: Numeric, typeName: string): Int64 {
  if (isFiniteNumeric(value)) return roundNumeric(value, 0).digits;
  throw new PgError(
    'feature_not_supported',
    `cannot convert ${isNaNNumeric(value) ? 'NaN' : 'infinity'} to ${typeName}`,
  );
}

/** The nearest double, which may be an infinity or zero for a value beyond its range. */
export function numericToFloat({ digits, scale }: Numeric): number {
  if (typeof digits === 'number' && scale < 16) return digits / Number(powerOfTen(scale));
  return Number(`${digits}e-${scale}`);
}
