/** What it takes to sort or group by a value. */
import type { SortBy } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import type { Expression, OrderedExpression, Ordering } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { BTREE_STRATEGY, btreeMeanings, defaultOperators } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { withKnownType } from './coerce.ts';
import { requireCollation } from './collation.ts';
import { startOf } from './location.ts';
import { resolveOperator } from './operator.ts';

export function requireEquality(session: Session, type: Oid, location?: number): void {
  if (defaultOperators(session.catalog, type).equal !== undefined) return;
  const message = `could not identify an equality operator for type ${formatType(session, type)}`;
  throw new PgError('undefined_function', message, { location });
}

export function requireGroupable(session: Session, key: Expression): void {
  requireEquality(session, key.type, startOf(key));
  requireCollation(session.catalog, key);
}

function directionOf(session: Session, key: Expression, sortBy: SortBy): Pick<Ordering, 'descending' | 'operator'> {
  const { less, greater } = defaultOperators(session.catalog, key.type);
  if (sortBy.sortby_dir !== 'SORTBY_USING') {
    if (less !== undefined) return { descending: sortBy.sortby_dir === 'SORTBY_DESC' };
    throw new PgError(
      'undefined_function',
      `could not identify an ordering operator for type ${formatType(session, key.type)}`,
      {
        hint: 'Use an explicit ordering operator or modify the query.',
        location: startOf(key),
      },
    );
  }
  const { location } = sortBy;
  const { oid, name } = resolveOperator(session, stringsOf(sortBy.useOp), [key.type, key.type], location);
  if (oid === less || oid === greater) return { descending: oid === greater };
  const strategies = btreeMeanings(session.catalog, oid).map((meaning) => meaning.strategy);
  const descending = strategies.includes(BTREE_STRATEGY['>']);
  if (descending || strategies.includes(BTREE_STRATEGY['<'])) return { descending, operator: oid };
  throw new PgError('wrong_object_type', `operator ${name} is not a valid ordering operator`, {
    hint: 'Ordering operators must be "<" or ">" members of btree operator families.',
    location,
  });
}

export function orderBy(session: Session, key: Expression, sortBy: SortBy): OrderedExpression {
  const expression = withKnownType(session, key);
  const direction = directionOf(session, expression, sortBy);
  requireCollation(session.catalog, expression);
  const nulls = sortBy.sortby_nulls ?? 'SORTBY_NULLS_DEFAULT';
  const nullsFirst = nulls === 'SORTBY_NULLS_DEFAULT' ? direction.descending : nulls === 'SORTBY_NULLS_FIRST';
  return { expression, ...direction, nullsFirst };
}
