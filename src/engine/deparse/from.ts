import type { Expression } from '../bound/expression.ts';
import type { FromItem, FunctionRange, Join, Range, RangeFunction, RelationRange } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { someExpression } from '../bound/walk.ts';
import { required } from '../errors.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { displayName, fullName } from '../schema/search-path.ts';
import { formatType } from '../types/format-type.ts';
import { printListItem } from './column.ts';
import { collationName } from './constant.ts';
import { looksLikeCall, printOperation } from './precedence.ts';
import { INDENT, type Printer } from './printer.ts';

export const nameList = (names: readonly (string | undefined)[]): string =>
  names.flatMap((name) => (name === undefined ? [] : quoteIdentifier(name))).join(', ');

/** The intrinsic behind a function in FROM, if that was written as JSON_TABLE or XMLTABLE. */
function tableFunctionOf(call: Expression): Expression | undefined {
  const rows = call.kind === 'call' ? call.args[0] : undefined;
  return rows?.kind === 'intrinsic' && ['sql_json_table', 'xmltable'].includes(rows.name) ? rows : undefined;
}

const currentNames = (printer: Printer, item: FromItem) =>
  printer.names.columnsOf(item).columns.map(({ name }) => name);

export function relationName(printer: Printer, range: RelationRange): string {
  const relation = printer.catalog.get('relation', range.relation);
  return printer.names.isCommonTable(relation.name)
    ? fullName(printer.session, relation)
    : displayName(printer.session, relation);
}

export function printValues(printer: Printer, rows: readonly (readonly Expression[])[]): void {
  printer.write('VALUES ');
  printer.list(rows, (row) =>
    printer.parenthesized(true, () => printer.list(row, (value) => printListItem(printer, value, false), ',')),
  );
}

function columnDefinitions(
  printer: Printer,
  { fields = [] }: RangeFunction,
  names?: readonly (string | undefined)[],
): string {
  const { session, catalog } = printer;
  const definitions = fields.map(({ name, type, typmod, collation }, index) => {
    const collate =
      collation === catalog.get('type', type).collation ? '' : ` COLLATE ${collationName(session, collation)}`;
    return `${quoteIdentifier(names?.[index] ?? name)} ${formatType(session, type, typmod)}${collate}`;
  });
  return `(${definitions.join(', ')})`;
}

/** The grammar takes only what looks like a function call here. */
function printFunction(printer: Printer, call: Expression): void {
  const isCall = looksLikeCall(call);
  if (!isCall) printer.write('CAST(');
  printer.expression(call, isCall);
  if (!isCall) printer.write(` AS ${formatType(printer.session, call.type, call.typmod)})`);
}

const isPlainFunction = ({ functions, ordinality }: FunctionRange) =>
  functions.length === 1 && !(functions[0].defined && ordinality);

function printFunctions(printer: Printer, range: FunctionRange): void {
  const { functions } = range;
  const unnested = functions.flatMap(({ call, defined }) =>
    call.kind === 'call' && !defined && printer.catalog.get('routine', call.routine).source === 'array_unnest'
      ? call.args
      : [],
  );
  const table = tableFunctionOf(functions[0].call);
  if (table) printer.expression(table, false);
  else if (isPlainFunction(range)) printFunction(printer, functions[0].call);
  else if (unnested.length === functions.length) {
    printer.write('UNNEST');
    printer.parenthesized(true, () => printer.expressions(unnested));
  } else {
    printer.write('ROWS FROM(');
    printer.list(functions, (item) => {
      printFunction(printer, item.call);
      if (item.defined) printer.write(` AS ${columnDefinitions(printer, item)}`);
    });
    printer.write(')');
  }
  if (range.ordinality) printer.write(' WITH ORDINALITY');
}

function isLateral(range: Range, siblings: readonly Range[]): boolean {
  if (range.kind !== 'function') return range.kind === 'subquery' && range.lateral;
  const readsSibling = (part: Expression) => part.kind === 'column' && siblings.some(({ id }) => id === part.range);
  return range.lateral || range.functions.some(({ call }) => someExpression(call, readsSibling));
}

/** Empty where the range goes by its own name. */
export function aliasText(printer: Printer, range: Range, keyword = ''): string {
  const { name } = required(printer.names.range(range.id), 'the name of a range');
  const { renamed } = printer.names.columnsOf(range);
  const own = range.kind === 'relation' ? printer.catalog.get('relation', range.relation).name : range.name;
  const hasOwnName =
    range.kind === 'function'
      ? tableFunctionOf(range.functions[0].call)
      : range.kind === 'relation' || range.kind === 'commonTable';
  const isNamedByItself = hasOwnName && !range.alias && !renamed && name === own;
  return isNamedByItself ? '' : ` ${keyword}${quoteIdentifier(name)}`;
}

function columnAliasText(printer: Printer, range: Range): string {
  const { renamed } = printer.names.columnsOf(range);
  const columns = currentNames(printer, range);
  if (range.kind === 'function' && isPlainFunction(range) && range.functions[0].defined) {
    return columnDefinitions(printer, range.functions[0], columns);
  }
  const isCall = range.kind === 'function' && !tableFunctionOf(range.functions[0].call);
  const isWritten = isCall || (range.kind !== 'relation' && (range.alias?.columns.length ?? 0) > 0);
  return (isWritten || renamed) && columns.length > 0 ? `(${nameList(columns)})` : '';
}

function printSample(printer: Printer, { method, percent, seed }: NonNullable<RelationRange['sample']>): void {
  printer.write(` TABLESAMPLE ${method} `);
  printer.list(
    seed ? [percent, seed] : [percent],
    (value) => printer.parenthesized(true, () => printer.expression(value, false)),
    ' REPEATABLE ',
  );
}

function printRange(printer: Printer, range: Range, siblings: readonly Range[]): void {
  if (isLateral(range, siblings)) printer.write('LATERAL ');
  if (range.kind === 'relation') printer.write(`${range.descendants ? '' : 'ONLY '}${relationName(printer, range)}`);
  else if (range.kind === 'subquery') printer.parenthesized(true, () => printer.query(range.query, { visible: true }));
  else if (range.kind === 'function') printFunctions(printer, range);
  else if (range.kind === 'values') printer.parenthesized(true, () => printValues(printer, range.rows));
  else
    printer.write(
      quoteIdentifier(range.kind === 'commonTable' ? printer.names.commonTableName(range.table) : range.name),
    );
  printer.write(`${aliasText(printer, range)}${columnAliasText(printer, range)}`);
  if (range.kind === 'relation' && range.sample) printSample(printer, range.sample);
}

function printJoinBody(printer: Printer, join: Join, siblings: readonly Range[]): void {
  const { type, left, right, condition, using } = join;
  printFromItem(printer, left, siblings);
  const kind = type === 'inner' ? (condition ? '' : 'CROSS ') : `${type.toUpperCase()} `;
  printer.clause(` ${kind}JOIN `, INDENT.join);
  printer.parenthesized(printer.style.pretty && right.kind === 'join' && !right.alias, () =>
    printFromItem(printer, right, siblings),
  );
  if (using)
    printer.write(
      ` USING (${nameList(currentNames(printer, join).slice(0, using.columns.length))})${using.alias === undefined ? '' : ` AS ${quoteIdentifier(using.alias)}`}`,
    );
  else if (condition) {
    printer.write(' ON ');
    printOperation(printer, () => printer.expression(condition, false));
  } else if (type !== 'inner') printer.write(' ON TRUE');
}

function printFromItem(printer: Printer, item: FromItem, siblings: readonly Range[]): void {
  if (item.kind !== 'join') {
    printRange(printer, item, siblings);
    return;
  }
  const alias = printer.names.joinAlias(item);
  printer.parenthesized(!printer.style.pretty || alias !== undefined, () =>
    printer.names.insideJoin(item, () => printJoinBody(printer, item, siblings)),
  );
  if (alias === undefined) return;
  const columns = printer.names.columnsOf(item).renamed ? `(${nameList(currentNames(printer, item))})` : '';
  printer.write(` ${quoteIdentifier(alias)}${columns}`);
}

export function printFrom(printer: Printer, from: readonly FromItem[], keyword: string): void {
  if (from.length === 0) return;
  const siblings = rangesOf(from);
  printer.clause(keyword, 2);
  printer.list(from, (item, index) =>
    printer.wrapped(() => printFromItem(printer, item, siblings), index > 0 ? 'ifLong' : 'never'),
  );
}
