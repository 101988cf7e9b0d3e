import { SECOND } from './calendar.ts';
import { parseInterval } from './interval-input.ts';
import { quotient } from './microseconds.ts';
import { findTimeZone, fixedTimeZone } from './time-zone.ts';

/** What SHOW gives after `SET TimeZone = value`: a zone, hours east, or `interval '...'`. Undefined if it is invalid. */
export function canonicalTimeZone(value: string): string | undefined {
  const quoted = /^interval\s*'([^']*)'$/i.exec(value);
  if (quoted) {
    const { months, days, microseconds } = parseInterval(quoted[1], -1, false);
    return months === 0 && days === 0 ? fixedTimeZone(quotient(microseconds, SECOND))?.name : undefined;
  }
  if (/^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value)) {
    return fixedTimeZone(Math.trunc(Number(value) * 3600) + 0)?.name;
  }
  const zone = findTimeZone(value);
  return zone && zone.stateAt(0).offset % 60 === 0 ? zone.name : undefined;
}
