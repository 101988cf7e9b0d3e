import type { OffsetSource } from '../../types/datetime/abbreviations.ts';
import { civilFromDays, daysFromCivil, HOUR, isoWeekdayOf, MINUTE, SECOND } from '../../types/datetime/calendar.ts';
import { infinitySign } from '../../types/datetime/interval.ts';
import { remainder } from '../../types/datetime/microseconds.ts';
import { checkedTimestamp, fromLocal, isInfinite, toLocal } from '../../types/datetime/timestamp.ts';
import { findUnit, type Unit } from '../../types/datetime/units.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { subtractExact } from '../../types/numbers/int64.ts';
import type { FunctionFamily } from '../implementation.ts';
import { inZone } from './session-zone.ts';
import { unknownUnit, unsupportedUnit } from './unit-argument.ts';

const MICROSECONDS_IN: Partial<Record<Unit, number>> = {
  microsecond: 1,
  millisecond: 1000,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
const MONTHS_IN: Partial<Record<Unit, number>> = {
  month: 1,
  quarter: 3,
  year: 12,
  decade: 120,
  century: 1200,
  millennium: 12_000,
};

function unitOf(word: string, typeName: string): Unit {
  const unit = findUnit(word.toLowerCase());
  if (!unit) throw unknownUnit(word, typeName);
  if (unit.startsWith('timezone')) throw unsupportedUnit(word, typeName);
  return unit;
}

function firstDayOf(unit: Unit, days: number): number {
  const length = MONTHS_IN[unit];
  if (!length) return unit === 'week' ? days - isoWeekdayOf(days) + 1 : days;
  const { year, month } = civilFromDays(days);
  // Centuries and millennia begin with year 1, decades with year 0.
  const firstYear = unit === 'century' || unit === 'millennium' ? 1 : 0;
  const months = Math.floor(((year - firstYear) * 12 + month - 1) / length) * length;
  const years = Math.floor(months / 12);
  return daysFromCivil(firstYear + years, months - years * 12 + 1, 1);
}

/** Within a day the offset is kept, so that the repeated hour of a change of clocks stays apart. */
function truncateTimestamp(word: string, timestamp: Int64, zone?: OffsetSource): Int64 {
  const unit = unitOf(word, zone ? 'timestamp with time zone' : 'timestamp without time zone');
  if (isInfinite(timestamp)) return timestamp;
  const { days, time } = toLocal(timestamp, zone);
  const length = MICROSECONDS_IN[unit];
  return length
    ? checkedTimestamp(subtractExact(timestamp, time % length))
    : fromLocal(firstDayOf(unit, days), 0, zone);
}

function truncateInterval(word: string, interval: Interval): Interval {
  const unit = unitOf(word, 'interval');
  if (unit === 'week') throw unsupportedUnit(word, 'interval', 'Months usually have fractional weeks.');
  if (infinitySign(interval) !== 0) return interval;
  const { months, days, microseconds } = interval;
  const [monthLength, timeLength] = [MONTHS_IN[unit], MICROSECONDS_IN[unit]];
  if (monthLength) return { months: months - remainder(months, monthLength), days: 0, microseconds: 0 };
  return {
    months,
    days,
    microseconds: timeLength ? subtractExact(microseconds, remainder(microseconds, timeLength)) : 0,
  };
}

const truncateInZone = inZone((zone, word: string, instant: Int64) => truncateTimestamp(word, instant, zone));

export const truncationFunctions: FunctionFamily = {
  'date_trunc(text,timestamp)': (word: string, timestamp: Int64) => truncateTimestamp(word, timestamp),
  'date_trunc(text,timestamptz)': truncateInZone,
  'date_trunc(text,timestamptz,text)': truncateInZone,
  'date_trunc(text,interval)': truncateInterval,
};
