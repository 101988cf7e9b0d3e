/** The names that a FROM item brings into sight. */
import type { Alias } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { columnOf, targetsOf, typed } from '../bound/build.ts';
import { type Expression, type RangeId, WHOLE_ROW } from '../bound/expression.ts';
import type { Range, RangeColumn, RelationRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Relation } from '../schema/relation.ts';
import { hasSystemColumns } from '../schema/system-columns.ts';
import type { Oid } from '../types/datum.ts';
import type { NameItem, Scope } from './scope.ts';

/** Renames the first columns as an alias says. */
export function renameColumns<C extends { readonly name: string; readonly dropped?: boolean }>(
  columns: readonly C[],
  alias: Alias | undefined,
  subject = 'table',
): readonly C[] {
  if (!alias?.colnames) return columns;
  const names = stringsOf(alias.colnames);
  let used = 0;
  const renamed = columns.map((column) =>
    column.dropped ? column : { ...column, name: names[used++] ?? column.name },
  );
  if (used >= names.length) return renamed;
  const message = `${subject} "${alias.aliasname}" has ${used} columns available but ${names.length} columns specified`;
  throw new PgError('invalid_column_reference', message);
}

/** What every kind of range starts from. */
export function rangeBase(scope: Scope, ownName: string, columns: readonly RangeColumn[], alias?: Alias) {
  return {
    id: scope.binding.newId(),
    name: alias?.aliasname ?? ownName,
    alias: alias && { columns: stringsOf(alias.colnames) },
    columns: renameColumns(columns, alias),
  };
}

const columnLists = new WeakMap<Relation['columns'], readonly RangeColumn[]>();

export function rangeColumnsOf({ columns }: Pick<Relation, 'columns'>): readonly RangeColumn[] {
  let list = columnLists.get(columns);
  if (!list) {
    list = columns.map(({ name, type, typmod, collation, dropped }) => ({ name, type, typmod, collation, dropped }));
    columnLists.set(columns, list);
  }
  return list;
}

export function wholeRowOf(id: RangeId, columns: readonly RangeColumn[], type: Oid = TYPE.record): Expression {
  const row = columnOf(id, WHOLE_ROW, typed(type));
  return type === TYPE.record ? { ...row, fields: columns } : row;
}

export function addItem(scope: Scope, item: NameItem): NameItem {
  scope.everyItem.push(item);
  return item;
}

export function rangeItem(
  scope: Scope,
  range: Pick<Range, 'id' | 'name' | 'columns'>,
  special?: Partial<NameItem>,
): NameItem {
  const { id, name, columns } = range;
  if (!scope.binding.ranges.has(id)) scope.binding.ranges.set(id, { scope });
  const item = { name, range: id, columns: targetsOf(range), wholeRow: wholeRowOf(id, columns) };
  return addItem(scope, { ...item, nameVisible: true, columnsVisible: true, ...special });
}

export function relationItem(
  scope: Scope,
  range: Pick<RelationRange, 'id' | 'name' | 'columns' | 'alias'>,
  relation: Relation,
  special?: Partial<NameItem>,
): NameItem {
  return rangeItem(scope, range, {
    ...(range.alias ? { hiddenName: relation.name } : { relation: relation.oid }),
    systemColumnsOf: hasSystemColumns(relation) ? range.id : undefined,
    wholeRow: wholeRowOf(range.id, range.columns, relation.rowType || TYPE.record),
    ...special,
  });
}

/** Another row of a relation, such as EXCLUDED or OLD, whose columns must be qualified. */
export function namedRowItem(
  scope: Scope,
  id: RangeId,
  name: string,
  relation: Relation,
  special?: Partial<NameItem>,
): NameItem {
  const range = { id, name, columns: rangeColumnsOf(relation), alias: { columns: [] } };
  return relationItem(scope, range, relation, { columnsVisible: false, hiddenName: undefined, ...special });
}

export function requireDistinctNames(earlier: readonly NameItem[], later: readonly NameItem[]): void {
  for (const item of later) {
    const clashes = (other: NameItem) =>
      other.nameVisible &&
      other.name === item.name &&
      !(item.relation && other.relation && item.relation !== other.relation);
    if (item.nameVisible && earlier.some(clashes)) {
      throw new PgError('duplicate_alias', `table name "${item.name}" specified more than once`);
    }
  }
}
