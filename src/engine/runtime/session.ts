import type { ErrorFields } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { Implementation } from '../functions/implementation.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Routine } from '../schema/signature.ts';
import type { Storage } from '../storage/storage.ts';
import type { Oid } from '../types/datum.ts';
import type { ClusterAccess } from './cluster.ts';
import type { Cursors } from './cursor.ts';
import type { PreparedStatement, StatementSource } from './statement.ts';
import type { Task } from './task.ts';
import type { Transaction } from './transaction.ts';

export type NoticeSeverity = 'DEBUG' | 'LOG' | 'INFO' | 'NOTICE' | 'WARNING';

export interface Notice extends ErrorFields {
  /** NOTICE unless given. */
  readonly severity?: NoticeSeverity;
  readonly condition?: Condition | { readonly sqlstate: string };
}

export interface Settings {
  /** The text that SHOW gives. Names ignore case. */
  get(name: string): string;
  isOn(name: string): boolean;
  /** Differs whenever a setting that binding or planning depends on does. */
  readonly planKey: string;
  /** In the setting's base unit. */
  number(name: string): number;
  /** Validates as SET does. Null resets. Both scopes are undone by a rollback. */
  set(name: string, value: string | null, scope: 'session' | 'transaction'): void;
  /** Applies a function's `name=value` clauses, and gives the action that restores the old values. */
  override(values: readonly string[]): () => void;
}

/** The client's end of COPY FROM STDIN and COPY TO STDOUT. Text is UTF-8 here, whatever the client's encoding. */
export interface CopyChannel {
  beginIn(binary: boolean, columnCount: number): void;
  /** The next piece, cut anywhere; undefined at the end. Fails if the client gives up. */
  read(): Task<Buffer | undefined>;
  beginOut(binary: boolean, columnCount: number): void;
  /** Sends one CopyData message, and waits if the client is slow. */
  write(data: Uint8Array | string): Task<void>;
  endOut(): void;
}

/** One connection, as everything below the protocol sees it. */
export interface Session {
  readonly processId: number;
  readonly database: Oid;
  readonly catalog: Catalog;
  readonly storage: Storage;
  readonly settings: Settings;
  /** The open transaction; there is always one while a statement runs. */
  readonly transaction: Transaction;
  readonly cursors: Cursors;
  readonly copy: CopyChannel;
  readonly cluster: ClusterAccess;
  readonly sessionUser: Oid;
  /** Whose privileges count now. A SECURITY DEFINER function changes it, and restores it. */
  currentUser: Oid;
  /** A timestamptz. */
  readonly statementStart: number;
  /** The OID of `pg_temp`, if the session has made it. */
  temporaryNamespace(): Oid | undefined;
  createTemporaryNamespace(): Oid;
  notice(message: string, fields?: Notice): void;
  /** Cheap enough for a loop to ask every few thousand rows. When true, a task should `yield`. */
  shouldYield(): boolean;
  /** It binds on first use, and again when stale. `topLevel` means that the client sent the text, so errors may point into it. */
  prepare(source: StatementSource, topLevel?: boolean): PreparedStatement;
  /** How to call a routine in any language. One that the engine lacks fails with 0A000. */
  implementationOf(routine: Routine): Implementation;
  /** In BEGIN ... COMMIT, a savepoint, or a query string of several statements. */
  readonly inTransactionBlock: boolean;
  /** For a command such as VACUUM: fails with 25001 in a transaction block, a pipeline or a function. */
  requireOwnTransaction(command: string, topLevel: boolean): void;
  /** COMMIT or ROLLBACK in a procedure, and a new transaction. The caller has checked that its context allows it. */
  restartTransaction(ending: 'commit' | 'rollback', chain: boolean): Task<void>;
  /** State that a module keeps for the life of the session, under a key of its own. */
  local<T>(key: symbol, create: () => T): T;
}
