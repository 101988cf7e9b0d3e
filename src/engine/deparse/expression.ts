import { withoutImplicitCasts } from '../bound/equal.ts';
import type { Expression, ExpressionKind, ExpressionOf } from '../bound/expression.ts';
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

function printArrayComparison(printer: Printer, comparison: ExpressionOf<'arrayComparison'>): void {
  const [value, array] = comparison.args;
  const operator = ` ${operatorName(printer.session, comparison.operator)} ${comparison.quantifier.toUpperCase()} (`;
  // Without a cast, a scalar subquery here would read back as a quantified one.
  const cast = array.kind === 'subquery' && array.form === 'scalar' ? castText(printer, array) : '';
  printInfix(printer, comparison, true, [value, operator, array, `${cast})`]);
}

function printNullTest(printer: Printer, test: ExpressionOf<'nullTest'>): void {
  const { operand, negated, fieldwise } = test;
  const isWholeValue = !fieldwise && isRowType(printer.catalog, operand.type);
  const words = `${negated === isWholeValue ? '' : 'NOT '}${isWholeValue ? 'DISTINCT FROM ' : ''}`;
  printInfix(printer, test, true, [operand, ` IS ${words}NULL`]);
}

function printConnective(printer: Printer, connective: ExpressionOf<'and' | 'or'>): void {
  const pieces = connective.args.flatMap((arg) => [` ${connective.kind.toUpperCase()} `, arg]);
  printInfix(printer, connective, false, pieces.slice(1));
}

function printNamedByKind(printer: Printer, { kind, args }: ExpressionOf<'grouping' | 'coalesce' | 'nullIf'>): void {
  printFunctionLike(printer, kind.toUpperCase(), args);
}

function printConversion(
  printer: Printer,
  cast: Extract<Expression, { operand: Expression; syntax: string }>,
  showImplicit: boolean,
): void {
  printCast(printer, cast, cast.operand, showImplicit);
}

type Printers = {
  readonly [Kind in ExpressionKind]: (printer: Printer, expression: ExpressionOf<Kind>, showImplicit: boolean) => void;
};

const PRINTERS: Omit<Printers, 'column'> = {
  aggregate: printAggregate,
  and: printConnective,
  array(printer, array) {
    printer.write('ARRAY[');
    printer.expressions(array.elements);
    printer.write(array.elements.length > 0 ? ']' : `]${castText(printer, array)}`);
  },
  arrayCast: printConversion,
  arrayComparison: printArrayComparison,
  booleanTest(printer, test) {
    const words = ` IS ${test.negated ? 'NOT ' : ''}${String(test.value ?? 'unknown').toUpperCase()}`;
    printInfix(printer, test, false, [test.operand, words]);
  },
  call: printCall,
  case: printCase,
  coalesce: printNamedByKind,
  collate(printer, collate, showImplicit) {
    printInfix(printer, collate, showImplicit, [
      collate.operand,
      ` COLLATE ${collationName(printer.session, collate.collation)}`,
    ]);
  },
  constant: (printer, constant) => printer.write(constantText(printer.session, constant, 'ifNeeded')),
  currentOf: (printer, { cursor }) =>
    printer.write(`CURRENT OF ${quoteIdentifier(cursor.kind === 'constant' ? String(cursor.value) : '')}`),
  default: (printer) => printer.write('DEFAULT'),
  distinct: (printer, test) => printInfix(printer, test, true, [test.args[0], ' IS DISTINCT FROM ', test.args[1]]),
  domainCast: printConversion,
  extremum: (printer, { which, args }) => printFunctionLike(printer, which.toUpperCase(), args),
  field(printer, { operand, attnum, name }) {
    printer.parenthesized(operand.kind !== 'subscript' && operand.kind !== 'field', () =>
      printer.expression(operand, true),
    );
    printer.write(`.${fieldName(printer, operand, attnum, name)}`);
  },
  fieldUpdate: (printer, { value }, showImplicit) => printer.expression(value, showImplicit),
  grouping: printNamedByKind,
  intrinsic: printIntrinsic,
  mergeAction: (printer) => printer.write('MERGE_ACTION()'),
  not: (printer, not) => printInfix(printer, not, false, ['NOT ', not.operand]),
  nullIf: printNamedByKind,
  nullTest: printNullTest,
  operator(printer, operation) {
    const [first, second] = operation.args;
    const name = operatorName(printer.session, operation.operator);
    printInfix(printer, operation, true, second ? [first, ` ${name} `, second] : [`${name} `, first]);
  },
  or: printConnective,
  parameter: printParameter,
  placeholder: (printer) => printer.write('VALUE'),
  relabel: printConversion,
  row(printer, row) {
    const fields = fieldsOf(printer.catalog, row.type);
    printRow(
      printer,
      row.args.filter((_, index) => !fields?.[index]?.dropped),
    );
    if (row.syntax === 'explicitCast') printer.write(castText(printer, row));
  },
  rowCast: printConversion,
  rowComparison(printer, { left, right, steps }) {
    const operator = ` ${operatorName(printer.session, steps[0].operator)} `;
    printer.parenthesized(true, () => printer.list([left, right], (side) => printRow(printer, side), operator));
  },
  subquery: printSubquery,
  subscript(printer, subscript, showImplicit) {
    const { container } = subscript;
    printer.parenthesized(container.kind !== 'column' && container.kind !== 'field', () =>
      printer.expression(container, showImplicit),
    );
    printSubscripts(printer, subscript);
  },
  textCast: printConversion,
  window: printWindowCall,
};

export function printExpression(printer: Printer, expression: Expression, showImplicit: boolean): void {
  const column = columnNameOf(printer, expression);
  if (column) printColumn(printer, column);
  else if (expression.kind !== 'column') PRINTERS[expression.kind](printer, expression as never, showImplicit);
}
