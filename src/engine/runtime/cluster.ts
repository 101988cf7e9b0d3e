/** What a session can learn about, and do to, the rest of the server. Times are timestamptz values. */
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';
import type { Task } from './task.ts';
import type { LockMode } from './transaction.ts';

export interface SessionActivity {
  readonly processId: number;
  readonly database: Oid;
  readonly user: Oid;
  readonly applicationName: string;
  readonly clientAddress: string | undefined;
  readonly clientPort: number | undefined;
  readonly encrypted: boolean;
  readonly state: 'active' | 'idle' | 'idle in transaction' | 'idle in transaction (aborted)';
  readonly query: string;
  readonly sessionStart: number;
  readonly transactionStart: number | undefined;
  readonly queryStart: number;
  readonly stateChange: number;
  readonly xid: number | undefined;
  readonly wait: { readonly type: string; readonly event: string } | undefined;
}

export type LockTarget =
  | { readonly kind: 'relation'; readonly database: Oid; readonly relation: Oid }
  | { readonly kind: 'transactionid'; readonly xid: number }
  | { readonly kind: 'object'; readonly database: Oid; readonly name: string }
  /** `form` is 1 for one bigint key and 2 for two integers. */
  | {
      readonly kind: 'advisory';
      readonly database: Oid;
      readonly high: number;
      readonly low: number;
      readonly form: 1 | 2;
    };

export interface LockStatus {
  readonly target: LockTarget;
  readonly processId: number;
  readonly mode: LockMode;
  readonly granted: boolean;
}

/** Since the server started, or since pg_stat_reset. */
export interface DatabaseCounters {
  commits: number;
  rollbacks: number;
  sessions: number;
}

export interface ClusterAccess {
  readonly started: number;
  counters(database: Oid): DatabaseCounters | undefined;
  sessions(): SessionActivity[];
  locks(): LockStatus[];
  /** The committed schemas of the other databases, only to be read. */
  otherCatalogs(): Catalog[];
  /** Copies the template's schema and rows when the transaction commits. Fails with 55006 while others use it. */
  createDatabase(database: Oid, template: Oid): Task<void>;
  /** Frees its data when the transaction commits. Fails with 55006 while others use it, unless `force` ends them. */
  dropDatabase(database: Oid, force: boolean): Task<void>;
  /** Fails with 55006 if other sessions are still connected to it after a short wait. */
  requireUnused(database: Oid): Task<void>;
}
