/** The proleptic Gregorian calendar. Days count from 2000-01-01, and year 0 is 1 BC. */

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const JULIAN_DAY_OF_EPOCH = 2_451_545;
export const UNIX_SECONDS_OF_EPOCH = 946_684_800;
export const SECONDS_PER_DAY = 86_400;
export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_PER_400_YEARS = 146_097;
/** The arithmetic below starts each year in March, which puts the leap day last. */
const MARCH_FIRST_2000 = 60;

/** The remainder that has the divisor's sign. */
export const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

export const isLeapYear = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

export function daysInMonth(year: number, month: number): number {
  return month === 2 && isLeapYear(year) ? 29 : MONTH_LENGTHS[month - 1];
}

const daysBeforeYearOfCycle = (year: number) => year * 365 + ((year / 4) | 0) - ((year / 100) | 0);

export function daysFromCivil(year: number, month: number, day: number): number {
  const years = year - (month <= 2 ? 2001 : 2000);
  const cycle = Math.floor(years / 400);
  const daysBeforeMonth = ((153 * (month <= 2 ? month + 9 : month - 3) + 2) / 5) | 0;
  const dayOfCycle = daysBeforeYearOfCycle(years - cycle * 400) + daysBeforeMonth + day - 1;
  return cycle * DAYS_PER_400_YEARS + dayOfCycle + MARCH_FIRST_2000;
}

export function civilFromDays(days: number): CivilDate {
  const cycle = Math.floor((days - MARCH_FIRST_2000) / DAYS_PER_400_YEARS);
  const dayOfCycle = (days - MARCH_FIRST_2000 - cycle * DAYS_PER_400_YEARS) | 0;
  const leapDays = ((dayOfCycle / 1460) | 0) - ((dayOfCycle / 36_524) | 0) + ((dayOfCycle / 146_096) | 0);
  const yearOfCycle = ((dayOfCycle - leapDays) / 365) | 0;
  const sinceMarch = dayOfCycle - daysBeforeYearOfCycle(yearOfCycle);
  const months = ((5 * sinceMarch + 2) / 153) | 0;
  return {
    year: cycle * 400 + yearOfCycle + (months < 10 ? 2000 : 2001),
    month: months < 10 ? months + 3 : months - 9,
    day: sinceMarch - (((153 * months + 2) / 5) | 0) + 1,
  };
}

/** Sunday is 0. */
export const weekdayOf = (days: number): number => modulo(days + 6, 7);

/** Monday is 1, Sunday 7. */
export const isoWeekdayOf = (days: number): number => weekdayOf(days) || 7;

export const dayOfYear = (days: number): number => days - daysFromCivil(civilFromDays(days).year, 1, 0);

/** The Monday of an ISO week. Week 1 holds January 4. */
export function startOfIsoWeek(isoYear: number, week: number): number {
  const januaryFourth = daysFromCivil(isoYear, 1, 4);
  return januaryFourth - isoWeekdayOf(januaryFourth) + 1 + (week - 1) * 7;
}

export function isoWeekOf(days: number): { readonly year: number; readonly week: number } {
  const thursday = days - isoWeekdayOf(days) + 4;
  return { year: civilFromDays(thursday).year, week: Math.ceil(dayOfYear(thursday) / 7) };
}

/** The same day of the month, or the last one if the month is shorter. */
export function addMonths(days: number, months: number): number {
  const date = civilFromDays(days);
  const total = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(total / 12);
  const month = total - year * 12 + 1;
  return daysFromCivil(year, month, Math.min(date.day, daysInMonth(year, month)));
}

export interface ClockTime {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export function clockFromTime(time: number): ClockTime {
  const seconds = Math.floor(time / SECOND);
  return {
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    microsecond: time - seconds * SECOND,
  };
}

export function timeFromClock({ hour, minute, second, microsecond }: ClockTime): number {
  return hour * HOUR + minute * MINUTE + second * SECOND + microsecond;
}

/** 24:00:00 and a leap second are allowed, but nothing later in the day. */
export function isValidClock(clock: ClockTime): boolean {
  const { hour, minute, second, microsecond } = clock;
  if (Math.min(hour, minute, second, microsecond) < 0) return false;
  return minute < 60 && second <= 60 && microsecond <= SECOND && timeFromClock(clock) <= DAY;
}
