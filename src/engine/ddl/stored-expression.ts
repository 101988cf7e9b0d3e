/** Binds the expressions that the catalog keeps, and moves them from one table to another. */
import { type Node, parseSql } from '../../sql/index.ts';
import { bindExpression } from '../binder/bind.ts';
import { coerce, coerceToColumn } from '../binder/coerce.ts';
import type { Place } from '../binder/place.ts';
import { type Expression, OLD_ROW, OWN_ROW, type Typed } from '../bound/expression.ts';
import { volatilityOf } from '../bound/volatility.ts';
import { attnumsOf, replaceColumns } from '../bound/walk.ts';
import { deparseExpression } from '../deparse/deparse.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation } from '../schema/relation.ts';
import { findColumn } from '../schema/table-info.ts';
import type { RecordField } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { unwrap } from './parse-nodes.ts';

export function bindStored(session: Session, node: Node | undefined, place: Place, table?: Relation): Expression {
  return bindExpression(session, required(node, 'expression'), { place, table });
}

export function assignTo(session: Session, expression: Expression, { type, typmod }: Typed): Expression | undefined {
  return coerce(session, expression, type, typmod, 'assignment');
}

export function asCondition(session: Session, expression: Expression, construct: string): Expression {
  const condition = coerce(session, expression, TYPE.bool, -1, 'assignment');
  if (condition) return condition;
  const message = `argument of ${construct} must be type boolean, not type ${formatType(session, expression.type)}`;
  throw new PgError('datatype_mismatch', message, { location: expression.location });
}

export function asDefault(session: Session, expression: Expression, column: RecordField): Expression {
  return coerceToColumn(session, expression, column, 'default expression');
}

export const isVolatile = (session: Session, expression: Expression): boolean =>
  volatilityOf(session.catalog, expression) === 'v';

/** In the order of their first mention. 0 is the whole row, and system columns are negative. */
export const attnumsIn = (expression: Expression): number[] => [...attnumsOf(expression, OWN_ROW)];

export const plainAttnum = (expression: Expression): number | undefined =>
  expression.kind === 'column' && expression.attnum !== 0 ? expression.attnum : undefined;

/** Related tables' columns correspond by name. */
export function mapAttnum(attnum: number, from: Relation, to: Pick<Relation, 'columns'>): number {
  return attnum < 0 ? attnum : required(findColumn(to, from.columns[attnum - 1].name), 'inherited column').attnum;
}

export function mapExpression(expression: Expression, from: Relation, to: Pick<Relation, 'columns'>): Expression {
  return [OWN_ROW, OLD_ROW].reduce(
    (mapped, range) =>
      replaceColumns(mapped, range, (column) => {
        if (column.attnum === 0) throw new PgError('feature_not_supported', 'cannot convert whole-row table reference');
        return { ...column, attnum: mapAttnum(column.attnum, from, to) };
      }),
    expression,
  );
}

export function parseExpression(text: string): Node {
  const [{ node }] = parseSql(`SELECT ${text}`);
  return required(unwrap(unwrap(node, 'SelectStmt').targetList?.[0], 'ResTarget').val, 'expression');
}

/** The expression as it could have been written, to be bound again once a column has another type. */
export function unbind(session: Session, expression: Expression, table?: Relation): Node {
  return parseExpression(deparseExpression(session, expression, { table }));
}
