/** Gives a stored tree's ranges new ids, so that it can join another statement. */
import { type Expression, FIRST_FREE_RANGE, type RangeId } from './expression.ts';
import { mapOperands } from './operands.ts';
import type { FromItem, Modification, Query, Range } from './query.ts';
import { mapQueryParts, ownRanges } from './query-parts.ts';
import { type Visitor, visitExpression, visitQuery } from './walk.ts';

export type Renumbering = (id: RangeId) => RangeId;

/** The ids that the query itself brings into being. */
function definedIds(query: Query): RangeId[] {
  const ids = [query.id, ...query.with.map((table) => table.id), ...ownRanges(query).map((range) => range.id)];
  if (query.kind !== 'select' && query.returning) ids.push(query.returning.old.id, query.returning.new.id);
  if (query.kind === 'insert' && query.onConflict?.update) ids.push(query.onConflict.update.excluded);
  return ids;
}

function freshIds(visit: (visitor: Visitor) => void, nextId: () => RangeId): Renumbering {
  const fresh = new Map<RangeId, RangeId>();
  visit({
    query(query) {
      for (const id of definedIds(query)) if (!fresh.has(id)) fresh.set(id, nextId());
    },
  });
  return (id) => fresh.get(id) ?? id;
}

/** An id that no range of the query has, nor any above it. */
export function firstUnusedId(root: Query): RangeId {
  let next = FIRST_FREE_RANGE;
  visitQuery(root, {
    query(query) {
      next = Math.max(next, Math.max(...definedIds(query)) + 1);
    },
  });
  return next;
}

/** Renumbers the ranges that the tree defines. References to others, such as OWN_ROW, stay. */
export function copyQuery<Q extends Query>(query: Q, nextId: () => RangeId): Q {
  const renumber = freshIds((visitor) => visitQuery(query, visitor), nextId);
  return renumberQuery(query, renumber);
}

export function copyExpression(expression: Expression, nextId: () => RangeId): Expression {
  const renumber = freshIds((visitor) => visitExpression(expression, visitor), nextId);
  return renumberExpression(expression, renumber);
}

export function renumberExpression(original: Expression, renumber: Renumbering): Expression {
  const expression = mapOperands(original, (operand) => renumberExpression(operand, renumber));
  switch (expression.kind) {
    case 'column':
    case 'currentOf':
      return { ...expression, range: renumber(expression.range) };
    case 'aggregate':
    case 'grouping':
      return { ...expression, level: renumber(expression.level) };
    case 'subquery':
      return { ...expression, query: renumberQuery(expression.query, renumber) };
    default:
      return expression;
  }
}

function renumberRange(range: Range, renumber: Renumbering): Range {
  const id = renumber(range.id);
  return range.kind === 'commonTable' ? { ...range, id, table: renumber(range.table) } : { ...range, id };
}

function renumberFromItem(item: FromItem, renumber: Renumbering): FromItem {
  if (item.kind !== 'join') return renumberRange(item, renumber);
  return {
    ...item,
    left: renumberFromItem(item.left, renumber),
    right: renumberFromItem(item.right, renumber),
    outputs: item.outputs?.map((output) => ({
      ...output,
      expression: renumberExpression(output.expression, renumber),
    })),
  };
}

function renumberModification(query: Modification, renumber: Renumbering): Modification {
  const withId = <T extends { readonly id: RangeId }>(item: T): T => ({ ...item, id: renumber(item.id) });
  const { returning } = query;
  const renumbered = {
    ...query,
    target: withId(query.target),
    returning: returning && { ...returning, old: withId(returning.old), new: withId(returning.new) },
  };
  if (renumbered.kind !== 'insert' || !renumbered.onConflict?.update) return renumbered;
  const { update } = renumbered.onConflict;
  const onConflict = { ...renumbered.onConflict, update: { ...update, excluded: renumber(update.excluded) } };
  return { ...renumbered, onConflict };
}

function renumberQuery<Q extends Query>(original: Q, renumber: Renumbering): Q;
function renumberQuery(original: Query, renumber: Renumbering): Query {
  const mapped = mapQueryParts(original, {
    expression: (expression) => renumberExpression(expression, renumber),
    query: (part) => renumberQuery(part, renumber),
  });
  const query = {
    ...mapped,
    id: renumber(mapped.id),
    with: mapped.with.map((table) => ({ ...table, id: renumber(table.id) })),
    from: mapped.from.map((item) => renumberFromItem(item, renumber)),
  };
  if (query.kind !== 'select') return renumberModification(query, renumber);
  return { ...query, locking: query.locking?.map((lock) => ({ ...lock, range: renumber(lock.range) })) };
}
