import { sameExpression, withoutImplicitCasts } from '../bound/equal.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import type { Assignment, RelationRange } from '../bound/query.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { fieldName, printSubscripts } from './expression.ts';
import type { Printer } from './printer.ts';

type Step = ExpressionOf<'fieldUpdate' | 'subscript'>;

/** One item of a SET list or of an INSERT's column list, such as `a[1].b`. */
export interface WrittenAssignment {
  readonly attnum: number;
  readonly path: readonly Step[];
  readonly value: Expression;
}

/** Takes apart what the binder made of all the assignments to one column. */
function pathsOf(written: Expression): Omit<WrittenAssignment, 'attnum'>[] | undefined {
  const step = withoutImplicitCasts(written);
  if (step.kind !== 'fieldUpdate' && step.kind !== 'subscript') return undefined;
  const [before, value] = step.kind === 'subscript' ? [step.container, step.assigned] : [step.operand, step.value];
  if (!value) return undefined;
  const inner = pathsOf(value) ?? [{ path: [], value }];
  return [...(pathsOf(before) ?? []), ...inner.map((part) => ({ ...part, path: [step, ...part.path] }))];
}

export function writtenAssignments(assignments: readonly Assignment[]): WrittenAssignment[] {
  return assignments.flatMap(({ attnum, value }) =>
    (pathsOf(value) ?? [{ path: [], value }]).map((part) => ({ attnum, ...part })),
  );
}

export function printDestination(printer: Printer, target: RelationRange, { attnum, path }: WrittenAssignment): void {
  printer.write(quoteIdentifier(printer.catalog.get('relation', target.relation).columns[attnum - 1].name));
  for (const step of path) {
    if (step.kind === 'subscript') printSubscripts(printer, step);
    else printer.write(`.${fieldName(printer, step, step.attnum)}`);
  }
}

/** The subquery of `SET (a, b) = (SELECT ...)`. */
function rowSourceOf({ value }: WrittenAssignment): Expression | undefined {
  const field = withoutImplicitCasts(value);
  return field.kind === 'field' && field.operand.kind === 'subquery' && field.operand.form === 'row'
    ? field.operand
    : undefined;
}

export function printSetList(printer: Printer, target: RelationRange, assignments: readonly Assignment[]): void {
  const groups: { readonly items: WrittenAssignment[]; readonly row: Expression | undefined }[] = [];
  for (const item of writtenAssignments(assignments)) {
    const row = rowSourceOf(item);
    const last = groups.at(-1);
    if (row && last?.row && sameExpression(row, last.row)) last.items.push(item);
    else groups.push({ items: [item], row });
  }
  printer.list(groups, ({ items, row }) => {
    printer.parenthesized(row !== undefined, () =>
      printer.list(items, (item) => printDestination(printer, target, item)),
    );
    printer.write(' = ');
    printer.expression(row ?? items[0].value, false);
  });
}
