/**
 * Up to 8,192 row versions: their values column by column, and beside them who made and who ended each. A version that
 * no snapshot can see any more is dead. Its slot stays empty until the indexes have forgotten it, and is then reused.
 */
import { FROZEN_XID, hadCommitted, type VersionSnapshot, type Xid } from '../transaction/commit-order.ts';
import type { Row } from '../types/datum.ts';
import { type Layout, sameEncoding } from './layout.ts';
import type { RowLockList } from './row-locks.ts';
import type { ChunkScan, RowId } from './storage.ts';
import { CHUNK_ROWS, everyOffset, newVector, type Vector, vectorOf } from './vectors.ts';

/** In place of the creator's id. It compares as a transaction that never commits. */
export const DEAD: Xid = Infinity;

export const ENDING = { updated: 0, keyUpdated: 1, deleted: 2, moved: 3 } as const;
export type Ending = (typeof ENDING)[keyof typeof ENDING];

// A row's id is its ctid: the chunk's number is the block, and offsets count from 1.
export const chunkNumberOf = (row: RowId): number => row >>> 16;
export const offsetOf = (row: RowId): number => (row & 0xffff) - 1;

/** Where a chunk's values are once they have left memory. Columns from `columnCount` on were added later. */
export interface RemoteObject {
  readonly key: string;
  readonly columnCount: number;
}

const FIRST_CAPACITY = 8;
const MAX_REVIVED = 256;
const scratch = new Uint16Array(CHUNK_ROWS + MAX_REVIVED);

/** A chunk has these once one of its rows is updated or deleted. */
class Endings {
  /** 0 while the version is current. */
  readonly xmax: Float64Array;
  readonly cmax: Uint32Array;
  readonly successor: Uint32Array;
  readonly kind: Uint8Array;

  constructor(capacity: number, old?: Endings) {
    this.xmax = new Float64Array(capacity);
    this.cmax = new Uint32Array(capacity);
    this.successor = new Uint32Array(capacity);
    this.kind = new Uint8Array(capacity);
    if (!old) return;
    this.xmax.set(old.xmax);
    this.cmax.set(old.cmax);
    this.successor.set(old.successor);
    this.kind.set(old.kind);
  }
}

/** The offsets that were not dead when the chunk was last scanned, so that a scan need not pass over the dead again. */
interface Survivors {
  readonly offsets: Uint16Array;
  readonly count: number;
  readonly deadCount: number;
  /** The slots reused since. */
  readonly revived: number[];
}

export class Chunk {
  readonly firstRowId: RowId;
  count = 0;
  deadCount = 0;
  /** Empty once the chunk is remote. */
  columns: Vector[];
  remote: RemoteObject | undefined = undefined;
  xmin: Float64Array;
  cmin: Uint32Array;
  endings: Endings | undefined = undefined;
  locks: (RowLockList | undefined)[] | undefined = undefined;
  private capacity: number;
  /** Ended, and not yet dead. */
  private endedCount = 0;
  private newestCreator: Xid = 0;
  private survivors: Survivors | undefined = undefined;

  constructor(
    readonly number: number,
    layout: Layout,
  ) {
    this.firstRowId = number * 65536 + 1;
    this.capacity = number === 0 ? FIRST_CAPACITY : CHUNK_ROWS;
    this.columns = layout.map(({ form }) => newVector(form, this.capacity));
    this.xmin = new Float64Array(this.capacity);
    this.cmin = new Uint32Array(this.capacity);
  }

  /** Writes a version at the end, or over a dead one. */
  put(offset: number, values: Row, xid: Xid, command: number): void {
    if (offset === this.count) {
      if (offset === this.capacity) this.grow();
      this.count++;
    } else {
      this.deadCount--;
      if (this.survivors && this.survivors.revived.push(offset) >= MAX_REVIVED) this.survivors = undefined;
    }
    const { columns } = this;
    for (let index = 0; index < columns.length; index++) columns[index].set(offset, values[index] ?? null);
    this.xmin[offset] = xid;
    this.cmin[offset] = command;
    if (xid > this.newestCreator) this.newestCreator = xid;
  }

  end(offset: number, xid: Xid, command: number, kind: Ending, successor: RowId): void {
    this.endings ??= new Endings(this.capacity);
    this.endings.xmax[offset] = xid;
    this.endings.cmax[offset] = command;
    this.endings.kind[offset] = kind;
    this.endings.successor[offset] = successor;
    this.endedCount++;
  }

  undoEnd(offset: number): void {
    if (!this.endings?.xmax[offset]) return;
    this.endings.xmax[offset] = 0;
    this.endedCount--;
  }

  kill(offset: number): void {
    this.undoEnd(offset);
    this.xmin[offset] = DEAD;
    this.deadCount++;
    if (this.locks) this.locks[offset] = undefined;
    for (const column of this.columns) column.release(offset);
  }

  xmaxAt(offset: number): Xid {
    return this.endings === undefined ? 0 : this.endings.xmax[offset];
  }

  setLocks(offset: number, locks: RowLockList | undefined): void {
    this.locks ??= new Array(this.capacity);
    this.locks[offset] = locks;
  }

  isVisible(offset: number, { view, reader, command }: VersionSnapshot): boolean {
    const xmin = this.xmin[offset];
    if (!(xmin === reader.xid ? this.cmin[offset] < command : hadCommitted(view, xmin))) return false;
    const { endings } = this;
    if (endings === undefined) return true;
    const xmax = endings.xmax[offset];
    return xmax === 0 || (xmax === reader.xid ? endings.cmax[offset] >= command : !hadCommitted(view, xmax));
  }

  /** Undefined if the snapshot sees none of the rows. */
  visibleRows(snapshot: VersionSnapshot): Pick<ChunkScan, 'count' | 'offsets'> | undefined {
    if (this.deadCount === this.count) return undefined;
    const survivors = this.deadCount > 0 ? this.survivingOffsets() : undefined;
    const candidateCount = survivors?.length ?? this.count;
    if (this.endedCount === 0 && this.newestCreator < snapshot.view.oldest) {
      return { count: candidateCount, offsets: survivors };
    }
    const candidates = survivors ?? everyOffset();
    let count = 0;
    for (let index = 0; index < candidateCount; index++) {
      if (this.isVisible(candidates[index], snapshot)) scratch[count++] = candidates[index];
    }
    if (count === 0) return undefined;
    return { count, offsets: count === candidateCount ? survivors : scratch.slice(0, count) };
  }

  /** Adds the columns that the layout has gained, and re-encodes those whose type has changed without a rewrite. */
  conform(layout: Layout): void {
    if (this.remote) {
      this.remote = { key: this.remote.key, columnCount: Math.min(this.remote.columnCount, layout.length) };
      return;
    }
    this.columns = layout.map(({ form, missing }, index) => {
      const old: Vector | undefined = this.columns[index];
      if (old && sameEncoding(old.form, form)) return old;
      const valueAt = (offset: number) => (old ? old.get(offset) : missing);
      return vectorOf(form, this.capacity, this.count, (offset) =>
        this.xmin[offset] === DEAD ? null : valueAt(offset),
      );
    });
  }

  /** With only the current versions. No transaction may be writing. */
  copy(): Chunk {
    const copy = new Chunk(this.number, []);
    while (copy.capacity < this.capacity) copy.grow();
    copy.columns = this.columns.map((column) => column.copy());
    copy.remote = this.remote;
    copy.count = this.count;
    copy.xmin.fill(FROZEN_XID);
    for (let offset = 0; offset < this.count; offset++) {
      if (this.xmin[offset] === DEAD || this.xmaxAt(offset) !== 0) copy.kill(offset);
    }
    return copy;
  }

  moveToRemote(object: RemoteObject): void {
    this.remote = object;
    this.columns = [];
  }

  private survivingOffsets(): Uint16Array {
    const known = this.survivors;
    if (known?.count === this.count && known.deadCount === this.deadCount && known.revived.length === 0) {
      return known.offsets;
    }
    let candidateCount = 0;
    if (known) {
      scratch.set(known.offsets);
      candidateCount = known.offsets.length;
      for (const offset of known.revived) if (offset < known.count) scratch[candidateCount++] = offset;
      if (known.revived.length > 0) scratch.subarray(0, candidateCount).sort();
    }
    for (let offset = known?.count ?? 0; offset < this.count; offset++) scratch[candidateCount++] = offset;
    let length = 0;
    for (let index = 0; index < candidateCount; index++) {
      const offset = scratch[index];
      if (this.xmin[offset] !== DEAD && (length === 0 || scratch[length - 1] !== offset)) scratch[length++] = offset;
    }
    this.survivors = { offsets: scratch.slice(0, length), count: this.count, deadCount: this.deadCount, revived: [] };
    return this.survivors.offsets;
  }

  private grow(): void {
    this.capacity *= 4;
    for (const column of this.columns) column.grow(this.capacity);
    const { xmin, cmin } = this;
    this.xmin = new Float64Array(this.capacity);
    this.xmin.set(xmin);
    this.cmin = new Uint32Array(this.capacity);
    this.cmin.set(cmin);
    this.endings &&= new Endings(this.capacity, this.endings);
    if (this.locks) this.locks.length = this.capacity;
  }
}
