/** What a window's RANGE frame asks: is `value` at most (or at least) `base` plus (or minus) `offset`? */
import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../../types/datum.ts';
import { compareFloats } from '../../types/numbers/float.ts';
import { addExact, compareInt64, negateExact } from '../../types/numbers/int64.ts';
import { addNumerics, compareNumerics, isNaNNumeric, negateNumeric } from '../../types/numbers/numeric.ts';
import type { FunctionFamily, Implementation } from '../implementation.ts';

interface Arithmetic<Value> {
  add(left: Value, right: Value): Value;
  negate(value: Value): Value;
  compare(left: Value, right: Value): number;
  isNaN(value: Value): boolean;
  isNegative(value: Value): boolean;
}

function inRange<Value>(numbers: Arithmetic<Value>): Implementation {
  return (value: Value, base: Value, offset: Value, subtract: boolean, less: boolean) => {
    if (numbers.isNaN(offset) || numbers.isNegative(offset)) {
      throw new PgError(
        'invalid_preceding_or_following_size',
        'invalid preceding or following size in window function',
      );
    }
    const bound = numbers.add(base, subtract ? numbers.negate(offset) : offset);
    // An infinite offset from the opposite infinity takes in every number.
    if (numbers.isNaN(bound) && !numbers.isNaN(base)) return !numbers.isNaN(value) || !less;
    const order = numbers.compare(value, bound);
    return less ? order <= 0 : order >= 0;
  };
}

const integers = inRange<Int64>({
  add: addExact,
  negate: negateExact,
  compare: compareInt64,
  isNaN: () => false,
  isNegative: (value) => value < 0,
});

const floats = inRange<number>({
  add: (left, right) => left + right,
  negate: (value) => -value,
  compare: compareFloats,
  isNaN: Number.isNaN,
  isNegative: (value) => value < 0,
});

export const inRangeFunctions: FunctionFamily = {
  in_range_int2_int2: integers,
  in_range_int2_int4: integers,
  in_range_int2_int8: integers,
  in_range_int4_int2: integers,
  in_range_int4_int4: integers,
  in_range_int4_int8: integers,
  in_range_int8_int8: integers,
  in_range_float4_float8: floats,
  in_range_float8_float8: floats,
  in_range_numeric_numeric: inRange<Numeric>({
    add: addNumerics,
    negate: negateNumeric,
    compare: compareNumerics,
    isNaN: isNaNNumeric,
    isNegative: (value) => value.digits < 0,
  }),
};
