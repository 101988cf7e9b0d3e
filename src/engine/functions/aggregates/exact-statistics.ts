/** Sums, averages and variances of integers and numerics, which are exact until the final division. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type ArrayValue, type Datum, type Int64, listToArray, type Numeric } from '../../types/datum.ts';
import { addExact, addInt64, multiplyExact, subtractExact } from '../../types/numbers/int64.ts';
import {
  addNumerics,
  checkedNumeric,
  divideNumerics,
  isFiniteNumeric,
  NUMERIC_NAN,
  NUMERIC_ZERO,
  numericOf,
  shiftLeft,
} from '../../types/numbers/numeric.ts';
import { type Aggregator, aggregate, type FunctionFamily, type Implementation } from '../implementation.ts';
import { addMoney } from '../numbers/money.ts';
import { squareRootToScale } from '../numbers/numeric-powers.ts';
import { folder, folding } from './general.ts';

/** The sums have no limit on size; `sum` has the scale `scale`, and `squares` twice that. */
interface Moments {
  count: number;
  scale: number;
  sum: Int64;
  squares: Int64;
  /** The sum of the NaNs and infinities, or 0 if there were none. */
  special: number;
  /** All values had the same scale. */
  uniform: boolean;
}

type Finish = (moments: Moments) => Datum;

const noMoments = (): Moments => ({ count: 0, scale: 0, sum: 0, squares: 0, special: 0, uniform: true });

function addDigits(moments: Moments, digits: Int64, withSquares: boolean): Moments {
  moments.count++;
  moments.sum = addExact(moments.sum, digits);
  if (withSquares) moments.squares = addExact(moments.squares, multiplyExact(digits, digits));
  return moments;
}

function addNumeric(moments: Moments, value: Numeric, withSquares: boolean): Moments {
  if (!isFiniteNumeric(value)) {
    moments.count++;
    moments.special += Number(value.digits);
    return moments;
  }
  if (value.scale !== moments.scale && moments.count > 0) moments.uniform = false;
  if (value.scale > moments.scale) {
    moments.sum = shiftLeft(moments.sum, value.scale - moments.scale);
    moments.squares = shiftLeft(moments.squares, 2 * (value.scale - moments.scale));
    moments.scale = value.scale;
  }
  return addDigits(moments, shiftLeft(value.digits, moments.scale - value.scale), withSquares);
}

function total({ count, sum, scale, special }: Moments): Numeric | null {
  if (count === 0) return null;
  return special === 0 ? checkedNumeric(sum, scale) : numericOf(special);
}

function average(moments: Moments): Numeric | null {
  const sum = total(moments);
  return sum && divideNumerics(sum, numericOf(moments.count));
}

function spread(sample: boolean, root: boolean): Finish {
  return ({ count, sum, squares, scale, special }) => {
    if (count <= Number(sample)) return null;
    if (special !== 0) return NUMERIC_NAN;
    const numerator = subtractExact(multiplyExact(count, squares), multiplyExact(sum, sum));
    if (numerator <= 0) return NUMERIC_ZERO;
    const denominator = multiplyExact(count, count - Number(sample));
    const variance = divideNumerics(numericOf(numerator, 2 * scale), numericOf(denominator));
    return root ? squareRootToScale(variance, variance.scale) : variance;
  };
}

const SPREADS = {
  var_pop: spread(false, false),
  var_samp: spread(true, false),
  variance: spread(true, false),
  stddev_pop: spread(false, true),
  stddev_samp: spread(true, true),
  stddev: spread(true, true),
};

function adderFor(type: string, withSquares: boolean): (moments: Moments, value: never) => Moments {
  if (type === 'numeric') return (moments, value: Numeric) => addNumeric(moments, value, withSquares);
  return (moments, value: Int64) => addDigits(moments, value, withSquares);
}

function removeDigits(moments: Moments, digits: Int64): Moments {
  moments.count--;
  moments.sum = subtractExact(moments.sum, digits);
  moments.squares = subtractExact(moments.squares, multiplyExact(digits, digits));
  return moments;
}

/** The scale of what remains is known only if all values had the same. */
function removeNumeric(moments: Moments, value: Numeric): Moments | undefined {
  return moments.uniform && moments.special === 0 && moments.count > 1
    ? removeDigits(moments, value.digits)
    : undefined;
}

function momentsAggregator(type: string, withSquares: boolean, finish: Finish): Aggregator<Moments> {
  const growing = { skipsNulls: true, start: noMoments, add: adderFor(type, withSquares), finish };
  return { ...growing, moving: { ...growing, remove: type === 'numeric' ? removeNumeric : removeDigits } };
}

const overMoments = (type: string, withSquares: boolean, finish: Finish): Implementation =>
  aggregate(() => momentsAggregator(type, withSquares, finish));

const integerTotal = aggregate(() => ({
  ...folder(addInt64),
  moving: momentsAggregator('int4', false, ({ count, sum }) => (count === 0 ? null : sum)).moving,
}));

function transition(type: string, withSquares: boolean): Implementation {
  const add = adderFor(type, withSquares);
  return (moments: Moments | null, value: never) =>
    value === null ? (moments ?? noMoments()) : add(moments ?? noMoments(), value);
}

const final = (finish: Finish) => (moments: Moments | null) => moments && finish(moments);

function familyOf(type: string): [string, Implementation][] {
  return [
    [`avg(${type})`, overMoments(type, false, average)],
    [`${type}_accum`, transition(type, true)],
    ...Object.entries(SPREADS).map(([name, finish]): [string, Implementation] => [
      `${name}(${type})`,
      overMoments(type, true, finish),
    ]),
  ];
}

const finalFunctions = Object.entries({ sum: total, avg: average, ...SPREADS }).flatMap(([name, finish]) => [
  [`numeric_${name}`, final(finish)],
  [`numeric_poly_${name}`, final(finish)],
]);

/** The state that users see for the average of small integers is the array `{count, sum}`. */
function countAndSum({ elements }: ArrayValue): readonly Int64[] {
  if (elements.length === 2 && !elements.includes(null)) return elements as readonly Int64[];
  throw new PgError('internal_error', 'expected 2-element int8 array');
}

function addToArrayState(state: ArrayValue, count: Int64, sum: Int64): ArrayValue {
  const [oldCount, oldSum] = countAndSum(state);
  return listToArray(TYPE.int8, [addInt64(oldCount, count), addInt64(oldSum, sum)]);
}

const arrayTransition = (sign: number) => (state: ArrayValue, value: number) =>
  addToArrayState(state, sign, sign * value + 0);

const smallIntegerSum = (sum: Int64 | null, value: number | null): Datum =>
  value === null ? sum : addInt64(sum ?? 0, value);

export const exactStatistics: FunctionFamily = {
  ...Object.fromEntries(['int2', 'int4', 'int8', 'numeric'].flatMap(familyOf)),
  'sum(int2)': integerTotal,
  'sum(int4)': integerTotal,
  'sum(money)': folding(addMoney),
  'sum(int8)': overMoments('int8', false, total),
  'sum(numeric)': overMoments('numeric', false, total),

  ...Object.fromEntries(finalFunctions),
  int8_avg_accum: transition('int8', false),
  numeric_avg_accum: transition('numeric', false),
  int2_sum: smallIntegerSum,
  int4_sum: smallIntegerSum,
  int8_sum: (sum: Numeric | null, value: Int64 | null) =>
    value === null ? sum : addNumerics(sum ?? NUMERIC_ZERO, numericOf(value)),
  int2_avg_accum: arrayTransition(1),
  int4_avg_accum: arrayTransition(1),
  int2_avg_accum_inv: arrayTransition(-1),
  int4_avg_accum_inv: arrayTransition(-1),
  int4_avg_combine(state: ArrayValue, other: ArrayValue) {
    const [count, sum] = countAndSum(other);
    return addToArrayState(state, count, sum);
  },
  int8_avg(state: ArrayValue) {
    const [count, sum] = countAndSum(state);
    return count === 0 ? null : divideNumerics(numericOf(sum), numericOf(count));
  },
  int2int4_sum(state: ArrayValue) {
    const [count, sum] = countAndSum(state);
    return count === 0 ? null : sum;
  },
};
