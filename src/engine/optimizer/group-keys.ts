import { isColumn } from '../plan/columns.ts';
import { isDeclaredNotNull } from '../plan/nulls.ts';
import type { GroupBy, Operator, Scan } from '../plan/operators.ts';
import { outputsOf } from '../plan/properties.ts';
import type { Catalog } from '../schema/catalog.ts';
import { indexesOf } from '../schema/table-info.ts';
import { split } from './pushdown.ts';

function scansBelow(plan: Operator): Scan[] {
  if (plan.kind === 'join') return [...scansBelow(plan.left), ...scansBelow(plan.right)];
  return plan.kind === 'scan' ? [plan] : plan.kind === 'filter' || plan.kind === 'map' ? scansBelow(plan.input) : [];
}

/** Where a table's primary key is grouped by, its other columns need not be hashed: they are carried along. */
export function withoutDeterminedKeys(catalog: Catalog, plan: GroupBy): GroupBy {
  if (plan.keys.length < 2 || plan.groupingSets) return plan;
  return scansBelow(plan.input).reduce((grouping, scan) => {
    const primary =
      scan.tables.length === 1 &&
      scan.tables[0] === scan.relation &&
      indexesOf(catalog, scan.relation.oid).find((index) => index.primary);
    if (!primary || !primary.immediate || !primary.valid) return grouping;
    const primaryKey = primary.keys.map(({ expression }) => {
      const attnum =
        expression.kind === 'column' && isDeclaredNotNull(catalog, scan, expression.attnum) && expression.attnum;
      return scan.columns.find((source) => source.attnum === attnum)?.column;
    });
    if (!primaryKey.every((column) => grouping.keys.some(({ expression }) => expression === column))) return grouping;
    const own = outputsOf(scan);
    const [determined, keys] = split(
      grouping.keys,
      ({ expression }) => isColumn(expression) && own.has(expression) && !primaryKey.includes(expression),
    );
    return { ...grouping, keys, carried: [...grouping.carried, ...determined] };
  }, plan);
}
