import type { OrderedExpression, Typed } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import type { HashKey } from '../../types/behaviour.ts';
import type { Datum, Row } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { behaviourOf } from '../../types/registry.ts';
import { hasCollationConflict, refuseComparison } from '../../types/text/collation.ts';
import type { Session } from '../session.ts';
import { bindNow } from './call-site.ts';
import type { Comparator } from './quicksort.ts';

export function compareOf(session: Session, { type, collation }: Typed): Comparator<Datum> {
  if (hasCollationConflict(session, type, collation)) return refuseComparison;
  const { compare } = behaviourOf(session, type, collation);
  if (compare) return compare;
  throw new PgError(
    'undefined_function',
    `could not identify an ordering operator for type ${formatType(session, type)}`,
  );
}

export function hashKeyOf(session: Session, { type, collation }: Typed): (value: Datum) => HashKey {
  if (hasCollationConflict(session, type, collation)) return refuseComparison;
  const { hashKey } = behaviourOf(session, type, collation);
  if (hashKey) return hashKey;
  throw new PgError(
    'undefined_function',
    `could not identify an equality operator for type ${formatType(session, type)}`,
  );
}

/** The order of a key's non-null values. */
export function valueComparator(
  session: Session,
  { expression, operator, descending }: OrderedExpression,
): Comparator<Datum> {
  if (operator === undefined) {
    const compare = compareOf(session, expression);
    return descending ? (left, right) => compare(right, left) : compare;
  }
  const { routine } = session.catalog.get('operator', operator);
  const precedes = bindNow(session, routine, [expression.type, expression.type], expression.collation);
  return (left, right) => (precedes(left, right) ? -1 : precedes(right, left) ? 1 : 0);
}

/** For rows that hold the keys in order from position `first`. */
export function rowComparator(session: Session, keys: readonly OrderedExpression[], first = 0): Comparator<Row> {
  const comparators = keys.map((key) => valueComparator(session, key));
  return (leftRow, rightRow) => {
    for (let position = 0; position < keys.length; position++) {
      const [left, right] = [leftRow[first + position], rightRow[first + position]];
      if (left === null || right === null) {
        if (left !== right) return (left === null) === keys[position].nullsFirst ? -1 : 1;
        continue;
      }
      const order = comparators[position](left, right);
      if (order !== 0) return order;
    }
    return 0;
  };
}
