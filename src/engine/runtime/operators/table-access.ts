/** How scans find rows, apart from the loop over chunks that is generated. */

import { PgError } from '../../errors.ts';
import { hashBytes } from '../../functions/hash/jenkins.ts';
import type { Index, MaterializedView, Relation, Sequence, Table } from '../../schema/relation.ts';
import { findColumn } from '../../schema/table-info.ts';
import type { IndexEntries, KeyBound, RowId } from '../../storage/storage.ts';
import type { ArrayValue, Datum, Row } from '../../types/datum.ts';
import type { Session } from '../session.ts';
import type { Comparator } from './quicksort.ts';

export interface ScannedTable {
  readonly table: Table | MaterializedView;
  /** By `attnum - 1` of the relation that the query names, this table's `attnum - 1`. */
  readonly positions: readonly number[];
  readonly index: Index | undefined;
}

export function scannedTables(
  relation: Relation,
  tables: readonly Relation[],
  indexes?: readonly Index[],
): ScannedTable[] {
  return tables.flatMap((table, at) => {
    if (table.form !== 'table' && table.form !== 'materializedView') return [];
    const positions = relation.columns.map(({ name, attnum }) =>
      table === relation ? attnum - 1 : (findColumn(table, name)?.attnum ?? 0) - 1,
    );
    return { table, positions, index: indexes?.[at] };
  });
}

/** The tables that `choose` picks for some values, of those that a scan has. */
export function chooserAmong(tables: readonly ScannedTable[], choose: (values: Row) => readonly Relation[]) {
  const byOid = new Map(tables.map((scanned) => [scanned.table.oid, scanned]));
  return (values: Row): ScannedTable[] => choose(values).flatMap(({ oid }) => byOid.get(oid) ?? []);
}

export interface RangeLimit {
  readonly value: Datum;
  readonly inclusive: boolean;
}

/** The rows whose key starts with `prefix` and goes on within the limits. A null matches nothing. */
export function rowsBetween(
  entries: IndexEntries,
  prefix: readonly Datum[],
  lower: RangeLimit | undefined,
  upper: RangeLimit | undefined,
  backward: boolean,
): Iterable<RowId> {
  if (prefix.includes(null) || lower?.value === null || upper?.value === null) return [];
  const boundOf = (limit: RangeLimit | undefined): KeyBound | undefined => {
    if (limit) return { key: [...prefix, limit.value], inclusive: limit.inclusive };
    return prefix.length > 0 ? { key: prefix, inclusive: true } : undefined;
  };
  return entries.between(boundOf(lower), boundOf(upper), backward);
}

export function* rowsAmong(
  entries: IndexEntries,
  prefix: readonly Datum[],
  choices: ArrayValue | null,
  compare: Comparator<Datum>,
): Iterable<RowId> {
  if (choices === null || prefix.includes(null)) return;
  const values = choices.elements.filter((value) => value !== null).sort(compare);
  for (const [position, value] of values.entries()) {
    if (position === 0 || compare(values[position - 1], value) !== 0) yield* entries.equal([...prefix, value]);
  }
}

/** Each row once, in the table's order. */
export function rowsInAny(lists: readonly Iterable<RowId>[]): Iterable<RowId> {
  const rows = new Set<RowId>();
  for (const list of lists) for (const row of list) rows.add(row);
  return Uint32Array.from(rows).sort();
}

export function sequenceRows(session: Session, sequence: Sequence): Row[] {
  const { lastValue, called } = session.storage.readSequence(sequence);
  return [[lastValue, 0, called]];
}

/** SYSTEM sampling takes or leaves runs of this many rows, as PostgreSQL does pages. */
const ROWS_PER_BLOCK = 64;

/** TABLESAMPLE: whether a row is in the sample. The same seed gives the same sample of an unchanged table. */
export function sampler(
  method: string,
  percent: number | null,
  seed: number | null | undefined,
): (row: RowId) => boolean {
  if (percent === null) throw new PgError('invalid_tablesample_argument', 'TABLESAMPLE parameter cannot be null');
  if (seed === null) throw new PgError('invalid_tablesample_repeat', 'TABLESAMPLE REPEATABLE parameter cannot be null');
  if (!(percent >= 0 && percent <= 100)) {
    throw new PgError('invalid_tablesample_argument', 'sample percentage must be between 0 and 100');
  }
  // PostgreSQL's hash of a row's place, so a table that would fit in one of its pages gives the same sample.
  const salt = seed === 0 ? 0 : hashWords(Float64Array.of(seed ?? Math.random()));
  const placeOf = (row: RowId) =>
    method === 'system'
      ? Uint32Array.of(row / ROWS_PER_BLOCK, salt)
      : Uint32Array.of(row / 2 ** 16, row % 2 ** 16, salt);
  return (row) => hashWords(placeOf(row)) < Math.round((2 ** 32 * percent) / 100);
}

const hashWords = ({ buffer }: Uint32Array | Float64Array): number => hashBytes(new Uint8Array(buffer)) >>> 0;
