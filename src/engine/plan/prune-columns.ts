/** Removes what nothing reads. Volatile expressions and set-returning calls stay, since their effects show. */
import { constant } from '../bound/build.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Column, Columns } from './columns.ts';
import { type Branch, mapped, type Operator, singleRow } from './operators.ts';
import { columnsOfAll, freeColumnsOf, isVolatile } from './properties.ts';
import { expressionsOf, hasSubplan, mapExpressions, mapInputs, mapSubplans } from './traverse.ts';

/** What the operator's inputs must give, if `needed` is read above it. */
export function neededBelow(plan: Operator, needed: Columns): Set<Column> {
  const below = columnsOfAll(expressionsOf(plan), new Set(needed));
  const dependent = plan.kind === 'join' ? plan.right : plan.kind === 'lock' && plan.recheck.plan;
  if (dependent) for (const column of freeColumnsOf(dependent)) below.add(column);
  return below;
}

export function pruneColumns(catalog: Catalog, root: Operator, outputs: readonly Column[]): Operator {
  const attnumsRead = new Map<Column, Set<number>>();
  const pruneSubplans = (plan: Operator) =>
    expressionsOf(plan).some(hasSubplan)
      ? mapExpressions(plan, (expression) =>
          mapSubplans(expression, (subplan) => ({ ...subplan, plan: prune(subplan.plan, new Set(subplan.outputs)) })),
        )
      : plan;

  function prune(original: Operator, needed: Columns): Operator {
    if (original.kind === 'map' && original.computed.length === 0) return prune(original.input, needed);
    const plan = pruneSubplans(withoutUnread(catalog, original, needed));
    const below = columnsOfAll(expressionsOf(plan), new Set(needed));
    switch (plan.kind) {
      case 'scan':
        return { ...plan, columns: plan.columns.filter(({ column }) => below.has(column)) };
      case 'map':
        return mapped(prune(plan.input, below), plan.computed);
      case 'window':
        return plan.functions.length > 0 ? { ...plan, input: prune(plan.input, below) } : prune(plan.input, needed);
      case 'join': {
        const right = prune(plan.right, below);
        return { ...plan, left: prune(plan.left, new Set([...below, ...freeColumnsOf(right)])), right };
      }
      case 'share': {
        const input = prune(plan.input, needed);
        const read = attnumsRead.get(plan.table);
        const isRead = (position: number) => plan.wholeStatement || read?.has(position + 1);
        const outputs = plan.definition.outputs.map((output, position) =>
          isRead(position) ? output : constant(null, output),
        );
        return { ...plan, input, definition: { plan: prune(plan.definition.plan, columnsOfAll(outputs)), outputs } };
      }
      case 'sharedScan': {
        const columns = plan.columns.filter(({ column }) => needed.has(column));
        attnumsRead.set(
          plan.table,
          new Set([...(attnumsRead.get(plan.table) ?? []), ...columns.map(({ attnum }) => attnum)]),
        );
        return { ...plan, columns };
      }
      case 'lock': {
        const recheck = { ...plan.recheck, plan: prune(plan.recheck.plan, below) };
        const source = prune(plan.source.plan, new Set([...below, ...freeColumnsOf(recheck.plan)]));
        return { ...plan, source: { ...plan.source, plan: source }, recheck };
      }
      default:
        return mapInputs(plan, (input) => prune(input, below));
    }
  }
  return prune(root, new Set(outputs));
}

function withoutUnread(catalog: Catalog, plan: Operator, needed: Columns): Operator {
  const isRead = ({ column }: { column: Column }) => needed.has(column);
  switch (plan.kind) {
    case 'map':
      return {
        ...plan,
        computed: plan.computed.filter((item) => isRead(item) || isVolatile(catalog, item.expression)),
      };
    case 'window':
      return { ...plan, functions: plan.functions.filter(isRead) };
    case 'groupBy': {
      const aggregates = plan.aggregates.filter((item) => isRead(item) || isVolatile(catalog, item.call));
      // With neither keys nor aggregates, the result is the same whatever the input holds.
      const input = plan.keys.length + aggregates.length === 0 ? singleRow() : plan.input;
      return { ...plan, input, aggregates, carried: plan.carried.filter(isRead) };
    }
    case 'append': {
      const keep = <T>(list: readonly T[]) => list.filter((_, position) => needed.has(plan.columns[position]));
      const branches = plan.branches.map((branch): Branch => ({ plan: branch.plan, outputs: keep(branch.outputs) }));
      return { ...plan, columns: keep(plan.columns), branches };
    }
    default:
      return plan;
  }
}
