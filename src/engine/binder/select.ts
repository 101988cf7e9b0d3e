import type { SelectStmt } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { targetsOf } from '../bound/build.ts';
import type { FromItem, Select, Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { bindCondition, bindFrom } from './from.ts';
import { bindGroupBy } from './group-by.ts';
import { checkGrouping } from './grouping-check.ts';
import { bindLimit } from './limit.ts';
import { startOf } from './location.ts';
import { bindLocking } from './locking.ts';
import { rangeItem } from './name-items.ts';
import type { QueryOptions, Scope } from './scope.ts';
import { bindSetOperation } from './set-operation.ts';
import { TargetList } from './target-list.ts';
import { bindTargets } from './targets.ts';
import { bindValues } from './values.ts';
import { bindWindows } from './window.ts';
import { bindWith } from './with.ts';

/** VALUES and set operations are a select of all columns from one range. */
function bindSource(
  scope: Scope,
  statement: SelectStmt,
  options: QueryOptions,
): { from: FromItem[]; targets: Target[] } {
  if (!statement.valuesLists && !statement.larg) {
    const from = bindFrom(scope, statement.fromClause);
    return { from, targets: bindTargets(scope, statement.targetList) };
  }
  const range = statement.valuesLists
    ? bindValues(scope, statement.valuesLists)
    : bindSetOperation(scope, statement, options);
  scope.items = [rangeItem(scope, range, { nameVisible: range.kind === 'values' })];
  return { from: [range], targets: targetsOf(range) };
}

function requireOutputSortKeys(targets: readonly Target[]): void {
  const computed = targets.find((target) => target.hidden);
  if (!computed) return;
  throw new PgError('feature_not_supported', 'invalid UNION/INTERSECT/EXCEPT ORDER BY clause', {
    detail: 'Only result column names can be used, not expressions or functions.',
    hint: 'Add the expression/function to every SELECT, or move the UNION into a FROM clause.',
    location: startOf(computed.expression),
  });
}

export function bindSelect(scope: Scope, statement: SelectStmt, options: QueryOptions): Select {
  if (statement.intoClause) {
    throw new PgError('syntax_error', 'SELECT ... INTO is not allowed here', {
      location: statement.intoClause.rel?.location,
    });
  }
  const commonTables = bindWith(scope, statement.withClause);
  scope.windows.push(...nodesOf(statement.windowClause, 'WindowDef'));
  const { from, targets } = bindSource(scope, statement, options);
  const where = bindCondition(scope, 'where', statement.whereClause);
  const having = bindCondition(scope, 'having', statement.havingClause);
  const list = new TargetList(scope, targets);
  const orderBy = list.bindOrderBy(statement.sortClause);
  if (statement.larg) requireOutputSortKeys(targets);
  const sets = bindGroupBy(scope, list, statement);
  const distinct = list.bindDistinct(statement.distinctClause, orderBy);
  const limit = bindLimit(scope, statement);
  const windows = bindWindows(scope);
  if (!options.keepUnknown) list.resolveUnknown();

  const afterGrouping = () => [
    ...targets.map((target) => target.expression),
    ...windows.flatMap((window) => [...window.partitionBy, ...window.orderBy.map((key) => key.expression)]),
    ...(having ? [having] : []),
  ];
  const isGrouped = scope.hasAggregates || having || statement.groupClause;
  const grouping = isGrouped ? checkGrouping(scope, sets, targets, afterGrouping()) : undefined;
  const clauses = { from, where, targets, grouping, having, windows, distinct, orderBy, ...limit };
  return bindLocking(scope, { kind: 'select', id: scope.id, ...commonTables, ...clauses }, statement.lockingClause);
}
