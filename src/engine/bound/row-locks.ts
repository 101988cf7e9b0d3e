/** FOR UPDATE and its kin reach through subqueries and views down to the tables. */
import { PgError } from '../errors.ts';
import type { RangeId } from './expression.ts';
import type { FromItem, RowLock, RowLockStrength, Select, WaitPolicy } from './query.ts';
import { findOperand, isSetCall } from './walk.ts';

/** Weakest first. */
export const LOCK_CLAUSES: Readonly<Record<RowLockStrength, string>> = {
  keyShare: 'FOR KEY SHARE',
  share: 'FOR SHARE',
  noKeyUpdate: 'FOR NO KEY UPDATE',
  update: 'FOR UPDATE',
};

const STRENGTHS = Object.keys(LOCK_CLAUSES);
const POLICIES: readonly WaitPolicy[] = ['wait', 'skip', 'fail'];

function stronger(first: RowLock | undefined, second: RowLock): RowLock {
  if (!first) return second;
  return {
    strength: STRENGTHS.indexOf(first.strength) > STRENGTHS.indexOf(second.strength) ? first.strength : second.strength,
    policy: POLICIES.indexOf(first.policy) > POLICIES.indexOf(second.policy) ? first.policy : second.policy,
  };
}

/** What keeps a result row from standing for one row of each table. */
function obstacleOf(select: Select): string | undefined {
  const computes = (test: typeof isSetCall) => select.targets.some((target) => findOperand(target.expression, test));
  if (select.from[0]?.kind === 'setOperation') return 'UNION/INTERSECT/EXCEPT';
  if (select.distinct) return 'DISTINCT clause';
  if (select.grouping?.written.length) return 'GROUP BY clause';
  if (select.having) return 'HAVING clause';
  if (select.grouping) return 'aggregate functions';
  if (computes((expression) => expression.kind === 'window')) return 'window functions';
  return computes(isSetCall) ? 'set-returning functions in the target list' : undefined;
}

function lockItem(item: FromItem, lock: RowLock, only: RangeId | undefined): FromItem {
  if (item.kind === 'join')
    return { ...item, left: lockItem(item.left, lock, only), right: lockItem(item.right, lock, only) };
  if ((item.kind !== 'relation' && item.kind !== 'subquery') || (only !== undefined && item.id !== only)) return item;
  return item.kind === 'relation'
    ? { ...item, lock: stronger(item.lock, lock) }
    : { ...item, query: lockRows(item.query, lock) };
}

/** Locks the rows of one of the query's ranges, or of all. */
export function lockRows(select: Select, lock: RowLock, only?: RangeId): Select {
  const obstacle = obstacleOf(select);
  if (obstacle)
    throw new PgError('feature_not_supported', `${LOCK_CLAUSES[lock.strength]} is not allowed with ${obstacle}`);
  return { ...select, from: select.from.map((item) => lockItem(item, lock, only)) };
}
