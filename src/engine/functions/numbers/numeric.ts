import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../../types/datum.ts';
import { parseFloatText } from '../../types/numbers/float.ts';
import {
  checkInt16,
  checkInt32,
  checkInt64,
  divideExact,
  greatestCommonDivisor,
  leastCommonMultiple,
  toInt64,
} from '../../types/numbers/int64.ts';
import {
  absNumeric,
  addNumerics,
  applyNumericTypmod,
  atCommonScale,
  ceilNumeric,
  compareNumerics,
  divideNumerics,
  divideToScale,
  floorNumeric,
  isFiniteNumeric,
  isNaNNumeric,
  MAX_SCALE,
  MAX_WHOLE_DIGITS,
  moduloNumerics,
  multiplyNumerics,
  NUMERIC_NAN,
  NUMERIC_ONE,
  negateNumeric,
  numericOf,
  numericOverflow,
  numericToFloat,
  numericToInteger,
  roundNumeric,
  signOf,
  subtractNumerics,
  trimScale,
  truncateNumeric,
} from '../../types/numbers/numeric.ts';
import { floatToNumeric, formatNumeric } from '../../types/numbers/numeric-text.ts';
import type { FunctionFamily } from '../implementation.ts';
import { checkHistogram } from './domain-errors.ts';
import { numericExp, numericLn, numericLog, numericPower, numericSquareRoot } from './numeric-powers.ts';

const LARGEST_FACTORIAL = 32177;

const clampScale = (scale: number): number => Math.min(Math.max(scale, -MAX_WHOLE_DIGITS - 1), MAX_SCALE);
const round = (value: Numeric, scale = 0): Numeric => roundNumeric(value, clampScale(scale));
const truncate = (value: Numeric, scale = 0): Numeric => truncateNumeric(value, clampScale(scale));
const log10 = (value: Numeric): Numeric => numericLog(numericOf(10), value);
const fromInteger = (value: Int64): Numeric => numericOf(value);

function factorial(count: Int64): Numeric {
  if (count < 0) throw new PgError('numeric_value_out_of_range', 'factorial of a negative number is undefined');
  if (count > LARGEST_FACTORIAL) throw numericOverflow();
  let product = 1n;
  for (let factor = 2n; factor <= count; factor++) product *= factor;
  return numericOf(toInt64(product));
}

const onFiniteDigits = (operate: (left: Int64, right: Int64) => Int64) => (left: Numeric, right: Numeric) =>
  isFiniteNumeric(left) && isFiniteNumeric(right) ? atCommonScale(left, right, operate) : NUMERIC_NAN;

function widthBucket(operand: Numeric, first: Numeric, last: Numeric, count: number): number {
  const direction = compareNumerics(last, first);
  checkHistogram({
    count,
    hasNaN: [operand, first, last].some(isNaNNumeric),
    finiteBounds: isFiniteNumeric(first) && isFiniteNumeric(last),
    equalBounds: direction === 0,
  });
  if (compareNumerics(operand, first) * direction < 0) return 0;
  if (compareNumerics(operand, last) * direction >= 0) return checkInt32(count + 1);
  const offset = multiplyNumerics(subtractNumerics(operand, first), numericOf(count));
  return Number(divideToScale(offset, subtractNumerics(last, first), 0, divideExact).digits) + 1;
}

export const numericFunctions: FunctionFamily = {
  numeric_add: addNumerics,
  numeric_sub: subtractNumerics,
  numeric_mul: multiplyNumerics,
  numeric_div: divideNumerics,
  numeric_div_trunc: (left: Numeric, right: Numeric) => divideToScale(left, right, 0, divideExact),
  numeric_mod: moduloNumerics,
  numeric_uminus: negateNumeric,
  numeric_uplus: (value: Numeric) => value,
  numeric_inc: (value: Numeric) => addNumerics(value, NUMERIC_ONE),
  numeric_abs: absNumeric,
  numeric_sign: (value: Numeric) => (isNaNNumeric(value) ? value : numericOf(signOf(value))),
  numeric_ceil: ceilNumeric,
  numeric_floor: floorNumeric,
  'round(numeric)': round,
  'round(numeric,int4)': round,
  'trunc(numeric)': truncate,
  'trunc(numeric,int4)': truncate,
  scale: (value: Numeric) => (isFiniteNumeric(value) ? value.scale : null),
  min_scale: (value: Numeric) => (isFiniteNumeric(value) ? trimScale(value).scale : null),
  trim_scale: trimScale,
  'gcd(numeric,numeric)': onFiniteDigits(greatestCommonDivisor),
  'lcm(numeric,numeric)': onFiniteDigits(leastCommonMultiple),
  factorial,
  'width_bucket(numeric,numeric,numeric,int4)': widthBucket,

  numeric_sqrt: numericSquareRoot,
  numeric_exp: numericExp,
  numeric_ln: numericLn,
  numeric_log: numericLog,
  numeric_power: numericPower,
  'log(numeric)': log10,
  'log10(numeric)': log10,

  'numeric(numeric,int4)': applyNumericTypmod,
  'numeric(int2)': fromInteger,
  'numeric(int4)': fromInteger,
  'numeric(int8)': fromInteger,
  'numeric(float4)': (value: number) => floatToNumeric(value, 6),
  'numeric(float8)': (value: number) => floatToNumeric(value),
  'int2(numeric)': (value: Numeric) => checkInt16(numericToInteger(value, 'smallint')),
  'int4(numeric)': (value: Numeric) => checkInt32(numericToInteger(value, 'integer')),
  'int8(numeric)': (value: Numeric) => checkInt64(numericToInteger(value, 'bigint')),
  'float4(numeric)': (value: Numeric) => parseFloatText(formatNumeric(value), 'real'),
  'float8(numeric)': (value: Numeric) =>
    typeof value.digits === 'number' && value.scale < 300
      ? numericToFloat(value)
      : parseFloatText(formatNumeric(value)),
};
