/** Which views, and which of their columns, pass writes on to the relation below. */
import { visibleTargets } from '../bound/build.ts';
import { WHOLE_ROW } from '../bound/expression.ts';
import type { Modification, Select, Target } from '../bound/query.ts';
import { findOperand, isSetCall } from '../bound/walk.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';

export type WriteEvent = 'insert' | 'update' | 'delete';

export function eventsOf(query: Modification): WriteEvent[] {
  if (query.kind !== 'merge') return [query.kind];
  return query.clauses.flatMap(({ action }) => (action === 'nothing' ? [] : action));
}

export function hasInsteadTrigger(catalog: Catalog, view: Oid, event: WriteEvent): boolean {
  return catalog
    .linked('trigger', 'subject', view)
    .some(({ timing, events }) => timing === 'instead' && events.includes(event));
}

/** Why a column of a simple view cannot be written; undefined if it can. */
export function columnObstacle({ expression }: Target): string | undefined {
  if (expression.kind !== 'column')
    return 'View columns that are not columns of their base relation are not updatable.';
  if (expression.attnum === WHOLE_ROW) return 'View columns that return whole-row references are not updatable.';
  return expression.attnum < 0 ? 'View columns that refer to system columns are not updatable.' : undefined;
}

function constructOf(catalog: Catalog, query: Select): string | undefined {
  const computes = (test: typeof isSetCall) => query.targets.some(({ expression }) => findOperand(expression, test));
  const [base] = query.from;
  if (query.distinct) return 'containing DISTINCT';
  if (query.grouping?.written.length) return 'containing GROUP BY';
  if (query.having) return 'containing HAVING';
  if (base?.kind === 'setOperation') return 'containing UNION, INTERSECT, or EXCEPT';
  if (query.with.length > 0) return 'containing WITH';
  if (query.limit || query.offset) return 'containing LIMIT or OFFSET';
  if (query.grouping) return 'that return aggregate functions';
  if (computes((expression) => expression.kind === 'window')) return 'that return window functions';
  if (computes(isSetCall)) return 'that return set-returning functions';
  const form =
    base?.kind === 'relation' && query.from.length === 1 ? catalog.get('relation', base.relation).form : undefined;
  if (form !== 'table' && form !== 'view' && form !== 'system') return 'that do not select from a single table or view';
  return base.kind === 'relation' && base.sample ? 'containing TABLESAMPLE' : undefined;
}

/** Why a view with this query is not automatically updatable; undefined if it is. DELETE needs no writable column. */
export function viewObstacle(catalog: Catalog, query: Select, needsColumn: boolean): string | undefined {
  const construct =
    constructOf(catalog, query) ??
    (needsColumn && visibleTargets(query).every(columnObstacle) && 'that have no updatable columns');
  return construct ? `Views ${construct} are not automatically updatable.` : undefined;
}
