/** to_date and to_timestamp: from the numbers that a template found to a day and a time. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { fixedState, type OffsetSource } from '../../types/datetime/abbreviations.ts';
import {
  type CivilDate,
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  JULIAN_DAY_OF_EPOCH,
  modulo,
  SECOND,
  startOfIsoWeek,
  timeFromClock,
} from '../../types/datetime/calendar.ts';
import { fail, reading } from '../../types/datetime/input-fault.ts';
import { fitsInt32, quotient } from '../../types/datetime/microseconds.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import { type DayAndTime, fromLocal, isValidDate, roundTimestamp } from '../../types/datetime/timestamp.ts';
import { MAX_OFFSET_HOURS } from '../../types/datetime/tokens.ts';
import type { Int64 } from '../../types/datum.ts';
import { templateItems } from './template.ts';
import { type Scanned, scanTemplate } from './template-scan.ts';

const int32 = (value: number) => (fitsInt32(value) ? value : fail('field'));

/** Astronomical, so 0 (1 BC) if nothing gives it. */
function yearOf({ values: { year, century, bc }, yearDigits }: Scanned): number {
  const direction = bc ? -1 : 1;
  if (century === 0 || (year !== 0 && yearDigits > 2))
    return year * direction < 0 ? year * direction + 1 : year * direction;
  const signed = century * direction;
  if (year === 0) return int32(signed > 0 ? (signed - 1) * 100 + 1 : signed * 100 + 1);
  const withinCentury = year % 100 || 100;
  return int32(signed > 0 ? (signed - 1) * 100 + withinCentury : (signed + 1) * 100 - withinCentury + 1);
}

function withDayOfYear(date: CivilDate, dayOfYear: number, { calendar, values }: Scanned): CivilDate {
  if (date.year === 0 && !values.bc) {
    throw new PgError('invalid_datetime_format', 'cannot calculate day of year without year information');
  }
  if (calendar === 'iso') return civilFromDays(startOfIsoWeek(date.year, 1) + dayOfYear - 1);
  const { year, month, day } = civilFromDays(daysFromCivil(date.year, 1, dayOfYear));
  if (year !== date.year) fail('field');
  return { year, month: date.month > 1 ? date.month : month, day: date.day > 1 ? date.day : day };
}

function daysOf(scanned: Scanned): number {
  const { julian, week, weekOfMonth, weekday, month, day } = scanned.values;
  const firstDayOfWeek = (ordinal: number) => int32((ordinal - 1) * 7 + 1);
  let date: CivilDate = julian
    ? civilFromDays(julian - JULIAN_DAY_OF_EPOCH)
    : { year: yearOf(scanned), month: 1, day: 1 };
  let { dayOfYear } = scanned.values;
  if (week && scanned.calendar === 'iso') {
    date = civilFromDays(startOfIsoWeek(date.year, week) + (weekday ? modulo(weekday - 2, 7) : 0));
  } else if (week) dayOfYear = firstDayOfWeek(week);
  date = {
    year: date.year,
    month: month || date.month,
    day: weekOfMonth ? firstDayOfWeek(weekOfMonth) : day || date.day,
  };
  if (dayOfYear && (date.month <= 1 || date.day <= 1)) date = withDayOfYear(date, dayOfYear, scanned);
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > daysInMonth(date.year, date.month)) fail('field');
  return daysFromCivil(date.year, date.month, date.day);
}

function hourOf({ values, twelveHours }: Scanned): number {
  const hour = values.hour || quotient(values.secondOfDay, 3600);
  if (!twelveHours) return hour;
  if (hour >= 1 && hour <= 12) return (hour % 12) + values.pm * 12;
  throw new PgError('invalid_datetime_format', `hour "${hour}" is invalid for the 12-hour clock`, {
    hint: 'Use the 24-hour clock, or give an hour between 1 and 12.',
  });
}

function timeOf({ values }: Scanned, hour: number): number {
  const minute = values.minute || quotient(values.secondOfDay % 3600, 60);
  const second = values.second || values.secondOfDay % 60;
  const microsecond = values.millisecond * 1000 + values.microsecond;
  if (Math.min(hour, minute, second, microsecond) < 0) fail('field');
  if (hour > 23 || minute > 59 || second > 59 || microsecond >= SECOND) fail('field');
  return timeFromClock({ hour, minute, second, microsecond });
}

function zoneOf({ zoneSign, abbreviation, values: { zoneHour, zoneMinute } }: Scanned): OffsetSource | undefined {
  if (!zoneSign) return abbreviation;
  if (zoneHour < 0 || zoneHour > MAX_OFFSET_HOURS || zoneMinute < 0 || zoneMinute > 59) fail('displacement');
  return fixedState({ abbreviation: '', offset: zoneSign * (zoneHour * 3600 + zoneMinute * 60) + 0, dst: false });
}

export interface TemplateMoment extends DayAndTime {
  readonly zone?: OffsetSource;
  /** From FF1 to FF6; -1 without them. */
  readonly precision: number;
}

export function readByTemplate(session: Session, text: string, template: string, standard = false): TemplateMoment {
  const scanned = scanTemplate(session, text, templateItems(template), standard);
  return reading('timestamp', text, () => {
    const hour = hourOf(scanned);
    return {
      days: daysOf(scanned),
      time: timeOf(scanned, hour),
      zone: zoneOf(scanned),
      precision: scanned.precision ?? -1,
    };
  });
}

export function toTimestamp(session: Session, text: string, template: string): Int64 {
  const { days, time, zone = sessionZone(session), precision } = readByTemplate(session, text, template);
  return roundTimestamp(fromLocal(days, time, zone), precision);
}

export function toDate(session: Session, text: string, template: string): number {
  const { days } = readByTemplate(session, text, template);
  if (!isValidDate(days)) throw new PgError('datetime_field_overflow', `date out of range: "${text}"`);
  return days;
}
