import { constant, typeOf } from '../bound/build.ts';
import { type Expression, WHOLE_ROW } from '../bound/expression.ts';
import { copyExpression } from '../bound/renumber.ts';
import type { Column } from '../bound/walk.ts';
import { TYPE } from '../facts/oids.ts';
import type { Relation } from '../schema/relation.ts';
import type { Rewriting } from './rewriting.ts';

/** What takes the place of a column of `relation`, given each column's value. A whole row is made of them all. */
export function substituteColumn(
  rewriting: Rewriting,
  relation: Relation,
  column: Column,
  valueAt: (attnum: number) => Expression,
): Expression {
  const copyOf = (attnum: number) => copyExpression(valueAt(attnum), rewriting.newId);
  if (column.attnum !== WHOLE_ROW) return copyOf(column.attnum);
  const args = relation.columns.map(({ attnum, dropped }) => (dropped ? constant(null, TYPE.int4) : copyOf(attnum)));
  return {
    kind: 'row',
    args,
    names: relation.columns.map(({ name }) => name),
    syntax: 'implicitCast',
    ...typeOf(column),
  };
}
