/** The text input of date, time, timetz, timestamp and timestamptz. Plain ISO 8601 skips the general reader. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Int64 } from '../datum.ts';
import { daysFromCivil, daysInMonth, HOUR, MINUTE, SECOND } from './calendar.ts';
import { reading } from './input-fault.ts';
import { type Moment, MomentReader, type SpecialMoment } from './moment-reader.ts';
import { sessionZone } from './settings.ts';
import {
  isValidDate,
  isValidTimestamp,
  joinTimestamp,
  localOffset,
  splitTimestamp,
  type TimeWithZone,
  UNIX_EPOCH,
} from './timestamp.ts';
import { tokenize } from './tokens.ts';

const DATE_CAPACITY = 129;
const TIMESTAMP_CAPACITY = 153;
const SPECIAL_TIMESTAMPS: Record<SpecialMoment, number> = {
  epoch: UNIX_EPOCH,
  infinity: Infinity,
  '-infinity': -Infinity,
};
const HYPHEN = 45;
const ISO_CLOCK = /[ T]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,6}))?(?:(Z)|([-+])(0\d|1[0-4])(?::([0-5]\d))?)?$/y;

/** Negative unless there are two digits. */
function twoDigitsAt(text: string, position: number): number {
  const tens = text.charCodeAt(position) - 48;
  const ones = text.charCodeAt(position + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -10_000;
}

/** Of a text that starts with a valid `yyyy-mm-dd`. */
function isoDays(text: string): number | undefined {
  if (text.length < 10 || text.charCodeAt(4) !== HYPHEN || text.charCodeAt(7) !== HYPHEN) return undefined;
  const year = twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2);
  const month = twoDigitsAt(text, 5);
  const day = twoDigitsAt(text, 8);
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  return daysFromCivil(year, month, day);
}

function isoMoment(session: Session, text: string, zoned: boolean): Moment | undefined {
  const days = isoDays(text);
  ISO_CLOCK.lastIndex = 10;
  const match = days === undefined ? null : ISO_CLOCK.exec(text);
  if (days === undefined || !match) return undefined;
  const [, hour, minute, second, fraction = '', utc, sign, offsetHours, offsetMinutes = '0'] = match;
  const time = +hour * HOUR + +minute * MINUTE + +second * SECOND + +fraction.padEnd(6, '0');
  if (!zoned || utc) return { days, time, offset: 0 };
  if (!sign) return { days, time, offset: localOffset(days, time, sessionZone(session)) };
  return { days, time, offset: (sign === '-' ? -60 : 60) * (+offsetHours * 60 + +offsetMinutes) };
}

function readMoment(session: Session, text: string, typeName: string, capacity: number): Moment | SpecialMoment {
  return reading(typeName, text, () => new MomentReader(session, tokenize(text, capacity), false).moment());
}

export function parseDate(session: Session, text: string): number {
  const days = text.length === 10 ? isoDays(text) : undefined;
  if (days !== undefined) return days;
  const moment = readMoment(session, text, 'date', DATE_CAPACITY);
  if (moment === 'epoch') return splitTimestamp(UNIX_EPOCH).days;
  if (typeof moment === 'string') return SPECIAL_TIMESTAMPS[moment];
  if (!isValidDate(moment.days)) throw new PgError('datetime_field_overflow', `date out of range: "${text}"`);
  return moment.days;
}

export function parseTimestamp(session: Session, text: string, zoned: boolean): Int64 {
  const moment =
    isoMoment(session, text, zoned) ??
    readMoment(session, text, zoned ? 'timestamp with time zone' : 'timestamp', TIMESTAMP_CAPACITY);
  if (typeof moment === 'string') return SPECIAL_TIMESTAMPS[moment];
  const timestamp = joinTimestamp(moment.days, moment.time - (zoned ? moment.offset * SECOND : 0));
  if (!isValidTimestamp(timestamp)) throw new PgError('datetime_field_overflow', `timestamp out of range: "${text}"`);
  return timestamp;
}

export function parseTime(session: Session, text: string, zoned: boolean): TimeWithZone {
  return reading(zoned ? 'time with time zone' : 'time', text, () =>
    new MomentReader(session, tokenize(text, DATE_CAPACITY), true).timeOfDay(),
  );
}
