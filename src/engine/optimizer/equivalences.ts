import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { type Column, isColumn } from '../plan/columns.ts';
import { comparisonOf } from '../plan/equality.ts';
import type { Catalog } from '../schema/catalog.ts';

/** Columns of one type that a chain of equalities makes equal, and those equalities. */
export interface Equivalence {
  readonly columns: readonly Column[];
  readonly conditions: readonly ExpressionOf<'operator'>[];
}

/** Only those of three columns or more, since only they imply anything new. */
export function equivalencesAmong(catalog: Catalog, conditions: readonly Expression[]): Equivalence[] {
  let found: Equivalence[] = [];
  for (const condition of conditions) {
    if (condition.kind !== 'operator' || comparisonOf(catalog, condition)?.name !== '=') continue;
    const [left, right] = condition.args;
    if (!isColumn(left) || !isColumn(right) || left.type !== right.type) continue;
    const linked = found.filter(
      ({ columns, conditions: [first] }) =>
        first.inputCollation === condition.inputCollation && (columns.includes(left) || columns.includes(right)),
    );
    const columns = [...new Set([...linked.flatMap((each) => each.columns), left, right])];
    const merged = { columns, conditions: [...linked.flatMap((each) => each.conditions), condition] };
    found = found.filter((each) => !linked.includes(each)).concat(merged);
  }
  return found.filter(({ columns }) => columns.length > 2);
}
