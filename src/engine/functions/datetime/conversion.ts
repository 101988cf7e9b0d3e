/** Casts among the date and time types, and AT TIME ZONE. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { fixedState, lookupZone, type OffsetSource } from '../../types/datetime/abbreviations.ts';
import { DAY, modulo, SECOND } from '../../types/datetime/calendar.ts';
import { applyIntervalModifier, infinitySign } from '../../types/datetime/interval.ts';
import { formatInterval } from '../../types/datetime/interval-output.ts';
import { quotient, remainder } from '../../types/datetime/microseconds.ts';
import { intervalStyle, sessionZone } from '../../types/datetime/settings.ts';
import {
  checkedTimestamp,
  dateToTimestamp,
  instantToTimestamp,
  isInfinite,
  isValidTimestamp,
  joinTimestamp,
  localize,
  localOffset,
  roundTime,
  roundTimestamp,
  type TimeWithZone,
  timestampToInstant,
  toLocal,
  utcTimeOf,
  wholeSeconds,
} from '../../types/datetime/timestamp.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { addExact } from '../../types/numbers/int64.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { inZone } from './session-zone.ts';

export function dateOf(timestamp: Int64, zone?: OffsetSource): number {
  return isInfinite(timestamp) ? Number(timestamp) : toLocal(timestamp, zone).days;
}

export const timeOf = (timestamp: Int64, zone?: OffsetSource) =>
  isInfinite(timestamp) ? null : toLocal(timestamp, zone).time;

export function timeWithZoneOf(instant: Int64, zone: OffsetSource): TimeWithZone | null {
  if (isInfinite(instant)) return null;
  const { time, state } = localize(instant, zone);
  return { time, offset: state.offset };
}

/** With the offset that the session's zone has at that time today. */
export function timeInSessionZone(session: Session, time: number): TimeWithZone {
  const zone = sessionZone(session);
  return { time, offset: localOffset(localize(session.transaction.start, zone).days, time, zone) };
}

export const toInstant = (timestamp: Int64, zone: OffsetSource): Int64 =>
  checkedTimestamp(timestampToInstant(timestamp, zone));

function timeOfInterval(interval: Interval): number {
  if (infinitySign(interval) === 0) return modulo(remainder(interval.microseconds, DAY), DAY);
  throw new PgError('datetime_field_overflow', 'cannot convert infinite interval to time');
}

function combine(date: number, time: number): Int64 {
  return isInfinite(date) ? date : checkedTimestamp(addExact(dateToTimestamp(date), time));
}

function combineZoned(date: number, time: TimeWithZone): Int64 {
  const instant = isInfinite(date) ? date : joinTimestamp(date, utcTimeOf(time));
  if (!isValidTimestamp(instant)) throw new PgError('datetime_field_overflow', 'date out of range for timestamp');
  return instant;
}

function zoneOfInterval(session: Session, interval: Interval): OffsetSource {
  if (interval.months === 0 && interval.days === 0) {
    return fixedState({ abbreviation: '', offset: quotient(interval.microseconds, SECOND), dst: false });
  }
  const rule = infinitySign(interval) === 0 ? 'must not include months or days' : 'must be finite';
  const text = formatInterval(interval, intervalStyle(session));
  throw new PgError('invalid_parameter_value', `interval time zone "${text}" ${rule}`);
}

function moveTime(time: TimeWithZone, zone: OffsetSource, session: Session): TimeWithZone {
  const { offset } = zone.stateAt(wholeSeconds(session.transaction.start));
  return { time: modulo(utcTimeOf(time) + offset * SECOND, DAY), offset };
}

/** AT TIME ZONE with a name or an interval, and AT LOCAL, for one type. An infinity passes without a look at the zone. */
function atTimeZone<Value extends Int64 | TimeWithZone>(
  type: string,
  convert: (value: Value, zone: OffsetSource, session: Session) => Int64 | TimeWithZone,
): Record<string, Implementation> {
  const converting = <Zone>(find: (session: Session, zone: Zone) => OffsetSource) =>
    atSite(
      ({ session }) =>
        (zone: Zone, value: Value) =>
          typeof value === 'number' && isInfinite(value) ? value : convert(value, find(session, zone), session),
    );
  return {
    [`timezone(text,${type})`]: converting(lookupZone),
    [`timezone(interval,${type})`]: converting(zoneOfInterval),
    [`timezone(${type})`]: atSite(
      ({ session }) =>
        (value: Value) =>
          convert(value, sessionZone(session), session),
    ),
  };
}

export const conversionFunctions: FunctionFamily = {
  'date(timestamp)': (timestamp: Int64) => dateOf(timestamp),
  'date(timestamptz)': inZone((zone, instant: Int64) => dateOf(instant, zone)),
  'time(timestamp)': (timestamp: Int64) => timeOf(timestamp),
  'time(timestamptz)': inZone((zone, instant: Int64) => timeOf(instant, zone)),
  'time(interval)': timeOfInterval,
  'time(timetz)': ({ time }: TimeWithZone) => time,
  'time(time,int4)': roundTime,
  'timetz(time)': atSite(
    ({ session }) =>
      (time: number) =>
        timeInSessionZone(session, time),
  ),
  'timetz(timestamptz)': inZone((zone, instant: Int64) => timeWithZoneOf(instant, zone)),
  'timetz(timetz,int4)': ({ time, offset }: TimeWithZone, precision: number) => ({
    time: roundTime(time, precision),
    offset,
  }),
  'timestamp(date)': (date: number) => dateToTimestamp(date),
  'timestamp(timestamptz)': inZone((zone, instant: Int64) => instantToTimestamp(instant, zone)),
  'timestamp(timestamp,int4)': roundTimestamp,
  'timestamptz(date)': inZone((zone, date: number) => dateToTimestamp(date, zone)),
  'timestamptz(timestamp)': inZone((zone, timestamp: Int64) => toInstant(timestamp, zone)),
  'timestamptz(timestamptz,int4)': roundTimestamp,
  'interval(time)': (microseconds: number): Interval => ({ months: 0, days: 0, microseconds }),
  'interval(interval,int4)': applyIntervalModifier,

  'timestamp(date,time)': combine,
  datetime_pl: combine,
  timedate_pl: (time: number, date: number) => combine(date, time),
  'timestamptz(date,time)': inZone((zone, date: number, time: number) => toInstant(combine(date, time), zone)),
  'timestamptz(date,timetz)': combineZoned,
  datetimetz_pl: combineZoned,
  timetzdate_pl: (time: TimeWithZone, date: number) => combineZoned(date, time),

  ...atTimeZone('timestamp', toInstant),
  ...atTimeZone('timestamptz', instantToTimestamp),
  ...atTimeZone('timetz', moveTime),
};
