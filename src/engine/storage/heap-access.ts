/** A heap as one session uses it: visibility, row locks and writes, on behalf of whichever transaction is open. */

import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import type { RowLockStrength, WaitPolicy } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import { hadCommitted, type VersionSnapshot, type Xid } from '../transaction/commit-order.ts';
import type { VersionedTransaction } from '../transaction/versioned-transaction.ts';
import type { Datum, Row } from '../types/datum.ts';
import type { Activity } from './activity.ts';
import { type Chunk, ENDING, type Ending, offsetOf } from './chunk.ts';
import type { DatabaseStores } from './database-stores.ts';
import type { HeapStore } from './heap-store.ts';
import type { Layout } from './layout.ts';
import { conflictingClaim, heldClaims, STRENGTHS, strengthHeld, withClaim } from './row-locks.ts';
import type { ChunkScan, ColumnVector, Heap, RowId, RowLockResult, Snapshot } from './storage.ts';

export interface StorageUser {
  readonly transaction: VersionedTransaction;
}

export class HeapAccess implements Heap {
  constructor(
    private readonly user: StorageUser,
    private readonly stores: DatabaseStores,
    private readonly store: HeapStore,
    private readonly layout: Layout,
    private readonly tableName: string,
  ) {}

  get rowCount(): number {
    return this.store.rowCount;
  }

  get activity(): Activity {
    return this.store.activity;
  }

  *scan(snapshot: Snapshot): Iterable<ChunkScan | Promise<ChunkScan>> {
    const { chunks } = this.conformed();
    this.user.transaction.serializable?.readHeap(this.store);
    this.store.activity.scans++;
    // Chunks added from now on hold nothing that the snapshot sees.
    for (let number = 0, end = chunks.length; number < end; number++) {
      const chunk = chunks[number];
      const rows = chunk?.visibleRows(snapshot as VersionSnapshot);
      if (!chunk || !rows) continue;
      this.store.activity.rowsRead += rows.count;
      const scanOf = (columns: readonly ColumnVector[]) => ({
        firstRowId: chunk.firstRowId,
        columns,
        count: rows.count,
        offsets: rows.offsets,
      });
      yield this.store.fetch(chunk)?.then(scanOf) ?? scanOf(this.store.columnsOf(chunk));
    }
  }

  isVisible(row: RowId, snapshot: Snapshot): boolean {
    // A ctid that a query names may be any number.
    if (row >= 2 ** 32 || this.store.isDead(row)) return false;
    const chunk = this.store.chunkOf(row);
    const visible = chunk.isVisible(offsetOf(row), snapshot as VersionSnapshot);
    if (this.user.transaction.serializable) this.noteRead(chunk, row, visible, snapshot as VersionSnapshot);
    return visible;
  }

  fetch(row: RowId): Promise<unknown> | undefined {
    return this.store.bucket && this.conformed().fetch(this.store.chunkOf(row));
  }

  read(row: RowId): Row {
    const columns = this.conformed().columnsOf(this.store.chunkOf(row));
    const offset = offsetOf(row);
    const { layout } = this;
    const values: Row = new Array(layout.length);
    for (let index = 0; index < layout.length; index++) {
      values[index] = layout[index].dropped ? null : columns[index].get(offset);
    }
    return values;
  }

  readColumn(row: RowId, attnum: number): Datum {
    return this.conformed().columnsOf(this.store.chunkOf(row))[attnum - 1].get(offsetOf(row));
  }

  readSystemColumn(row: RowId, attnum: number): number {
    const chunk = this.store.chunkOf(row);
    const offset = offsetOf(row);
    if (attnum === SYSTEM_ATTNUMS.xmin) return chunk.xmin[offset] % 2 ** 32;
    const xmax = chunk.xmaxAt(offset);
    if (attnum === SYSTEM_ATTNUMS.xmax) return (xmax || (chunk.locks?.[offset]?.claim.xid ?? 0)) % 2 ** 32;
    return xmax !== 0 && chunk.endings ? chunk.endings.cmax[offset] : chunk.cmin[offset];
  }

  insert(values: Row, snapshot: Snapshot): RowId {
    const { transaction } = this.user;
    const store = this.conformed();
    transaction.serializable?.writeHeap(store);
    const row = store.insert(values, transaction.assignXid(), snapshot.command);
    transaction.writes.noteInserted(store, row);
    store.activity.versionsAdded++;
    this.stores.noteSize(store);
    return row;
  }

  *lock(first: RowId, strength: RowLockStrength, policy: WaitPolicy, _snapshot: Snapshot): Task<RowLockResult> {
    const { transaction } = this.user;
    const xid = transaction.assignXid();
    const rank = STRENGTHS[strength];
    for (let row = first; ; ) {
      if (this.store.isDead(row)) return { kind: 'deleted' };
      const chunk = this.store.chunkOf(row);
      const offset = offsetOf(row);
      const xmax = chunk.xmaxAt(offset);
      if (xmax === xid) return { kind: 'changedBySelf', command: chunk.endings?.cmax[offset] ?? 0 };
      // A key share is not disturbed by updates that keep the key, and covers the versions that they make.
      const last = rank === STRENGTHS.keyShare ? this.lastWithSameKey(row) : row;
      const lastChunk = this.store.chunkOf(last);
      const rival = conflictingClaim(lastChunk.locks?.[offsetOf(last)], xid, rank);
      if (rival) {
        if (policy === 'skip') return { kind: 'skipped' };
        if (policy === 'fail') throw this.lockNotAvailable();
        yield* transaction.waitForWriter(rival.xid, () => rival.isHeld);
      } else if (lastChunk.xmaxAt(offsetOf(last)) === 0 || lastChunk.xmaxAt(offsetOf(last)) === xid) {
        for (let version = row; version !== last; version = this.successorOf(version)) this.claim(version, rank);
        this.claim(last, rank);
        const fetching = this.fetch(row);
        if (fetching) yield fetching;
        return { kind: 'locked', row };
      } else {
        const successor = this.followCommittedEnding(last);
        if (successor === undefined) return { kind: 'deleted' };
        row = successor;
      }
    }
  }

  update(row: RowId, values: Row, snapshot: Snapshot, keepLock = false): RowId {
    const { xid } = this.user.transaction;
    const locks = this.store.chunkOf(row).locks?.[offsetOf(row)];
    this.user.transaction.serializable?.writeHeap(this.store, row);
    const successor = this.insert(values, snapshot);
    this.store.activity.updated++;
    const changesKey = strengthHeld(locks, xid) === STRENGTHS.update;
    this.end(row, snapshot, changesKey ? ENDING.keyUpdated : ENDING.updated, successor);
    const inherited = heldClaims(locks, keepLock ? 0 : xid);
    if (inherited) this.store.chunkOf(successor).setLocks(offsetOf(successor), inherited);
    return successor;
  }

  delete(row: RowId, snapshot: Snapshot, movedToOtherPartition = false): void {
    this.user.transaction.serializable?.writeHeap(this.store, row);
    this.end(row, snapshot, movedToOtherPartition ? ENDING.moved : ENDING.deleted, 0);
    this.store.activity.deleted++;
    this.stores.noteSize(this.store);
  }

  liveness(row: RowId): 'live' | 'dead' | 'undecided' {
    if (this.store.isDead(row)) return 'dead';
    if (this.writerOf(row) !== 0) return 'undecided';
    const chunk = this.store.chunkOf(row);
    if (chunk.xmaxAt(offsetOf(row)) !== 0) return 'dead';
    this.user.transaction.serializable?.metKeyOf(chunk.xmin[offsetOf(row)]);
    return 'live';
  }

  isOwn(row: RowId): boolean {
    return !this.store.isDead(row) && this.store.chunkOf(row).xmin[offsetOf(row)] === this.user.transaction.xid;
  }

  latestVersion(row: RowId, snapshot: Snapshot): RowId {
    for (let version = row; !this.store.isDead(version); version = this.successorOf(version)) {
      if (this.isVisible(version, snapshot)) return version;
      const ending = this.endingOf(version);
      if (ending !== ENDING.updated && ending !== ENDING.keyUpdated) break;
    }
    return row;
  }

  *waitForWriter(row: RowId): Task<void> {
    const writer = this.writerOf(row);
    if (writer !== 0) yield* this.user.transaction.waitForWriter(writer, () => this.writerOf(row) === writer);
  }

  versions(): Iterable<RowId> {
    return this.store.versions();
  }

  sample(count: number): Row[] {
    return this.store.sample(count).map((row) => this.read(row));
  }

  conformed(): HeapStore {
    if (this.store.definition !== this.layout) this.store.conform(this.layout);
    return this.store;
  }

  /** The other running transaction that made or ended the version, or 0. */
  private writerOf(row: RowId): Xid {
    if (this.store.isDead(row)) return 0;
    const chunk = this.store.chunkOf(row);
    const { transaction } = this.user;
    const xmin = chunk.xmin[offsetOf(row)];
    const xmax = chunk.xmaxAt(offsetOf(row));
    if (transaction.isOtherWriter(xmin)) return xmin;
    return xmax !== 0 && transaction.isOtherWriter(xmax) ? xmax : 0;
  }

  private claim(row: RowId, rank: number): void {
    const chunk = this.store.chunkOf(row);
    const offset = offsetOf(row);
    chunk.setLocks(offset, withClaim(chunk.locks?.[offset], this.user.transaction.rowClaim(rank)));
  }

  private end(row: RowId, { command }: Snapshot, kind: Ending, successor: RowId): void {
    const { transaction } = this.user;
    // Those who want the row wait on its claims, so an ending always has one that is strong enough.
    this.claim(row, kind === ENDING.updated ? STRENGTHS.noKeyUpdate : STRENGTHS.update);
    this.store.chunkOf(row).end(offsetOf(row), transaction.xid, command, kind, successor);
    this.store.rowCount--;
    transaction.writes.noteEnded(this.store, row);
  }

  private endingOf(row: RowId): number | undefined {
    const { endings } = this.store.chunkOf(row);
    return endings?.xmax[offsetOf(row)] ? endings.kind[offsetOf(row)] : undefined;
  }

  private successorOf(row: RowId): RowId {
    return this.store.chunkOf(row).endings?.successor[offsetOf(row)] ?? 0;
  }

  private lastWithSameKey(row: RowId): RowId {
    let last = row;
    while (this.endingOf(last) === ENDING.updated) last = this.successorOf(last);
    return last;
  }

  /** The version that another transaction's commit has put in the row's place, if any and if we may see it. */
  private followCommittedEnding(row: RowId): RowId | undefined {
    const ending = this.endingOf(row);
    if (this.user.transaction.keepsOneView) {
      const change = ending === ENDING.deleted ? 'delete' : 'update';
      throw new PgError('serialization_failure', `could not serialize access due to concurrent ${change}`);
    }
    if (ending === ENDING.moved) {
      const message = 'tuple to be locked was already moved to another partition due to concurrent update';
      throw new PgError('serialization_failure', message);
    }
    return ending === ENDING.deleted ? undefined : this.successorOf(row);
  }

  private noteRead(chunk: Chunk, row: RowId, visible: boolean, { view, reader }: VersionSnapshot): void {
    const { serializable } = this.user.transaction;
    if (visible) serializable?.readRow(this.store, row);
    const writer = visible ? chunk.xmaxAt(offsetOf(row)) : chunk.xmin[offsetOf(row)];
    if (writer !== 0 && writer !== reader.xid && !hadCommitted(view, writer)) serializable?.missedWriteOf(writer);
  }

  private lockNotAvailable(): PgError {
    return new PgError('lock_not_available', `could not obtain lock on row in relation "${this.tableName}"`);
  }
}
