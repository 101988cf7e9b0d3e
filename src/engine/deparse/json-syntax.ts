/** SQL/JSON syntax, printed back from the intrinsics that it was bound to. */

import { quoteLiteral } from '../../sql/quote.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import {
  FIRST_VARIABLE,
  type JsonConstructorOptions,
  type JsonExtraction,
  type JsonExtractOptions,
  type JsonFallback,
  type JsonFormatOptions,
  type JsonTableColumn,
  type JsonTableLevel,
  type JsonTableOptions,
} from '../bound/json-syntax.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { formatType } from '../types/format-type.ts';
import type { JsonPath } from '../types/json/path.ts';
import { formatJsonPath } from '../types/json/path-printer.ts';
import { closeWithFilter, printOver } from './call.ts';
import { printOrderBy } from './ordering.ts';
import { printOperand, printOperation } from './precedence.ts';
import { INDENT, type IntrinsicPrinters, type Printer } from './printer.ts';

type Intrinsic = ExpressionOf<'intrinsic'>;

const pathText = (path: JsonPath) => quoteLiteral(formatJsonPath(path));
const typeText = ({ session }: Printer, { type, typmod }: Pick<Expression, 'type' | 'typmod'>) =>
  formatType(session, type, typmod);
const uniqueText = ({ uniqueKeys }: JsonConstructorOptions = {}) => (uniqueKeys ? ' WITH UNIQUE KEYS' : '');

function printMembers(printer: Printer, isObject: boolean, args: readonly Expression[]): void {
  args.forEach((arg, index) => {
    if (index > 0) printer.write(isObject && index % 2 === 1 ? ' : ' : ', ');
    printer.expression(arg, true);
  });
}

function optionsText(isObject: boolean, options: JsonConstructorOptions = {}): string {
  if (isObject) return (options.absentOnNull ? ' ABSENT ON NULL' : '') + uniqueText(options);
  return options.absentOnNull ? '' : ' NULL ON NULL';
}

/** RETURNING is the outer node, but stands inside the constructor's parentheses. */
function printConstructor(printer: Printer, outer: Intrinsic): void {
  const [inner] = outer.args;
  const returning = ` RETURNING ${typeText(printer, outer)}${(outer.options as JsonFormatOptions).clause}`;
  if (inner.kind === 'intrinsic') {
    const isObject = inner.name === 'sql_json_object';
    printer.write(`${inner.name.replace('sql_', '').toUpperCase()}(`);
    printMembers(printer, isObject, inner.args);
    printer.write(`${inner.name === 'sql_json_serialize' ? '' : optionsText(isObject, inner.options)}${returning})`);
  } else if (inner.kind === 'aggregate' || inner.kind === 'window') {
    const { name } = printer.catalog.get('routine', inner.routine);
    const isObject = name.includes('object');
    printer.write(isObject ? 'JSON_OBJECTAGG(' : 'JSON_ARRAYAGG(');
    printMembers(printer, isObject, inner.args);
    if (inner.kind === 'aggregate' && inner.orderBy.length > 0) {
      printer.write(' ORDER BY ');
      printOrderBy(printer, inner.orderBy);
    }
    printer.write(
      optionsText(isObject, { absentOnNull: name.includes('strict'), uniqueKeys: name.includes('unique') }) + returning,
    );
    closeWithFilter(printer, inner.filter);
    if (inner.kind === 'window') printOver(printer, inner);
  }
}

function printFallback(
  printer: Printer,
  fallback: JsonFallback,
  usual: string,
  event: string,
  args: readonly Expression[],
): void {
  if (fallback.kind === usual) return;
  printer.write(` ${fallback.kind.toUpperCase()}`);
  if (fallback.kind === 'default') {
    printer.write(' ');
    printer.expression(args[fallback.argument], false);
  }
  printer.write(` ON ${event}`);
}

function printClauses(
  printer: Printer,
  { form, wrapper, omitQuotes, onEmpty, onError }: JsonExtraction,
  args: readonly Expression[],
): void {
  if (form === 'query') {
    printer.write(
      ` ${wrapper ? `WITH ${wrapper.toUpperCase()}` : 'WITHOUT'} WRAPPER ${omitQuotes ? 'OMIT' : 'KEEP'} QUOTES`,
    );
  }
  const usual = form === 'exists' ? 'false' : 'null';
  printFallback(printer, onEmpty, usual, 'EMPTY', args);
  printFallback(printer, onError, usual, 'ERROR', args);
}

function printVariables(
  printer: Printer,
  names: readonly string[],
  args: readonly Expression[],
  beforeEach?: () => void,
): void {
  printer.list(names, (name, index) => {
    beforeEach?.();
    printer.expression(args[FIRST_VARIABLE + index], false);
    printer.write(` AS ${quoteIdentifier(name)}`);
  });
}

function printQueryFunction(printer: Printer, call: Intrinsic): void {
  const options = call.options as JsonExtractOptions;
  const [document, path] = call.args;
  printer.write(`JSON_${options.form.toUpperCase()}(`);
  printer.expression(document, false);
  printer.write(', ');
  if (path.kind === 'constant' && path.value !== null) printer.write(pathText(path.value as JsonPath));
  else printer.expression(path, false);
  if (options.variables.length > 0) printer.write(' PASSING ');
  printVariables(printer, options.variables, call.args);
  if (options.form !== 'exists') printer.write(` RETURNING ${typeText(printer, call)}`);
  printClauses(printer, options, call.args);
  printer.write(')');
}

function printColumn(printer: Printer, column: JsonTableColumn, args: readonly Expression[]): void {
  if (column.kind === 'nested') {
    printer.keyword(`NESTED PATH ${pathText(column.path)} AS ${quoteIdentifier(column.pathName)}`);
    printColumns(printer, column, args);
  } else if (column.kind === 'ordinality') {
    printer.keyword(`${quoteIdentifier(column.name)} FOR ORDINALITY`);
  } else {
    const { form, returning } = column.extraction;
    const isString = printer.catalog.get('type', returning.type).category === 'S';
    const kind = form === 'exists' ? ' EXISTS' : form === 'query' && isString ? ' FORMAT JSON' : '';
    printer.keyword(
      `${quoteIdentifier(column.name)} ${typeText(printer, returning)}${kind} PATH ${pathText(column.path)}`,
    );
    printClauses(printer, column.extraction, args);
  }
}

function printColumns(printer: Printer, { columns }: JsonTableLevel, args: readonly Expression[]): void {
  printer.write(' ');
  printer.keyword('COLUMNS (', 0, INDENT.item);
  const nestedLast = columns.toSorted(
    (left, right) => Number(left.kind === 'nested') - Number(right.kind === 'nested'),
  );
  printer.list(nestedLast, (column) => printColumn(printer, column, args));
  printer.keyword(')', -INDENT.item);
}

function printJsonTable(printer: Printer, { args, options }: Intrinsic): void {
  const table = options as JsonTableOptions;
  printer.write('JSON_TABLE(');
  printer.keyword('', INDENT.item);
  printer.expression(args[0], false);
  printer.write(`, ${pathText(table.path)} AS ${quoteIdentifier(table.pathName)}`);
  if (table.variables.length > 0) {
    printer.write(' ');
    printer.keyword('PASSING ');
    printVariables(printer, table.variables, args, () => printer.keyword('', 0, 0, INDENT.item));
  }
  printColumns(printer, table, args);
  if (table.failsOnError) printer.write(' ERROR ON ERROR');
  printer.keyword(')', -INDENT.item);
}

function printWithin(
  printer: Printer,
  before: string,
  { args: [operand] }: Intrinsic,
  after: string,
  showImplicit = true,
): void {
  printer.write(before);
  printer.expression(operand, showImplicit);
  printer.write(after);
}

export const JSON_PRINTERS: IntrinsicPrinters = {
  sql_json_table: printJsonTable,
  sql_json_returning: printConstructor,
  sql_json_extract: printQueryFunction,
  sql_json_format: (printer, call) => printWithin(printer, '', call, (call.options as JsonFormatOptions).clause, false),
  sql_json_parse: (printer, call) => printWithin(printer, 'JSON(', call, `${uniqueText(call.options)})`),
  sql_json_scalar: (printer, call) => printWithin(printer, 'JSON_SCALAR(', call, ')'),
  sql_json_is(printer, call) {
    const { wanted } = call.options as JsonConstructorOptions;
    printOperation(printer, () => {
      printOperand(printer, call.args[0], call, true);
      printer.write(` IS JSON${wanted ? ` ${wanted.toUpperCase()}` : ''}${uniqueText(call.options)}`);
    });
  },
};
