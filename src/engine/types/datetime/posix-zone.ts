/** POSIX time zone specifications, such as `CET-1CEST,M3.5.0,M10.5.0/3`. They also continue IANA zones into the future. */
import { daysFromCivil, daysInMonth, isLeapYear, modulo, SECONDS_PER_DAY, weekdayOf } from './calendar.ts';

export interface ZoneState {
  readonly abbreviation: string;
  /** Seconds east of Greenwich. */
  readonly offset: number;
  readonly dst: boolean;
}

export interface Transition {
  /** Seconds since 2000-01-01 UTC. */
  readonly at: number;
  readonly state: ZoneState;
}

export interface ZoneRule {
  readonly states: readonly ZoneState[];
  /** In order. Absent for a zone without daylight saving. */
  readonly transitionsIn?: (year: number) => readonly Transition[];
}

const NAME = '(<[^>]*>|[^-+,\\d<][^-+,\\d]*)';
const OFFSET = '([-+]?\\d+(?::\\d+){0,2})';
const CHANGE = `(J?\\d+|M\\d+\\.\\d+\\.\\d+)(?:/${OFFSET})?`;
const SPECIFICATION = new RegExp(`^${NAME}?${OFFSET}(?:${NAME}${OFFSET}?(?:[,;]${CHANGE},${CHANGE})?)?$`);

/** NaN if a part is out of range. */
function secondsOf(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.replace(/^[-+]/, '').split(':').map(Number);
  if (hours > 167 || minutes > 59 || seconds > 60) return Number.NaN;
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

function dayFinder(text: string): ((year: number) => number) | undefined {
  if (text.startsWith('M')) {
    const [month, week, weekday] = text.slice(1).split('.').map(Number);
    if (month < 1 || month > 12 || week < 1 || week > 5 || weekday > 6) return undefined;
    return (year) => {
      const first = daysFromCivil(year, month, 1);
      const passed = modulo(weekday - weekdayOf(first), 7) + (week - 1) * 7;
      return first + (passed < daysInMonth(year, month) ? passed : passed - 7);
    };
  }
  const day = Number(text.replace('J', ''));
  if (day > 365 || text === 'J0') return undefined;
  if (!text.startsWith('J')) return (year) => daysFromCivil(year, 1, day + 1);
  return (year) => daysFromCivil(year, 1, day >= 60 && isLeapYear(year) ? day + 1 : day);
}

const stateOf = (name: string, secondsWest: number, dst: boolean): ZoneState => ({
  abbreviation: name.replace(/^<(.*)>$/, '$1'),
  offset: 0 - secondsWest,
  dst,
});

export function parsePosixZone(text: string): ZoneRule | undefined {
  const match = SPECIFICATION.exec(text);
  if (!match) return undefined;
  const [, name = '', offset, dstName, dstOffset, start = 'M3.2.0', startTime = '2', end = 'M11.1.0', endTime = '2'] =
    match;
  const standard = stateOf(name, secondsOf(offset), false);
  if (Number.isNaN(standard.offset)) return undefined;
  if (dstName === undefined) return { states: [standard] };

  const daylight = stateOf(dstName, dstOffset ? secondsOf(dstOffset) : secondsOf(offset) - 3600, true);
  const [startDay, endDay] = [dayFinder(start), dayFinder(end)];
  const startShift = secondsOf(startTime) - standard.offset;
  const endShift = secondsOf(endTime) - daylight.offset;
  if (!startDay || !endDay || Number.isNaN(startShift + endShift)) return undefined;
  return {
    states: [standard, daylight],
    transitionsIn(year) {
      const begins = { at: startDay(year) * SECONDS_PER_DAY + startShift, state: daylight };
      const ends = { at: endDay(year) * SECONDS_PER_DAY + endShift, state: standard };
      return begins.at < ends.at ? [begins, ends] : [ends, begins];
    },
  };
}
