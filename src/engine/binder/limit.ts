import type { Node, SelectStmt } from 'libpg-query';
import type { Expression } from '../bound/expression.ts';
import type { Select } from '../bound/query.ts';
import { findExpression } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { coerceArgument } from './coerce.ts';
import type { Scope } from './scope.ts';

/** The first column of this query level that the expression reads. */
export function findOwnColumn(scope: Scope, expression: Expression): Expression | undefined {
  return findExpression(
    expression,
    (part) => part.kind === 'column' && scope.binding.ranges.get(part.range)?.scope === scope,
  );
}

export function requireNoOwnColumns(scope: Scope, expression: Expression, construct: string): void {
  const column = findOwnColumn(scope, expression);
  if (!column) return;
  throw new PgError('invalid_column_reference', `argument of ${construct} must not contain variables`, {
    location: column.location,
  });
}

function bindCount(scope: Scope, place: 'limit' | 'offset', node: Node): Expression {
  const construct = place.toUpperCase();
  const count = coerceArgument(scope.session, scope.bindAt(place, node), TYPE.int8, construct);
  requireNoOwnColumns(scope, count, construct);
  return count;
}

export function bindLimit(scope: Scope, statement: SelectStmt): Pick<Select, 'limit' | 'offset' | 'withTies'> {
  const { limitOffset, limitCount, limitOption } = statement;
  const offset = limitOffset && bindCount(scope, 'offset', limitOffset);
  const limit = limitCount && bindCount(scope, 'limit', limitCount);
  if (limitOption !== 'LIMIT_OPTION_WITH_TIES') return { offset, limit };
  if (limitCount && 'A_Const' in limitCount && limitCount.A_Const.isnull) {
    throw new PgError(
      'invalid_row_count_in_limit_clause',
      'row count cannot be null in FETCH FIRST ... WITH TIES clause',
    );
  }
  return { offset, limit, withTies: true };
}
