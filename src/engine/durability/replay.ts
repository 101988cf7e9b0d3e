/** Applies records to a cluster that has no clients yet. Stores follow the catalog: one that it drops is freed. */
import type { CatalogChange } from '../schema/catalog-layer.ts';
import { isShared, type SchemaObject } from '../schema/object.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Relation, StorageId } from '../schema/relation.ts';
import type { Cluster } from '../server/cluster.ts';
import type { ServerSession } from '../server/session.ts';
import { systemSession } from '../server/system-session.ts';
import type { HeapStore } from '../storage/heap-store.ts';
import type { RowId } from '../storage/storage.ts';
import type { Oid, Row } from '../types/datum.ts';
import type { Change, LogRecord } from './records.ts';

type Stored = Extract<Relation, { storage: StorageId }>;

const isStored = (object: SchemaObject | null | undefined): object is Stored =>
  object?.kind === 'relation' && 'storage' in object;

export class Replay {
  /** The last change was the counters, as at the end of a checkpoint. */
  endsInCounters = false;
  /** The highest serial number seen, which a new transaction must not share with an unfinished one. */
  lastSerial = 0;
  private readonly unfinished = new Map<number, (readonly Change[])[]>();
  /** Comparing index keys and laying out columns need a view of the catalog. */
  private readonly sessions = new Map<Oid, ServerSession>();
  /** By heap, the deleted rows that its indexes may still point to. */
  private readonly unswept = new Map<HeapStore, Set<RowId>>();

  constructor(private readonly cluster: Cluster) {}

  apply({ database, serial, isLast, changes }: LogRecord): void {
    this.lastSerial = Math.max(this.lastSerial, serial);
    const parts = [...(this.unfinished.get(serial) ?? []), changes];
    if (!isLast) {
      this.unfinished.set(serial, parts);
      return;
    }
    this.unfinished.delete(serial);
    for (const part of parts) for (const change of part) this.applyChange(database, change);
  }

  finish(): void {
    for (const session of this.sessions.values()) session.leaveCluster();
    this.sessions.clear();
    for (const { catalog, stores } of this.cluster.databases.values()) {
      const used = new Set([...catalog.changes()].map(({ object }) => (isStored(object) ? object.storage : -1)));
      for (const id of stores.sequences.keys()) if (!used.has(id)) stores.free(id);
      for (const heap of stores.heaps.values()) {
        this.cluster.reclaimer.considerSweep(heap);
        stores.noteSize(heap);
      }
    }
  }

  private applyChange(database: Oid, change: Change): void {
    const { cluster } = this;
    this.endsInCounters = change[0] === 'counters';
    switch (change[0]) {
      case 'catalog':
        for (const objectChange of change[1]) this.applyCatalogChange(database, objectChange);
        return;
      case 'copyDatabase':
        cluster.copyDatabase(change[1], change[2]);
        return;
      case 'insert': {
        const [, id, ids, rows] = change;
        const heap = this.heapOf(database, id);
        if (heap) for (const [index, row] of ids.entries()) this.restore(heap, row, rows[index]);
        return;
      }
      case 'remote': {
        const [, id, chunk, key, columnCount, ids] = change;
        const heap = this.heapOf(database, id);
        if (!heap) return;
        for (const row of ids) this.restore(heap, row, []);
        heap.chunks[chunk]?.moveToRemote({ key, columnCount: Math.min(columnCount, heap.layout.length) });
        return;
      }
      case 'index': {
        const [, id, keys, ids] = change;
        const index = this.relationOf(database, id);
        if (index?.form === 'index') this.sessionIn(database).storage.index(index).restore(keys, ids);
        return;
      }
      case 'delete': {
        const [, id, first, count] = change;
        const heap = this.heapOf(database, id);
        if (heap) for (let row = first; row < first + count; row++) this.remove(heap, row);
        return;
      }
      case 'sequence':
        cluster.databases.get(database)?.stores.sequences.set(change[1], { lastValue: change[2], called: change[3] });
        return;
      case 'settings':
        cluster.alteredSettings = new Map(change[1]);
        cluster.loadedSettings = cluster.alteredSettings;
        return;
      case 'counters':
        cluster.nextOid = Math.max(cluster.nextOid, change[1]);
        cluster.nextStorageId = Math.max(cluster.nextStorageId, change[2]);
        cluster.order.resumeAt(Math.max(cluster.order.nextXid, change[3]));
        return;
    }
  }

  private applyCatalogChange(database: Oid, change: CatalogChange): void {
    const { kind, oid, object } = change;
    const layer = isShared(kind) ? this.cluster.catalog : this.cluster.database(database).catalog;
    const old = layer.kinds.get(kind)?.objects.byOid.get(oid);
    if (isStored(old) && (!isStored(object) || object.storage !== old.storage))
      this.cluster.database(database).stores.free(old.storage);
    if (object === null && oid >= FIRST_USER_OID) layer.forget(kind, oid);
    else layer.apply(change);
    if (kind === 'database' && object === null) this.cluster.databases.delete(oid);
  }

  private restore(heap: HeapStore, row: RowId, values: Row): void {
    // The server swept the indexes before it reused this slot, so they must be swept here too.
    if (this.unswept.get(heap)?.has(row)) {
      for (const _step of heap.sweep());
      this.unswept.delete(heap);
    }
    heap.restore(row, values);
  }

  private remove(heap: HeapStore, row: RowId): void {
    heap.kill(row);
    heap.rowCount--;
    this.unswept.set(heap, (this.unswept.get(heap) ?? new Set<RowId>()).add(row));
  }

  /** Undefined for a store that its transaction made and dropped again. */
  private relationOf(database: Oid, id: StorageId): Stored | undefined {
    if (!this.cluster.databases.has(database)) return undefined;
    const { catalog } = this.sessionIn(database);
    const byStorage = () =>
      new Map(
        catalog
          .userObjects('relation')
          .filter(isStored)
          .map((relation) => [relation.storage, relation]),
      );
    return catalog.derive(Replay, byStorage).get(id);
  }

  private heapOf(database: Oid, id: StorageId): HeapStore | undefined {
    const table = this.relationOf(database, id);
    if (table?.form !== 'table' && table?.form !== 'materializedView') return undefined;
    return this.sessionIn(database).storage.heap(table).conformed();
  }

  private sessionIn(database: Oid): ServerSession {
    let session = this.sessions.get(database);
    if (!session) {
      session = systemSession(this.cluster, database);
      this.sessions.set(database, session);
    }
    return session;
  }
}
