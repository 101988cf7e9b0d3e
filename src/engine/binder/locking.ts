import type { LockingClause, Node, RangeVar } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import type { RangeId } from '../bound/expression.ts';
import type { Range, RowLock, RowLockStrength, Select, WaitPolicy } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { LOCK_CLAUSES, lockRows } from '../bound/row-locks.ts';
import { PgError } from '../errors.ts';
import type { Scope } from './scope.ts';

const STRENGTHS: Readonly<Record<string, RowLockStrength>> = {
  LCS_FORKEYSHARE: 'keyShare',
  LCS_FORSHARE: 'share',
  LCS_FORNOKEYUPDATE: 'noKeyUpdate',
};

const POLICIES: Readonly<Record<string, WaitPolicy>> = { LockWaitSkip: 'skip', LockWaitError: 'fail' };

const UNLOCKABLE: Partial<Record<Range['kind'], string>> = {
  function: 'a function',
  values: 'VALUES',
  commonTable: 'a WITH query',
  rowSet: 'a named tuplestore',
};

function lockOf({ strength = 'LCS_FORUPDATE', waitPolicy = 'LockWaitBlock' }: LockingClause): RowLock {
  return { strength: STRENGTHS[strength] ?? 'update', policy: POLICIES[waitPolicy] ?? 'wait' };
}

function lockedRange(
  scope: Scope,
  select: Select,
  { schemaname, relname, location }: RangeVar,
  clause: string,
): RangeId {
  if (schemaname) throw new PgError('syntax_error', `${clause} must specify unqualified relation names`, { location });
  const item = [...scope.items, ...scope.everyItem.filter(({ range }) => range)].find(
    ({ name, nameVisible }) => name === relname && nameVisible,
  );
  if (!item) {
    throw new PgError('undefined_table', `relation "${relname}" in ${clause} clause not found in FROM clause`, {
      location,
    });
  }
  const range = rangesOf(select.from).find(({ id }) => id === item.range);
  const unlockable = range ? UNLOCKABLE[range.kind] : 'a join';
  if (range && !unlockable) return range.id;
  throw new PgError('feature_not_supported', `${clause} cannot be applied to ${unlockable}`, { location });
}

export function bindLocking(scope: Scope, unlocked: Select, nodes: readonly Node[] | undefined): Select {
  let select = unlocked;
  for (const clause of nodesOf(nodes, 'LockingClause')) {
    const lock = lockOf(clause);
    const words = LOCK_CLAUSES[lock.strength];
    if (select.from[0]?.kind === 'values')
      throw new PgError('feature_not_supported', `${words} cannot be applied to VALUES`);
    const named = nodesOf(clause.lockedRels, 'RangeVar').map((rangeVar) => lockedRange(scope, select, rangeVar, words));
    const lockable = rangesOf(select.from).flatMap((range) => (UNLOCKABLE[range.kind] ? [] : range.id));
    select =
      named.length > 0
        ? named.reduce((locked, range) => lockRows(locked, lock, range), select)
        : lockRows(select, lock);
    const written = (named.length > 0 ? named : lockable).map((range) => ({ ...lock, range }));
    select = { ...select, locking: [...(select.locking ?? []), ...written] };
  }
  return select;
}
