/** Dates and times from numbers, and from the clock. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { fixedState, lookupZone, type OffsetSource } from '../../types/datetime/abbreviations.ts';
import {
  daysFromCivil,
  daysInMonth,
  isValidClock,
  SECOND,
  timeFromClock,
  UNIX_SECONDS_OF_EPOCH,
} from '../../types/datetime/calendar.ts';
import { clockTimestamp } from '../../types/datetime/clock.ts';
import { InputFault } from '../../types/datetime/input-fault.ts';
import { twoDigits } from '../../types/datetime/output.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import {
  instantToTimestamp,
  isValidDate,
  isValidTimestamp,
  joinTimestamp,
  localize,
  roundTime,
  roundTimestamp,
  type ZonedDayAndTime,
} from '../../types/datetime/timestamp.ts';
import { readOffset } from '../../types/datetime/tokens.ts';
import type { Datum, Int64 } from '../../types/datum.ts';
import { formatSignificant, roundHalfEven } from '../../types/numbers/float-text.ts';
import { toInt64 } from '../../types/numbers/int64.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { toInstant } from './conversion.ts';
import { timestampToChar } from './to-char.ts';

const overflow = (message: string) => new PgError('datetime_field_overflow', message);
const padded = (value: number | string) => String(value).padStart(2, '0');
const describeTime = (hour: number, minute: number, seconds: number) =>
  `${hour}:${padded(minute)}:${padded(Number.isFinite(seconds) ? formatSignificant(seconds, 6) : seconds)}`;

/** A negative year is BC. */
function makeDate(year: number, month: number, day: number): number {
  const astronomical = year < 0 ? year + 1 : year;
  const text = () => `${astronomical}-${padded(month)}-${padded(day)}`;
  if (year === 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(astronomical, month)) {
    throw overflow(`date field value out of range: ${text()}`);
  }
  const days = daysFromCivil(astronomical, month, day);
  if (!isValidDate(days)) throw overflow(`date out of range: ${text()}`);
  return days;
}

function makeTime(hour: number, minute: number, seconds: number): number {
  const microseconds = roundHalfEven(seconds * SECOND);
  const clock = { hour, minute, second: Math.floor(microseconds / SECOND), microsecond: microseconds % SECOND };
  if (microseconds <= 60 * SECOND && isValidClock(clock)) return timeFromClock(clock);
  throw overflow(`time field value out of range: ${describeTime(hour, minute, seconds)}`);
}

function makeTimestamp(year: number, month: number, day: number, hour: number, minute: number, seconds: number): Int64 {
  const timestamp = joinTimestamp(makeDate(year, month, day), makeTime(hour, minute, seconds));
  if (isValidTimestamp(timestamp)) return timestamp;
  throw overflow(
    `timestamp out of range: ${year}-${twoDigits(month)}-${twoDigits(day)} ${describeTime(hour, minute, seconds)}`,
  );
}

/** Here a signed number is an ISO offset, east of Greenwich, and not a POSIX specification. */
function zoneOrOffset(session: Session, name: string): OffsetSource {
  if (/^\d/.test(name)) {
    throw new PgError('invalid_parameter_value', `invalid input syntax for type numeric time zone: "${name}"`, {
      hint: 'Numeric time zones must have "-" or "+" as first character.',
    });
  }
  try {
    return fixedState({ abbreviation: name, offset: readOffset(name), dst: false });
  } catch (error) {
    if (!(error instanceof InputFault)) throw error;
    if (error.reason === 'syntax') return lookupZone(session, name);
    throw new PgError('invalid_parameter_value', `numeric time zone "${name}" out of range`);
  }
}

function fromUnixSeconds(seconds: number): Int64 {
  if (Number.isNaN(seconds)) throw overflow('timestamp cannot be NaN');
  if (!Number.isFinite(seconds)) return seconds;
  const microseconds = roundHalfEven((seconds - UNIX_SECONDS_OF_EPOCH) * SECOND);
  const instant = Number.isFinite(microseconds) ? toInt64(BigInt(microseconds)) : undefined;
  if (instant !== undefined && isValidTimestamp(instant)) return instant;
  throw overflow(`timestamp out of range: "${formatSignificant(seconds, 6)}"`);
}

const ofToday = (select: (now: ZonedDayAndTime, precision: number) => Datum) =>
  atSite(
    ({ session, resultTypmod }) =>
      () =>
        select(localize(session.transaction.start, sessionZone(session)), resultTypmod),
  );

const transactionStart = atSite(
  ({ session, resultTypmod }) =>
    () =>
      roundTimestamp(session.transaction.start, resultTypmod),
);

export const constructionFunctions: FunctionFamily = {
  make_date: makeDate,
  make_time: makeTime,
  make_timestamp: makeTimestamp,
  make_timestamptz: atSite(
    ({ session }) =>
      (year: number, month: number, day: number, hour: number, minute: number, seconds: number, zone?: string) =>
        toInstant(
          makeTimestamp(year, month, day, hour, minute, seconds),
          zone === undefined ? sessionZone(session) : zoneOrOffset(session, zone),
        ),
  ),
  'to_timestamp(float8)': fromUnixSeconds,

  now: transactionStart,
  transaction_timestamp: transactionStart,
  current_timestamp: transactionStart,
  statement_timestamp: atSite(
    ({ session }) =>
      () =>
        session.statementStart,
  ),
  clock_timestamp: clockTimestamp,
  timeofday: atSite(
    ({ session }) =>
      () =>
        timestampToChar(clockTimestamp(), 'Dy Mon DD HH24:MI:SS.US YYYY TZ', sessionZone(session)),
  ),
  current_date: ofToday(({ days }) => days),
  current_time: ofToday(({ time, state }, precision) => ({ time: roundTime(time, precision), offset: state.offset })),
  localtime: ofToday(({ time }, precision) => roundTime(time, precision)),
  localtimestamp: atSite(
    ({ session, resultTypmod }) =>
      () =>
        roundTimestamp(instantToTimestamp(session.transaction.start, sessionZone(session)), resultTypmod),
  ),
};
