import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { required } from '../errors.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { displayName } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { constantText } from './constant.ts';
import { printOrderBy, printWindow } from './ordering.ts';
import { printOperand, printOperation } from './precedence.ts';
import type { Printer } from './printer.ts';
import { printSqlSyntax } from './sql-syntax.ts';

const routineName = (printer: Printer, routine: Oid) =>
  displayName(printer.session, printer.catalog.get('routine', routine));

export function printCast(
  printer: Printer,
  cast: Expression & { syntax: string },
  operand: Expression,
  showImplicit: boolean,
): void {
  if (cast.syntax === 'implicitCast' && !showImplicit) {
    if (cast.kind === 'domainCast') printer.expression(operand, false);
    else printOperand(printer, operand, cast, false);
    return;
  }
  if (operand.kind === 'constant' && operand.type === cast.type && operand.typmod < 0) {
    printer.write(constantText(printer.session, operand, 'never'));
  } else {
    printOperation(printer, () => printOperand(printer, operand, cast, false));
  }
  printer.write(`::${formatType(printer.session, cast.type, cast.typmod)}`);
}

function printArguments(
  printer: Printer,
  call: Pick<ExpressionOf<'call'>, 'args' | 'written' | 'variadicArray'>,
): void {
  const { args, variadicArray } = call;
  const written = call.written?.filter(({ position }, index, all) => all[index - 1]?.position !== position);
  printer.list(written ?? args.map((_, position) => ({ position, name: undefined })), ({ position, name }) => {
    if (variadicArray && position === args.length - 1) printer.write('VARIADIC ');
    if (name !== undefined) printer.write(`${quoteIdentifier(name)} => `);
    printer.expression(args[position], true);
  });
}

export function printCall(printer: Printer, call: ExpressionOf<'call'>, showImplicit: boolean): void {
  if (call.syntax === 'explicitCast' || call.syntax === 'implicitCast')
    printCast(printer, call, call.args[0], showImplicit);
  else if (call.syntax !== 'sql' || !printSqlSyntax(printer, call)) {
    printer.write(routineName(printer, call.routine));
    printer.parenthesized(true, () => printArguments(printer, call));
  }
}

export function closeWithFilter(printer: Printer, filter: Expression | undefined): void {
  printer.write(')');
  if (!filter) return;
  printer.write(' FILTER (WHERE ');
  printer.expression(filter, false);
  printer.write(')');
}

export function printAggregate(printer: Printer, aggregate: ExpressionOf<'aggregate'>): void {
  const { directArgs, orderBy } = aggregate;
  printer.write(
    `${routineName(printer, aggregate.routine)}(${aggregate.distinct ? 'DISTINCT ' : ''}${aggregate.star ? '*' : ''}`,
  );
  if (directArgs) printer.expressions(directArgs);
  else printArguments(printer, aggregate);
  if (orderBy.length > 0) printer.write(directArgs ? ') WITHIN GROUP (ORDER BY ' : ' ORDER BY ');
  printOrderBy(printer, orderBy);
  closeWithFilter(printer, aggregate.filter);
}

export function printWindowCall(printer: Printer, call: ExpressionOf<'window'>): void {
  printer.write(`${routineName(printer, call.routine)}(${call.star ? '*' : ''}`);
  printer.expressions(call.args);
  closeWithFilter(printer, call.filter);
  printOver(printer, call);
}

export function printOver(printer: Printer, call: ExpressionOf<'window'>): void {
  const window = required(printer.select?.windows[call.window], 'the window of a call');
  printer.write(' OVER ');
  if (window.name === undefined) printWindow(printer, window);
  else printer.write(quoteIdentifier(window.name));
}
