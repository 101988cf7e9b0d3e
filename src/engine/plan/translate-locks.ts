/**
 * FOR UPDATE and its kin. When a row turns out to have been updated since the snapshot, PostgreSQL tries the query
 * again on the new version and the same rows of the other tables. So the query is translated twice: the second plan's
 * scans are pinned to those rows.
 */
import { typed } from '../bound/build.ts';
import { type Expression, SYSTEM_ATTNUMS } from '../bound/expression.ts';
import type { FromItem, RelationRange, RowLockStrength, Select } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { descendantsOf } from '../schema/table-info.ts';
import { type Column, newColumn } from './columns.ts';
import { rejectsNulls } from './nulls.ts';
import type { Branch, LockedRange, Operator } from './operators.ts';
import { columnsOf } from './properties.ts';
import type { Planned, Translation } from './translation.ts';

const CLAUSES: Readonly<Record<RowLockStrength, string>> = {
  keyShare: 'FOR KEY SHARE',
  share: 'FOR SHARE',
  noKeyUpdate: 'FOR NO KEY UPDATE',
  update: 'FOR UPDATE',
};

export interface RowIdentity {
  readonly range: RelationRange;
  readonly table: Column;
  readonly row: Column;
}

function nullableRanges(item: FromItem): FromItem[] {
  if (item.kind !== 'join') return [];
  const left = item.type === 'right' || item.type === 'full' ? rangesOf([item.left]) : nullableRanges(item.left);
  const right = item.type === 'left' || item.type === 'full' ? rangesOf([item.right]) : nullableRanges(item.right);
  return [...left, ...right];
}

/** The identity of the current row of each table in FROM, if any of them is to be locked. */
export function rowIdentities(translation: Translation, select: Select, where: readonly Expression[]): RowIdentity[] {
  const { catalog } = translation;
  const ranges = rangesOf(select.from).filter((range) => range.kind === 'relation');
  if (!ranges.some((range) => range.lock)) return [];
  const nullable = select.from.flatMap(nullableRanges);
  return ranges.flatMap((range) => {
    if (catalog.get('relation', range.relation).form !== 'table') return [];
    if (range.lock && nullable.includes(range) && !isAlwaysMatched(translation, range, where)) {
      const message = `${CLAUSES[range.lock.strength]} cannot be applied to the nullable side of an outer join`;
      throw new PgError('feature_not_supported', message);
    }
    const table = translation.columnOf(range.id, SYSTEM_ATTNUMS.tableoid, TYPE.oid) as Column;
    return { range, table, row: translation.columnOf(range.id, SYSTEM_ATTNUMS.ctid, TYPE.tid) as Column };
  });
}

function isAlwaysMatched(translation: Translation, range: RelationRange, where: readonly Expression[]): boolean {
  const own = range.columns.flatMap((column, index) =>
    column.dropped ? [] : [...columnsOf(translation.columnOf(range.id, index + 1, column.type))],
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
