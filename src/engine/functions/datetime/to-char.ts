import { PgError } from '../../errors.ts';
import type { OffsetSource } from '../../types/datetime/abbreviations.ts';
import {
  civilFromDays,
  clockFromTime,
  daysFromCivil,
  isoWeekdayOf,
  isoWeekOf,
  JULIAN_DAY_OF_EPOCH,
  MONTH_NAMES,
  modulo,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../types/datetime/calendar.ts';
import { DAYS_PER_MONTH, type IntervalFields, infinitySign, intervalFields } from '../../types/datetime/interval.ts';
import { quotient } from '../../types/datetime/microseconds.ts';
import type { ZoneState } from '../../types/datetime/posix-zone.ts';
import { isInfinite, localize, splitTimestamp } from '../../types/datetime/timestamp.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { type FieldItem, type Pattern, ROMAN_MONTHS, templateItems } from './template.ts';

/** A timestamp or an interval, taken apart. */
interface Subject extends IntervalFields {
  readonly isInterval: boolean;
  readonly days: number;
  readonly dayOfYear: number;
  readonly zone?: ZoneState;
}

type Writer = (subject: Subject, item: FieldItem) => string;

function ordinalSuffix(digits: string): string {
  return digits.at(-2) === '1' ? 'th' : (['th', 'st', 'nd', 'rd'][Number(digits.at(-1))] ?? 'th');
}

function withOrdinal(digits: string, { ordinal }: FieldItem): string {
  if (!ordinal) return digits;
  return digits + (ordinal === 'TH' ? ordinalSuffix(digits).toUpperCase() : ordinalSuffix(digits));
}

const zeroPadded = (value: number, width: number) =>
  (value < 0 ? '-' : '') + String(Math.abs(value)).padStart(width, '0');

const number =
  (width: number, select: (subject: Subject) => number): Writer =>
  (subject, item) =>
    withOrdinal(zeroPadded(select(subject), item.prefix === 'FM' ? 0 : width), item);

/** For these, a minus sign takes the place of a digit. */
const tightNumber =
  (width: number, select: (subject: Subject) => number): Writer =>
  (subject, item) =>
    number(select(subject) < 0 ? width - 1 : width, select)(subject, item);

const fraction =
  (digits: number): Writer =>
  ({ microsecond }, item) => {
    const value = quotient(microsecond, 10 ** (6 - digits));
    return withOrdinal(zeroPadded(value, value < 0 ? digits - 1 : digits), item);
  };

function inCaseOf({ spelling, pattern }: FieldItem, text: string): string {
  if (spelling === pattern) return text.toUpperCase();
  return spelling === pattern.toLowerCase() ? text.toLowerCase() : text;
}

const calendarOnly =
  (write: Writer): Writer =>
  (subject, item) => {
    if (!subject.isInterval) return write(subject, item);
    throw new PgError('invalid_datetime_format', 'invalid format specification for an interval value', {
      hint: 'Intervals are not tied to specific calendar dates.',
    });
  };

const name = (length: number, select: (subject: Subject) => string): Writer =>
  calendarOnly((subject, item) => inCaseOf(item, select(subject).slice(0, length)).padEnd(item.prefix ? 0 : length));

const marker = (item: FieldItem, letters: string) =>
  inCaseOf(item, item.pattern.includes('.') ? `${letters[0]}.${letters[1]}.` : letters);
const era = calendarOnly(({ year }, item) => marker(item, year <= 0 ? 'BC' : 'AD'));
const meridiem: Writer = ({ hour }, item) => marker(item, hour % 24 >= 12 ? 'PM' : 'AM');

const shownYear = ({ isInterval }: Subject, year: number) => (isInterval || year > 0 ? year : 1 - year);
const lastDigits = (year: number, digits: number) => (digits === 4 ? year : year % 10 ** digits);
const year = (digits: number) => number(digits, (subject) => lastDigits(shownYear(subject, subject.year), digits));
const isoYear = (digits: number) =>
  number(digits, (subject) => lastDigits(shownYear(subject, isoWeekOf(subject.days).year), digits));

function century({ isInterval, year }: Subject): number {
  if (isInterval) return quotient(year, 100);
  return year > 0 ? Math.ceil(year / 100) : quotient(year, 100) - 1;
}

function romanMonth({ year, month }: Subject, item: FieldItem): string {
  if (year === 0 && month === 0) return '';
  const index = month === 0 ? (year < 0 ? 0 : 11) : month < 0 ? month + 12 : month - 1;
  return inCaseOf(item, ROMAN_MONTHS[index]).padEnd(item.prefix === 'FM' ? 0 : 4);
}

function offsetParts({ zone }: Subject, width = 2): { hours: string; minutes: string } {
  const offset = zone?.offset ?? 0;
  return {
    hours: (offset < 0 ? '-' : '+') + zeroPadded(quotient(Math.abs(offset), 3600), width),
    minutes: zeroPadded(quotient(Math.abs(offset) % 3600, 60), 2),
  };
}

const hour12: Writer = (subject, item) => {
  const hour = subject.hour % 12 || 12;
  return number(subject.hour < 0 && hour > 0 ? 3 : 2, () => hour)(subject, item);
};
const secondsOfDay = number(0, ({ hour, minute, second }) => hour * 3600 + minute * 60 + second);

const WRITERS: Readonly<Record<Pattern, Writer>> = {
  'A.D.': era,
  AD: era,
  'B.C.': era,
  BC: era,
  'A.M.': meridiem,
  AM: meridiem,
  'P.M.': meridiem,
  PM: meridiem,
  HH: hour12,
  HH12: hour12,
  HH24: number(2, ({ hour }) => hour),
  MI: number(2, ({ minute }) => minute),
  SS: number(2, ({ second }) => second),
  SSSS: secondsOfDay,
  SSSSS: secondsOfDay,
  FF1: fraction(1),
  FF2: fraction(2),
  FF3: fraction(3),
  FF4: fraction(4),
  FF5: fraction(5),
  FF6: fraction(6),
  MS: fraction(3),
  US: fraction(6),
  TZ: calendarOnly(({ zone }, item) => inCaseOf(item, zone?.abbreviation ?? '')),
  TZH: calendarOnly((subject) => offsetParts(subject).hours),
  TZM: calendarOnly((subject) => offsetParts(subject).minutes),
  OF: calendarOnly((subject, { prefix }) => {
    const { hours, minutes } = offsetParts(subject, prefix === 'FM' ? 0 : 2);
    return (subject.zone?.offset ?? 0) % 3600 === 0 ? hours : `${hours}:${minutes}`;
  }),
  MONTH: name(9, ({ month }) => MONTH_NAMES[month - 1]),
  MON: name(3, ({ month }) => MONTH_NAMES[month - 1]),
  MM: number(2, ({ month }) => month),
  RM: romanMonth,
  Q: (subject, item) =>
    subject.month === 0 ? '' : number(0, ({ month }) => quotient(month - 1, 3) + 1)(subject, item),
  DAY: name(9, ({ days }) => WEEKDAY_NAMES[weekdayOf(days)]),
  DY: name(3, ({ days }) => WEEKDAY_NAMES[weekdayOf(days)]),
  DDD: tightNumber(3, ({ dayOfYear }) => dayOfYear),
  IDDD: number(3, ({ days }) => (isoWeekOf(days).week - 1) * 7 + isoWeekdayOf(days)),
  DD: tightNumber(2, ({ day }) => day),
  D: calendarOnly(number(0, ({ days }) => weekdayOf(days) + 1)),
  ID: calendarOnly(number(0, ({ days }) => isoWeekdayOf(days))),
  W: number(0, ({ day }) => quotient(day - 1, 7) + 1),
  WW: tightNumber(2, ({ dayOfYear }) => quotient(dayOfYear - 1, 7) + 1),
  IW: number(2, ({ days }) => isoWeekOf(days).week),
  J: number(0, ({ days }) => days + JULIAN_DAY_OF_EPOCH),
  CC: number(2, century),
  'Y,YYY': (subject, item) => {
    const shown = shownYear(subject, subject.year);
    return withOrdinal(`${quotient(shown, 1000)},${zeroPadded(shown % 1000, shown < 0 ? 2 : 3)}`, item);
  },
  YYYY: year(4),
  YYY: year(3),
  YY: year(2),
  Y: year(1),
  IYYY: isoYear(4),
  IYY: isoYear(3),
  IY: isoYear(2),
  I: isoYear(1),
  FX: () => '',
};

function render(subject: Subject, template: string): string {
  let text = '';
  for (const item of templateItems(template))
    text += item.kind === 'field' ? WRITERS[item.pattern](subject, item) : item.text;
  return text;
}

export function timestampToChar(timestamp: Int64, template: string, zone?: OffsetSource): string | null {
  if (template === '' || isInfinite(timestamp)) return null;
  const local = zone && localize(timestamp, zone);
  const { days, time } = local ?? splitTimestamp(timestamp);
  const { year, month, day } = civilFromDays(days);
  const { hour, minute, second, microsecond } = clockFromTime(time);
  const dayOfYear = days - daysFromCivil(year, 1, 0);
  return render(
    { year, month, day, hour, minute, second, microsecond, isInterval: false, days, dayOfYear, zone: local?.state },
    template,
  );
}

export function intervalToChar(interval: Interval, template: string): string | null {
  if (template === '' || infinitySign(interval) !== 0) return null;
  const fields = intervalFields(interval);
  const days = daysFromCivil(Math.floor((interval.months - 1) / 12), modulo(interval.months - 1, 12) + 1, fields.day);
  return render(
    { ...fields, isInterval: true, days, dayOfYear: interval.months * DAYS_PER_MONTH + fields.day },
    template,
  );
}
