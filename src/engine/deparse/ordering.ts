/** Sort keys, group keys and window definitions. */
import type { Expression, OrderedExpression, Ordering } from '../bound/expression.ts';
import type { FrameBound, Window } from '../bound/query.ts';
import type { Session } from '../runtime/session.ts';
import { quoteIdentifier } from '../schema/names.ts';
import { isVisible, namespaceName } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { columnNameOf, isShadowedByOutput, printColumn } from './column.ts';
import { constantText } from './constant.ts';
import type { Printer } from './printer.ts';

export function operatorName(session: Session, oid: Oid): string {
  const operator = session.catalog.get('operator', oid);
  if (isVisible(session, operator)) return operator.name;
  return `OPERATOR(${quoteIdentifier(namespaceName(session, operator.namespace))}.${operator.name})`;
}

/** A bare number would mean a position, and a call named cube or rollup would mean a grouping set. */
export function printKey(printer: Printer, key: Expression, inGroupBy = false): void {
  const column = columnNameOf(printer, key);
  if (column) printColumn(printer, column, !inGroupBy && isShadowedByOutput(printer, key, column));
  else if (key.kind === 'constant') printer.write(constantText(printer.session, key, 'always'));
  else {
    const isCall = key.kind === 'call' || key.kind === 'aggregate' || key.kind === 'window';
    printer.parenthesized(printer.style.pretty || isCall, () => printer.expression(key, true));
  }
}

export function orderingText(session: Session, { descending, nullsFirst, operator }: Ordering): string {
  const nulls = nullsFirst ? ' NULLS FIRST' : ' NULLS LAST';
  if (operator) return ` USING ${operatorName(session, operator)}${nulls}`;
  return `${descending ? ' DESC' : ''}${nullsFirst === descending ? '' : nulls}`;
}

export function printOrderBy(printer: Printer, keys: readonly OrderedExpression[]): void {
  printer.list(keys, (key) => {
    printKey(printer, key.expression);
    printer.write(orderingText(printer.session, key));
  });
}

const BOUNDS = {
  unboundedPreceding: 'UNBOUNDED PRECEDING',
  currentRow: 'CURRENT ROW',
  unboundedFollowing: 'UNBOUNDED FOLLOWING',
};
const EXCLUSIONS = { currentRow: 'CURRENT ROW', group: 'GROUP', ties: 'TIES' };

function printBound(printer: Printer, bound: FrameBound): void {
  if ('offset' in bound) printer.expression(bound.offset, false);
  printer.write('offset' in bound ? ` ${bound.kind.toUpperCase()}` : BOUNDS[bound.kind]);
}

function printFrame(printer: Printer, { unit, start, end, exclude, writtenFrame }: Window): void {
  const isBetween = writtenFrame === 'between';
  printer.write(`${unit.toUpperCase()} ${isBetween ? 'BETWEEN ' : ''}`);
  printer.list(isBetween ? [start, end] : [start], (bound) => printBound(printer, bound), ' AND ');
  if (exclude) printer.write(` EXCLUDE ${EXCLUSIONS[exclude]}`);
}

export function printWindow(printer: Printer, window: Window): void {
  const { base, partitionBy, orderBy } = window;
  const parts: (() => void)[] = [];
  if (base) parts.push(() => printer.write(quoteIdentifier(base.name)));
  if (!base && partitionBy.length > 0) {
    parts.push(() => {
      printer.write('PARTITION BY ');
      printer.list(partitionBy, (key) => printKey(printer, key));
    });
  }
  if (!base?.givesOrder && orderBy.length > 0) {
    parts.push(() => {
      printer.write('ORDER BY ');
      printOrderBy(printer, orderBy);
    });
  }
  if (window.writtenFrame) parts.push(() => printFrame(printer, window));
  printer.parenthesized(true, () => printer.list(parts, (print) => print(), ' '));
}
