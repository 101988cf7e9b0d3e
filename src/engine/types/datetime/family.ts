import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { exactly, written } from '../binary-form.ts';
import type { Int64, Interval } from '../datum.ts';
import { compareInt64, INT64_MAX, INT64_MIN, toInt64 } from '../numbers/int64.ts';
import { DAY } from './calendar.ts';
import { parseDate, parseTime, parseTimestamp } from './input.ts';
import { applyIntervalModifier, compareIntervals, intervalSpan } from './interval.ts';
import { parseInterval } from './interval-input.ts';
import { formatInterval } from './interval-output.ts';
import { MAX_INT32, MIN_INT32 } from './microseconds.ts';
import { formatDate, formatTime, formatTimestamp, formatTimeWithZone } from './output.ts';
import { dateStyle, intervalStyle, sessionZone } from './settings.ts';
import {
  checkedDate,
  checkedTimestamp,
  compareTimesWithZone,
  datetimeOverflow,
  isInfinite,
  roundTime,
  roundTimestamp,
  type TimeWithZone,
} from './timestamp.ts';
import { MAX_OFFSET_HOURS } from './tokens.ts';

/** Outside the engine, the infinities are the extreme integers. */
const storedDate = (days: number): number => Math.max(MIN_INT32, Math.min(days, MAX_INT32));

function storedTimestamp(timestamp: Int64): bigint {
  if (isInfinite(timestamp)) return timestamp > 0 ? INT64_MAX : INT64_MIN;
  return BigInt(timestamp);
}

const date = ({ session }: TypeSite): TypeBehaviour<number> => ({
  parse: (text) => parseDate(session, text),
  format: (days) => formatDate(days, dateStyle(session)),
  receive(bytes) {
    const days = exactly(bytes, 4).readInt32BE();
    return days === MAX_INT32 || days === MIN_INT32 ? days * Infinity : checkedDate(days);
  },
  send: (days) => written(4, (buffer) => buffer.writeInt32BE(storedDate(days))),
  compare: compareInt64,
  hashKey: (days) => days,
});

const timestampType =
  (zoned: boolean) =>
  ({ session }: TypeSite): TypeBehaviour<Int64> => ({
    parse: (text, typmod) => roundTimestamp(parseTimestamp(session, text, zoned), typmod),
    format: (value) => formatTimestamp(value, dateStyle(session), zoned ? sessionZone(session) : undefined),
    receive(bytes, typmod) {
      const value = exactly(bytes, 8).readBigInt64BE();
      if (value === INT64_MAX || value === INT64_MIN) return Number(value) * Infinity;
      return roundTimestamp(checkedTimestamp(toInt64(value)), typmod);
    },
    send: (value) => written(8, (buffer) => buffer.writeBigInt64BE(storedTimestamp(value))),
    compare: compareInt64,
    hashKey: (value) => value,
  });

function receiveTime(bytes: Buffer, typmod: number): number {
  const time = Number(bytes.readBigInt64BE());
  if (time < 0 || time > DAY) throw datetimeOverflow('time');
  return roundTime(time, typmod);
}

const time = ({ session }: TypeSite): TypeBehaviour<number> => ({
  parse: (text, typmod) => roundTime(parseTime(session, text, false).time, typmod),
  format: formatTime,
  receive: (bytes, typmod) => receiveTime(exactly(bytes, 8), typmod),
  send: (value) => written(8, (buffer) => buffer.writeBigInt64BE(BigInt(value))),
  compare: compareInt64,
  hashKey: (value) => value,
});

const timetz = ({ session }: TypeSite): TypeBehaviour<TimeWithZone> => ({
  parse(text, typmod) {
    const { time, offset } = parseTime(session, text, true);
    return { time: roundTime(time, typmod), offset };
  },
  format: (value) => formatTimeWithZone(value),
  receive(bytes, typmod) {
    const value = { time: receiveTime(exactly(bytes, 12), typmod), offset: 0 - bytes.readInt32BE(8) };
    if (Math.abs(value.offset) < (MAX_OFFSET_HOURS + 1) * 3600) return value;
    throw new PgError('invalid_time_zone_displacement_value', 'time zone displacement out of range');
  },
  send: ({ time, offset }) =>
    written(12, (buffer) => buffer.writeInt32BE(-offset, buffer.writeBigInt64BE(BigInt(time)))),
  compare: compareTimesWithZone,
  hashKey: ({ time, offset }) => `${time} ${offset}`,
});

const interval = ({ session }: TypeSite): TypeBehaviour<Interval> => ({
  parse: (text, typmod) => parseInterval(text, typmod, intervalStyle(session) === 'sql_standard'),
  format: (value) => formatInterval(value, intervalStyle(session)),
  receive(bytes, typmod) {
    const microseconds = toInt64(exactly(bytes, 16).readBigInt64BE());
    return applyIntervalModifier({ months: bytes.readInt32BE(12), days: bytes.readInt32BE(8), microseconds }, typmod);
  },
  send: ({ months, days, microseconds }) =>
    written(16, (buffer) => {
      buffer.writeBigInt64BE(BigInt(microseconds));
      buffer.writeInt32BE(days, 8);
      buffer.writeInt32BE(months, 12);
    }),
  compare: compareIntervals,
  hashKey: intervalSpan,
});

export const datetimeTypes: TypeFamily = {
  date,
  time,
  timetz,
  timestamp: timestampType(false),
  timestamptz: timestampType(true),
  interval,
};
