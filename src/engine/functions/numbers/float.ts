import type { Int64 } from '../../types/datum.ts';
import {
  addFloat4s,
  addFloats,
  checkedProduct,
  checkedQuotient,
  checkedSum,
  divideFloats,
  floatOverflow,
  isInfinite,
  multiplyFloats,
  narrowToFloat4,
  subtractFloats,
} from '../../types/numbers/float-arithmetic.ts';
import { nearestFloat4, roundHalfEven } from '../../types/numbers/float-text.ts';
import { checkInt16, checkInt32, checkInt64, outOfRange, toInt64 } from '../../types/numbers/int64.ts';
import type { FunctionFamily } from '../implementation.ts';
import { checkHistogram, checkLogarithm, checkPower, checkSquareRoot } from './domain-errors.ts';
import { erf, erfc, exp, gamma, log, log10, logGamma, power } from './elementary.ts';

function doubleArithmetic(prefix: string): FunctionFamily {
  return {
    [`${prefix}pl`]: addFloats,
    [`${prefix}mi`]: subtractFloats,
    [`${prefix}mul`]: multiplyFloats,
    [`${prefix}div`]: divideFloats,
  };
}

function floatToInt64(value: number): Int64 {
  if (!Number.isFinite(value)) throw outOfRange('bigint');
  return checkInt64(toInt64(BigInt(roundHalfEven(value))));
}

function ofOneType(type: string): FunctionFamily {
  return {
    [`${type}um`]: (value: number) => -value,
    [`${type}up`]: (value: number) => value,
    [`${type}abs`]: Math.abs,
    [`int2(${type})`]: (value: number) => checkInt16(Number.isNaN(value) ? Infinity : roundHalfEven(value)),
    [`int4(${type})`]: (value: number) => checkInt32(roundHalfEven(value)),
    [`int8(${type})`]: floatToInt64,
  };
}

/** For a function that is finite and not zero at every finite argument. */
const inRange = (result: number, argument: number): number =>
  Number.isFinite(argument) ? checkedProduct(result, 1, 1) : result;

function checkedPower(base: number, exponent: number): number {
  if (Number.isNaN(base) || Number.isNaN(exponent)) return base === 1 || exponent === 0 ? 1 : Number.NaN;
  checkPower(base, exponent, Math.floor(exponent) === exponent);
  const result = power(base, exponent);
  return base === 0 || isInfinite(base) ? result : inRange(result, exponent);
}

const logarithm = (compute: (value: number) => number) => (value: number) => {
  checkLogarithm(value);
  return compute(value);
};

function widthBucket(operand: number, first: number, last: number, count: number): number {
  checkHistogram({
    count,
    hasNaN: [operand, first, last].some(Number.isNaN),
    finiteBounds: Number.isFinite(first) && Number.isFinite(last),
    equalBounds: first === last,
  });
  if (first > last) return widthBucket(-operand, -first, -last, count);
  if (operand < first) return 0;
  if (operand >= last) return checkInt32(count + 1);
  const divisor = isInfinite(last - first) ? 2 : 1;
  const fraction = (operand / divisor - first / divisor) / (last / divisor - first / divisor);
  return Math.min(Math.trunc(count * fraction), count - 1) + 1;
}

const integerToFloat4 = (value: Int64): number => nearestFloat4(Number(value), `${value}`);

export const floatFunctions: FunctionFamily = {
  ...doubleArithmetic('float8'),
  ...doubleArithmetic('float48'),
  ...doubleArithmetic('float84'),
  float4pl: addFloat4s,
  float4mi: (left: number, right: number) => addFloat4s(left, -right),
  float4mul: (left: number, right: number) => checkedProduct(Math.fround(left * right), left, right),
  float4div: (left: number, right: number) => checkedQuotient(Math.fround(left / right), left, right),
  ...ofOneType('float4'),
  ...ofOneType('float8'),

  'float4(float8)': narrowToFloat4,
  'float4(int2)': Math.fround,
  'float4(int4)': Math.fround,
  'float4(int8)': integerToFloat4,
  'float8(float4)': Number,
  'float8(int2)': Number,
  'float8(int4)': Number,
  'float8(int8)': Number,

  dround: roundHalfEven,
  dtrunc: Math.trunc,
  dceil: Math.ceil,
  dfloor: Math.floor,
  dsign: (value: number) => (value > 0 ? 1 : value < 0 ? -1 : 0),
  dsqrt(value: number) {
    checkSquareRoot(value);
    return Math.sqrt(value);
  },
  dcbrt: Math.cbrt,
  dpow: checkedPower,
  dexp: (value: number) => inRange(exp(value), value),
  dlog1: logarithm(log),
  dlog10: logarithm(log10),
  erf,
  erfc,
  gamma(value: number) {
    if (value === -Infinity) throw floatOverflow();
    return Number.isFinite(value) ? inRange(gamma(value), value) : value;
  },
  lgamma: (value: number) => (Number.isFinite(value) ? checkedSum(logGamma(value), 0, 0) : Math.abs(value)),
  'width_bucket(float8,float8,float8,int4)': widthBucket,
};
