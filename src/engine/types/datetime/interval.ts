/** Intervals keep months, days and microseconds apart. The two infinities have every field at its limit. */
import type { Int64, Interval } from '../datum.ts';
import { compareInt64, fitsInt64, INT64_MAX, INT64_MIN } from '../numbers/int64.ts';
import { DAY, HOUR, MINUTE, SECOND } from './calendar.ts';
import { fitsInt32, MAX_INT32, MIN_INT32, quotient, remainder, roundToPrecision, scaledSum } from './microseconds.ts';
import { datetimeOverflow } from './timestamp.ts';

export const DAYS_PER_MONTH = 30;

const POSITIVE_INFINITY: Interval = { months: MAX_INT32, days: MAX_INT32, microseconds: INT64_MAX };
const NEGATIVE_INFINITY: Interval = { months: MIN_INT32, days: MIN_INT32, microseconds: INT64_MIN };

export const infiniteInterval = (sign: number): Interval => (sign > 0 ? POSITIVE_INFINITY : NEGATIVE_INFINITY);

/** 1 or -1 for an infinite interval, and 0 for a finite one. */
export function infinitySign({ months, days, microseconds }: Interval): number {
  if (months === MAX_INT32 && days === MAX_INT32 && microseconds === INT64_MAX) return 1;
  return months === MIN_INT32 && days === MIN_INT32 && microseconds === INT64_MIN ? -1 : 0;
}

/** The result of a computation, which must fit and must not be mistaken for an infinity. */
export function finiteInterval(months: number, days: number, microseconds: Int64): Interval {
  const interval = { months: months + 0, days: days + 0, microseconds };
  if (fitsInt32(months) && fitsInt32(days) && fitsInt64(microseconds) && infinitySign(interval) === 0) return interval;
  throw datetimeOverflow('interval');
}

export function negateInterval(interval: Interval): Interval {
  const sign = infinitySign(interval);
  if (sign !== 0) return infiniteInterval(-sign);
  return finiteInterval(-interval.months, -interval.days, scaledSum(interval.microseconds, -1, 0));
}

/** In microseconds, with months of 30 days and days of 24 hours. It is what orders intervals. */
export function intervalSpan({ months, days, microseconds }: Interval): Int64 {
  return scaledSum(months * DAYS_PER_MONTH + days, DAY, microseconds);
}

export function compareIntervals(left: Interval, right: Interval): number {
  return compareInt64(intervalSpan(left), intervalSpan(right));
}

/** Each field has the sign of the part that it comes from. */
export interface IntervalFields {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export function intervalFields({ months, days, microseconds }: Interval): IntervalFields {
  const withinHour = remainder(microseconds, HOUR);
  return {
    year: quotient(months, 12),
    month: remainder(months, 12),
    day: days,
    hour: quotient(microseconds, HOUR),
    minute: quotient(withinHour, MINUTE),
    second: quotient(withinHour % MINUTE, SECOND),
    microsecond: remainder(withinHour, SECOND),
  };
}

/** A modifier holds these bits in its upper half, and the precision in its lower half. */
const FIELD_BITS = { second: 1 << 12, minute: 1 << 11, hour: 1 << 10, day: 1 << 3, month: 1 << 1, year: 1 << 2 };
const ANY_PRECISION = 0xffff;

export type IntervalField = keyof typeof FIELD_BITS;

/** The smallest field that a modifier such as DAY TO MINUTE allows. */
export function lastField(typmod: number): IntervalField {
  const fields = Object.keys(FIELD_BITS) as IntervalField[];
  return fields.find((field) => (typmod >> 16) & FIELD_BITS[field]) ?? 'second';
}

export const isMinuteToSecond = (typmod: number): boolean => typmod >> 16 === (FIELD_BITS.minute | FIELD_BITS.second);

export function applyIntervalModifier(interval: Interval, typmod: number): Interval {
  if (typmod < 0 || infinitySign(interval) !== 0) return interval;
  const { months, days, microseconds } = interval;
  const truncatedTo = (unit: number) => ({
    months,
    days,
    microseconds: scaledSum(quotient(microseconds, unit), unit, 0),
  });
  switch (lastField(typmod)) {
    case 'year':
      return { months: months - (months % 12), days: 0, microseconds: 0 };
    case 'month':
      return { months, days: 0, microseconds: 0 };
    case 'day':
      return { months, days, microseconds: 0 };
    case 'hour':
      return truncatedTo(HOUR);
    case 'minute':
      return truncatedTo(MINUTE);
    case 'second':
      return finiteInterval(months, days, roundToPrecision(microseconds, typmod & ANY_PRECISION));
  }
}
