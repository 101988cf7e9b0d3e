/** A plan's expressions as SQL. Each column gets a name that no other has, so none needs qualifying. */
import { constant, selectOf } from '../bound/build.ts';
import type { Expression, ExpressionOf, OrderedExpression } from '../bound/expression.ts';
import { mapOperands } from '../bound/operands.ts';
import type { Window } from '../bound/query.ts';
import { printExpression } from '../deparse/expression.ts';
import { Names } from '../deparse/names.ts';
import { orderingText } from '../deparse/ordering.ts';
import { Printer } from '../deparse/printer.ts';
import { printSelect } from '../deparse/select.ts';
import { TYPE } from '../facts/oids.ts';
import { type Column, isColumn, isSubplan, type Subplan } from '../plan/columns.ts';
import type { Session } from '../runtime/session.ts';
import { quoteIdentifier, truncateName } from '../schema/names.ts';
import type { Datum } from '../types/datum.ts';

const MAX_STEM_BYTES = 55;

export class PlanText {
  readonly names = new Map<Column, string>();
  private readonly taken = new Set<string>();

  constructor(
    readonly session: Session,
    /** `exact` text reads back as the same expression; otherwise implicit casts and needless parentheses are left out. */
    private readonly exact: boolean,
    private readonly subplanText: (subplan: Subplan) => string,
    /** Values to write in place of `$1` and on. */
    private readonly parameters: readonly Datum[] = [],
  ) {}

  unusedName(wanted: string): string {
    const stem = truncateName(wanted === '?column?' ? 'value' : wanted, MAX_STEM_BYTES);
    let name = stem;
    for (let number = 2; this.taken.has(name); number++) name = `${stem}${number}`;
    this.taken.add(name);
    return name;
  }

  nameOf(column: Column): string {
    const name = this.names.get(column) ?? this.unusedName(column.name);
    this.names.set(column, name);
    return name;
  }

  readonly of = (expression: Expression): string =>
    this.print((printer) => printer.expression(this.withNames(expression), this.exact));

  /** `expression AS column`. */
  defining(column: Column, expression: string): string {
    const name = quoteIdentifier(this.nameOf(column));
    return expression === name ? name : `${expression} as ${name}`;
  }

  ordering(key: OrderedExpression): string {
    return this.of(key.expression) + orderingText(this.session, key);
  }

  windowCall(call: ExpressionOf<'window'>, window: Window): string {
    const bound = (edge: Window['start']) =>
      'offset' in edge ? { ...edge, offset: this.withNames(edge.offset) } : edge;
    const written: Window = {
      partitionBy: window.partitionBy.map((key) => this.withNames(key)),
      orderBy: window.orderBy.map((key) => ({ ...key, expression: this.withNames(key.expression) })),
      unit: window.unit,
      start: bound(window.start),
      end: bound(window.end),
      exclude: window.exclude,
      writtenFrame: window.writtenFrame,
    };
    return this.print((printer) => {
      printer.select = { ...selectOf(0, [], []), windows: [written] };
      printer.expression(this.withNames({ ...call, window: 0 }), this.exact);
    });
  }

  /** The printer shows a named parameter as a bare name, which is how a column is wanted. */
  private withNames(expression: Expression): Expression {
    if (isSubplan(expression)) return expression;
    if (expression.kind === 'parameter' && expression.index < this.parameters.length)
      return constant(this.parameters[expression.index], expression);
    if (expression.kind !== 'column') return mapOperands(expression, (operand) => this.withNames(operand));
    const name = isColumn(expression) ? this.nameOf(expression) : `input${expression.attnum}`;
    return { ...expression, kind: 'parameter', index: 0, name };
  }

  private print(write: (printer: Printer) => void): string {
    const style = { pretty: !this.exact, indent: false, wrapColumn: -1 };
    const printer = new Printer(this.session, style, new Names(this.session.catalog), {
      expression: (inner, expression, showImplicit) => {
        if (isSubplan(expression)) inner.write(this.subplanText(expression));
        else if (expression.kind === 'row' && this.exact) printWholeRow(inner, expression);
        else printExpression(inner, expression, showImplicit);
      },
      query: (inner, query, output) => query.kind === 'select' && printSelect(inner, query, output),
    });
    write(printer);
    return printer.text;
  }
}

/** A whole-row reference is a row of columns in a plan. Plain ROW() would lose its type or its field names. */
function printWholeRow(printer: Printer, row: ExpressionOf<'row'>): void {
  const isRecord = row.type === TYPE.record;
  if (!isRecord || row.names.every((name, position) => name === `f${position + 1}`)) {
    printExpression(printer, isRecord ? row : { ...row, syntax: 'explicitCast' }, true);
    return;
  }
  printer.write('(select "whole row" from (select ');
  printer.expressions(row.args, true);
  printer.write(`) "whole row"(${row.names.map(quoteIdentifier).join(', ')}))`);
}
