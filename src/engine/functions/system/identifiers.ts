/** Transaction ids, command ids and log sequence numbers. */
import { PgError } from '../../errors.ts';
import type { Int64, Numeric } from '../../types/datum.ts';
import { subtractExact } from '../../types/numbers/int64.ts';
import { addNumerics, isNaNNumeric, negateNumeric, numericOf, numericToInteger } from '../../types/numbers/numeric.ts';
import type { FunctionFamily } from '../implementation.ts';

function toLogPosition(value: Numeric): Int64 {
  const position = numericToInteger(value, 'pg_lsn');
  if (position < 0 || position >= 2n ** 64n) throw new PgError('invalid_parameter_value', 'pg_lsn out of range');
  return position;
}

function advance(position: Int64, bytes: Numeric, refusal = 'cannot add NaN to pg_lsn'): Int64 {
  if (isNaNNumeric(bytes)) throw new PgError('feature_not_supported', refusal);
  return toLogPosition(addNumerics(numericOf(position), bytes));
}

const difference = (left: Int64, right: Int64): Numeric => numericOf(subtractExact(left, right));
const sameId = (left: number, right: number): boolean => left >>> 0 === right >>> 0;

export const identifierFunctions: FunctionFamily = {
  xideq: sameId,
  xidneq: (left: number, right: number) => !sameId(left, right),
  cideq: sameId,
  'xid(xid8)': (value: Int64) => Number(BigInt.asUintN(32, BigInt(value))),

  'pg_lsn(numeric)': toLogPosition,
  pg_lsn_mi: difference,
  pg_wal_lsn_diff: difference,
  pg_lsn_pli: advance,
  numeric_pl_pg_lsn: (bytes: Numeric, position: Int64) => advance(position, bytes),
  pg_lsn_mii: (position: Int64, bytes: Numeric) =>
    advance(position, negateNumeric(bytes), 'cannot subtract NaN from pg_lsn'),
};
