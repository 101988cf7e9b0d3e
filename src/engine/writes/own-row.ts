/** Expressions over a table's own row: checks, generated columns, index keys and partition keys. */

import { BOOLEAN, columnOf, constant, typed, typeOf } from '../bound/build.ts';
import { type Expression, OWN_ROW, type RangeId, SYSTEM_ATTNUMS, WHOLE_ROW } from '../bound/expression.ts';
import { attnumsOf, replaceColumns, replaceExpressions } from '../bound/walk.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import { required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { InputRow } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Column, KeyPart, Relation } from '../schema/relation.ts';
import type { Row } from '../types/datum.ts';
import { plainAttnum } from './row-description.ts';

export type RowFunction = (row: InputRow) => Task<Row>;

export function systemColumn(range: RangeId, name: 'tableoid' | 'ctid'): Expression {
  return columnOf(range, SYSTEM_ATTNUMS[name], typed(name === 'ctid' ? TYPE.tid : TYPE.oid));
}

/** Null where the range has no row, as OLD has none in an insert. */
function whenPresent(range: RangeId, result: Expression): Expression {
  const operand = systemColumn(range, 'tableoid');
  const when: Expression = { kind: 'nullTest', operand, negated: true, fieldwise: false, ...BOOLEAN };
  return { kind: 'case', branches: [{ when, result }], otherwise: constant(null, result), ...typeOf(result) };
}

export function columnValue(range: RangeId, column: Column): Expression {
  if (column.dropped) return constant(null, TYPE.int4);
  if (column.generated !== 'virtual') return columnOf(range, column.attnum, column);
  const { expression } = required(column.default, 'a generation expression');
  return replaceColumns(expression, OWN_ROW, (source) => ({ ...source, range }));
}

/** A stored row holds null for a virtual generated column, so references to one become its expression. */
export function expandVirtualColumns(
  expression: Expression,
  relation: Relation,
  ranges: readonly RangeId[],
): Expression {
  const { columns } = relation;
  if (!columns.some(({ generated }) => generated === 'virtual')) return expression;
  return replaceExpressions(expression, (node) => {
    if (node.kind !== 'column' || !ranges.includes(node.range)) return undefined;
    const { range, attnum } = node;
    const guard = (value: Expression) => (range === OWN_ROW ? value : whenPresent(range, value));
    if (attnum === WHOLE_ROW) {
      const args = columns.map((column) => columnValue(range, column));
      const names = columns.map(({ name }) => name);
      return guard({ kind: 'row', args, names, syntax: 'implicitCast', ...typeOf(node) });
    }
    return columns[attnum - 1]?.generated === 'virtual' ? guard(columnValue(range, columns[attnum - 1])) : node;
  });
}

/** The attnums of OWN_ROW that the expressions read; the whole row counts as every column. */
export function attnumsRead(relation: Relation, expressions: readonly Expression[]): number[] {
  const read = new Set(expressions.flatMap((expression) => [...attnumsOf(expression, OWN_ROW)]));
  return read.has(WHOLE_ROW) ? relation.columns.map(({ attnum }) => attnum) : [...read];
}

/** Compiles on the first call, since most writers never use most of their expressions. */
export function rowFunctionOf(session: Session, relation: Relation, expressions: readonly Expression[]): RowFunction {
  let compiled: RowFunction | undefined;
  const compile = (): RowFunction => {
    const expanded = expressions.map((expression) => expandVirtualColumns(expression, relation, [OWN_ROW]));
    const compute = compileRowFunction(session, expanded);
    if (!attnumsRead(relation, expanded).includes(SYSTEM_ATTNUMS.tableoid)) return compute;
    return (row) => compute(Object.assign(row.slice(), { tableoid: relation.oid }));
  };
  return (row) => {
    compiled ??= compile();
    return compiled(row);
  };
}

/** Where a row holds the key's columns, unless the key has an expression. */
export function plainKeyPlaces(parts: readonly KeyPart[]): number[] | undefined {
  const places = parts.map(({ expression }) => (plainAttnum(expression) ?? 0) - 1);
  return places.includes(-1) ? undefined : places;
}

/** Computes the key of an index or of a partitioned table: `plain(row) ?? (yield* compute(row))`. */
export class KeyReader {
  readonly compute: RowFunction;
  private readonly places: readonly number[] | undefined;

  constructor(session: Session, relation: Relation, parts: readonly KeyPart[]) {
    const expressions = parts.map(({ expression }) => expression);
    this.places = plainKeyPlaces(parts);
    this.compute = rowFunctionOf(session, relation, expressions);
  }

  /** The key, if it is made of columns alone. */
  plain(row: Row): Row | undefined {
    const { places } = this;
    if (!places) return undefined;
    return places.length === 1 ? [row[places[0]]] : places.map((place) => row[place]);
  }
}
