/** Adding to and subtracting dates, times and timestamps. Without a zone, a value is a plain timestamp. */
import { PgError } from '../../errors.ts';
import { lookupZone, type OffsetSource } from '../../types/datetime/abbreviations.ts';
import { addMonths, civilFromDays, DAY, daysInMonth, modulo } from '../../types/datetime/calendar.ts';
import { finiteInterval, infinitySign, negateInterval } from '../../types/datetime/interval.ts';
import { remainder, scaledSum } from '../../types/datetime/microseconds.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import {
  checkedDate,
  checkedTimestamp,
  dateToTimestamp,
  datetimeOverflow,
  fromLocal,
  isInfinite,
  isValidDate,
  localize,
  type TimeWithZone,
  toLocal,
} from '../../types/datetime/timestamp.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { fitsInt64, moduloInt64, subtractExact } from '../../types/numbers/int64.ts';
import { atSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { infiniteSum, intervalSign, justifyHours } from './interval-math.ts';
import { inZone } from './session-zone.ts';

const signOfInfinity = (value: Int64) => (isInfinite(value) ? Math.sign(Number(value)) : 0);

function onAnotherDay(timestamp: Int64, zone: OffsetSource | undefined, move: (days: number) => number): Int64 {
  const { days, time } = toLocal(timestamp, zone);
  const moved = move(days);
  if (!isValidDate(moved + 1)) throw datetimeOverflow('timestamp');
  return fromLocal(moved, time, zone);
}

/** Months and days move the calendar and keep the clock's reading; the rest is elapsed time. */
export function addInterval(timestamp: Int64, interval: Interval, zone?: OffsetSource): Int64 {
  const sign = infinitySign(interval);
  if (sign * signOfInfinity(timestamp) < 0) throw datetimeOverflow('timestamp');
  if (sign !== 0) return sign * Infinity;
  if (isInfinite(timestamp)) return timestamp;
  let result = timestamp;
  if (interval.months !== 0) result = onAnotherDay(result, zone, (days) => addMonths(days, interval.months));
  if (interval.days !== 0) result = onAnotherDay(result, zone, (days) => days + interval.days);
  return checkedTimestamp(scaledSum(result, 1, interval.microseconds));
}

export function subtractInterval(timestamp: Int64, interval: Interval, zone?: OffsetSource): Int64 {
  return addInterval(timestamp, negateInterval(interval), zone);
}

function difference(left: Int64, right: Int64): Interval {
  if (isInfinite(left) || isInfinite(right)) return infiniteSum(signOfInfinity(left), -signOfInfinity(right));
  return justifyHours(finiteInterval(0, 0, subtractExact(left, right)));
}

/** In calendar units. Missing days are borrowed from the earlier value's month. */
function age(left: Int64, right: Int64, zone?: OffsetSource): Interval {
  if (isInfinite(left) || isInfinite(right)) return difference(left, right);
  if (left < right) return negateInterval(age(right, left, zone));
  const [later, earlier] = [toLocal(left, zone), toLocal(right, zone)];
  const [to, from] = [civilFromDays(later.days), civilFromDays(earlier.days)];
  const months = (to.year - from.year) * 12 + to.month - from.month;
  const days = to.day - from.day - (later.time < earlier.time ? 1 : 0);
  const microseconds = modulo(later.time - earlier.time, DAY);
  if (days >= 0) return { months, days, microseconds };
  return { months: months - 1, days: days + daysInMonth(from.year, from.month), microseconds };
}

const overflow = (message: string) => new PgError('datetime_field_overflow', message);

export function shiftTime(time: number, interval: Interval, direction: 1 | -1): number {
  if (infinitySign(interval) !== 0) {
    throw overflow(
      direction > 0 ? 'cannot add infinite interval to time' : 'cannot subtract infinite interval from time',
    );
  }
  return modulo(time + direction * remainder(interval.microseconds, DAY), DAY);
}

const shiftTimeWithZone = ({ time, offset }: TimeWithZone, interval: Interval, direction: 1 | -1): TimeWithZone => ({
  time: shiftTime(time, interval, direction),
  offset,
});

const addDays = (date: number, days: number) => (isInfinite(date) ? date : checkedDate(date + days));

function subtractDates(left: number, right: number): number {
  if (isInfinite(left) || isInfinite(right)) throw overflow('cannot subtract infinite dates');
  return left - right;
}

function dateBin(stride: Interval, timestamp: Int64, origin: Int64): Int64 {
  if (isInfinite(timestamp)) return timestamp;
  if (isInfinite(origin)) throw datetimeOverflow('origin');
  if (infinitySign(stride) !== 0) throw overflow('timestamps cannot be binned into infinite intervals');
  if (stride.months !== 0) {
    throw new PgError('feature_not_supported', 'timestamps cannot be binned into intervals containing months or years');
  }
  const width = scaledSum(stride.days, DAY, stride.microseconds);
  if (!fitsInt64(width)) throw datetimeOverflow('interval');
  if (width <= 0) throw overflow('stride must be greater than zero');
  const distance = subtractExact(timestamp, origin);
  if (!fitsInt64(distance)) throw datetimeOverflow('interval');
  const excess = moduloInt64(distance, width);
  return checkedTimestamp(subtractExact(subtractExact(timestamp, excess), excess < 0 ? width : 0));
}

function* series(start: Int64, stop: Int64, step: Interval, zone?: OffsetSource): Iterable<Int64> {
  const sign = intervalSign(step);
  if (sign === 0) throw new PgError('invalid_parameter_value', 'step size cannot equal zero');
  if (infinitySign(step) !== 0) throw new PgError('invalid_parameter_value', 'step size cannot be infinite');
  for (let value = start; sign > 0 ? value <= stop : value >= stop; value = addInterval(value, step, zone)) yield value;
}

const zonedSeries = returningSet(
  ({ session }) =>
    (start: Int64, stop: Int64, step: Interval, zone?: string) =>
      series(start, stop, step, zone === undefined ? sessionZone(session) : lookupZone(session, zone)),
);

const ageToday = (zoned: boolean) =>
  atSite(({ session }) => (timestamp: Int64) => {
    const zone = sessionZone(session);
    const applied = zoned ? zone : undefined;
    return age(dateToTimestamp(localize(session.transaction.start, zone).days, applied), timestamp, applied);
  });

const zonedSum = inZone((zone, instant: Int64, interval: Interval) => addInterval(instant, interval, zone));
const zonedDifference = inZone((zone, instant: Int64, interval: Interval) => subtractInterval(instant, interval, zone));

export const arithmeticFunctions: FunctionFamily = {
  date_pli: addDays,
  integer_pl_date: (days: number, date: number) => addDays(date, days),
  date_mii: (date: number, days: number) => addDays(date, -days),
  date_mi: subtractDates,
  date_pl_interval: (date: number, interval: Interval) => addInterval(dateToTimestamp(date), interval),
  interval_pl_date: (interval: Interval, date: number) => addInterval(dateToTimestamp(date), interval),
  date_mi_interval: (date: number, interval: Interval) => subtractInterval(dateToTimestamp(date), interval),

  time_pl_interval: (time: number, interval: Interval) => shiftTime(time, interval, 1),
  interval_pl_time: (interval: Interval, time: number) => shiftTime(time, interval, 1),
  time_mi_interval: (time: number, interval: Interval) => shiftTime(time, interval, -1),
  time_mi_time: (left: number, right: number) => finiteInterval(0, 0, left - right),
  timetz_pl_interval: (time: TimeWithZone, interval: Interval) => shiftTimeWithZone(time, interval, 1),
  interval_pl_timetz: (interval: Interval, time: TimeWithZone) => shiftTimeWithZone(time, interval, 1),
  timetz_mi_interval: (time: TimeWithZone, interval: Interval) => shiftTimeWithZone(time, interval, -1),

  timestamp_pl_interval: (timestamp: Int64, interval: Interval) => addInterval(timestamp, interval),
  interval_pl_timestamp: (interval: Interval, timestamp: Int64) => addInterval(timestamp, interval),
  timestamp_mi_interval: (timestamp: Int64, interval: Interval) => subtractInterval(timestamp, interval),
  timestamp_mi: difference,
  timestamptz_pl_interval: zonedSum,
  date_add: zonedSum,
  interval_pl_timestamptz: inZone((zone, interval: Interval, instant: Int64) => addInterval(instant, interval, zone)),
  timestamptz_mi_interval: zonedDifference,
  date_subtract: zonedDifference,
  timestamptz_mi: difference,

  'age(timestamp,timestamp)': (left: Int64, right: Int64) => age(left, right),
  'age(timestamptz,timestamptz)': inZone((zone, left: Int64, right: Int64) => age(left, right, zone)),
  'age(timestamp)': ageToday(false),
  'age(timestamptz)': ageToday(true),
  date_bin: dateBin,
  'generate_series(timestamp,timestamp,interval)': returningSet(() => series),
  'generate_series(timestamptz,timestamptz,interval)': zonedSeries,
  'generate_series(timestamptz,timestamptz,interval,text)': zonedSeries,
  isfinite: (value: Int64) => !isInfinite(value),
};
