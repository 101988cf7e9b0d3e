import { type JsonValue, kindOf } from '../../../types/json/value.ts';
import { formatTemporal, isTemporal, type Temporal, type TemporalType } from './temporal.ts';

/** What a path yields: any JSON value, or a date or time. */
export type Item = JsonValue | Temporal;

export const jsonOf = (item: Item): JsonValue => (isTemporal(item) ? formatTemporal(item) : item);

const TEMPORAL_NAMES: Readonly<Record<TemporalType, string>> = {
  date: 'date',
  time: 'time without time zone',
  timetz: 'time with time zone',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
};

export const typeNameOf = (item: Item): string => (isTemporal(item) ? TEMPORAL_NAMES[item.temporal] : kindOf(item));
