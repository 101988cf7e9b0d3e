import type { Session } from '../runtime/session.ts';
import type { Index, MaterializedView, Sequence, StorageId, Table } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';
import type { DatabaseStores } from './database-stores.ts';
import { HeapAccess, type StorageUser } from './heap-access.ts';
import type { HeapStore } from './heap-store.ts';
import { IndexAccess } from './index-access.ts';
import { IndexTree } from './index-tree.ts';
import { layoutOf } from './layout.ts';
import { bucketAddressOf } from './remote/bucket-options.ts';
import type { RemoteStorage } from './remote/remote-storage.ts';
import type { SequenceState, Storage } from './storage.ts';

export interface StorageHost {
  nextStorageId: StorageId;
  readonly journal: object | undefined;
  readonly remote: RemoteStorage;
}

const CREATED = Symbol('created stores');

export class SessionStorage implements Storage {
  /** By the version of the relation that they were made for. */
  private readonly heaps = new WeakMap<Table | MaterializedView, HeapAccess>();
  private indexes = new WeakMap<Index, IndexAccess>();
  private indexesVersion = 0;
  /** The heaps used under a definition that is not committed, with their tables. */
  private readonly redefined = new Map<HeapStore, Oid>();

  constructor(
    private readonly session: Session & StorageUser,
    private readonly stores: DatabaseStores,
    private readonly host: StorageHost,
  ) {}

  create(): StorageId {
    const id = this.host.nextStorageId++;
    this.session.transaction.onRollback(() => this.stores.free(id));
    this.createdAt().set(id, this.session.transaction.position);
    return id;
  }

  isNewInSubtransaction(id: StorageId): boolean {
    return this.session.transaction.isInCurrentSubtransaction(this.createdAt().get(id) ?? 0);
  }

  drop(id: StorageId): void {
    this.session.transaction.afterCommit(() => this.stores.free(id));
  }

  heap(table: Table | MaterializedView): HeapAccess {
    const { catalog } = this.session;
    if (catalog.mark() > 0) this.redefined.set(this.storeOf(table), table.oid);
    if (table.server) this.attachBucket(this.storeOf(table), table.server);
    let heap = this.heaps.get(table);
    if (!heap) {
      heap = new HeapAccess(this.session, this.stores, this.storeOf(table), layoutOf(catalog, table), table.name);
      this.heaps.set(table, heap);
    }
    return heap;
  }

  index(index: Index): IndexAccess {
    const { version } = this.session.catalog;
    if (this.indexesVersion !== version) {
      this.indexes = new WeakMap();
      this.indexesVersion = version;
    }
    let entries = this.indexes.get(index);
    if (!entries) {
      const tree = this.treeOf(index);
      entries = new IndexAccess(this.session, tree, index, this.host.journal !== undefined && tree.heap.isLogged);
      this.indexes.set(index, entries);
    }
    return entries;
  }

  readSequence(sequence: Sequence): SequenceState {
    return this.stores.sequences.get(sequence.storage) ?? { lastValue: sequence.start, called: false };
  }

  writeSequence(sequence: Sequence, state: SequenceState): void {
    this.stores.writeSequence(sequence.storage, state);
    this.session.transaction.hasUsedSequence = true;
  }

  /** After a rollback of DDL: a column that is gone must not lend its values to the next one with its number. */
  discardRolledBackColumns(): void {
    for (const [store, oid] of this.redefined) {
      const table = this.session.catalog.find('relation', oid);
      if (table && 'storage' in table && table.storage === store.id) store.narrow(table.columns.length);
    }
  }

  endTransaction(): void {
    if (this.redefined.size > 0) this.redefined.clear();
  }

  private createdAt(): Map<StorageId, number> {
    return this.session.transaction.local(CREATED, () => new Map());
  }

  private attachBucket(store: HeapStore, server: Oid): void {
    const { catalog } = this.session;
    const { options } = catalog.get('foreignServer', server);
    store.bucket = catalog.derive(options, () => ({ storage: this.host.remote, address: bucketAddressOf(options) }));
  }

  private storeOf(table: Table | MaterializedView): HeapStore {
    return this.stores.heap(table.storage, table.persistence !== 'temporary');
  }

  private treeOf(index: Index): IndexTree {
    const known = this.stores.indexes.get(index.storage);
    if (known && !known.isEmpty) return known;
    const heap = this.storeOf(this.session.catalog.get('relation', index.table) as Table | MaterializedView);
    const tree = known ?? new IndexTree(index.storage, index.keys.length, heap);
    // A rewrite may give the index its new store before it gives the table one.
    this.stores.heaps.get(tree.heap.id)?.indexes.delete(tree);
    tree.heap = heap;
    heap.indexes.add(tree);
    this.stores.indexes.set(index.storage, tree);
    return tree;
  }
}
