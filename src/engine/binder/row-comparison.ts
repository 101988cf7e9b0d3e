import { and, BOOLEAN, or } from '../bound/build.ts';
import type { Expression, ExpressionOf, RowComparisonStep } from '../bound/expression.ts';
import { findOperand, isSetCall } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { BTREE_STRATEGY, btreeMeanings } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { bindOperator } from './operator.ts';

type Pair = ExpressionOf<'operator'>;

const COMPARE_SUPPORT_NUMBER = 1;

function means(catalog: Catalog, operator: number, strategy: number): boolean {
  return btreeMeanings(catalog, operator).some((meaning) => meaning.strategy === strategy);
}

function stepOf(catalog: Catalog, { operator, inputCollation }: Pair, strategy: number): RowComparisonStep | undefined {
  const meaning = btreeMeanings(catalog, operator).find((candidate) => candidate.strategy === strategy);
  const compare = meaning?.family.routines.find(
    ({ number, left, right }) => number === COMPARE_SUPPORT_NUMBER && left === meaning.left && right === meaning.right,
  );
  return compare && { operator, compareRoutine: compare.routine, inputCollation };
}

export function requireSameWidth(left: readonly Expression[], right: readonly Expression[], location?: number): void {
  if (left.length === right.length) return;
  throw new PgError('syntax_error', 'unequal number of entries in row expressions', { location });
}

/** Compares two rows field by field. What the operator means is read from the B-tree families that hold it. */
export function bindRowComparison(
  session: Session,
  names: readonly string[],
  left: readonly Expression[],
  right: readonly Expression[],
  location?: number,
): Expression {
  const { catalog } = session;
  requireSameWidth(left, right, location);
  if (left.length === 0) throw new PgError('feature_not_supported', 'cannot compare rows of zero length', { location });
  const pairs = left.map((operand, index) => bindOperator(session, names, [operand, right[index]], location));
  const notBoolean = pairs.find((pair) => pair.type !== TYPE.bool);
  if (notBoolean) {
    const message = `row comparison operator must yield type boolean, not type ${formatType(session, notBoolean.type)}`;
    throw new PgError('datatype_mismatch', message, { location });
  }
  if (pairs.some((pair) => findOperand(pair, isSetCall)))
    throw new PgError('datatype_mismatch', 'row comparison operator must not return a set', { location });
  if (pairs.length === 1 || pairs.every((pair) => means(catalog, pair.operator, BTREE_STRATEGY['='])))
    return and(...pairs);
  const negators = pairs.map((pair) => catalog.get('operator', pair.operator).negator);
  if (negators.every((negator) => means(catalog, negator, BTREE_STRATEGY['=']))) return or(...pairs);

  for (const comparison of ['<', '<=', '>=', '>'] as const) {
    const steps = pairs.flatMap((pair) => stepOf(catalog, pair, BTREE_STRATEGY[comparison]) ?? []);
    if (steps.length < pairs.length) continue;
    const side = (index: number) => pairs.map((pair) => pair.args[index]);
    return { kind: 'rowComparison', comparison, steps, left: side(0), right: side(1), location, ...BOOLEAN };
  }
  const message = `could not determine interpretation of row comparison operator ${names.at(-1)}`;
  throw new PgError('feature_not_supported', message, {
    hint: 'Row comparison operators must be associated with btree operator families.',
    location,
  });
}
