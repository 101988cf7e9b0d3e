import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../../types/datum.ts';
import { checkInt64, divideExact } from '../../types/numbers/int64.ts';
import {
  absNumeric,
  compareNumerics,
  divideToScale,
  multiplyNumerics,
  numericOf,
  numericToInteger,
} from '../../types/numbers/numeric.ts';
import { formatNumeric, parseNumeric } from '../../types/numbers/numeric-text.ts';
import type { FunctionFamily } from '../implementation.ts';

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];
/** A unit is used while the rounded count stays below this. */
const LIMIT = numericOf(10240);

function pretty(size: Numeric): string {
  let count = size;
  let unit = 0;
  while (unit < UNITS.length - 1 && compareNumerics(absNumeric(count), LIMIT) >= 0) {
    const halves = divideToScale(size, numericOf(1024 ** ++unit / 2), 0, divideExact);
    count = divideToScale(halves, numericOf(2), 0);
  }
  return `${formatNumeric(count)} ${UNITS[unit]}`;
}

function parseSize(text: string): Int64 {
  const [, amount, unit] = /^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*?)\s*$/is.exec(text) ?? [];
  const message = `invalid size: "${text}"`;
  if (amount === undefined) throw new PgError('invalid_parameter_value', message);
  const count = parseNumeric(amount);
  const power = /^b?$/i.test(unit) ? 0 : UNITS.findIndex((name) => name.toLowerCase() === unit.toLowerCase());
  if (power < 0) {
    throw new PgError('invalid_parameter_value', message, {
      detail: `Invalid size unit: "${unit}".`,
      hint: 'Valid units are "bytes", "B", "kB", "MB", "GB", "TB", and "PB".',
    });
  }
  return checkInt64(numericToInteger(multiplyNumerics(count, numericOf(1024 ** power)), 'bigint'));
}

export const byteSizeFunctions: FunctionFamily = {
  'pg_size_pretty(int8)': (size: Int64) => pretty(numericOf(size)),
  'pg_size_pretty(numeric)': pretty,
  pg_size_bytes: parseSize,
};
