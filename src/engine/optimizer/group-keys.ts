import type { Expression } from '../bound/expression.ts';
import { isColumn } from '../plan/columns.ts';
import type { GroupBy, Operator, Scan } from '../plan/operators.ts';
import type { Catalog } from '../schema/catalog.ts';
import { indexesOf } from '../schema/table-info.ts';
import { split } from './pushdown.ts';
import { overScan } from './restrictions.ts';

function scansBelow(plan: Operator): Scan[] {
  if (plan.kind === 'join') return [...scansBelow(plan.left), ...scansBelow(plan.right)];
  return plan.kind === 'scan' ? [plan] : plan.kind === 'filter' || plan.kind === 'map' ? scansBelow(plan.input) : [];
}

/** Undefined unless the scan reads all of a primary key that holds for its rows. */
function primaryKeyOf(catalog: Catalog, scan: Scan): Expression[] | undefined {
  const primary = indexesOf(catalog, scan.relation.oid).find(
    (index) => index.primary && index.immediate && index.valid,
  );
  if (!primary || scan.tables.length !== 1 || scan.tables[0] !== scan.relation) return undefined;
  const key = primary.keys.map(({ expression }) => overScan(scan, scan.relation, expression));
  return key.every(isColumn) ? key : undefined;
}

/** Where a table's primary key is grouped by, its other columns need not be hashed: they are carried along. */
export function withoutDeterminedKeys(catalog: Catalog, plan: GroupBy): GroupBy {
  if (plan.keys.length < 2 || plan.groupingSets) return plan;
  const determined = new Set<Expression>();
  for (const scan of scansBelow(plan.input)) {
    const primaryKey = primaryKeyOf(catalog, scan);
    if (!primaryKey?.every((column) => plan.keys.some(({ expression }) => expression === column))) continue;
    for (const { column } of scan.columns) if (!primaryKey.includes(column)) determined.add(column);
  }
  const [carried, keys] = split(plan.keys, ({ expression }) => determined.has(expression));
  return { ...plan, keys, carried: [...plan.carried, ...carried] };
}
