import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../../types/datum.ts';
import { addExact } from '../../types/numbers/int64.ts';
import {
  addNumerics,
  compareNumerics,
  isFiniteNumeric,
  isNaNNumeric,
  NUMERIC_ONE,
  signOf,
} from '../../types/numbers/numeric.ts';
import { type FunctionFamily, returningSet } from '../implementation.ts';

const zeroStep = (): PgError => new PgError('invalid_parameter_value', 'step size cannot equal zero');

function* integerSeries(start: Int64, stop: Int64, step: Int64 = 1): Iterable<Int64> {
  if (step === 0) throw zeroStep();
  for (let value = start; step > 0 ? value <= stop : value >= stop; value = addExact(value, step)) yield value;
}

function checkFinite(value: Numeric, role: string): void {
  if (isFiniteNumeric(value)) return;
  throw new PgError('invalid_parameter_value', `${role} cannot be ${isNaNNumeric(value) ? 'NaN' : 'infinity'}`);
}

function* numericSeries(start: Numeric, stop: Numeric, step = NUMERIC_ONE): Iterable<Numeric> {
  checkFinite(start, 'start value');
  checkFinite(stop, 'stop value');
  checkFinite(step, 'step size');
  if (step.digits === 0) throw zeroStep();
  const remaining = (value: Numeric): number => compareNumerics(stop, value) * signOf(step);
  for (let value = start; remaining(value) >= 0; value = addNumerics(value, step)) {
    yield value;
    // The value after the last one may be too large for the type.
    if (remaining(value) === 0) return;
  }
}

const integers = returningSet(() => integerSeries);
const numerics = returningSet(() => numericSeries);

export const seriesFunctions: FunctionFamily = {
  'generate_series(int4,int4)': integers,
  'generate_series(int4,int4,int4)': integers,
  'generate_series(int8,int8)': integers,
  'generate_series(int8,int8,int8)': integers,
  'generate_series(numeric,numeric)': numerics,
  'generate_series(numeric,numeric,numeric)': numerics,
};
