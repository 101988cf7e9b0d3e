/** What a cursor needs to know of its query: which rows CURRENT OF names, and whether it scrolls without being asked. */

import { columnOf, typed } from '../bound/build.ts';
import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import type { Range, RelationRange, Select, Target } from '../bound/query.ts';
import { rangesOf, setOperandsOf } from '../bound/query-parts.ts';
import { isSetCall, someExpression } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CursorOptions } from '../runtime/cursor.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';

/** Each table's tableoid is at `column` of the cursor's rows, and its ctid at the next. */
export interface RowAddresses {
  readonly areLocked: boolean;
  readonly tables: readonly { readonly relation: Oid; readonly column: number }[];
}

const isPlain = (select: Select): boolean => !select.grouping && !select.distinct && select.windows.length === 0;

const lockedRanges = (select: Select): Range[] =>
  rangesOf(select.from).filter((range) => range.kind === 'relation' && range.lock);

export function withRowAddresses(catalog: Catalog, select: Select): { select: Select; addresses: RowAddresses } {
  const locked = lockedRanges(select);
  const ranges = rangesOf(select.from);
  const isSimpleScan = isPlain(select) && ranges.length === 1 && select.orderBy.length === 0;
  const isTable = (range: Range): range is RelationRange =>
    range.kind === 'relation' && catalog.get('relation', range.relation).form === 'table';
  const addressed = (isSimpleScan ? ranges : locked).filter(isTable);
  const tables = addressed.map(({ relation }, index) => ({ relation, column: select.targets.length + 2 * index }));
  const addresses = { areLocked: locked.length > 0, tables };
  if (addressed.length === 0) return { select, addresses };
  const extra = addressed.flatMap(({ id }): Target[] => [
    { name: 'tableoid', expression: columnOf(id, SYSTEM_ATTNUMS.tableoid, typed(TYPE.oid)) },
    { name: 'ctid', expression: columnOf(id, SYSTEM_ATTNUMS.ctid, typed(TYPE.tid)) },
  ]);
  return {
    select: { ...select, targets: [...select.targets.map((target) => ({ ...target, hidden: false })), ...extra] },
    addresses,
  };
}

/** PostgreSQL lets a cursor without SCROLL go back when its plan happens to allow it: after a sort, or on one scan. */
export function runsBackward(select: Select): boolean {
  if (lockedRanges(select).length > 0) return false;
  if (select.orderBy.length > 0) return true;
  const [item, second] = select.from;
  if (!item || second || item.kind === 'join' || !isPlain(select)) return false;
  if (select.targets.some(({ expression }) => someExpression(expression, isSetCall))) return false;
  if (item.kind === 'subquery') return runsBackward(item.query);
  if (item.kind !== 'setOperation') return item.kind !== 'relation' || !item.sample;
  return item.operator === 'union' && item.all && setOperandsOf(item).every(({ query }) => runsBackward(query));
}

export function checkCursorQuery(select: Select, { hold, scroll }: CursorOptions): void {
  const refuse = (message: string, detail?: string) => new PgError('feature_not_supported', message, { detail });
  if (select.with.some(({ query }) => query.kind !== 'select')) {
    throw refuse('DECLARE CURSOR must not contain data-modifying statements in WITH');
  }
  if (!select.locking?.length) return;
  if (hold)
    throw refuse('DECLARE CURSOR WITH HOLD ... FOR UPDATE is not supported', 'Holdable cursors must be READ ONLY.');
  if (scroll)
    throw refuse('DECLARE SCROLL CURSOR ... FOR UPDATE is not supported', 'Scrollable cursors must be READ ONLY.');
}
