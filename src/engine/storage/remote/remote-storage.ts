/**
 * Tables `with (server = s)`. A chunk's values never change, so once it is full they are uploaded as one object and
 * dropped from memory; who made and ended each row, and the indexes, stay local. A commit never waits for the bucket:
 * until an upload has succeeded the rows are in memory and in the log, so an outage only delays it. An object is
 * deleted when no chunk of any database refers to it.
 */
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { PgError } from '../../errors.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import type { Chunk, RemoteObject } from '../chunk.ts';
import type { DatabaseStores } from '../database-stores.ts';
import type { HeapStore } from '../heap-store.ts';
import { type Vector, vectorOf } from '../vectors.ts';
import type { BucketAddress } from './bucket-options.ts';
import { ChunkCache } from './chunk-cache.ts';
import { Transfers } from './transfers.ts';

export interface RemoteHost {
  readonly databases: ReadonlyMap<Oid, { readonly stores: DatabaseStores }>;
  noteUpload(database: Oid, heap: HeapStore, chunk: Chunk, object: RemoteObject): void;
}

const OBJECT_FORMAT = 1;
const DEFAULT_CACHE_BYTES = 256 << 20;
const LONGEST_RETRY_MILLISECONDS = 30_000;
const SHORTEST_RETRY_MILLISECONDS = 250;

export class RemoteStorage {
  readonly cache = new ChunkCache(DEFAULT_CACHE_BYTES);
  /** Every object that is known to exist, with the last address of its bucket. */
  private readonly objects = new Map<string, BucketAddress>();
  private readonly fetches = new Map<string, Promise<Uint8Array | undefined>>();
  private transfers: Transfers | undefined;
  private round: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private retryMilliseconds = SHORTEST_RETRY_MILLISECONDS;
  private isStopped = false;

  constructor(private readonly host: RemoteHost) {}

  cached(heap: HeapStore, { key }: RemoteObject): Vector[] | undefined {
    const chunk = this.cache.get(key);
    return chunk?.layout === heap.layout ? chunk.columns : undefined;
  }

  async fetch(heap: HeapStore, object: RemoteObject, address: BucketAddress): Promise<Vector[]> {
    const { key } = object;
    let fetching = this.fetches.get(key);
    if (!fetching) {
      fetching = this.connection()
        .run('GET', address, key)
        .finally(() => this.fetches.delete(key));
      this.fetches.set(key, fetching);
    }
    const bytes = (await fetching) as Uint8Array;
    return this.cached(heap, object) ?? this.decode(heap, object, bytes);
  }

  fetchBlocking(heap: HeapStore, object: RemoteObject, address: BucketAddress): Vector[] {
    return this.decode(heap, object, this.connection().getBlocking(address, object.key));
  }

  /** To be called when a chunk may be ready to upload, or an object may have lost its last user. */
  schedule(delay = 0): void {
    if (this.isStopped || this.timer) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.synchronize().catch((error: Error) => this.retryLater(error));
    }, delay);
  }

  /** Like `schedule`, but free for a server that has no remote tables. */
  noteRelease(): void {
    if (this.objects.size > 0) this.schedule();
  }

  /** Uploads the rows that are still local, the latest too. */
  flush(): Promise<void> {
    for (const [, heap] of this.remoteHeaps()) heap.sealTail();
    return this.synchronize();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    await this.transfers?.stop();
  }

  private async synchronize(): Promise<void> {
    while (this.round) await this.round.catch(() => {});
    this.round = this.runRound().finally(() => {
      this.round = undefined;
    });
    await this.round;
    this.retryMilliseconds = SHORTEST_RETRY_MILLISECONDS;
  }

  private retryLater(error: Error): void {
    if (this.isStopped) return;
    if (this.retryMilliseconds === SHORTEST_RETRY_MILLISECONDS)
      console.error(`pgparity: ${error.message}; it will be tried again`);
    this.schedule(this.retryMilliseconds);
    this.retryMilliseconds = Math.min(2 * this.retryMilliseconds, LONGEST_RETRY_MILLISECONDS);
  }

  /** One bucket that is down must not hold up the others. */
  private async runRound(): Promise<void> {
    const failures = new Map<string, unknown>();
    const attempt = async ({ url }: BucketAddress, action: () => Promise<unknown>) => {
      if (!failures.has(url) && !this.isStopped) await action().catch((error) => failures.set(url, error));
    };
    for (const [key, address] of this.unusedObjects()) {
      await attempt(address, () =>
        this.connection()
          .run('DELETE', address, key)
          .then(() => this.objects.delete(key)),
      );
    }
    for (const [database, heap, address] of this.remoteHeaps()) {
      for (const chunk of heap.chunksToUpload())
        await attempt(address, () => this.upload(database, heap, chunk, address));
    }
    for (const failure of failures.values()) throw failure;
  }

  private unusedObjects(): [string, BucketAddress][] {
    const used = new Set<string>();
    for (const [, heap, address] of this.remoteHeaps()) {
      for (const chunk of heap.chunks) {
        if (!chunk?.remote) continue;
        used.add(chunk.remote.key);
        this.objects.set(chunk.remote.key, address);
      }
    }
    return [...this.objects].filter(([key]) => !used.has(key));
  }

  private async upload(database: Oid, heap: HeapStore, chunk: Chunk, address: BucketAddress): Promise<void> {
    const { columns, count } = chunk;
    const values = columns.map((column) => Array.from({ length: count }, (_, offset) => column.get(offset)));
    const key = `pgparity/${randomUUID()}`;
    await this.connection().run('PUT', address, key, serialize([OBJECT_FORMAT, count, values]));
    this.objects.set(key, address);
    const isStillWanted =
      this.host.databases.get(database)?.stores.heaps.get(heap.id) === heap && heap.chunks[chunk.number] === chunk;
    // If the table's columns changed meanwhile, the next round deletes this object and uploads another.
    if (!isStillWanted || chunk.columns !== columns) return this.schedule();
    const object = { key, columnCount: columns.length };
    chunk.moveToRemote(object);
    this.host.noteUpload(database, heap, chunk, object);
  }

  private decode({ layout }: HeapStore, { key, columnCount }: RemoteObject, bytes: Uint8Array): Vector[] {
    const [format, count, values]: [number, number, Datum[][]] = deserialize(bytes);
    if (format !== OBJECT_FORMAT)
      throw new PgError('data_corrupted', `remote object ${key} has the unknown format ${format}`);
    const columns = layout.map(({ form, missing, dropped }, index) =>
      vectorOf(form, count, count, index < columnCount && !dropped ? (offset) => values[index][offset] : () => missing),
    );
    this.cache.set(key, { columns, layout, bytes: bytes.length });
    return columns;
  }

  private *remoteHeaps(): Iterable<[Oid, HeapStore, BucketAddress]> {
    for (const [database, { stores }] of this.host.databases) {
      for (const heap of stores.heaps.values()) if (heap.bucket) yield [database, heap, heap.bucket.address];
    }
  }

  private connection(): Transfers {
    if (this.isStopped) throw new PgError('admin_shutdown', 'the server is shutting down');
    this.transfers ??= new Transfers();
    return this.transfers;
  }
}
