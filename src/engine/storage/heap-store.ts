import { PgError } from '../errors.ts';
import { FROZEN_XID, type Xid } from '../transaction/commit-order.ts';
import type { Row } from '../types/datum.ts';
import { Activity } from './activity.ts';
import { Chunk, chunkNumberOf, DEAD, offsetOf } from './chunk.ts';
import type { IndexTree } from './index-tree.ts';
import { type ColumnLayout, type Layout, sameEncoding } from './layout.ts';
import type { BucketAddress } from './remote/bucket-options.ts';
import type { RemoteStorage } from './remote/remote-storage.ts';
import type { RowId } from './storage.ts';
import { CHUNK_ROWS, type Vector } from './vectors.ts';

const NO_VALUES: Row = [];
/** Row ids have 32 bits. */
const MAX_CHUNKS = 65_535;
const MINIMUM_SWEEP_ROWS = 4096;

/** Every version of one table's rows, shared by all sessions. */
export class HeapStore {
  readonly kind = 'heap';
  readonly activity = new Activity();
  /** By number. One whose rows have all died leaves a gap. */
  readonly chunks: (Chunk | undefined)[] = [];
  readonly indexes = new Set<IndexTree>();
  /** The definition that the chunks were last brought in line with. */
  definition: Layout | undefined = undefined;
  /** What the chunks hold; longer than `definition` if that is an older one. */
  layout: Layout = [];
  /** Counts the writes of running transactions too. */
  rowCount = 0;
  /** The row count that cached plans assume. */
  plannedRowCount = 0;
  isSweeping = false;
  /** For a table whose full chunks go to a bucket. */
  bucket: { readonly storage: RemoteStorage; readonly address: BucketAddress } | undefined = undefined;
  private tail: Chunk | undefined = undefined;
  /** Last first. */
  private freeSlots: RowId[] = [];
  private unsweptCount = 0;

  constructor(
    readonly id: number,
    /** False for a temporary table. */
    readonly isLogged: boolean,
  ) {}

  /** The chunk of a version that is not dead. */
  chunkOf(row: RowId): Chunk {
    return this.chunks[chunkNumberOf(row)] as Chunk;
  }

  isDead(row: RowId): boolean {
    const chunk = this.chunks[chunkNumberOf(row)];
    const offset = offsetOf(row);
    return chunk === undefined || offset < 0 || offset >= chunk.count || chunk.xmin[offset] === DEAD;
  }

  /** Blocks the thread if the chunk has to be fetched; a caller that can wait asks `fetch` first. */
  columnsOf({ columns, remote }: Chunk): readonly Vector[] {
    if (remote === undefined || !this.bucket) return columns;
    const { storage, address } = this.bucket;
    return storage.cached(this, remote) ?? storage.fetchBlocking(this, remote, address);
  }

  /** Undefined if the chunk's values are at hand. */
  fetch({ remote }: Chunk): Promise<readonly Vector[]> | undefined {
    if (remote === undefined || !this.bucket || this.bucket.storage.cached(this, remote)) return undefined;
    return this.bucket.storage.fetch(this, remote, this.bucket.address);
  }

  chunksToUpload(): Chunk[] {
    const isReady = (chunk: Chunk) => chunk !== this.tail && !chunk.remote && chunk.deadCount < chunk.count;
    return this.chunks.flatMap((chunk) => (chunk && isReady(chunk) ? chunk : []));
  }

  /** Later rows start a new chunk. */
  sealTail(): void {
    this.tail = undefined;
  }

  conform(definition: Layout): void {
    this.definition = definition;
    const changed = definition.map((column, index) => (column.dropped ? (this.layout[index] ?? column) : column));
    this.reshape([...changed, ...this.layout.slice(definition.length)]);
  }

  /** Forgets the columns whose ADD COLUMN was rolled back. */
  narrow(columnCount: number): void {
    this.definition = undefined;
    if (columnCount < this.layout.length) this.reshape(this.layout.slice(0, columnCount));
  }

  insert(values: Row, xid: Xid, command: number): RowId {
    this.rowCount++;
    const free = this.freeSlots.pop();
    if (free !== undefined) {
      this.chunkOf(free).put(offsetOf(free), values, xid, command);
      return free;
    }
    const { tail } = this;
    const chunk = tail !== undefined && tail.count < CHUNK_ROWS && tail.remote === undefined ? tail : this.startChunk();
    const offset = chunk.count;
    chunk.put(offset, values, xid, command);
    return chunk.firstRowId + offset;
  }

  /** Puts a committed row back under the id that it had. The slots that this skips are dead. */
  restore(row: RowId, values: Row): void {
    this.freeSlots.length = 0;
    const number = chunkNumberOf(row);
    const offset = offsetOf(row);
    const known = this.chunks[number];
    // A remote chunk whose rows had all died was dropped, and its number used again.
    const isStale = known?.remote !== undefined && known.deadCount === known.count;
    const chunk = known && !isStale ? known : this.addChunk(number);
    while (chunk.count < offset) {
      chunk.put(chunk.count, NO_VALUES, FROZEN_XID, 0);
      this.kill(chunk.firstRowId + chunk.count - 1);
    }
    if (offset < chunk.count) this.unsweptCount--;
    const added = this.layout.slice(values.length).map(({ missing }) => missing);
    chunk.put(offset, added.length > 0 ? [...values, ...added] : values, FROZEN_XID, 0);
    this.rowCount++;
  }

  read(row: RowId): Row {
    const offset = offsetOf(row);
    return this.columnsOf(this.chunkOf(row)).map((column) => column.get(offset));
  }

  kill(row: RowId): void {
    this.chunkOf(row).kill(offsetOf(row));
    this.unsweptCount++;
  }

  /** Evenly spread but off any regular grid, which the data might share. Chunks that would have to be fetched are left out. */
  sample(count: number): RowId[] {
    const chunks = this.chunks.flatMap((chunk) => (chunk && !chunk.remote ? chunk : []));
    const stride = Math.max(1, chunks.reduce((total, chunk) => total + chunk.count, 0) / count);
    const positionOf = (number: number) => Math.floor((number + ((number * number * Math.SQRT2) % 1)) * stride);
    const rows: RowId[] = [];
    let [number, passed] = [0, 0];
    for (const chunk of chunks) {
      for (; positionOf(number) < passed + chunk.count; number++) {
        const offset = positionOf(number) - passed;
        if (chunk.xmin[offset] !== DEAD && chunk.xmaxAt(offset) === 0) rows.push(chunk.firstRowId + offset);
      }
      passed += chunk.count;
    }
    return rows;
  }

  *versions(): Iterable<RowId> {
    for (const chunk of this.chunks) {
      for (let offset = 0; chunk && offset < chunk.count; offset++) {
        if (chunk.xmin[offset] !== DEAD) yield chunk.firstRowId + offset;
      }
    }
  }

  /** A sweep reads every index whole, so it waits until the dead are a good share of the table. */
  get needsSweep(): boolean {
    return !this.isSweeping && this.unsweptCount > Math.max(MINIMUM_SWEEP_ROWS, this.rowCount / 5);
  }

  /** Makes the indexes forget the dead versions, and then frees their slots. It does a little work at each step. */
  *sweep(): Generator<undefined, void> {
    this.isSweeping = true;
    this.unsweptCount = 0;
    this.freeSlots = [];
    const slots: RowId[] = [];
    const emptied: Chunk[] = [];
    for (const chunk of this.chunks) {
      if (!chunk || chunk.deadCount === 0) continue;
      if (chunk.deadCount === chunk.count && chunk !== this.tail) emptied.push(chunk);
      else if (!this.bucket)
        for (let at = 0; at < chunk.count; at++) if (chunk.xmin[at] === DEAD) slots.push(chunk.firstRowId + at);
      yield;
    }
    for (const index of this.indexes) yield* index.sweep();
    for (const chunk of emptied) this.chunks[chunk.number] = undefined;
    while (this.chunks.length > 0 && this.chunks.at(-1) === undefined) this.chunks.pop();
    this.freeSlots = slots.reverse();
    this.isSweeping = false;
    this.bucket?.storage.noteRelease();
  }

  /** A copy of the current rows under the same ids. No transaction may be writing. */
  copy(): HeapStore {
    const copy = new HeapStore(this.id, this.isLogged);
    copy.layout = this.layout;
    copy.bucket = this.bucket;
    copy.rowCount = this.rowCount;
    for (const chunk of this.chunks) copy.chunks.push(chunk?.copy());
    copy.tail = this.tail && copy.chunks[this.tail.number];
    copy.unsweptCount = copy.chunks.reduce((total, chunk) => total + (chunk?.deadCount ?? 0), 0);
    return copy;
  }

  private reshape(layout: Layout): void {
    const isSame = (column: ColumnLayout, index: number) => sameEncoding(column.form, this.layout[index].form);
    if (layout.length === this.layout.length && layout.every(isSame)) return;
    this.layout = layout;
    for (const chunk of this.chunks) chunk?.conform(layout);
  }

  private startChunk(): Chunk {
    this.bucket?.storage.schedule();
    let number = 0;
    while (this.chunks[number] !== undefined) number++;
    if (number >= MAX_CHUNKS) throw new PgError('program_limit_exceeded', 'the table has too many rows');
    return this.addChunk(number);
  }

  private addChunk(number: number): Chunk {
    while (this.chunks.length < number) this.chunks.push(undefined);
    this.tail = new Chunk(number, this.layout);
    this.chunks[number] = this.tail;
    return this.tail;
  }
}
