import { TYPE } from '../facts/oids.ts';
import type { Datum, Oid } from '../types/datum.ts';
import type { Expression, ExpressionOf, RangeId, Typed } from './expression.ts';
import type { FromItem, Range, RangeColumn, Select, SubqueryRange, Target } from './query.ts';

export const typed = (type: Oid, typmod = -1, collation = 0): Typed => ({ type, typmod, collation });

export const typeOf = ({ type, typmod, collation }: Typed): Typed => ({ type, typmod, collation });

export const BOOLEAN = typed(TYPE.bool);

export function constant(value: Datum, as: Typed | Oid): ExpressionOf<'constant'> {
  return { kind: 'constant', value, ...(typeof as === 'number' ? typed(as) : typeOf(as)) };
}

export const TRUE = constant(true, BOOLEAN);
export const FALSE = constant(false, BOOLEAN);

export function columnOf(range: RangeId, attnum: number, as: Typed): ExpressionOf<'column'> {
  return { kind: 'column', range, attnum, type: as.type, typmod: as.typmod, collation: as.collation };
}

export const placeholder = (as: Typed): ExpressionOf<'placeholder'> => ({ kind: 'placeholder', ...typeOf(as) });

function connect(kind: 'and' | 'or', conditions: readonly (Expression | undefined)[]): Expression {
  const args = conditions.filter((condition) => condition !== undefined);
  if (args.length > 1) return { kind, args, ...BOOLEAN };
  return args[0] ?? (kind === 'and' ? TRUE : FALSE);
}

export const and = (...conditions: (Expression | undefined)[]): Expression => connect('and', conditions);
export const or = (...conditions: (Expression | undefined)[]): Expression => connect('or', conditions);
export const not = (operand: Expression): Expression => ({ kind: 'not', operand, ...BOOLEAN });

/** The conditions that must all hold. */
export function conjunctsOf(condition: Expression | undefined): Expression[] {
  if (!condition) return [];
  return condition.kind === 'and' ? condition.args.flatMap(conjunctsOf) : [condition];
}

export function selectOf(id: RangeId, from: readonly FromItem[], targets: readonly Target[]): Select {
  return { kind: 'select', id, with: [], from, targets, windows: [], orderBy: [] };
}

export const visibleTargets = (select: Select): Target[] => select.targets.filter((target) => !target.hidden);

export function outputColumns(targets: readonly Target[]): RangeColumn[] {
  return targets.filter((target) => !target.hidden).map(({ name, expression }) => ({ name, ...typeOf(expression) }));
}

export function subqueryRange(id: RangeId, name: string, query: Select): SubqueryRange {
  return { kind: 'subquery', id, name, columns: outputColumns(query.targets), query, lateral: false };
}

/** A target for each of the range's columns. */
export function targetsOf(range: Pick<Range, 'id' | 'columns'>): Target[] {
  return range.columns.flatMap((column, index) =>
    column.dropped ? [] : { name: column.name, expression: columnOf(range.id, index + 1, column) },
  );
}
