/**
 * Statistics of floats, by the updating formulas of Youngs and Cramer: each state keeps sums of squared deviations from
 * the running mean, which do not cancel as sums of squares would. Users see a state as an array of float8.
 */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type ArrayValue, listToArray } from '../../types/datum.ts';
import { addFloat4s, addFloats, floatOverflow, isInfinite } from '../../types/numbers/float-arithmetic.ts';
import { aggregate, type FunctionFamily, type Implementation } from '../implementation.ts';
import { folding } from './general.ts';

/** The count, then Sx and Sxx; for two variables also Sy, Syy and Sxy. */
type State = number[];
type Finish = (state: State) => number | null;
const [N, SX, SXX, SY, SYY, SXY] = [0, 1, 2, 3, 4, 5];

/** Adds a value to the sum at `slot` and the squares after it, once the count is updated. Gives its scaled deviation. */
function addVariable(state: State, slot: number, value: number, weigh: (square: number) => number): number {
  const before = state[slot];
  state[slot] += value;
  const deviation = value * state[N] - state[slot];
  if (state[N] > 1) state[slot + 1] += weigh(deviation * deviation);
  else if (!Number.isFinite(value)) state[slot + 1] = Number.NaN;
  if (isInfinite(state[slot]) || isInfinite(state[slot + 1])) {
    if (!isInfinite(before) && !isInfinite(value)) throw floatOverflow();
    state[slot + 1] = Number.NaN;
  }
  return deviation;
}

function addOne(state: State, x: number): State {
  const count = ++state[N];
  addVariable(state, SX, x, (square) => square / (count * (count - 1)));
  return state;
}

function addTwo(state: State, y: number, x: number): State {
  const count = ++state[N];
  const weigh = (product: number): number => product * (1 / (count * (count - 1)));
  const product = addVariable(state, SX, x, weigh) * addVariable(state, SY, y, weigh);
  if (count > 1) state[SXY] += weigh(product);
  if (!Number.isFinite(x) || !Number.isFinite(y)) state[SXY] = Number.NaN;
  if (isInfinite(state[SXY])) throw floatOverflow();
  return state;
}

function combine(left: State, right: State): State {
  if (left[N] === 0 || right[N] === 0) return left[N] === 0 ? right : left;
  const sums = left.map((value, slot) => addFloats(value, right[slot]));
  const gap = (slot: number): number => left[slot] / left[N] - right[slot] / right[N];
  const correct = (slot: number, first: number, second: number): void => {
    sums[slot] += (left[N] * right[N] * gap(first) * gap(second)) / sums[N];
  };
  correct(SXX, SX, SX);
  if (left.length > SY) {
    correct(SYY, SY, SY);
    correct(SXY, SX, SY);
  }
  return sums;
}

const given =
  (rows: number, finish: Finish): Finish =>
  (state) =>
    state[N] < rows ? null : finish(state);
const withSpreadInX = (finish: Finish): Finish => given(1, (state) => (state[SXX] === 0 ? null : finish(state)));

const OF_ONE: Readonly<Record<string, Finish>> = {
  avg: given(1, (state) => state[SX] / state[N]),
  var_pop: given(1, (state) => state[SXX] / state[N]),
  var_samp: given(2, (state) => state[SXX] / (state[N] - 1)),
  stddev_pop: given(1, (state) => Math.sqrt(state[SXX] / state[N])),
  stddev_samp: given(2, (state) => Math.sqrt(state[SXX] / (state[N] - 1))),
};

const OF_TWO: Readonly<Record<string, Finish>> = {
  regr_sxx: given(1, (state) => state[SXX]),
  regr_syy: given(1, (state) => state[SYY]),
  regr_sxy: given(1, (state) => state[SXY]),
  regr_avgx: given(1, (state) => state[SX] / state[N]),
  regr_avgy: given(1, (state) => state[SY] / state[N]),
  covar_pop: given(1, (state) => state[SXY] / state[N]),
  covar_samp: given(2, (state) => state[SXY] / (state[N] - 1)),
  corr: withSpreadInX((state) => (state[SYY] === 0 ? null : state[SXY] / Math.sqrt(state[SXX] * state[SYY]))),
  regr_r2: withSpreadInX((state) => (state[SYY] === 0 ? 1 : (state[SXY] * state[SXY]) / (state[SXX] * state[SYY]))),
  regr_slope: withSpreadInX((state) => state[SXY] / state[SXX]),
  regr_intercept: withSpreadInX((state) => (state[SY] - (state[SX] * state[SXY]) / state[SXX]) / state[N]),
};

const ofOne = (finish: Finish): Implementation =>
  aggregate<State>(() => ({ skipsNulls: true, start: () => [0, 0, 0], add: addOne, finish }));

const ofTwo = (finish: Finish): Implementation =>
  aggregate<State>(() => ({ skipsNulls: true, start: () => [0, 0, 0, 0, 0, 0], add: addTwo, finish }));

function stateOf({ elements }: ArrayValue, length: number, caller: string): State {
  if (elements.length === length && !elements.includes(null)) return elements.map(Number);
  throw new PgError('internal_error', `${caller}: expected ${length}-element float8 array`);
}

function finalFunctions(finishers: Readonly<Record<string, Finish>>, length: number): [string, Implementation][] {
  return Object.entries(finishers).map(([name, finish]) => [
    `float8_${name}`,
    (state: ArrayValue) => finish(stateOf(state, length, `float8_${name}`)),
  ]);
}

const transition = (caller: string) => (state: ArrayValue, x: number) =>
  listToArray(TYPE.float8, addOne(stateOf(state, 3, caller), x));

const combiner = (caller: string, length: number) => (left: ArrayValue, right: ArrayValue) =>
  listToArray(TYPE.float8, combine(stateOf(left, length, caller), stateOf(right, length, caller)));

export const floatStatistics: FunctionFamily = {
  'sum(float4)': folding(addFloat4s),
  'sum(float8)': folding(addFloats),
  ...Object.fromEntries([
    ...Object.entries({ ...OF_ONE, variance: OF_ONE.var_samp, stddev: OF_ONE.stddev_samp }).flatMap(
      ([name, finish]) => [
        [`${name}(float4)`, ofOne(finish)],
        [`${name}(float8)`, ofOne(finish)],
      ],
    ),
    ...Object.entries(OF_TWO).map(([name, finish]) => [name, ofTwo(finish)]),
    ...finalFunctions(OF_ONE, 3),
    ...finalFunctions(OF_TWO, 6),
  ]),
  float4_accum: transition('float4_accum'),
  float8_accum: transition('float8_accum'),
  float8_regr_accum: (state: ArrayValue, y: number, x: number) =>
    listToArray(TYPE.float8, addTwo(stateOf(state, 6, 'float8_regr_accum'), y, x)),
  float8_combine: combiner('float8_combine', 3),
  float8_regr_combine: combiner('float8_regr_combine', 6),
};
