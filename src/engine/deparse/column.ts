import { sameExpression } from '../bound/equal.ts';
import { type Expression, type ExpressionOf, WHOLE_ROW } from '../bound/expression.ts';
import { required } from '../errors.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { formatType } from '../types/format-type.ts';
import type { Printer } from './printer.ts';

interface ColumnName {
  readonly qualifier: string | undefined;
  /** Undefined for a whole row. */
  readonly name: string | undefined;
}

/** Undefined unless the expression is printed as a column. */
export function columnNameOf(printer: Printer, expression: Expression): ColumnName | undefined {
  const throughJoin = printer.names.joinColumn(expression);
  if (throughJoin || expression.kind !== 'column') return throughJoin;
  const { attnum } = expression;
  const range = required(printer.names.range(expression.range), 'the range of a column');
  if (attnum === WHOLE_ROW) return { qualifier: range.name, name: undefined };
  const name = attnum > 0 ? range.columns[attnum - 1] : SYSTEM_COLUMNS.find((column) => column.attnum === attnum)?.name;
  return { qualifier: range.name, name: name ?? '?dropped?column?' };
}

export function printColumn(printer: Printer, { qualifier, name }: ColumnName, alwaysQualified = false): void {
  const isQualified = qualifier !== undefined && (printer.names.qualifies || alwaysQualified || name === undefined);
  printer.write(
    `${isQualified ? `${quoteIdentifier(qualifier)}.` : ''}${name === undefined ? '*' : quoteIdentifier(name)}`,
  );
}

/** In a list where `t.*` would expand, a whole row needs a cast to stay one value. */
export function printListItem(printer: Printer, expression: Expression, showImplicit: boolean): void {
  printer.expression(expression, showImplicit);
  if (expression.kind !== 'column' || expression.attnum !== WHOLE_ROW) return;
  printer.write(`::${formatType(printer.session, expression.type, expression.typmod)}`);
}

/** In ORDER BY, a bare name would mean an output column of that name. */
export function isShadowedByOutput(printer: Printer, expression: Expression, { name }: ColumnName): boolean {
  const targets = printer.select?.targets ?? [];
  return targets.some(
    (target) => !target.hidden && target.name === name && !sameExpression(target.expression, expression),
  );
}

export function printParameter(printer: Printer, { index, name }: ExpressionOf<'parameter'>): void {
  const { routine, hasRanges } = printer.names;
  if (name === undefined) printer.write(`$${index + 1}`);
  else
    printer.write(
      `${routine !== undefined && hasRanges ? `${quoteIdentifier(routine)}.` : ''}${quoteIdentifier(name)}`,
    );
}
