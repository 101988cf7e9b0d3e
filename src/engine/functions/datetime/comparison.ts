/** Comparisons across date and timestamp types, OVERLAPS, and the tests for RANGE window frames. */
import { PgError } from '../../errors.ts';
import type { OffsetSource } from '../../types/datetime/abbreviations.ts';
import { compareIntervals, infinitySign } from '../../types/datetime/interval.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import {
  compareTimesWithZone,
  dateToTimestamp,
  isInfinite,
  joinTimestamp,
  type TimeWithZone,
  timestampToInstant,
} from '../../types/datetime/timestamp.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { compareInt64 } from '../../types/numbers/int64.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { addInterval, shiftTime, subtractInterval } from './arithmetic.ts';
import { addIntervals, intervalSign } from './interval-math.ts';
import { inZone } from './session-zone.ts';

/** It may lie beyond the range of timestamps, and still compares correctly. */
export const midnightOf = (date: number): Int64 => (isInfinite(date) ? date : joinTimestamp(date, 0));

type Period<Value> = readonly [start: Value, end: Value | null];

/** Periods are half open, and their ends may come in either order. Null where a missing end leaves it open. */
function overlaps<Value>(compare: (left: Value, right: Value) => number, ...ends: (Value | null)[]): boolean | null {
  const periodOf = (one: Value | null, other: Value | null): Period<Value> | undefined => {
    if (one === null) return other === null ? undefined : [other, null];
    return other !== null && compare(one, other) > 0 ? [other, one] : [one, other];
  };
  const [left, right] = [periodOf(ends[0], ends[1]), periodOf(ends[2], ends[3])];
  if (!left || !right) return null;
  const order = compare(left[0], right[0]);
  const [[, firstEnd], [secondStart, secondEnd]] = order < 0 ? [left, right] : [right, left];
  if (firstEnd === null) return null;
  if (order !== 0 && compare(secondStart, firstEnd) < 0) return true;
  return secondEnd === null ? null : order === 0;
}

/** The four overloads for a type, in which either period may give its length in place of its end. */
function overlapsOf<Value extends Int64>(
  type: string,
  add: (start: Value, length: Interval, zone: OffsetSource) => Int64,
): Record<string, Implementation> {
  type End = Value | Interval | null;
  const implementation = atSite(({ session }) => {
    const endOf = (start: Value | null, end: End) => {
      if (end === null || typeof end !== 'object') return end;
      return start === null ? null : add(start, end, sessionZone(session));
    };
    return (leftStart: Value | null, leftEnd: End, rightStart: Value | null, rightEnd: End) =>
      overlaps(compareInt64, leftStart, endOf(leftStart, leftEnd), rightStart, endOf(rightStart, rightEnd));
  });
  const ends = [type, 'interval'];
  return Object.fromEntries(
    ends.flatMap((left) => ends.map((right) => [`overlaps(${type},${left},${type},${right})`, implementation])),
  );
}

function rejectNegativeOffset(offset: Int64): void {
  if (offset < 0) {
    throw new PgError('invalid_preceding_or_following_size', 'invalid preceding or following size in window function');
  }
}

const isWithin = (order: number, less: boolean) => (less ? order <= 0 : order >= 0);

/** An infinite offset that points back from an infinite base reaches every value. */
const reachesAll = (baseSign: number, offset: Interval, subtract: boolean) =>
  infinitySign(offset) > 0 && baseSign === (subtract ? 1 : -1);

function timestampInRange(
  value: Int64,
  base: Int64,
  offset: Interval,
  subtract: boolean,
  less: boolean,
  zone?: OffsetSource,
) {
  rejectNegativeOffset(intervalSign(offset));
  if (isInfinite(base) && reachesAll(Math.sign(Number(base)), offset, subtract)) return true;
  return isWithin(compareInt64(value, (subtract ? subtractInterval : addInterval)(base, offset, zone)), less);
}

/** The frame does not wrap around midnight, and the offset's days and months do not count. */
function timeInRange(value: TimeWithZone, base: TimeWithZone, offset: Interval, subtract: boolean, less: boolean) {
  rejectNegativeOffset(offset.microseconds);
  const time = base.time + Number(offset.microseconds) * (subtract ? -1 : 1);
  return isWithin(compareTimesWithZone(value, { ...base, time }), less);
}

type FrameTest = [offset: Interval, subtract: boolean, less: boolean];

export const comparisonFunctions: FunctionFamily = {
  date_cmp_timestamp: (date: number, timestamp: Int64) => compareInt64(midnightOf(date), timestamp),
  timestamp_cmp_date: (timestamp: Int64, date: number) => compareInt64(timestamp, midnightOf(date)),
  date_cmp_timestamptz: inZone((zone, date: number, instant: Int64) =>
    compareInt64(timestampToInstant(midnightOf(date), zone), instant),
  ),
  timestamptz_cmp_date: inZone((zone, instant: Int64, date: number) =>
    compareInt64(instant, timestampToInstant(midnightOf(date), zone)),
  ),
  timestamp_cmp_timestamptz: inZone((zone, timestamp: Int64, instant: Int64) =>
    compareInt64(timestampToInstant(timestamp, zone), instant),
  ),
  timestamptz_cmp_timestamp: inZone((zone, instant: Int64, timestamp: Int64) =>
    compareInt64(instant, timestampToInstant(timestamp, zone)),
  ),

  ...overlapsOf('time', (start: number, length) => shiftTime(start, length, 1)),
  ...overlapsOf('timestamp', (start, length) => addInterval(start, length)),
  ...overlapsOf('timestamptz', addInterval),
  'overlaps(timetz,timetz,timetz,timetz)': (...ends: (TimeWithZone | null)[]) =>
    overlaps(compareTimesWithZone, ...ends),

  in_range_date_interval: (value: number, base: number, ...test: FrameTest) =>
    timestampInRange(dateToTimestamp(value), dateToTimestamp(base), ...test),
  in_range_timestamp_interval: (value: Int64, base: Int64, ...test: FrameTest) =>
    timestampInRange(value, base, ...test),
  in_range_timestamptz_interval: atSite(
    ({ session }) =>
      (value: Int64, base: Int64, ...test: FrameTest) =>
        timestampInRange(value, base, ...test, sessionZone(session)),
  ),
  in_range_time_interval: (value: number, base: number, ...test: FrameTest) =>
    timeInRange({ time: value, offset: 0 }, { time: base, offset: 0 }, ...test),
  in_range_timetz_interval: timeInRange,
  in_range_interval_interval(value: Interval, base: Interval, offset: Interval, subtract: boolean, less: boolean) {
    rejectNegativeOffset(intervalSign(offset));
    if (reachesAll(infinitySign(base), offset, subtract)) return true;
    return isWithin(compareIntervals(value, addIntervals(base, offset, subtract ? -1 : 1)), less);
  },
};
