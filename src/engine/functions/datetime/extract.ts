/** EXTRACT, which gives a numeric, and date_part, which gives the same as a float. Each type is a table of its fields. */
import type { Session } from '../../runtime/session.ts';
import {
  civilFromDays,
  DAY,
  dayOfYear,
  HOUR,
  isoWeekdayOf,
  isoWeekOf,
  JULIAN_DAY_OF_EPOCH,
  MINUTE,
  SECOND,
  SECONDS_PER_DAY,
  UNIX_SECONDS_OF_EPOCH,
  weekdayOf,
} from '../../types/datetime/calendar.ts';
import { DAYS_PER_MONTH, infinitySign } from '../../types/datetime/interval.ts';
import { quotient, remainder, scaledSum } from '../../types/datetime/microseconds.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import {
  type DayAndTime,
  dateToTimestamp,
  isInfinite,
  localize,
  splitTimestamp,
  type TimeWithZone,
  UNIX_EPOCH,
  utcTimeOf,
} from '../../types/datetime/timestamp.ts';
import { KEYWORDS } from '../../types/datetime/tokens.ts';
import { findUnit, type Unit } from '../../types/datetime/units.ts';
import type { Int64, Interval, Numeric } from '../../types/datum.ts';
import { subtractExact } from '../../types/numbers/int64.ts';
import { addNumerics, divideNumerics, numericOf, numericToFloat } from '../../types/numbers/numeric.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { rememberingLast, unknownUnit, unsupportedUnit } from './unit-argument.ts';

type Field = Unit | 'dow' | 'doy' | 'isodow' | 'isoyear' | 'julian' | 'epoch';
/** A plain number is an integer. */
type Getters<Value> = Partial<Record<Field, (value: Value) => number | Numeric>>;

const OTHER_FIELDS = new Map<string, Field>([
  ...(['dow', 'doy', 'isodow', 'isoyear', 'julian', 'epoch'] as const).map((field) => [field, field] as const),
  ['j', 'julian'],
  ['jd', 'julian'],
  ['mm', 'minute'],
]);

/** There is no year 0, nor century 0. */
const skippingZero = (ordinal: number) => (ordinal > 0 ? ordinal : ordinal - 1);
const yearOf = (days: number) => civilFromDays(days).year;

const CALENDAR: Getters<number> = {
  day: (days) => civilFromDays(days).day,
  week: (days) => isoWeekOf(days).week,
  month: (days) => civilFromDays(days).month,
  quarter: (days) => Math.ceil(civilFromDays(days).month / 3),
  year: (days) => skippingZero(yearOf(days)),
  decade: (days) => Math.floor(yearOf(days) / 10),
  century: (days) => skippingZero(Math.ceil(yearOf(days) / 100)),
  millennium: (days) => skippingZero(Math.ceil(yearOf(days) / 1000)),
  isoyear: (days) => skippingZero(isoWeekOf(days).year),
  dow: weekdayOf,
  isodow: isoWeekdayOf,
  doy: dayOfYear,
};

const CLOCK: Getters<Int64> = {
  microsecond: (time) => remainder(time, MINUTE),
  millisecond: (time) => numericOf(remainder(time, MINUTE), 3),
  second: (time) => numericOf(remainder(time, MINUTE), 6),
  minute: (time) => quotient(remainder(time, HOUR), MINUTE),
  hour: (time) => quotient(time, HOUR),
};

const ZONE: Getters<number> = {
  timezone: (offset) => offset,
  timezoneHour: (offset) => quotient(offset, 3600),
  timezoneMinute: (offset) => remainder(quotient(offset, 60), 60),
};

function through<Value, Inner>(getters: Getters<Inner>, select: (value: Value) => Inner): Getters<Value> {
  return Object.fromEntries(
    Object.entries(getters).map(([field, get]) => [field, (value: Value) => get(select(value))]),
  );
}

function timestampGetters(split: (timestamp: Int64) => DayAndTime): Getters<Int64> {
  return {
    ...through(CALENDAR, (timestamp: Int64) => split(timestamp).days),
    ...through(CLOCK, (timestamp: Int64) => split(timestamp).time),
    epoch: (timestamp) => numericOf(subtractExact(timestamp, UNIX_EPOCH), 6),
    julian(timestamp) {
      const { days, time } = split(timestamp);
      return addNumerics(numericOf(days + JULIAN_DAY_OF_EPOCH), divideNumerics(numericOf(time), numericOf(DAY)));
    },
  };
}

interface Source<Value> {
  readonly typeName: string;
  getters(session: Session): Getters<Value>;
  /** For a type with infinities: their sign, and the fields that grow with the value. Its other fields are then null. */
  readonly infinity?: { sign(value: Value): number; readonly growing: readonly Field[] };
}

const YEARLY: readonly Field[] = ['year', 'decade', 'century', 'millennium', 'epoch'];
const INFINITE_MOMENTS = {
  sign: (value: Int64) => (isInfinite(value) ? Math.sign(Number(value)) : 0),
  growing: [...YEARLY, 'isoyear', 'julian'] as const,
};

const DATE: Source<number> = {
  typeName: 'date',
  infinity: INFINITE_MOMENTS,
  getters: () => ({
    ...CALENDAR,
    julian: (days) => days + JULIAN_DAY_OF_EPOCH,
    epoch: (days) => days * SECONDS_PER_DAY + UNIX_SECONDS_OF_EPOCH,
  }),
};

const TIMESTAMP: Source<Int64> = {
  typeName: 'timestamp without time zone',
  infinity: INFINITE_MOMENTS,
  getters: () => timestampGetters(splitTimestamp),
};

const TIMESTAMPTZ: Source<Int64> = {
  typeName: 'timestamp with time zone',
  infinity: INFINITE_MOMENTS,
  getters(session) {
    const local = (instant: Int64) => localize(instant, sessionZone(session));
    return { ...timestampGetters(local), ...through(ZONE, (instant: Int64) => local(instant).state.offset) };
  },
};

const TIME: Source<number> = {
  typeName: 'time without time zone',
  getters: () => ({ ...CLOCK, epoch: (time) => numericOf(time, 6) }),
};

const TIMETZ: Source<TimeWithZone> = {
  typeName: 'time with time zone',
  getters: () => ({
    ...through(CLOCK, ({ time }: TimeWithZone) => time),
    ...through(ZONE, ({ offset }: TimeWithZone) => offset),
    epoch: (time) => numericOf(utcTimeOf(time), 6),
  }),
};

const INTERVAL: Source<Interval> = {
  typeName: 'interval',
  infinity: { sign: infinitySign, growing: [...YEARLY, 'day', 'hour'] },
  getters: () => ({
    ...through(CLOCK, ({ microseconds }: Interval) => microseconds),
    day: ({ days }) => days,
    week: ({ days }) => quotient(days, 7),
    month: ({ months }) => remainder(months, 12),
    quarter: ({ months }) => quotient(months % 12, 3) + (months < 0 ? -1 : 1),
    year: ({ months }) => quotient(months, 12),
    decade: ({ months }) => quotient(months, 120),
    century: ({ months }) => quotient(months, 1200),
    millennium: ({ months }) => quotient(months, 12_000),
    epoch({ months, days, microseconds }) {
      const allDays = quotient(months, 12) * 365.25 + (months % 12) * DAYS_PER_MONTH + days;
      return numericOf(scaledSum(allDays * SECONDS_PER_DAY, SECOND, microseconds), 6);
    },
  }),
};

function fieldReader<Value>(
  source: Source<Value>,
  session: Session,
  word: string,
): (value: Value) => number | Numeric | null {
  const lower = word.toLowerCase();
  const field = findUnit(lower) ?? OTHER_FIELDS.get(lower);
  if (!field) {
    const reserved = ['special', 'relativeDay', 'now', 'midnight'].includes(KEYWORDS.get(lower)?.kind ?? '');
    const dated = source.infinity?.growing === INFINITE_MOMENTS.growing;
    throw (reserved && dated ? unsupportedUnit : unknownUnit)(word, source.typeName);
  }
  const get = source.getters(session)[field];
  const { infinity } = source;
  return (value) => {
    const sign = infinity?.sign(value) ?? 0;
    const noZoneAtInfinity = sign !== 0 && (source as object) === TIMESTAMP && field in ZONE;
    if (!get && !noZoneAtInfinity) throw unsupportedUnit(word, source.typeName);
    if (get && sign === 0) return get(value);
    return infinity?.growing.includes(field) ? sign * Infinity : null;
  };
}

function extracting<Value>(source: Source<Value>): Implementation {
  return atSite(({ session }) => {
    const readerOf = rememberingLast((word) => fieldReader(source, session, word));
    return (word: string, value: Value) => {
      const result = readerOf(word)(value);
      return typeof result === 'number' ? numericOf(result) : result;
    };
  });
}

function datePart<Given, Value>(source: Source<Value>, convert: (value: Given) => Value): Implementation {
  return atSite(({ session }) => {
    const readerOf = rememberingLast((word) => fieldReader(source, session, word));
    return (word: string, value: Given) => {
      const result = readerOf(word)(convert(value));
      return result === null || typeof result === 'number' ? result : numericToFloat(result);
    };
  });
}

const bothOf = <Value>(type: string, source: Source<Value>) => ({
  [`extract(text,${type})`]: extracting(source),
  [`date_part(text,${type})`]: datePart(source, (value: Value) => value),
});

export const extractFunctions: FunctionFamily = {
  'extract(text,date)': extracting(DATE),
  'date_part(text,date)': datePart(TIMESTAMP, (date: number) => dateToTimestamp(date)),
  ...bothOf('timestamp', TIMESTAMP),
  ...bothOf('timestamptz', TIMESTAMPTZ),
  ...bothOf('time', TIME),
  ...bothOf('timetz', TIMETZ),
  ...bothOf('interval', INTERVAL),
};
