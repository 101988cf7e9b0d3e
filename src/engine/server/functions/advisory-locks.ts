import { atSite, type FunctionFamily, type Implementation, waiting } from '../../functions/implementation.ts';
import type { Task } from '../../runtime/task.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import { type Lock, modeIndex } from '../../transaction/lock-table.ts';
import { lockModeName } from '../../transaction/waiter.ts';
import type { Int64 } from '../../types/datum.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';

type Scope = 'session' | 'transaction';

/** One bigint, or two integers; the two kinds of key never meet. */
function lockOf({ locks }: ServerSession, first: Int64, second: number | undefined): Lock {
  if (second !== undefined) return locks.advisory(Number(first) >>> 0, second >>> 0, 2);
  const key = BigInt.asUintN(64, BigInt(first));
  return locks.advisory(Number(key >> 32n), Number(key & 0xffffffffn), 1);
}

function tryTake(session: ServerSession, lock: Lock, mode: number, scope: Scope): boolean {
  if (scope === 'transaction') return session.transaction.tryLock(lock, mode);
  if (!lock.isAvailable(session.waiter, mode)) return false;
  lock.grantToSession(session.waiter, mode);
  return true;
}

function* take(session: ServerSession, lock: Lock, mode: number, scope: Scope): Task<string> {
  if (scope === 'transaction') {
    yield* session.transaction.lock(lock, mode);
  } else if (!tryTake(session, lock, mode, scope)) {
    yield* lock.waitUntilAvailable(session.waiter, mode);
    lock.grantToSession(session.waiter, mode);
  }
  return '';
}

const locking = (mode: LockMode, scope: Scope): Implementation =>
  waiting((site) => (first: Int64, second?: number) => {
    const session = engineSession(site.session);
    return take(session, lockOf(session, first, second), modeIndex(mode), scope);
  });

const trying = (mode: LockMode, scope: Scope): Implementation =>
  atSite((site) => (first: Int64, second?: number) => {
    const session = engineSession(site.session);
    return tryTake(session, lockOf(session, first, second), modeIndex(mode), scope);
  });

const unlocking = (mode: LockMode): Implementation =>
  atSite((site) => (first: Int64, second?: number) => {
    const session = engineSession(site.session);
    const wasHeld = lockOf(session, first, second).releaseFromSession(session.waiter, modeIndex(mode));
    if (!wasHeld) session.notice(`you don't own a lock of type ${lockModeName(mode)}`, { severity: 'WARNING' });
    return wasHeld;
  });

export const advisoryLockFunctions: FunctionFamily = {
  pg_advisory_lock: locking('exclusive', 'session'),
  pg_advisory_lock_shared: locking('share', 'session'),
  pg_advisory_xact_lock: locking('exclusive', 'transaction'),
  pg_advisory_xact_lock_shared: locking('share', 'transaction'),
  pg_try_advisory_lock: trying('exclusive', 'session'),
  pg_try_advisory_lock_shared: trying('share', 'session'),
  pg_try_advisory_xact_lock: trying('exclusive', 'transaction'),
  pg_try_advisory_xact_lock_shared: trying('share', 'transaction'),
  pg_advisory_unlock: unlocking('exclusive'),
  pg_advisory_unlock_shared: unlocking('share'),
  pg_advisory_unlock_all: atSite((site) => () => {
    const { locks, waiter } = engineSession(site.session);
    locks.releaseAllFromSession(waiter);
    return '';
  }),
};
