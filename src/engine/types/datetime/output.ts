/** The text forms of date, time, timetz, timestamp and timestamptz, in each DateStyle and as JSON writes them. */
import type { Int64 } from '../datum.ts';
import type { OffsetSource } from './abbreviations.ts';
import { civilFromDays, clockFromTime, MONTH_NAMES, WEEKDAY_NAMES, weekdayOf } from './calendar.ts';
import { type DateStyle, ISO_STYLE } from './settings.ts';
import { formatOffset } from './time-zone.ts';
import { isInfinite, localize, splitTimestamp, type TimeWithZone } from './timestamp.ts';

export const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

/** Without trailing zeros, and empty for none. */
export function formatFraction(microseconds: number): string {
  return microseconds === 0 ? '' : `.${String(microseconds).padStart(6, '0').replace(/0+$/, '')}`;
}

const formatInfinity = (value: Int64) => (value > 0 ? 'infinity' : '-infinity');
const formatYear = (year: number) => (year >= 1000 ? `${year}` : String(year > 0 ? year : 1 - year).padStart(4, '0'));

const FIRST_DAY_AD = -730_119;
const eraOf = (days: number) => (days < FIRST_DAY_AD ? ' BC' : '');

function formatDay(days: number, { output, order }: DateStyle): string {
  const date = civilFromDays(days);
  const year = formatYear(date.year);
  const month = twoDigits(date.month);
  const day = twoDigits(date.day);
  if (output === 'ISO') return `${year}-${month}-${day}`;
  if (output === 'German') return `${day}.${month}.${year}`;
  return (order === 'DMY' ? [day, month, year] : [month, day, year]).join(output === 'SQL' ? '/' : '-');
}

export function formatDate(days: number, style: DateStyle): string {
  return isInfinite(days) ? formatInfinity(days) : formatDay(days, style) + eraOf(days);
}

export function formatTime(time: number): string {
  const { hour, minute, second, microsecond } = clockFromTime(time);
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${formatFraction(microsecond)}`;
}

export function formatTimeWithZone({ time, offset }: TimeWithZone, withMinutes = false): string {
  return formatTime(time) + formatOffset(offset, withMinutes);
}

function formatDayAndTime(days: number, time: number, style: DateStyle): string {
  if (style.output !== 'Postgres') return `${formatDay(days, style)} ${formatTime(time)}`;
  const { year, month, day } = civilFromDays(days);
  const monthName = MONTH_NAMES[month - 1].slice(0, 3);
  const dayAndMonth = style.order === 'DMY' ? `${twoDigits(day)} ${monthName}` : `${monthName} ${twoDigits(day)}`;
  return `${WEEKDAY_NAMES[weekdayOf(days)].slice(0, 3)} ${dayAndMonth} ${formatTime(time)} ${formatYear(year)}`;
}

/** With a zone, the value is a timestamptz. */
export function formatTimestamp(timestamp: Int64, style: DateStyle, zone?: OffsetSource): string {
  if (isInfinite(timestamp)) return formatInfinity(timestamp);
  if (!zone) {
    const { days, time } = splitTimestamp(timestamp);
    return formatDayAndTime(days, time, style) + eraOf(days);
  }
  const { days, time, state } = localize(timestamp, zone);
  const suffix = style.output === 'ISO' ? formatOffset(state.offset) : ` ${state.abbreviation.slice(0, 10)}`;
  return formatDayAndTime(days, time, style) + suffix + eraOf(days);
}

/** XML Schema's form, with a `T`. */
export function formatJsonTimestamp(timestamp: Int64, zone?: OffsetSource): string {
  if (isInfinite(timestamp)) return formatInfinity(timestamp);
  const local = zone && localize(timestamp, zone);
  const { days, time } = local ?? splitTimestamp(timestamp);
  const suffix = local ? formatOffset(local.state.offset, true) : '';
  return `${formatDay(days, ISO_STYLE)}T${formatTime(time)}${suffix}${eraOf(days)}`;
}
