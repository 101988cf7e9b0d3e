import type { Grouping, GroupingElement, Select, SetOperationRange } from '../bound/query.ts';
import { LOCK_CLAUSES } from '../bound/row-locks.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { printCondition, printTargets, printWith } from './clauses.ts';
import { printFrom, printValues } from './from.ts';
import { orderingText, printKey, printWindow } from './ordering.ts';
import { INDENT, type OutputNames, type Printer } from './printer.ts';

const WAIT_CLAUSES = { wait: '', skip: ' SKIP LOCKED', fail: ' NOWAIT' };
const GROUPING_WORDS = { rollup: 'ROLLUP', cube: 'CUBE', sets: 'GROUPING SETS ' };

function printGroupingElement(
  printer: Printer,
  select: Select,
  element: GroupingElement,
  omitsParentheses: boolean,
): void {
  if (element.kind === 'keys') {
    const printKeys = () =>
      printer.list(element.targets, (target) => printKey(printer, select.targets[target].expression, true));
    printer.parenthesized(!omitsParentheses || element.targets.length !== 1, printKeys);
    return;
  }
  printer.write(GROUPING_WORDS[element.kind]);
  printer.parenthesized(true, () =>
    printer.list(element.elements, (part) => printGroupingElement(printer, select, part, element.kind !== 'sets')),
  );
}

function printGroupBy(printer: Printer, select: Select, { written, keys, sets, distinct }: Grouping): void {
  if (written.length === 0) return;
  printer.clause(` GROUP BY ${distinct ? 'DISTINCT ' : ''}`, 1);
  const isPlain = keys.length > 0 && sets.length === 1;
  const elements = isPlain ? keys.map((key): GroupingElement => ({ kind: 'keys', targets: [key] })) : written;
  printer.list(elements, (element) => printGroupingElement(printer, select, element, true));
}

function sortKeysFirst({ orderBy }: Select, targets: readonly number[]): number[] {
  return [
    ...new Set([...orderBy.map(({ target }) => target).filter((target) => targets.includes(target)), ...targets]),
  ];
}

function printBody(printer: Printer, select: Select, output: OutputNames): void {
  const { from, targets, distinct, grouping } = select;
  printer.startStatement();
  const [first] = from;
  if (
    first?.kind === 'values' &&
    first.columns.length === targets.length &&
    first.columns.every(({ name }, index) => name === (output.names?.[index] ?? targets[index].name))
  ) {
    printValues(printer, first.rows);
    return;
  }
  printer.write(distinct ? 'SELECT DISTINCT' : 'SELECT');
  if (distinct?.on) {
    printer.write(' ON ');
    printer.parenthesized(true, () =>
      printer.list(sortKeysFirst(select, distinct.targets), (target) => printKey(printer, targets[target].expression)),
    );
  }
  printTargets(printer, targets, output);
  printFrom(printer, from, ' FROM ');
  printCondition(printer, select.where);
  if (grouping) printGroupBy(printer, select, grouping);
  printCondition(printer, select.having, ' HAVING ', 0);
  const named = select.windows.filter(({ name }) => name !== undefined);
  if (named.length > 0) printer.clause(' WINDOW ', 1);
  printer.list(named, (window) => {
    printer.write(`${quoteIdentifier(window.name ?? '')} AS `);
    printWindow(printer, window);
  });
}

const hasOwnClauses = (select: Select) =>
  Boolean(select.with.length || select.orderBy.length || select.locking || select.limit || select.offset);

/** A set operation that is just a branch of the one around it. */
const branchOf = (select: Select) =>
  select.from[0]?.kind === 'setOperation' && !hasOwnClauses(select) ? select.from[0] : undefined;

function printOperand(printer: Printer, select: Select, output: OutputNames): void {
  const branch = branchOf(select);
  if (branch) printSetOperation(printer, branch, output);
  else printer.parenthesized(hasOwnClauses(select), () => printer.query(select, output));
}

function printSetOperation(
  printer: Printer,
  { operator, all, left, right, further = [] }: SetOperationRange,
  output: OutputNames,
): void {
  const leftBranch = branchOf(left.query);
  const wrapsLeft = leftBranch !== undefined && (leftBranch.operator !== operator || leftBranch.all !== all);
  if (wrapsLeft) {
    printer.write('(');
    printer.keyword('', INDENT.clause);
  }
  printOperand(printer, left.query, output);
  for (const operand of [right, ...further]) {
    if (wrapsLeft && operand === right) printer.keyword(') ', -INDENT.clause);
    else printer.keyword(printer.style.indent ? '' : ' ');
    const wraps = branchOf(operand.query) !== undefined;
    printer.write(`${operator.toUpperCase()} ${all ? 'ALL ' : ''}${wraps ? '(' : ''}`);
    printer.keyword('', wraps ? INDENT.clause : 0);
    printOperand(printer, operand.query, { ...output, visible: false });
    if (wraps) printer.keyword(')', -INDENT.clause);
  }
}

function printLimit(printer: Printer, { limit, offset, withTies }: Select): void {
  printCondition(printer, offset, ' OFFSET ', 0);
  if (withTies) {
    printCondition(printer, limit, ' FETCH FIRST (', 0);
    printer.write(') ROWS WITH TIES');
  } else if (limit?.kind === 'constant' && limit.value === null) printer.clause(' LIMIT ALL', 0);
  else printCondition(printer, limit, ' LIMIT ', 0);
}

export function printSelect(printer: Printer, select: Select, output: OutputNames): void {
  const [source] = select.from;
  printer.select = {
    ...select,
    targets: select.targets.map((target, index) => ({ ...target, name: output.names?.[index] ?? target.name })),
  };
  printWith(printer, select);
  if (source?.kind === 'setOperation') printSetOperation(printer, source, output);
  else printBody(printer, select, output);
  if (select.orderBy.length > 0) printer.clause(' ORDER BY ', 1);
  printer.list(select.orderBy, (key) => {
    if (source?.kind === 'setOperation') printer.write(String(key.target + 1));
    else printKey(printer, select.targets[key.target].expression);
    printer.write(orderingText(printer.session, key));
  });
  printLimit(printer, select);
  for (const { strength, policy, range } of select.locking ?? []) {
    printer.clause(
      ` ${LOCK_CLAUSES[strength]} OF ${quoteIdentifier(printer.names.range(range)?.name ?? '')}${WAIT_CLAUSES[policy]}`,
      0,
    );
  }
}
