/** A Select's clauses, in the order in which SQL applies them. */

import { conjunctsOf, typed } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression, OrderedExpression } from '../bound/expression.ts';
import type { CommonTable, FrameBound, Grouping, Select, Window } from '../bound/query.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { isColumn, newColumn } from './columns.ts';
import { filtered, type Operator } from './operators.ts';
import { expandSets, hasSetCall, project } from './projection.ts';
import { isVolatile } from './properties.ts';
import { translateFrom } from './translate-from.ts';
import { lockRows, rowIdentities } from './translate-locks.ts';
import { translateWith } from './translate-with.ts';
import { type GroupingScope, type Planned, Translation, type WindowFunctions } from './translation.ts';
import { hasSubplan } from './traverse.ts';
import { requireGroupable } from './unimplementable.ts';

export interface TranslatedQuery extends Planned {
  readonly features: Translation['features'];
}

export function translateQuery(session: Session, select: Select, enclosing: readonly CommonTable[]): TranslatedQuery {
  const translation = new Translation(session, translateSelect);
  const { plan, outputs } = translateWith(translation, enclosing, select, true, () => translation.select(select));
  return { plan, outputs, features: translation.features };
}

function translateSelect(translation: Translation, select: Select): Planned {
  if (select.with.length === 0) return translateClauses(translation, select);
  return translateWith(translation, select.with, { ...select, with: [] }, false, () =>
    translateClauses(translation, select),
  );
}

function translateClauses(translation: Translation, select: Select): Planned {
  const count = select.limit && translation.expression(select.limit);
  const offset = select.offset && translation.expression(select.offset);
  const from = translateFrom(translation, select.from);
  const where = conjunctsOf(select.where).map(translation.expression);
  const identities = rowIdentities(translation, select, where);
  const { plan, targets } = translateTargets(translation, select, filtered(from, where));
  let result = orderAndProject(translation.catalog, select, plan, targets);
  if (identities.length > 0) {
    result = lockRows(translation, result, identities, () => {
      const pinned = translateFrom(translation, select.from);
      const matching = filtered(pinned, conjunctsOf(select.where).map(translation.expression));
      return project(
        matching,
        select.targets.map(({ expression }) => translation.expression(expression)),
      );
    });
  }
  const outputs = result.outputs.filter((_, position) => !select.targets[position].hidden);
  if (!count && !offset) return { plan: result.plan, outputs };
  const ties = select.withTies ? sortKeys(select, result.outputs) : undefined;
  return { plan: { kind: 'limit', input: result.plan, count, offset, ties }, outputs };
}

/** Grouping, HAVING and windows, and the targets as expressions over their result. */
function translateTargets(
  translation: Translation,
  select: Select,
  input: Operator,
): { plan: Operator; targets: Expression[] } {
  const { grouping } = select;
  const grouped = grouping && translateGrouping(translation, select, grouping, input);
  let plan = grouped ? filtered(grouped.plan, conjunctsOf(select.having).map(translation.expression)) : input;
  const functions = select.windows.map((): WindowFunctions => []);
  translation.windows = functions;
  const targets = select.targets.map(
    ({ expression }, position) =>
      grouped?.outputs[grouping?.keys.indexOf(position) ?? -1] ?? translation.expression(expression),
  );
  if (grouped?.plan.kind === 'groupBy') requireGroupable(translation.catalog, grouped.plan);
  for (const position of windowOrder(select)) {
    if (functions[position].length > 0)
      plan = translateWindow(translation, select.windows[position], functions[position], plan);
  }
  return { plan, targets };
}

function translateGrouping(translation: Translation, select: Select, grouping: Grouping, input: Operator): Planned {
  const sources = grouping.keys.map((target) => select.targets[target].expression);
  const { plan, expressions } = expandSets(input, sources.map(translation.expression));
  const keys = expressions.map((expression, position) => ({
    column: newColumn(
      isColumn(expression) ? expression.name : select.targets[grouping.keys[position]].name,
      expression,
    ),
    expression,
  }));
  const carried = grouping.dependentColumns.map(translation.expression).map((expression) => ({
    column: newColumn(isColumn(expression) ? expression.name : 'carried', expression),
    expression,
  }));
  const sets = grouping.sets.map((set) => set.map((target) => grouping.keys.indexOf(target)));
  const isPlain = sets.length === 1 && new Set(sets[0]).size === keys.length;
  const groupingSets = isPlain ? undefined : { column: newColumn('grouping_set', typed(TYPE.int4)), sets };
  const columns = [...keys, ...carried].map(({ column }) => column);
  const scope: GroupingScope = {
    level: select.id,
    keys: [...sources, ...grouping.dependentColumns].map((source, position) => ({ source, column: columns[position] })),
    aggregates: [],
    aggregateSources: [],
    sets: groupingSets,
  };
  translation.groupings = [...translation.groupings, scope];
  return {
    plan: { kind: 'groupBy', input: plan, keys, carried, aggregates: scope.aggregates, groupingSets },
    outputs: columns,
  };
}

/** PostgreSQL's order, which decides that of ties: windows on later or descending keys first, and of two alike, the longer. */
function windowOrder(select: Select): number[] {
  if (select.windows.length < 2) return select.windows.map((_, position) => position);
  const known = [...select.orderBy.map(({ target }) => target), ...(select.grouping?.keys ?? [])].map(
    (target) => select.targets[target].expression,
  );
  const numberOf = (key: Expression) => {
    const position = known.findIndex((other) => sameExpression(other, key));
    return position >= 0 ? position : known.push(key) - 1;
  };
  const signatures = select.windows.map(({ partitionBy, orderBy }) => {
    const ordered = orderBy.map(({ expression, descending }) => numberOf(expression) + (descending ? 0.5 : 0));
    return [...partitionBy.map(numberOf), ...ordered];
  });
  const compare = (left: number[], right: number[]) => {
    const differing = left.findIndex((key, position) => position < right.length && key !== right[position]);
    return differing >= 0 ? right[differing] - left[differing] : right.length - left.length;
  };
  return signatures.map((_, position) => position).sort((left, right) => compare(signatures[left], signatures[right]));
}

function translateWindow(
  translation: Translation,
  source: Window,
  functions: WindowFunctions,
  input: Operator,
): Operator {
  const keys = [...source.partitionBy, ...source.orderBy.map(({ expression }) => expression)];
  const { plan, expressions } = expandSets(input, keys.map(translation.expression));
  const translateBound = (bound: FrameBound) =>
    'offset' in bound ? { ...bound, offset: translation.expression(bound.offset) } : bound;
  const window: Window = {
    ...source,
    partitionBy: expressions.slice(0, source.partitionBy.length),
    orderBy: source.orderBy.map((key, position) => ({
      ...key,
      expression: expressions[source.partitionBy.length + position],
    })),
    start: translateBound(source.start),
    end: translateBound(source.end),
  };
  return { kind: 'window', input: plan, window, functions };
}

function sortKeys(select: Select, columns: readonly Expression[]): OrderedExpression[] {
  return select.orderBy.map(({ target, ...ordering }) => ({ ...ordering, expression: columns[target] }));
}

/** DISTINCT, ORDER BY and the select list. As in PostgreSQL, targets with effects or great cost wait until after the sort. */
function orderAndProject(catalog: Catalog, select: Select, input: Operator, targets: readonly Expression[]): Planned {
  const { distinct, orderBy } = select;
  const names = select.targets.map(({ name }) => name);
  if (!distinct && orderBy.length === 0) return project(input, targets, names);
  const keys = new Set([...orderBy.map(({ target }) => target), ...(distinct?.targets ?? [])]);
  const sortsOnSets = [...keys].some((position) => hasSetCall(targets[position]));
  const canWait = (target: Expression) =>
    hasSetCall(target)
      ? !sortsOnSets
      : isVolatile(catalog, target) || (select.limit !== undefined && hasSubplan(target));
  const early = [...targets.keys()].filter(
    (position) => orderBy.length === 0 || keys.has(position) || !canWait(targets[position]),
  );
  const projected = project(
    input,
    early.map((position) => targets[position]),
    early.map((position) => names[position]),
  );
  const columns = targets.map((target, position): Expression => projected.outputs[early.indexOf(position)] ?? target);
  const distinctKeys = distinct?.targets.map((position) => columns[position]) ?? [];
  const ordering = sortKeys(select, columns);
  let { plan } = projected;
  if (distinct?.on) {
    const unsorted = distinctKeys.filter((key) => !ordering.some(({ expression }) => expression === key));
    ordering.push(...unsorted.map((expression) => ({ expression, descending: false, nullsFirst: false })));
  }
  if (distinct && !distinct.on) plan = { kind: 'distinct', input: plan, keys: distinctKeys };
  if (ordering.length > 0) plan = { kind: 'sort', input: plan, keys: ordering };
  if (distinct?.on) plan = { kind: 'distinct', input: plan, keys: distinctKeys };
  return project(plan, columns, names);
}
