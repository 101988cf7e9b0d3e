/**
 * A plan reuses bound expressions, with two changes. Columns are objects that one operator defines and any other may
 * read, known by identity, so moving an operator renames nothing. And a subquery carries its own plan.
 */
import { BOOLEAN } from '../bound/build.ts';
import type { Expression, ExpressionOf, RangeId, Typed } from '../bound/expression.ts';
import type { Operator } from './operators.ts';

const PLAN_RANGE: RangeId = -1;

export type Column = ExpressionOf<'column'> & { readonly name: string };
export type Columns = ReadonlySet<Column>;

/** A column of any other range belongs to a row that the caller supplies. */
export const isColumn = (expression: Expression): expression is Column =>
  expression.kind === 'column' && expression.range === PLAN_RANGE;

let lastColumnNumber = 0;

export function newColumn(name: string, { type, typmod, collation }: Typed = BOOLEAN): Column {
  return { kind: 'column', range: PLAN_RANGE, attnum: ++lastColumnNumber, type, typmod, collation, name };
}

export interface Computed {
  readonly column: Column;
  readonly expression: Expression;
}

/** A dependent join in its plainest form: `plan` runs when the value is needed, and may read the current row. */
export type Subplan = ExpressionOf<'subquery'> & { readonly plan: Operator; readonly outputs: readonly Column[] };

export const isSubplan = (expression: Expression): expression is Subplan => expression.kind === 'subquery';

export function isSubset(part: Iterable<Column>, whole: Columns): boolean {
  for (const column of part) if (!whole.has(column)) return false;
  return true;
}

export function overlaps(some: Iterable<Column>, others: Columns): boolean {
  for (const column of some) if (others.has(column)) return true;
  return false;
}
