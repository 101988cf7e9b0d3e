/** The clauses that SELECT shares with the statements that write. */
import type { Expression } from '../bound/expression.ts';
import type { CommonTable, Query, Target } from '../bound/query.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { columnNameOf, printListItem } from './column.ts';
import { nameList } from './from.ts';
import { INDENT, type OutputNames, type Printer } from './printer.ts';

export function printTargets(printer: Printer, targets: readonly Target[], output: OutputNames): void {
  let wasMultiline = false;
  for (const [index, { name: ownName, expression }] of targets.filter((target) => !target.hidden).entries()) {
    const name = output.names?.[index] ?? ownName;
    const column = columnNameOf(printer, expression);
    const impliedName = column ? column.name : output.visible ? undefined : '?column?';
    const print = () => {
      printListItem(printer, expression, true);
      if (name !== impliedName) printer.write(` AS ${quoteIdentifier(name)}`);
    };
    printer.write(index === 0 ? ' ' : ', ');
    wasMultiline = printer.wrapped(print, index === 0 ? 'never' : wasMultiline ? 'always' : 'ifLong');
  }
}

export function printCondition(
  printer: Printer,
  condition: Expression | undefined,
  keyword = ' WHERE ',
  extra = 1,
): void {
  if (!condition) return;
  printer.clause(keyword, extra);
  printer.expression(condition, false);
}

function printSearchAndCycle(printer: Printer, { columns, search, cycle }: CommonTable): void {
  const names = (attnums: readonly number[]) => nameList(attnums.map((attnum) => columns[attnum - 1].name));
  if (search) {
    const sequence = columns.length - (cycle ? 2 : 0);
    printer.write(
      ` SEARCH ${search.breadthFirst ? 'BREADTH' : 'DEPTH'} FIRST BY ${names(search.by)} SET ${names([sequence])}`,
    );
  }
  if (!cycle) return;
  const { marked, unmarked } = cycle;
  printer.write(` CYCLE ${names(cycle.by)} SET ${names([columns.length - 1])}`);
  const isUsual =
    marked.kind === 'constant' && marked.value === true && unmarked.kind === 'constant' && unmarked.value === false;
  if (!isUsual) {
    printer.write(' TO ');
    printer.list([marked, unmarked], (mark) => printer.expression(mark, false), ' DEFAULT ');
  }
  printer.write(` USING ${names([columns.length])}`);
}

export function printWith(printer: Printer, query: Query): void {
  if (query.with.length === 0) return;
  printer.startStatement();
  printer.write(query.withRecursive ? 'WITH RECURSIVE ' : 'WITH ');
  printer.list(query.with, (table) => {
    const { name, aliases, materialized } = table;
    const materialization = materialized === undefined ? '' : `${materialized ? '' : 'NOT '}MATERIALIZED `;
    printer.write(
      `${quoteIdentifier(name)}${aliases.length > 0 ? `(${nameList(aliases)})` : ''} AS ${materialization}(`,
    );
    printer.keyword('');
    printer.query(table.query, { visible: true });
    printer.keyword(')');
    printSearchAndCycle(printer, table);
  });
  printer.keyword(printer.style.indent ? '' : ' ', -INDENT.clause);
}
