import type { Journal } from '../durability/journal-contract.ts';
import type { DatabaseCounters } from '../runtime/cluster.ts';
import { CatalogLayer } from '../schema/catalog-layer.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Chunk, RemoteObject } from '../storage/chunk.ts';
import { DatabaseStores } from '../storage/database-stores.ts';
import type { HeapStore } from '../storage/heap-store.ts';
import { Reclaimer } from '../storage/reclaimer.ts';
import { RemoteStorage } from '../storage/remote/remote-storage.ts';
import { CommitOrder, type CommitView } from '../transaction/commit-order.ts';
import { LockTable } from '../transaction/lock-table.ts';
import { SerializableGraph } from '../transaction/serializable.ts';
import type { Concurrency, VersionedTransaction } from '../transaction/versioned-transaction.ts';
import { clockTimestamp } from '../types/datetime/clock.ts';
import type { Oid } from '../types/datum.ts';
import type { ServerSession } from './session.ts';

export interface DatabaseState {
  readonly oid: Oid;
  readonly catalog: CatalogLayer;
  readonly stores: DatabaseStores;
  readonly locks: LockTable;
  readonly counters: DatabaseCounters;
}

/** All that the sessions of one server share. */
export class Cluster implements Concurrency {
  readonly started = clockTimestamp();
  /** Roles, databases and tablespaces. */
  readonly catalog = new CatalogLayer();
  readonly locks = new LockTable(0);
  readonly databases = new Map<Oid, DatabaseState>();
  /** By process id. */
  readonly sessions = new Map<number, ServerSession>();
  readonly order = new CommitOrder<VersionedTransaction>();
  readonly serializables = new SerializableGraph();
  readonly reclaimer = new Reclaimer(() => this.order.horizon());
  readonly remote = new RemoteStorage(this);
  readonly exportedViews = new Map<string, CommitView>();
  /** Absent for a server in memory. */
  journal: Journal | undefined;
  /** What ALTER SYSTEM has set, and what of that has been in force since the last reload. */
  alteredSettings: ReadonlyMap<string, string> = new Map();
  loadedSettings = this.alteredSettings;
  nextOid = FIRST_USER_OID;
  nextStorageId = FIRST_USER_OID;
  private lastProcessId = 1000;

  constructor(
    /** The server's values for settings, by name. */
    readonly settings: Map<string, string>,
  ) {}

  newProcessId(): number {
    return ++this.lastProcessId;
  }

  /** A database that has never been written to is empty. */
  database(oid: Oid): DatabaseState {
    return this.databases.get(oid) ?? this.addDatabase(oid, new DatabaseStores());
  }

  copyDatabase(oid: Oid, template: Oid): void {
    const source = this.database(template);
    const { catalog } = this.addDatabase(oid, source.stores.copy());
    for (const change of source.catalog.changes()) catalog.apply(change);
  }

  dropDatabase(oid: Oid): void {
    this.databases.delete(oid);
    this.remote.noteRelease();
  }

  noteUpload(database: Oid, heap: HeapStore, chunk: Chunk, { key, columnCount }: RemoteObject): void {
    if (heap.isLogged) this.journal?.note(database, ['remote', heap.id, chunk.number, key, columnCount, []]);
  }

  /** After the last session has ended. */
  async stop(): Promise<void> {
    await this.remote.stop();
    await this.journal?.close();
    this.reclaimer.stop();
  }

  private addDatabase(oid: Oid, stores: DatabaseStores): DatabaseState {
    const counters = { commits: 0, rollbacks: 0, sessions: 0 };
    const database = { oid, catalog: new CatalogLayer(), stores, locks: new LockTable(oid), counters };
    this.databases.set(oid, database);
    return database;
  }
}
