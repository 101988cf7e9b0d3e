import { isDeepStrictEqual } from 'node:util';
import type { BackendMessage, ColumnDescription, WireValue } from '../wire/messages.ts';

/** Whether two answers are the same in every byte, apart from the OIDs of the tables that their columns come from. */
export function sameMessages(left: readonly BackendMessage[], right: readonly BackendMessage[]): boolean {
  if (left === right) return true;
  return left.length === right.length && left.every((message, index) => sameMessage(message, right[index]));
}

function sameMessage(left: BackendMessage, right: BackendMessage): boolean {
  if (left.kind === 'DataRow' && right.kind === 'DataRow') {
    return (
      left.values.length === right.values.length &&
      left.values.every((value, index) => sameValue(value, right.values[index]))
    );
  }
  if (left.kind === 'RowDescription' && right.kind === 'RowDescription') {
    return (
      left.columns.length === right.columns.length &&
      left.columns.every((column, index) => sameColumn(column, right.columns[index]))
    );
  }
  if (left.kind === 'CommandComplete' && right.kind === 'CommandComplete') return left.tag === right.tag;
  if (left.kind === 'ReadyForQuery' && right.kind === 'ReadyForQuery') return left.status === right.status;
  return left.kind === right.kind && isDeepStrictEqual(left, right);
}

function sameValue(left: WireValue, right: WireValue): boolean {
  return left === null || right === null ? left === right : left.equals(right);
}

function sameColumn(left: ColumnDescription, right: ColumnDescription): boolean {
  return (
    left.name === right.name &&
    left.typeOid === right.typeOid &&
    left.typeSize === right.typeSize &&
    left.typeModifier === right.typeModifier &&
    left.format === right.format &&
    left.columnNumber === right.columnNumber &&
    (left.tableOid === 0) === (right.tableOid === 0)
  );
}
