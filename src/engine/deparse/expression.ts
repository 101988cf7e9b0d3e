import { withoutImplicitCasts } from '../bound/equal.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { fieldsOf, isRowType } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { printAggregate, printCall, printCast, printWindowCall } from './call.ts';
import { columnNameOf, printColumn, printListItem, printParameter } from './column.ts';
import { collationName, constantText } from './constant.ts';
import { printIntrinsic } from './intrinsic.ts';
import { operatorName } from './ordering.ts';
import { printOperand, printOperation } from './precedence.ts';
import { INDENT, type Printer } from './printer.ts';

type Piece = string | Expression;

/** Words and operands of one operation. */
function printInfix(printer: Printer, parent: Expression, showImplicit: boolean, pieces: readonly Piece[]): void {
  printOperation(printer, () => {
    for (const piece of pieces) {
      if (typeof piece === 'string') printer.write(piece);
      else printOperand(printer, piece, parent, showImplicit);
    }
  });
}

function printFunctionLike(printer: Printer, name: string, args: readonly Expression[]): void {
  printer.write(name);
  printer.parenthesized(true, () => printer.expressions(args));
}

const castText = (printer: Printer, { type, typmod }: Expression) => `::${formatType(printer.session, type, typmod)}`;

function printCase(printer: Printer, { operand, branches, otherwise }: ExpressionOf<'case'>): void {
  const line = (word: string, before = 0) => printer.keyword(printer.style.indent ? word : ` ${word}`, before);
  printer.keyword('CASE', 0, INDENT.item);
  if (operand) {
    printer.write(' ');
    printer.expression(operand, true);
  }
  for (const { when, result } of branches) {
    const comparesOperand =
      operand && when.kind === 'operator' && withoutImplicitCasts(when.args[0]).kind === 'placeholder';
    line('WHEN ');
    printer.expression(comparesOperand ? when.args[1] : when, false);
    printer.write(' THEN ');
    printer.expression(result, true);
  }
  line('ELSE ');
  printer.expression(otherwise, true);
  line('END', -INDENT.item);
}

function printRow(printer: Printer, args: readonly Expression[]): void {
  printer.write('ROW');
  printer.parenthesized(true, () => printer.list(args, (arg) => printListItem(printer, arg, true)));
}

export function printSubscripts(printer: Printer, { lower, upper }: ExpressionOf<'subscript'>): void {
  for (const [index, bound] of upper.entries()) {
    printer.write('[');
    printer.list(lower ? [lower[index], bound] : [bound], (part) => part && printer.expression(part, false), ':');
    printer.write(']');
  }
}

export function fieldName(printer: Printer, { type }: Expression, attnum: number, written = ''): string {
  return quoteIdentifier(fieldsOf(printer.catalog, type)?.[attnum - 1].name ?? written);
}

/** Prints the left side of a subquery's test, and gives the operator. */
function printTested(printer: Printer, test: Expression): string {
  const pairs = (test.kind === 'and' || test.kind === 'or' ? test.args : [test]).filter(
    (pair) => pair.kind === 'operator',
  );
  const left = test.kind === 'rowComparison' ? test.left : pairs.map((pair) => pair.args[0]);
  printer.parenthesized(test.kind !== 'operator', () => printer.expressions(left));
  return operatorName(printer.session, test.kind === 'rowComparison' ? test.steps[0].operator : pairs[0].operator);
}

function printSubquery(printer: Printer, { form, query, test }: ExpressionOf<'subquery'>): void {
  printer.write(form === 'array' ? 'ARRAY(' : '(');
  if (test) {
    const operator = printTested(printer, test);
    const quantifier = form === 'compare' ? '' : `${form.toUpperCase()} `;
    printer.write(form === 'any' && operator === '=' ? ' IN ' : ` ${operator} ${quantifier}`);
  }
  if (form === 'exists') printer.write('EXISTS ');
  printer.parenthesized(form === 'exists' || test !== undefined, () => printer.query(query, { visible: false }));
  printer.write(')');
}

/** The operations that are written with words or symbols around their operands. */
function infixPieces(printer: Printer, expression: Expression): readonly Piece[] | undefined {
  const { session } = printer;
  switch (expression.kind) {
    case 'operator': {
      const [first, second] = expression.args;
      const name = operatorName(session, expression.operator);
      return second ? [first, ` ${name} `, second] : [`${name} `, first];
    }
    case 'distinct':
      return [expression.args[0], ' IS DISTINCT FROM ', expression.args[1]];
    case 'arrayComparison': {
      const [value, array] = expression.args;
      const cast = array.kind === 'subquery' && array.form === 'scalar' ? castText(printer, array) : '';
      return [
        value,
        ` ${operatorName(session, expression.operator)} ${expression.quantifier.toUpperCase()} (`,
        array,
        `${cast})`,
      ];
    }
    case 'nullTest': {
      const { operand, negated, fieldwise } = expression;
      if (fieldwise || !isRowType(printer.catalog, operand.type))
        return [operand, negated ? ' IS NOT NULL' : ' IS NULL'];
      return [operand, negated ? ' IS DISTINCT FROM NULL' : ' IS NOT DISTINCT FROM NULL'];
    }
    case 'and':
    case 'or':
      return expression.args.flatMap((arg) => [` ${expression.kind.toUpperCase()} `, arg]).slice(1);
    case 'not':
      return ['NOT ', expression.operand];
    case 'booleanTest':
      return [
        expression.operand,
        ` IS ${expression.negated ? 'NOT ' : ''}${String(expression.value ?? 'unknown').toUpperCase()}`,
      ];
    case 'collate':
      return [expression.operand, ` COLLATE ${collationName(session, expression.collation)}`];
    default:
      return undefined;
  }
}

function printOther(printer: Printer, expression: Expression, showImplicit: boolean): void {
  switch (expression.kind) {
    case 'constant':
      return printer.write(constantText(printer.session, expression, 'ifNeeded'));
    case 'parameter':
      return printParameter(printer, expression);
    case 'placeholder':
      return printer.write('VALUE');
    case 'default':
      return printer.write('DEFAULT');
    case 'mergeAction':
      return printer.write('MERGE_ACTION()');
    case 'currentOf':
      return printer.write(
        `CURRENT OF ${expression.cursor.kind === 'constant' ? quoteIdentifier(String(expression.cursor.value)) : ''}`,
      );
    case 'call':
      return printCall(printer, expression, showImplicit);
    case 'intrinsic':
      return printIntrinsic(printer, expression);
    case 'aggregate':
      return printAggregate(printer, expression);
    case 'window':
      return printWindowCall(printer, expression);
    case 'grouping':
    case 'coalesce':
    case 'nullIf':
      return printFunctionLike(printer, expression.kind.toUpperCase(), expression.args);
    case 'extremum':
      return printFunctionLike(printer, expression.which.toUpperCase(), expression.args);
    case 'case':
      return printCase(printer, expression);
    case 'array':
      printer.write('ARRAY[');
      printer.expressions(expression.elements);
      return printer.write(expression.elements.length > 0 ? ']' : `]${castText(printer, expression)}`);
    case 'row': {
      const fields = fieldsOf(printer.catalog, expression.type);
      printRow(
        printer,
        expression.args.filter((_, index) => !fields?.[index]?.dropped),
      );
      return printer.write(expression.syntax === 'explicitCast' ? castText(printer, expression) : '');
    }
    case 'rowComparison': {
      const operator = ` ${operatorName(printer.session, expression.steps[0].operator)} `;
      return printer.parenthesized(true, () =>
        printer.list([expression.left, expression.right], (side) => printRow(printer, side), operator),
      );
    }
    case 'field': {
      const { operand, attnum, name } = expression;
      printer.parenthesized(operand.kind !== 'subscript' && operand.kind !== 'field', () =>
        printer.expression(operand, true),
      );
      return printer.write(`.${fieldName(printer, operand, attnum, name)}`);
    }
    case 'fieldUpdate':
      return printer.expression(expression.value, showImplicit);
    case 'subscript': {
      const { container } = expression;
      printer.parenthesized(container.kind !== 'column' && container.kind !== 'field', () =>
        printer.expression(container, showImplicit),
      );
      return printSubscripts(printer, expression);
    }
    case 'relabel':
    case 'textCast':
    case 'arrayCast':
    case 'rowCast':
    case 'domainCast':
      return printCast(printer, expression, expression.operand, showImplicit);
    case 'subquery':
      return printSubquery(printer, expression);
    default:
      throw new Error(`no way to print a ${expression.kind}`);
  }
}

const SHOWS_OPERAND_CASTS: ReadonlySet<Expression['kind']> = new Set([
  'operator',
  'distinct',
  'arrayComparison',
  'nullTest',
]);

export function printExpression(printer: Printer, expression: Expression, showImplicit: boolean): void {
  const column = columnNameOf(printer, expression);
  const pieces = infixPieces(printer, expression);
  const showsCasts = expression.kind === 'collate' ? showImplicit : SHOWS_OPERAND_CASTS.has(expression.kind);
  if (column) printColumn(printer, column);
  else if (pieces) printInfix(printer, expression, showsCasts, pieces);
  else printOther(printer, expression, showImplicit);
}
