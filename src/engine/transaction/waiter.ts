/**
 * Sleeping on a lock. Each session has one Waiter, and the waiters with what blocks them form the wait-for graph. As in
 * PostgreSQL, a waiter looks for a cycle through itself once, after `deadlock_timeout`, and is the victim if it finds one.
 */
import { PgError } from '../errors.ts';
import type { LockTarget } from '../runtime/cluster.ts';
import type { Settings } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { LockMode } from '../runtime/transaction.ts';

export interface Obstacle {
  readonly target: LockTarget;
  readonly mode: LockMode;
  /** Whoever gives something up wakes these. */
  readonly sleepers: Set<Waiter>;
  /** The sessions that hold what is wanted. */
  holders(): readonly Waiter[];
  /** The sessions that only stand ahead in the queue. */
  queuedAhead(): readonly Waiter[];
}

export const lockModeName = (mode: LockMode): string => `${mode[0].toUpperCase()}${mode.slice(1)}Lock`;

export function wakeAll(sleepers: Set<Waiter>): void {
  if (sleepers.size > 0) for (const sleeper of sleepers) sleeper.wake();
}

export class Waiter {
  obstacle: Obstacle | undefined;
  wake: () => void = () => {};
  private failure: PgError | undefined;
  private ignoresQueue = false;

  constructor(
    readonly processId: number,
    private readonly settings: Settings,
  ) {}

  blockers(): readonly Waiter[] {
    if (!this.obstacle) return [];
    return this.ignoresQueue ? this.obstacle.holders() : [...this.obstacle.holders(), ...this.obstacle.queuedAhead()];
  }

  *waitOut(obstacle: Obstacle): Task<void> {
    const lockTimeout = this.settings.number('lock_timeout');
    const deadlockTimer = setTimeout(() => this.checkForDeadlock(), this.settings.number('deadlock_timeout'));
    const lockTimer = lockTimeout > 0 ? setTimeout(() => this.fail(lockTimedOut()), lockTimeout) : undefined;
    this.obstacle = obstacle;
    obstacle.sleepers.add(this);
    try {
      while (this.blockers().length > 0) {
        yield new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        if (this.failure) throw this.failure;
      }
    } finally {
      clearTimeout(deadlockTimer);
      clearTimeout(lockTimer);
      obstacle.sleepers.delete(this);
      this.obstacle = undefined;
      this.failure = undefined;
      this.ignoresQueue = false;
    }
  }

  private fail(failure: PgError): void {
    this.failure = failure;
    this.wake();
  }

  private checkForDeadlock(): void {
    const cycle = this.findCycle((waiter) => waiter.obstacle?.holders() ?? []);
    if (cycle) {
      this.fail(deadlockDetected(cycle));
      return;
    }
    // A cycle that passes through a queue is broken by letting its members go ahead.
    for (const member of this.findCycle((waiter) => waiter.blockers()) ?? []) {
      member.ignoresQueue = true;
      member.wake();
    }
  }

  private findCycle(edges: (waiter: Waiter) => readonly Waiter[]): Waiter[] | undefined {
    const visited = new Set<Waiter>();
    const pathFrom = (waiter: Waiter): Waiter[] | undefined => {
      if (visited.has(waiter) || waiter.failure) return undefined;
      visited.add(waiter);
      for (const next of edges(waiter)) {
        const rest = next === this ? [] : pathFrom(next);
        if (rest) return [waiter, ...rest];
      }
      return undefined;
    };
    return pathFrom(this);
  }
}

const lockTimedOut = () => new PgError('lock_not_available', 'canceling statement due to lock timeout');

function deadlockDetected(cycle: readonly Waiter[]): PgError {
  const lines = cycle.map(({ processId, obstacle }, index) => {
    const wanted = obstacle ? `${lockModeName(obstacle.mode)} on ${describeTarget(obstacle.target)}` : 'a lock';
    return `Process ${processId} waits for ${wanted}; blocked by process ${cycle[(index + 1) % cycle.length].processId}.`;
  });
  return new PgError('deadlock_detected', 'deadlock detected', { detail: lines.join('\n') });
}

function describeTarget(target: LockTarget): string {
  switch (target.kind) {
    case 'relation':
      return `relation ${target.relation} of database ${target.database}`;
    case 'transactionid':
      return `transaction ${target.xid}`;
    case 'object':
      return target.name;
    case 'advisory':
      return `advisory lock [${target.database},${target.high},${target.low},${target.form}]`;
  }
}
