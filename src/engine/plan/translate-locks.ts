/**
 * FOR UPDATE and its kin. When a row turns out to have been updated since the snapshot, PostgreSQL tries the query
 * again on the new version and the same rows of the other tables. So the query is translated twice: the second plan's
 * scans are pinned to those rows.
 */

import { typed } from '../bound/build.ts';
import { type Expression, SYSTEM_ATTNUMS } from '../bound/expression.ts';
import type { FromItem, Range, RelationRange, RowLock, Select } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { LOCK_CLAUSES } from '../bound/row-locks.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { descendantsOf } from '../schema/table-info.ts';
import { type Column, newColumn } from './columns.ts';
import { rejectsNulls } from './nulls.ts';
import type { Branch, LockedRange, Operator } from './operators.ts';
import { columnsOf } from './properties.ts';
import type { Planned, Translation } from './translation.ts';

export interface RowIdentity {
  readonly range: RelationRange;
  readonly table: Column;
  readonly row: Column;
}

function nullableRanges(item: FromItem): Range[] {
  if (item.kind !== 'join') return [];
  const left = item.type === 'right' || item.type === 'full' ? rangesOf([item.left]) : nullableRanges(item.left);
  const right = item.type === 'left' || item.type === 'full' ? rangesOf([item.right]) : nullableRanges(item.right);
  return [...left, ...right];
}

/** A lock that this query asks for. A subquery with a locking clause of its own takes its locks before the join. */
function lockReaching(range: Range): RowLock | undefined {
  if (range.kind === 'relation') return range.lock;
  return range.kind === 'subquery' && !range.query.locking?.length
    ? rangesOf(range.query.from).map(lockReaching).find(Boolean)
    : undefined;
}

/** The identity of the current row of each table in FROM, if any of them is to be locked. */
export function rowIdentities(translation: Translation, select: Select, where: readonly Expression[]): RowIdentity[] {
  const { catalog } = translation;
  const ranges = rangesOf(select.from).filter((range) => range.kind === 'relation');
  for (const range of select.from.flatMap(nullableRanges)) {
    const lock = lockReaching(range);
    if (!lock || isAlwaysMatched(translation, range, where)) continue;
    const message = `${LOCK_CLAUSES[lock.strength]} cannot be applied to the nullable side of an outer join`;
    throw new PgError('feature_not_supported', message);
  }
  if (!ranges.some((range) => range.lock)) return [];
  return ranges.flatMap((range) => {
    if (catalog.get('relation', range.relation).form !== 'table') return [];
    const table = translation.columnOf(range.id, SYSTEM_ATTNUMS.tableoid, typed(TYPE.oid)) as Column;
    return { range, table, row: translation.columnOf(range.id, SYSTEM_ATTNUMS.ctid, typed(TYPE.tid)) as Column };
  });
}

function isAlwaysMatched(translation: Translation, range: Range, where: readonly Expression[]): boolean {
  const own = range.columns.flatMap((column, index) =>
    column.dropped ? [] : [...columnsOf(translation.columnOf(range.id, index + 1, column))],
  );
  return where.some((condition) => rejectsNulls(translation.catalog, condition, new Set(own)));
}

export function lockRows(
  translation: Translation,
  source: Planned,
  identities: readonly RowIdentity[],
  translateAgain: () => Branch,
): Planned {
  const ranges: LockedRange[] = [];
  for (const { range, table, row } of identities) {
    const relation = translation.catalog.get('relation', range.relation);
    const lockedRow = range.lock ? newColumn('ctid', typed(TYPE.tid)) : row;
    translation.pins.set(range.id, { table, row: lockedRow });
    if (!range.lock || relation.form !== 'table') continue;
    const tables = [relation, ...descendantsOf(translation.catalog, relation)].filter((each) => !each.partitionKey);
    ranges.push({ ...range.lock, tables, table, row, lockedRow });
  }
  const recheck = translateAgain();
  for (const { range } of identities) translation.pins.delete(range.id);
  const columns = source.outputs.map((output) => newColumn(output.name, output));
  const plan: Operator = { kind: 'lock', ranges, columns, source, recheck };
  return { plan, outputs: columns };
}
