import type { WaitPolicy } from '../bound/query.ts';
import type { Snapshot } from '../storage/storage.ts';
import type { Oid } from '../types/datum.ts';
import type { Task } from './task.ts';

export type LockMode =
  | 'accessShare'
  | 'rowShare'
  | 'rowExclusive'
  | 'shareUpdateExclusive'
  | 'share'
  | 'shareRowExclusive'
  | 'exclusive'
  | 'accessExclusive';

export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

/** Rows, DDL, settings, locks and hooks since its start are all undone by `rollback`. */
export interface Subtransaction {
  release(): void;
  rollback(): void;
}

export interface Transaction {
  readonly isolation: IsolationLevel;
  readonly readOnly: boolean;
  /** A timestamptz. */
  readonly start: number;
  /**
   * Starts a new command, and gives a snapshot that sees this transaction's earlier commands, but nothing that is
   * written from now on. It sees others' commits as the isolation level allows, or all of them for `latest`.
   */
  snapshot(which?: 'latest'): Snapshot;
  /** Held until the transaction ends. False if the policy is not to wait and the lock is taken. */
  lockRelation(relation: Oid, mode: LockMode, policy?: WaitPolicy): Task<boolean>;
  /** Waits for the transactions that now stand in the way of that lock, and keeps no one else waiting meanwhile. */
  outwait(relation: Oid, mode: LockMode): Task<void>;
  beginSubtransaction(): Subtransaction;
  /** Hooks belong to the current subtransaction, and are dropped if it rolls back. */
  beforeCommit(hook: () => Task<void>): void;
  afterCommit(hook: () => void): void;
  /** Runs, latest first, when the current subtransaction or one around it rolls back. */
  onRollback(hook: () => void): void;
  /** State that a module keeps for the life of the transaction, under a key of its own. */
  local<T>(key: symbol, create: () => T): T;
}
