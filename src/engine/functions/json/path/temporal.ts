/** The date and time items of a path: how they are read from strings, converted and compared. */
import { PgError } from '../../../errors.ts';
import type { Session } from '../../../runtime/session.ts';
import { fixedState } from '../../../types/datetime/abbreviations.ts';
import { formatDate, formatJsonTimestamp, formatTime, formatTimeWithZone } from '../../../types/datetime/output.ts';
import { ISO_STYLE, sessionZone } from '../../../types/datetime/settings.ts';
import {
  checkedDate,
  compareTimesWithZone,
  dateToTimestamp,
  fromLocal,
  instantToTimestamp,
  localize,
  localOffset,
  roundTime,
  roundTimestamp,
  type TimeWithZone,
  timestampToInstant,
} from '../../../types/datetime/timestamp.ts';
import type { Int64 } from '../../../types/datum.ts';
import { compareInt64 } from '../../../types/numbers/int64.ts';
import { midnightOf } from '../../datetime/comparison.ts';
import { dateOf, timeInSessionZone, timeOf, timeWithZoneOf, toInstant } from '../../datetime/conversion.ts';
import { readByTemplate } from '../../datetime/from-char.ts';
import { checkStandardTemplate, templateItems } from '../../datetime/template.ts';
import { attempt } from '../attempt.ts';

export type Temporal =
  | { readonly temporal: 'date' | 'time'; readonly value: number }
  | { readonly temporal: 'timetz'; readonly value: TimeWithZone }
  | { readonly temporal: 'timestamp'; readonly value: Int64 }
  /** It prints with the offset that it was written with. */
  | { readonly temporal: 'timestamptz'; readonly value: Int64; readonly offset: number };

export type TemporalType = Temporal['temporal'];

export interface ZoneUse {
  readonly session: Session;
  /** Whether a conversion may depend on the session's time zone. */
  readonly usesZone: boolean;
}

export const isTemporal = (item: unknown): item is Temporal =>
  typeof item === 'object' && item !== null && 'temporal' in item;

const isTimeOfDay = (type: TemporalType) => type === 'time' || type === 'timetz';

export function formatTemporal(item: Temporal): string {
  switch (item.temporal) {
    case 'date':
      return formatDate(item.value, ISO_STYLE);
    case 'time':
      return formatTime(item.value);
    case 'timetz':
      return formatTimeWithZone(item.value, true);
    case 'timestamp':
      return formatJsonTimestamp(item.value);
    case 'timestamptz':
      return formatJsonTimestamp(item.value, fixedState({ abbreviation: '', offset: item.offset, dst: false }));
  }
}

export function roundTemporal(item: Temporal, precision: number): Temporal {
  switch (item.temporal) {
    case 'date':
      return item;
    case 'time':
      return { ...item, value: roundTime(item.value, precision) };
    case 'timetz':
      return { ...item, value: { ...item.value, time: roundTime(item.value.time, precision) } };
    default:
      return { ...item, value: roundTimestamp(item.value, precision) };
  }
}

const TIME_PATTERN = /^(?:HH|MI|SS|MS|US|FF|[AP]\.?M)/;
const ZONE_PATTERN = /^(?:TZ|OF)/;

/** The fields of the template decide the type. */
export function readTemporal(session: Session, text: string, template: string): Temporal {
  checkStandardTemplate(template);
  const { days, time, zone, precision } = readByTemplate(session, text, template, true);
  const patterns = templateItems(template).flatMap((item) =>
    item.kind === 'field' && item.pattern !== 'FX' ? item.pattern : [],
  );
  const timed = patterns.some((pattern) => TIME_PATTERN.test(pattern));
  const dated = patterns.some((pattern) => !TIME_PATTERN.test(pattern) && !ZONE_PATTERN.test(pattern));
  if (!timed) {
    if (dated && !zone) return { temporal: 'date', value: checkedDate(days) };
    throw new PgError(
      'invalid_datetime_format',
      `datetime format is ${dated ? 'zoned but not timed' : 'not dated and not timed'}`,
    );
  }
  if (!zone) {
    return roundTemporal(
      dated ? { temporal: 'timestamp', value: fromLocal(days, time) } : { temporal: 'time', value: time },
      precision,
    );
  }
  const offset = localOffset(days, time, zone);
  return roundTemporal(
    dated
      ? { temporal: 'timestamptz', value: fromLocal(days, time, zone), offset }
      : { temporal: 'timetz', value: { time, offset } },
    precision,
  );
}

const ISO_TEMPLATES = [
  'yyyy-mm-dd',
  ...['', 'yyyy-mm-dd ', 'yyyy-mm-dd"T"'].flatMap((date) =>
    ['.USTZ', 'TZ', '.US', ''].map((end) => `${date}HH24:MI:SS${end}`),
  ),
];

export function readIsoTemporal(session: Session, text: string): Temporal | undefined {
  for (const template of ISO_TEMPLATES) {
    const item = attempt(() => readTemporal(session, text, template));
    if (!(item instanceof PgError)) return item;
  }
  return undefined;
}

function requireZoneUse({ usesZone }: ZoneUse, from: TemporalType, to: TemporalType): void {
  if (usesZone || from.endsWith('tz') === to.endsWith('tz')) return;
  throw new PgError('feature_not_supported', `cannot convert value from ${from} to ${to} without time zone usage`, {
    hint: 'Use *_tz() function for time zone support.',
  });
}

const CONVERTIBLE: Readonly<Record<TemporalType, readonly TemporalType[]>> = {
  date: ['timestamp', 'timestamptz'],
  time: ['timetz'],
  timetz: ['time'],
  timestamp: ['date', 'time', 'timestamptz'],
  timestamptz: ['date', 'time', 'timetz', 'timestamp'],
};

/** Undefined if there is no such conversion. */
export function convertTemporal(use: ZoneUse, item: Temporal, temporal: TemporalType): Temporal | undefined {
  if (item.temporal === temporal) return item;
  if (!CONVERTIBLE[item.temporal].includes(temporal)) return undefined;
  requireZoneUse(use, item.temporal, temporal);
  if (item.temporal === 'timetz') return { temporal: 'time', value: item.value.time };
  if (item.temporal === 'time') return { temporal: 'timetz', value: timeInSessionZone(use.session, item.value) };
  const zone = sessionZone(use.session);
  const source = item.temporal === 'date' ? dateToTimestamp(item.value) : item.value;
  const local = item.temporal === 'timestamptz' ? instantToTimestamp(source, zone) : source;
  switch (temporal) {
    case 'date':
      return { temporal, value: dateOf(local) };
    case 'time':
      return { temporal, value: timeOf(local) ?? 0 };
    case 'timetz':
      return { temporal, value: timeWithZoneOf(source, zone) ?? { time: 0, offset: 0 } };
    case 'timestamp':
      return { temporal, value: local };
    case 'timestamptz': {
      const value = toInstant(local, zone);
      return { temporal, value, offset: localize(value, zone).state.offset };
    }
  }
}

/** Undefined for a time of day against a date. */
export function compareTemporals(use: ZoneUse, left: Temporal, right: Temporal): number | undefined {
  if (isTimeOfDay(left.temporal) !== isTimeOfDay(right.temporal)) return undefined;
  const zoned = [left, right].find(({ temporal }) => temporal.endsWith('tz'))?.temporal;
  const comparable = (item: Temporal): Int64 | TimeWithZone => {
    if (zoned) requireZoneUse(use, item.temporal, zoned);
    if (item.temporal === 'timetz' || item.temporal === 'timestamptz') return item.value;
    if (item.temporal === 'time') return zoned ? timeInSessionZone(use.session, item.value) : item.value;
    const timestamp = item.temporal === 'date' ? midnightOf(item.value) : item.value;
    return zoned ? timestampToInstant(timestamp, sessionZone(use.session)) : timestamp;
  };
  const [one, other] = [comparable(left), comparable(right)];
  if (typeof one === 'object' && typeof other === 'object') return compareTimesWithZone(one, other);
  return compareInt64(one as Int64, other as Int64);
}
