/** Locks on relations, names and advisory keys, in PostgreSQL's eight modes. Waiters are served in the order they came. */
import type { LockStatus, LockTarget } from '../runtime/cluster.ts';
import type { Task } from '../runtime/task.ts';
import type { LockMode } from '../runtime/transaction.ts';
import type { Oid } from '../types/datum.ts';
import { type Waiter, wakeAll } from './waiter.ts';

/** Weakest first, as LOCK's parse tree numbers them from 1. */
export const LOCK_MODES: readonly LockMode[] = [
  'accessShare',
  'rowShare',
  'rowExclusive',
  'shareUpdateExclusive',
  'share',
  'shareRowExclusive',
  'exclusive',
  'accessExclusive',
];
const MODE_INDEX = new Map(LOCK_MODES.map((mode, index) => [mode, index]));
export const modeIndex = (mode: LockMode): number => MODE_INDEX.get(mode) ?? 0;

/** For each mode, the modes that it conflicts with; the rightmost bit is accessShare. */
const CONFLICTS = [0b10000000, 0b11000000, 0b11110000, 0b11111000, 0b11101100, 0b11111100, 0b11111110, 0b11111111];

/** A relation's OID, or a text for anything else. */
export type LockKey = Oid | string;

/** One session's share of a lock. */
interface Hold {
  /** The modes that it holds, as bits. */
  modes: number;
  /** Of those, the ones that its transaction holds. */
  transactionModes: number;
  /** By mode, how often it was taken for the session. */
  sessionCounts: number[] | undefined;
}

export class Lock {
  readonly holds = new Map<Waiter, Hold>();
  private readonly holderCounts = [0, 0, 0, 0, 0, 0, 0, 0];
  private grantedModes = 0;
  private readonly queue: { readonly owner: Waiter; readonly mode: number }[] = [];
  private readonly sleepers = new Set<Waiter>();

  constructor(readonly target: LockTarget) {}

  get isUnused(): boolean {
    return this.grantedModes === 0 && this.queue.length === 0;
  }

  isAvailable(owner: Waiter, mode: number): boolean {
    if ((this.grantedModes & CONFLICTS[mode]) === 0 && this.queue.length === 0) return true;
    if ((this.holds.get(owner)?.modes ?? 0) & (1 << mode)) return true;
    return this.holders(owner, mode).length === 0 && this.queuedAhead(owner, mode).length === 0;
  }

  /** When this returns, the caller must take the lock before it yields. */
  *waitUntilAvailable(owner: Waiter, mode: number): Task<void> {
    const request = { owner, mode };
    this.queue.push(request);
    try {
      yield* owner.waitOut({
        target: this.target,
        mode: LOCK_MODES[mode],
        sleepers: this.sleepers,
        holders: () => this.holders(owner, mode),
        queuedAhead: () => this.queuedAhead(owner, mode),
      });
    } finally {
      this.queue.splice(this.queue.indexOf(request), 1);
      wakeAll(this.sleepers);
    }
  }

  /** Waits for those who now hold a conflicting mode, without taking a place in the queue that others would wait behind. */
  *outwaitHolders(owner: Waiter, mode: number): Task<void> {
    let remaining = this.holders(owner, mode);
    const holders = () => {
      const present = this.holders(owner, mode);
      remaining = remaining.filter((holder) => present.includes(holder));
      return remaining;
    };
    yield* owner.waitOut({
      target: this.target,
      mode: LOCK_MODES[mode],
      sleepers: this.sleepers,
      holders,
      queuedAhead: () => [],
    });
  }

  /** False if the transaction already had it in this mode. */
  grantToTransaction(owner: Waiter, mode: number): boolean {
    const hold = this.grant(owner, mode);
    if (hold.transactionModes & (1 << mode)) return false;
    hold.transactionModes |= 1 << mode;
    return true;
  }

  grantToSession(owner: Waiter, mode: number): void {
    const hold = this.grant(owner, mode);
    hold.sessionCounts ??= LOCK_MODES.map(() => 0);
    hold.sessionCounts[mode]++;
  }

  releaseFromTransaction(owner: Waiter, mode: number): void {
    const hold = this.holds.get(owner);
    if (!hold) return;
    hold.transactionModes &= ~(1 << mode);
    this.dropIfUnheld(owner, hold, mode);
  }

  /** False if the session did not hold it. */
  releaseFromSession(owner: Waiter, mode: number): boolean {
    const hold = this.holds.get(owner);
    if (!hold?.sessionCounts?.[mode]) return false;
    hold.sessionCounts[mode]--;
    this.dropIfUnheld(owner, hold, mode);
    return true;
  }

  releaseAllFromSession(owner: Waiter): void {
    const hold = this.holds.get(owner);
    if (!hold?.sessionCounts) return;
    hold.sessionCounts = undefined;
    for (const mode of LOCK_MODES.keys()) this.dropIfUnheld(owner, hold, mode);
  }

  *statuses(): Iterable<LockStatus> {
    const { target } = this;
    for (const [{ processId }, { modes }] of this.holds) {
      for (const [index, mode] of LOCK_MODES.entries()) {
        if (modes & (1 << index)) yield { target, processId, mode, granted: true };
      }
    }
  }

  private grant(owner: Waiter, mode: number): Hold {
    let hold = this.holds.get(owner);
    if (!hold) {
      hold = { modes: 0, transactionModes: 0, sessionCounts: undefined };
      this.holds.set(owner, hold);
    }
    if ((hold.modes & (1 << mode)) === 0) {
      hold.modes |= 1 << mode;
      this.grantedModes |= 1 << mode;
      this.holderCounts[mode]++;
    }
    return hold;
  }

  private dropIfUnheld(owner: Waiter, hold: Hold, mode: number): void {
    const bit = 1 << mode;
    if ((hold.modes & bit) === 0 || hold.transactionModes & bit || hold.sessionCounts?.[mode]) return;
    hold.modes &= ~bit;
    if (--this.holderCounts[mode] === 0) this.grantedModes &= ~bit;
    if (hold.modes === 0) this.holds.delete(owner);
    wakeAll(this.sleepers);
  }

  private holders(owner: Waiter, mode: number): Waiter[] {
    return [...this.holds].flatMap(([holder, { modes }]) =>
      holder !== owner && modes & CONFLICTS[mode] ? holder : [],
    );
  }

  /** A request goes ahead of the first waiter that its owner blocks, since waiting behind that one could never end. */
  private queuedAhead(owner: Waiter, mode: number): Waiter[] {
    const held = this.holds.get(owner)?.modes ?? 0;
    const ahead: Waiter[] = [];
    for (const request of this.queue) {
      if (request.owner === owner || CONFLICTS[request.mode] & held) break;
      if (CONFLICTS[mode] & (1 << request.mode)) ahead.push(request.owner);
    }
    return ahead;
  }
}

const MINIMUM_PURGE_SIZE = 1024;

/** Unused locks stay for the next taker, and are purged when they pile up. */
export class LockTable {
  private readonly locks = new Map<LockKey, Lock>();
  private purgeSize = MINIMUM_PURGE_SIZE;

  constructor(private readonly database: Oid) {}

  relation(relation: Oid): Lock {
    return this.locks.get(relation) ?? this.add(relation, { kind: 'relation', database: this.database, relation });
  }

  object(name: string): Lock {
    return this.locks.get(name) ?? this.add(name, { kind: 'object', database: this.database, name });
  }

  advisory(high: number, low: number, form: 1 | 2): Lock {
    const key = `${high},${low},${form}`;
    return this.locks.get(key) ?? this.add(key, { kind: 'advisory', database: this.database, high, low, form });
  }

  releaseAllFromSession(owner: Waiter): void {
    for (const lock of this.locks.values()) lock.releaseAllFromSession(owner);
  }

  statuses(): LockStatus[] {
    return [...this.locks.values()].flatMap((lock) => [...lock.statuses()]);
  }

  private add(key: LockKey, target: LockTarget): Lock {
    if (this.locks.size >= this.purgeSize) {
      for (const [unused, lock] of this.locks) if (lock.isUnused) this.locks.delete(unused);
      this.purgeSize = Math.max(MINIMUM_PURGE_SIZE, 2 * this.locks.size);
    }
    const lock = new Lock(target);
    this.locks.set(key, lock);
    return lock;
  }
}
