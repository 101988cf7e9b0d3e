/** Dates and timestamps: their ranges, and the way between an instant and the day and time on a local clock. */
import { PgError } from '../../errors.ts';
import type { Int64 } from '../datum.ts';
import type { OffsetSource } from './abbreviations.ts';
import { DAY, JULIAN_DAY_OF_EPOCH, SECOND, SECONDS_PER_DAY, UNIX_SECONDS_OF_EPOCH } from './calendar.ts';
import { quotient, remainder, roundToPrecision, scaledSum } from './microseconds.ts';
import type { ZoneState } from './posix-zone.ts';

export interface TimeWithZone {
  /** Microseconds since the local midnight. */
  readonly time: number;
  /** Seconds east of Greenwich. */
  readonly offset: number;
}

export interface DayAndTime {
  readonly days: number;
  readonly time: number;
}

export interface ZonedDayAndTime extends DayAndTime {
  readonly state: ZoneState;
}

const FIRST_DAY = -JULIAN_DAY_OF_EPOCH;
/** 5874898-01-01 and 294277-01-01. */
const END_OF_DATES = 2_145_031_949;
const END_OF_TIMESTAMP_DAYS = 106_751_983;
const FIRST_TIMESTAMP = BigInt(FIRST_DAY) * BigInt(DAY);
const END_OF_TIMESTAMPS = BigInt(END_OF_TIMESTAMP_DAYS) * BigInt(DAY);
export const UNIX_EPOCH = -UNIX_SECONDS_OF_EPOCH * SECOND;

export const datetimeOverflow = (what: string): PgError =>
  new PgError('datetime_field_overflow', `${what} out of range`);

export const isInfinite = (value: Int64): boolean => value === Infinity || value === -Infinity;

export const isValidDate = (days: number): boolean => days >= FIRST_DAY && days < END_OF_DATES;

export function isValidTimestamp(timestamp: Int64): boolean {
  return typeof timestamp === 'number' || (timestamp >= FIRST_TIMESTAMP && timestamp < END_OF_TIMESTAMPS);
}

export function checkedDate(days: number): number {
  if (!isValidDate(days)) throw datetimeOverflow('date');
  return days;
}

export function checkedTimestamp(timestamp: Int64): Int64 {
  if (!isValidTimestamp(timestamp)) throw datetimeOverflow('timestamp');
  return timestamp;
}

export function splitTimestamp(timestamp: Int64): DayAndTime {
  const days = quotient(timestamp, DAY);
  const time = remainder(timestamp, DAY);
  return time < 0 ? { days: days - 1, time: time + DAY } : { days, time };
}

/** Not checked against the range. */
export const joinTimestamp = (days: number, time: number): Int64 => scaledSum(days, DAY, time);

export function wholeSeconds(timestamp: Int64): number {
  return quotient(timestamp, SECOND) - (remainder(timestamp, SECOND) < 0 ? 1 : 0);
}

export function localize(instant: Int64, zone: OffsetSource): ZonedDayAndTime {
  const state = zone.stateAt(wholeSeconds(instant));
  const { days, time } = splitTimestamp(scaledSum(state.offset, SECOND, instant));
  return { days, time, state };
}

export function localOffset(days: number, time: number, zone: OffsetSource): number {
  return zone.stateOfLocal(days * SECONDS_PER_DAY + Math.floor(time / SECOND)).offset;
}

/** The instant at which the zone's clocks show that day and time. Not checked against the range. */
function instantOf(days: number, time: number, zone: OffsetSource): Int64 {
  return joinTimestamp(days, time - localOffset(days, time, zone) * SECOND);
}

export function timestampToInstant(timestamp: Int64, zone: OffsetSource): Int64 {
  if (isInfinite(timestamp)) return timestamp;
  const { days, time } = splitTimestamp(timestamp);
  return instantOf(days, time, zone);
}

export function instantToTimestamp(instant: Int64, zone: OffsetSource): Int64 {
  if (isInfinite(instant)) return instant;
  return checkedTimestamp(scaledSum(zone.stateAt(wholeSeconds(instant)).offset, SECOND, instant));
}

/** In a zone, the instant of its midnight. */
export function dateToTimestamp(days: number, zone?: OffsetSource): Int64 {
  if (isInfinite(days)) return days;
  const timestamp = zone ? instantOf(days, 0, zone) : joinTimestamp(days, 0);
  if (days < END_OF_TIMESTAMP_DAYS && isValidTimestamp(timestamp)) return timestamp;
  throw new PgError('datetime_field_overflow', 'date out of range for timestamp');
}

export function roundTimestamp(timestamp: Int64, precision: number): Int64 {
  return isInfinite(timestamp) ? timestamp : roundToPrecision(timestamp, precision);
}

export const roundTime = (time: number, precision: number): number => Number(roundToPrecision(time, precision));

export const utcTimeOf = ({ time, offset }: TimeWithZone): number => time - offset * SECOND;

/** Equal instants in different zones are unequal: the more western one is greater. */
export function compareTimesWithZone(left: TimeWithZone, right: TimeWithZone): number {
  return Math.sign(utcTimeOf(left) - utcTimeOf(right) || right.offset - left.offset);
}

/** The calendar day and the clock's reading: of a timestamptz in its zone, or else of a plain timestamp. */
export const toLocal = (timestamp: Int64, zone?: OffsetSource): DayAndTime =>
  zone ? localize(timestamp, zone) : splitTimestamp(timestamp);

export const fromLocal = (days: number, time: number, zone?: OffsetSource): Int64 =>
  checkedTimestamp(zone ? instantOf(days, time, zone) : joinTimestamp(days, time));
