import { PgError } from '../errors.ts';
import type { Implementation } from '../functions/implementation.ts';
import { routineImplementation } from '../routines/implementation.ts';
import type { DatabaseCounters } from '../runtime/cluster.ts';
import { builtinCall } from '../runtime/immediate-call.ts';
import type { CopyChannel, Notice, Session } from '../runtime/session.ts';
import type { StatementSource } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { Catalog } from '../schema/catalog.ts';
import { isSuperuser } from '../schema/privileges.ts';
import type { Routine } from '../schema/signature.ts';
import type { DatabaseStores } from '../storage/database-stores.ts';
import { SessionStorage } from '../storage/session-storage.ts';
import { ViewPin } from '../transaction/commit-order.ts';
import type { LockTable } from '../transaction/lock-table.ts';
import type { TransactionHost, VersionedTransaction } from '../transaction/versioned-transaction.ts';
import { Waiter } from '../transaction/waiter.ts';
import { clockTimestamp } from '../types/datetime/clock.ts';
import type { Oid } from '../types/datum.ts';
import type { Cluster } from './cluster.ts';
import { SessionClusterAccess } from './cluster-access.ts';
import type { Driver } from './driver.ts';
import { NamedStatements } from './named-statements.ts';
import { Notifications } from './notifications.ts';
import { PortalTable } from './portal-table.ts';
import { SessionSettings, type Setting } from './settings/session-settings.ts';
import { requireStackRoom } from './stack-room.ts';
import type { Statement } from './statement.ts';
import { TemporarySchema } from './temporary-schema.ts';
import { TransactionControl } from './transaction-control.ts';
import { prepareStatement } from './utility-statement.ts';

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** A session's other end. */
export interface Client {
  readonly remote: Endpoint | undefined;
  readonly local: Endpoint | undefined;
  readonly isEncrypted: boolean;
  readonly usedPassword: boolean;
  readonly copy: CopyChannel;
  readonly cancelKey: Buffer | undefined;
  notice(message: string, fields: Notice): void;
  /** The session's inbox has something new. */
  offerNotifications(): void;
  useEncoding(name: string): void;
  terminate(reason: PgError): void;
}

const MESSAGE_LEVELS = ['debug5', 'debug4', 'debug3', 'debug2', 'debug1', 'log', 'info', 'notice', 'warning', 'error'];

/** Joins the parts that make up a connection's state. */
export class ServerSession implements Session, TransactionHost {
  /** Counts those that were not sent too. */
  noticeCount = 0;
  readonly processId: number;
  readonly started = clockTimestamp();
  readonly catalog: Catalog;
  readonly stores: DatabaseStores;
  readonly storage: SessionStorage;
  readonly locks: LockTable;
  readonly settings: SessionSettings;
  readonly waiter: Waiter;
  readonly cluster: SessionClusterAccess;
  readonly counters: DatabaseCounters;
  readonly pin = new ViewPin();
  readonly control = new TransactionControl(this);
  readonly cursors = new PortalTable(this);
  readonly statements = new NamedStatements();
  readonly notifications = new Notifications(this);
  readonly temporarySchema = new TemporarySchema(this);
  /** In milliseconds; copied from the settings, since each statement reads them. */
  readonly timeouts = { statement: 0, transaction: 0, idle_session: 0, idle_in_transaction_session: 0 };
  sessionUser: Oid;
  currentUser: Oid;
  /** It has passed the checks of its database, and counts as one of its users. */
  isAdmitted = false;
  isActive = false;
  queryText = '';
  statementStart = this.started;
  idleSince = this.started;
  wait: { readonly type: string; readonly event: string } | undefined = undefined;
  private readonly locals = new Map<symbol, unknown>();

  constructor(
    readonly server: Cluster,
    readonly database: Oid,
    readonly loginUser: Oid,
    readonly client: Client,
    readonly driver: Driver,
  ) {
    const state = server.database(database);
    this.processId = server.newProcessId();
    this.sessionUser = loginUser;
    this.currentUser = loginUser;
    this.catalog = new Catalog({
      cluster: server.catalog,
      database: state.catalog,
      databaseOid: database,
      nextOid: () => server.nextOid++,
    });
    this.stores = state.stores;
    this.locks = state.locks;
    this.counters = state.counters;
    this.counters.sessions++;
    this.storage = new SessionStorage(this, state.stores, server);
    this.settings = new SessionSettings(this, (setting) => this.follow(setting));
    this.waiter = new Waiter(this.processId, this.settings);
    this.cluster = new SessionClusterAccess(this, server);
    server.sessions.set(this.processId, this);
    server.order.pins.add(this.pin);
  }

  get concurrency(): Cluster {
    return this.server;
  }

  get transaction(): VersionedTransaction {
    const { current } = this.control;
    if (!current) throw new Error('no transaction is open');
    return current;
  }

  get progress(): VersionedTransaction | undefined {
    return this.control.current;
  }

  get copy(): CopyChannel {
    return this.client.copy;
  }

  get inTransactionBlock(): boolean {
    return this.control.block !== 'none';
  }

  /** The current user outside any SECURITY DEFINER function. */
  get outerUser(): Oid {
    return this.settings.number('role') || this.sessionUser;
  }

  temporaryNamespace(): Oid | undefined {
    return this.temporarySchema.oid;
  }

  createTemporaryNamespace(): Oid {
    return this.temporarySchema.create();
  }

  notice(message: string, fields: Notice = {}): void {
    this.noticeCount++;
    const level = fields.severity === 'DEBUG' ? 'debug1' : (fields.severity ?? 'NOTICE').toLowerCase();
    const threshold = MESSAGE_LEVELS.indexOf(this.settings.get('client_min_messages'));
    if (level === 'info' || MESSAGE_LEVELS.indexOf(level) >= threshold) this.client.notice(message, fields);
  }

  shouldYield(): boolean {
    return this.driver.shouldYield();
  }

  prepare(source: StatementSource, topLevel = false): Statement {
    return prepareStatement(this, source, topLevel);
  }

  implementationOf(routine: Routine): Implementation {
    return routineImplementation(this, routine);
  }

  requireOwnTransaction(command: string, topLevel: boolean): void {
    this.control.requireOwnTransaction(command, topLevel);
  }

  restartTransaction(ending: 'commit' | 'rollback', chain: boolean): Task<void> {
    return this.control.restart(ending, chain, clockTimestamp());
  }

  local<T>(key: symbol, create: () => T): T {
    const known = this.locals.get(key);
    if (known !== undefined || this.locals.has(key)) return known as T;
    const created = create();
    this.locals.set(key, created);
    return created;
  }

  applyServerSettings(): void {
    this.settings.load(this.server.loadedSettings, true);
    for (const [name, value] of this.server.settings) this.settings.start(name, value, 'command line');
  }

  cancel(): void {
    this.driver.interrupt(new PgError('query_canceled', 'canceling statement due to user request'));
  }

  requireStackRoom(): void {
    requireStackRoom(this);
  }

  afterCatalogRollback(): void {
    this.storage.discardRolledBackColumns();
  }

  /** Between the client's statements, lets go of the versions that nothing here can ask for again. */
  releaseSnapshots(): void {
    if (this.pin.sequence === Infinity) return;
    const transaction = this.control.current;
    if (transaction && (transaction.keepsOneView || transaction.hasExportedView || this.cursors.isAnyReading)) return;
    this.pin.release();
    this.server.reclaimer.advance();
  }

  /** Rolls back, and frees all that the session holds. */
  *close(): Task<void> {
    const { control } = this;
    try {
      control.abandon();
      this.cursors.closeAll();
      this.locks.releaseAllFromSession(this.waiter);
      if (this.temporarySchema.oid === undefined) return;
      this.currentUser = this.loginUser;
      control.open();
      yield* this.temporarySchema.drop();
      yield* control.closeImplicit();
    } finally {
      control.abandon();
      this.leaveCluster();
    }
  }

  leaveCluster(): void {
    this.server.sessions.delete(this.processId);
    this.server.order.pins.delete(this.pin);
    this.server.reclaimer.advance();
  }

  /** Keeps what follows from a setting in step with it. */
  private follow({ key, current }: Setting): void {
    const timeout = key.replace(/_timeout$/, '');
    if (Object.hasOwn(this.timeouts, timeout)) this.timeouts[timeout as keyof typeof this.timeouts] = current.number;
    if (key === 'seed' && !Number.isNaN(current.number)) builtinCall(this, 'setseed')(current.number);
    if (key === 'client_encoding') this.client.useEncoding(current.text);
    if (key === 'session_authorization') this.sessionUser = current.number;
    if (key === 'session_authorization' || key === 'role') {
      this.currentUser = this.outerUser;
      this.settings.derive('is_superuser', isSuperuser(this.catalog, this.currentUser) ? 'on' : 'off');
    }
    if (key === 'pgparity.server_version') {
      const [major, second = 0, third = 0] = current.text.split('.').map(Number);
      this.settings.derive('server_version', current.text);
      this.settings.derive('server_version_num', String(major * 10_000 + (major < 10 ? second * 100 + third : second)));
    }
  }
}
