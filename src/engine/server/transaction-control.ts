/**
 * When a session's transactions begin and end. Every statement runs in a transaction; BEGIN only turns the current one
 * into a block that outlives the statement. An error rolls back at once, as far as the latest savepoint, so that locks
 * are freed while the block waits in the failed state for the client's ROLLBACK.
 */
import type { TransactionStatus } from '../../wire/messages.ts';
import type { CommitContents } from '../durability/journal-contract.ts';
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import { type Savepoint, VersionedTransaction } from '../transaction/versioned-transaction.ts';
import { claimCatalogChanges } from './catalog-claims.ts';
import type { ServerSession } from './session.ts';
import type { SettingValue } from './settings/values.ts';

/** `implicit` is a query string of several statements, or a pipeline after its first. */
type Block = 'none' | 'implicit' | 'open' | 'failed';

interface NamedSavepoint {
  readonly name: string;
  readonly savepoint: Savepoint;
  readonly modes: readonly SettingValue[];
}

const NO_CHANGES: CommitContents['catalog'] = [];

export function inFailedTransaction(): PgError {
  const message = 'current transaction is aborted, commands ignored until end of transaction block';
  return new PgError('in_failed_sql_transaction', message);
}

export class TransactionControl {
  current: VersionedTransaction | undefined = undefined;
  block: Block = 'none';
  /** The statement must not share its transaction with the next one of a pipeline. */
  mustCommitNow = false;
  copiedDatabase: CommitContents['copiedDatabase'] = undefined;
  private readonly savepoints: NamedSavepoint[] = [];
  private failedModes: readonly SettingValue[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly session: ServerSession) {}

  get status(): TransactionStatus {
    return this.block === 'open' ? 'T' : this.block === 'failed' ? 'E' : 'I';
  }

  get inExplicitBlock(): boolean {
    return this.block === 'open' || this.block === 'failed';
  }

  /** Makes sure that there is a transaction, unless the block has failed. */
  open(): void {
    if (!this.current && this.block !== 'failed') this.start(this.session.statementStart);
  }

  /** Commits, unless the client's block is open. */
  *closeImplicit(): Task<void> {
    if (this.inExplicitBlock) return;
    this.block = 'none';
    if (this.current) yield* this.commit(this.current);
  }

  /** After an error that reached the client. */
  fail(): void {
    if (this.block === 'failed') return;
    const latest = this.savepoints.at(-1);
    this.failedModes = this.session.settings.transactionModes();
    this.block = this.block === 'open' ? 'failed' : 'none';
    if (latest) this.current?.rollbackTo(latest.savepoint);
    else this.abort();
  }

  begin(): void {
    if (this.block === 'open') this.warn('active_sql_transaction', 'there is already a transaction in progress');
    this.block = 'open';
  }

  /** COMMIT or ROLLBACK. Tells whether it committed. */
  *end(ending: 'commit' | 'rollback', chain: boolean): Task<boolean> {
    if (!this.inExplicitBlock) {
      if (chain) this.requireBlock(`${ending.toUpperCase()} AND CHAIN`, true);
      this.warn('no_active_sql_transaction', 'there is no transaction in progress');
    }
    const commits = ending === 'commit' && this.block !== 'failed';
    const modes = chain ? this.modesToChain() : undefined;
    this.block = 'none';
    this.savepoints.length = 0;
    if (commits && this.current) yield* this.commit(this.current);
    else this.abort();
    if (modes) {
      this.start(this.session.statementStart, modes);
      this.block = 'open';
    }
    return commits;
  }

  /** Inside a procedure. */
  *restart(ending: 'commit' | 'rollback', chain: boolean, now: number): Task<void> {
    const { transaction } = this.session;
    if (transaction.depth > 0) {
      const verb = ending === 'commit' ? 'commit' : 'roll back';
      throw new PgError('invalid_transaction_termination', `cannot ${verb} while a subtransaction is active`);
    }
    const modes = chain ? this.session.settings.transactionModes() : undefined;
    try {
      if (ending === 'commit') yield* this.commit(transaction);
    } finally {
      this.abort();
      if (!this.session.cursors.isAnyReading) this.session.releaseSnapshots();
      this.start(now, modes);
    }
  }

  defineSavepoint(name: string): void {
    this.requireBlock('SAVEPOINT', true);
    const modes = this.session.settings.transactionModes();
    this.savepoints.push({ name, savepoint: this.session.transaction.savepoint(), modes });
  }

  releaseSavepoint(name: string): void {
    const [{ savepoint, modes }] = this.savepoints.splice(this.findSavepoint(name, 'RELEASE SAVEPOINT'));
    this.session.transaction.release(savepoint);
    this.session.settings.restoreTransactionModes(modes);
  }

  rollbackToSavepoint(name: string): void {
    const index = this.findSavepoint(name, 'ROLLBACK TO SAVEPOINT');
    this.savepoints.length = index + 1;
    this.session.transaction.rollbackTo(this.savepoints[index].savepoint);
    this.block = 'open';
  }

  requireBlock(command: string, explicit: boolean): void {
    if (explicit ? this.inExplicitBlock : this.block !== 'none') return;
    throw new PgError('no_active_sql_transaction', `${command} can only be used in transaction blocks`);
  }

  warnOutsideBlock(command: string): void {
    if (this.block === 'none')
      this.warn('no_active_sql_transaction', `${command} can only be used in transaction blocks`);
  }

  requireOwnTransaction(command: string, topLevel: boolean): void {
    const refuse = (problem: string) => new PgError('active_sql_transaction', `${command} cannot ${problem}`);
    if (this.block !== 'none') throw refuse('run inside a transaction block');
    if (!topLevel) throw refuse('be executed from a function');
    this.mustCommitNow = true;
  }

  /** For a session that is closing. */
  abandon(): void {
    this.block = 'none';
    this.savepoints.length = 0;
    this.abort();
  }

  private start(time: number, chainedModes?: readonly SettingValue[]): void {
    const { session } = this;
    session.settings.beginTransaction(chainedModes);
    session.cursors.dropAbandoned();
    this.current = new VersionedTransaction(session, time);
    const timeout = session.timeouts.transaction;
    if (timeout > 0) this.timer = setTimeout(() => session.client.terminate(transactionTimedOut()), timeout);
  }

  private *commit(transaction: VersionedTransaction): Task<void> {
    const { session } = this;
    const { catalog, server } = session;
    if (transaction.hasCommitHooks) yield* transaction.runCommitHooks();
    if (session.cursors.hasHoldable) yield* session.cursors.materializeHoldable();
    if (session.temporarySchema.oid !== undefined) yield* session.temporarySchema.beforeCommit();
    let changes = NO_CHANGES;
    if (catalog.mark() > 0) {
      transaction.assignXid();
      yield* claimCatalogChanges(session, 0);
      changes = catalog.pendingChanges();
    }
    transaction.serializable?.prepareCommit();
    if (server.journal && (transaction.xid !== 0 || transaction.hasUsedSequence)) {
      const { writes } = transaction;
      const contents = {
        database: session.database,
        catalog: changes,
        writes,
        copiedDatabase: this.copiedDatabase,
      };
      // Dropping a remote table deletes its objects, which a lost commit could not bring back.
      const waitsForDisk = changes.length > 0 || session.settings.get('synchronous_commit') !== 'off';
      session.driver.isCritical = true;
      try {
        yield* server.journal.commit(contents, waitsForDisk, () => transaction.publish());
      } finally {
        session.driver.isCritical = false;
      }
    } else {
      transaction.publish();
    }
    session.settings.commit();
    session.notifications.sendCommitted();
    this.finish(true);
  }

  private abort(): void {
    if (!this.current) return;
    this.current.abort();
    this.finish(false);
  }

  private finish(committed: boolean): void {
    this.current = undefined;
    this.mustCommitNow = false;
    this.copiedDatabase = undefined;
    if (this.timer) clearTimeout(this.timer);
    if (committed) this.session.counters.commits++;
    else this.session.counters.rollbacks++;
    this.session.cursors.endTransaction(committed);
    this.session.storage.endTransaction();
  }

  private modesToChain(): readonly SettingValue[] {
    return this.savepoints[0]?.modes ?? (this.current ? this.session.settings.transactionModes() : this.failedModes);
  }

  private findSavepoint(name: string, command: string): number {
    this.requireBlock(command, true);
    const index = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (index < 0) throw new PgError('invalid_savepoint_specification', `savepoint "${name}" does not exist`);
    return index;
  }

  private warn(condition: 'active_sql_transaction' | 'no_active_sql_transaction', message: string): void {
    this.session.notice(message, { severity: 'WARNING', condition });
  }
}

const transactionTimedOut = () =>
  new PgError('transaction_timeout', 'terminating connection due to transaction timeout');
