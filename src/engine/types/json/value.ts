/** The tree of a jsonb value. */
import type { Numeric } from '../datum.ts';
import { compareCodePoints } from '../text/characters.ts';

/** The keys are distinct, and in the order of `compareKeys`. */
export interface JsonObject {
  readonly keys: readonly string[];
  readonly values: readonly JsonValue[];
}

export type JsonArray = readonly JsonValue[];
export type JsonValue = null | boolean | string | Numeric | JsonArray | JsonObject;
export type JsonKind = 'null' | 'boolean' | 'string' | 'number' | 'array' | 'object';

/** The datum. The wrapper tells JSON's null from SQL's. */
export interface Jsonb {
  readonly root: JsonValue;
}

export const EMPTY_OBJECT: JsonObject = { keys: [], values: [] };

export const isJsonArray = (value: unknown): value is JsonArray => Array.isArray(value);

export const isJsonObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && 'values' in value && !Array.isArray(value);

export const isJsonNumber = (value: unknown): value is Numeric =>
  typeof value === 'object' && value !== null && 'digits' in value;

export const isContainer = (value: unknown): value is JsonArray | JsonObject =>
  isJsonArray(value) || isJsonObject(value);

export function kindOf(value: JsonValue): JsonKind {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value === 'string' ? 'string' : 'boolean';
  return isJsonArray(value) ? 'array' : isJsonNumber(value) ? 'number' : 'object';
}

/** For short ASCII keys, the loop is much faster than a call into the runtime. */
function byteLength(key: string): number {
  for (let index = 0; index < key.length; index++) if (key.charCodeAt(index) > 127) return Buffer.byteLength(key);
  return key.length;
}

/** Shorter keys come first. */
function compareKeys(left: string, right: string): number {
  return byteLength(left) - byteLength(right) || compareCodePoints(left, right);
}

export type JsonEntry = readonly [key: string, value: JsonValue];

/** Of entries with the same key, the last one counts. */
export function objectOf(entries: readonly JsonEntry[]): JsonObject {
  const inOrder = entries.every((entry, index) => index === 0 || compareKeys(entries[index - 1][0], entry[0]) <= 0);
  const sorted = inOrder ? entries : entries.toSorted((left, right) => compareKeys(left[0], right[0]));
  const kept = sorted.filter((entry, index) => index === sorted.length - 1 || entry[0] !== sorted[index + 1][0]);
  return { keys: kept.map((entry) => entry[0]), values: kept.map((entry) => entry[1]) };
}

export const entriesOf = ({ keys, values }: JsonObject): JsonEntry[] => keys.map((key, index) => [key, values[index]]);

export function filterEntries(object: JsonObject, keep: (key: string, value: JsonValue) => boolean): JsonObject {
  const kept = entriesOf(object).filter(([key, value]) => keep(key, value));
  return { keys: kept.map(([key]) => key), values: kept.map(([, value]) => value) };
}

const LINEAR_SEARCH_LIMIT = 64;

export function memberOf({ keys, values }: JsonObject, key: string): JsonValue | undefined {
  if (keys.length <= LINEAR_SEARCH_LIMIT) {
    const index = keys.indexOf(key);
    return index < 0 ? undefined : values[index];
  }
  for (let low = 0, high = keys.length; low < high; ) {
    const middle = (low + high) >> 1;
    const order = compareKeys(keys[middle], key);
    if (order === 0) return values[middle];
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

/** A step of a path as an array index, if it is an int4. */
export function indexOfStep(step: string): number | undefined {
  const index = /^\s*[-+]?\d+$/.test(step) ? Number(step) : Number.NaN;
  return index >= -(2 ** 31) && index < 2 ** 31 ? index : undefined;
}
