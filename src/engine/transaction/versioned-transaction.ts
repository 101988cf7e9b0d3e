/**
 * One transaction. All that it does is appended to lists (rows, locks, hooks, and the undo logs of the catalog and the
 * settings), so a subtransaction is only a set of positions in them, and rolling back is unwinding to those.
 */
import type { WaitPolicy } from '../bound/query.ts';
import type { Task } from '../runtime/task.ts';
import type { IsolationLevel, LockMode, Subtransaction, Transaction } from '../runtime/transaction.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Reclaimer } from '../storage/reclaimer.ts';
import { RowClaim } from '../storage/row-locks.ts';
import { type WriteMark, WriteSet } from '../storage/write-set.ts';
import type { Oid } from '../types/datum.ts';
import type { CommitOrder, CommitView, VersionSnapshot, ViewPin, Xid } from './commit-order.ts';
import { type Lock, type LockTable, modeIndex } from './lock-table.ts';
import type { SerializableGraph, SerializableTransaction } from './serializable.ts';
import { type Waiter, wakeAll } from './waiter.ts';

/** What all transactions of a server share. */
export interface Concurrency {
  readonly order: CommitOrder<VersionedTransaction>;
  readonly serializables: SerializableGraph;
  readonly reclaimer: Reclaimer;
}

/** The session's side of its transactions. */
export interface TransactionHost {
  readonly concurrency: Concurrency;
  readonly waiter: Waiter;
  readonly pin: ViewPin;
  readonly locks: LockTable;
  readonly catalog: Catalog;
  readonly settings: {
    readonly isolation: IsolationLevel;
    readonly readOnly: boolean;
    readonly deferrable: boolean;
    mark(): number;
    rollbackTo(mark: number): void;
  };
  afterCatalogRollback(): void;
  requireStackRoom(): void;
}

export interface Savepoint {
  readonly depth: number;
  readonly writes: WriteMark | undefined;
  readonly catalog: number;
  readonly settings: number;
  readonly events: number;
}

/** What must happen when the transaction, or the subtransaction that it was noted in, ends. */
type Event =
  | { readonly kind: 'lock'; readonly lock: Lock; readonly mode: number }
  | { readonly kind: 'rowClaim'; readonly claim: RowClaim }
  | { readonly kind: 'beforeCommit'; readonly hook: () => Task<void> }
  | { readonly kind: 'afterCommit' | 'onRollback'; readonly hook: () => void };

export class VersionedTransaction implements Transaction {
  xid: Xid = 0;
  serializable: SerializableTransaction | undefined = undefined;
  /** The view of its first statement. */
  firstView: CommitView | undefined = undefined;
  hasExportedView = false;
  hasUsedSequence = false;
  private writeSet: WriteSet | undefined = undefined;
  /** The open subtransactions, outermost first. */
  private readonly savepoints: Savepoint[] = [];
  private command = 0;
  private hooksRun = 0;
  private readonly events: Event[] = [];
  /** By strength, the current subtransaction's. */
  private claims: (RowClaim | undefined)[] | undefined = undefined;
  private sleepers: Set<Waiter> | undefined = undefined;
  private locals: Map<symbol, unknown> | undefined = undefined;

  constructor(
    private readonly host: TransactionHost,
    readonly start: number,
  ) {}

  get isolation(): IsolationLevel {
    return this.host.settings.isolation;
  }

  get readOnly(): boolean {
    return this.host.settings.readOnly;
  }

  get keepsOneView(): boolean {
    const { isolation } = this;
    return isolation === 'repeatable read' || isolation === 'serializable';
  }

  get depth(): number {
    return this.savepoints.length;
  }

  /** A moment in the transaction, just after its latest lock or hook. */
  get position(): number {
    return this.events.length;
  }

  isInCurrentSubtransaction(position: number): boolean {
    return position > (this.savepoints.at(-1)?.events ?? 0);
  }

  get writes(): WriteSet {
    this.writeSet ??= new WriteSet();
    return this.writeSet;
  }

  get processId(): number {
    return this.host.waiter.processId;
  }

  /** Fixes the moment that REPEATABLE READ and SERIALIZABLE see, if this is the first statement. */
  beginStatement(imported?: CommitView): CommitView {
    if (this.firstView) return this.firstView;
    const { order, serializables } = this.host.concurrency;
    this.firstView = imported ?? order.view();
    if (this.keepsOneView) this.host.pin.hold(this.firstView);
    if (this.isolation === 'serializable') this.serializable = serializables.join(this);
    return this.firstView;
  }

  get mustDefer(): boolean {
    return !this.firstView && this.host.settings.deferrable && this.readOnly && this.isolation === 'serializable';
  }

  /** READ ONLY DEFERRABLE waits for a view that can be in no anomaly, and then can never fail. */
  *takeSafeView(): Task<void> {
    const { order, serializables } = this.host.concurrency;
    while (!this.firstView) {
      const view = order.view();
      const moment = serializables.clock;
      const writers = serializables.possibleWriters();
      this.host.pin.hold(view);
      for (const writer of writers) yield* this.waitFor(writer.transaction, () => !writer.hasEnded);
      if (!writers.some((writer) => writer.precedesCommitBefore(moment))) this.firstView = view;
    }
  }

  snapshot(which?: 'latest'): VersionSnapshot {
    this.host.requireStackRoom();
    const first = this.beginStatement();
    const view = which === undefined && this.keepsOneView ? first : this.host.concurrency.order.view();
    this.host.pin.hold(view);
    return { command: this.command++, view, reader: this };
  }

  assignXid(): Xid {
    if (this.xid === 0) this.xid = this.host.concurrency.order.begin(this);
    return this.xid;
  }

  isOtherWriter(xid: Xid): boolean {
    return xid !== this.xid && this.host.concurrency.order.running.has(xid);
  }

  rowClaim(strength: number): RowClaim {
    this.claims ??= [undefined, undefined, undefined, undefined];
    let claim = this.claims[strength];
    if (!claim) {
      claim = new RowClaim(this.assignXid(), strength);
      this.claims[strength] = claim;
      this.events.push({ kind: 'rowClaim', claim });
    }
    return claim;
  }

  /** Waits while another transaction runs and `stillBlocks`, which a rollback to a savepoint may change. */
  *waitForWriter(xid: Xid, stillBlocks: () => boolean): Task<void> {
    const { running } = this.host.concurrency.order;
    const writer = running.get(xid);
    if (writer) yield* this.waitFor(writer, () => running.has(xid) && stillBlocks());
  }

  lockRelation(relation: Oid, mode: LockMode, policy: WaitPolicy = 'wait'): Task<boolean> {
    return this.lock(this.host.locks.relation(relation), modeIndex(mode), policy);
  }

  outwait(relation: Oid, mode: LockMode): Task<void> {
    return this.host.locks.relation(relation).outwaitHolders(this.host.waiter, modeIndex(mode));
  }

  *lock(lock: Lock, mode: number, policy: WaitPolicy = 'wait'): Task<boolean> {
    if (this.tryLock(lock, mode)) return true;
    if (policy !== 'wait') return false;
    yield* lock.waitUntilAvailable(this.host.waiter, mode);
    this.take(lock, mode);
    return true;
  }

  tryLock(lock: Lock, mode: number): boolean {
    if (!lock.isAvailable(this.host.waiter, mode)) return false;
    this.take(lock, mode);
    return true;
  }

  beginSubtransaction(): Subtransaction {
    this.host.requireStackRoom();
    const savepoint = this.savepoint();
    return {
      release: () => this.release(savepoint),
      rollback: () => {
        this.rollbackTo(savepoint);
        this.release(savepoint);
      },
    };
  }

  savepoint(): Savepoint {
    const { catalog, settings } = this.host;
    this.claims = undefined;
    const marks = { writes: this.writeSet?.mark(), catalog: catalog.mark(), settings: settings.mark() };
    const savepoint = { depth: this.depth + 1, events: this.events.length, ...marks };
    this.savepoints.push(savepoint);
    return savepoint;
  }

  release(savepoint: Savepoint): void {
    this.savepoints.length = Math.min(this.depth, savepoint.depth - 1);
  }

  /** The savepoint stays open. */
  rollbackTo(savepoint: Savepoint): void {
    const { catalog, settings, concurrency } = this.host;
    this.savepoints.length = Math.min(this.depth, savepoint.depth);
    this.claims = undefined;
    const littered = this.writeSet?.undo(savepoint.writes) ?? [];
    for (const heap of littered) concurrency.reclaimer.considerSweep(heap);
    if (catalog.mark() > savepoint.catalog) {
      catalog.rollbackTo(savepoint.catalog);
      this.host.afterCatalogRollback();
    }
    settings.rollbackTo(savepoint.settings);
    for (const event of this.events.splice(savepoint.events).reverse()) this.settle(event, 'onRollback');
    if (this.sleepers) wakeAll(this.sleepers);
  }

  beforeCommit(hook: () => Task<void>): void {
    this.events.push({ kind: 'beforeCommit', hook });
  }

  afterCommit(hook: () => void): void {
    this.events.push({ kind: 'afterCommit', hook });
  }

  onRollback(hook: () => void): void {
    this.events.push({ kind: 'onRollback', hook });
  }

  local<T>(key: symbol, create: () => T): T {
    this.locals ??= new Map();
    if (!this.locals.has(key)) this.locals.set(key, create());
    return this.locals.get(key) as T;
  }

  get hasCommitHooks(): boolean {
    return this.events.some((event) => event.kind === 'beforeCommit');
  }

  /** Runs each `beforeCommit` hook that has not run, and those that they add. */
  *runCommitHooks(): Task<void> {
    for (; this.hooksRun < this.events.length; this.hooksRun++) {
      const event = this.events[this.hooksRun];
      if (event.kind === 'beforeCommit') yield* event.hook();
    }
  }

  /** Makes the transaction's work visible, all at once. Nothing here can fail. */
  publish(): void {
    const { catalog, concurrency } = this.host;
    if (catalog.mark() > 0) catalog.commit();
    this.finish(true);
    if (this.writeSet?.ended.length) concurrency.reclaimer.retire(concurrency.order.sequence, this.writeSet.ended);
    this.writeSet = undefined;
    for (const event of this.events) this.settle(event, 'afterCommit');
  }

  abort(): void {
    this.rollbackTo({ depth: 0, writes: undefined, catalog: 0, settings: 0, events: 0 });
    this.finish(false);
  }

  private waitFor(other: VersionedTransaction, stillBlocks: () => boolean): Task<void> {
    other.sleepers ??= new Set();
    return this.host.waiter.waitOut({
      target: { kind: 'transactionid', xid: other.xid },
      mode: 'share',
      sleepers: other.sleepers,
      holders: () => (stillBlocks() ? [other.host.waiter] : []),
      queuedAhead: () => [],
    });
  }

  private finish(committed: boolean): void {
    if (this.xid !== 0) this.host.concurrency.order.finish(this.xid, committed);
    this.serializable?.finish(committed);
    if (this.sleepers) wakeAll(this.sleepers);
  }

  private take(lock: Lock, mode: number): void {
    if (lock.grantToTransaction(this.host.waiter, mode)) this.events.push({ kind: 'lock', lock, mode });
  }

  private settle(event: Event, hooks: 'afterCommit' | 'onRollback'): void {
    if (event.kind === 'lock') event.lock.releaseFromTransaction(this.host.waiter, event.mode);
    else if (event.kind === 'rowClaim') event.claim.isHeld = false;
    else if (event.kind === hooks) event.hook();
  }
}
