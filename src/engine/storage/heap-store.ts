import { FROZEN_XID, type Xid } from '../transaction/commit-order.ts';
import type { Row } from '../types/datum.ts';
import { Chunk, chunkNumberOf, DEAD, offsetOf } from './chunk.ts';
import type { IndexTree } from './index-tree.ts';
import type { Layout } from './layout.ts';
import type { RowId } from './storage.ts';
import { CHUNK_ROWS } from './vectors.ts';

const NO_VALUES: Row = [];
const MINIMUM_SWEEP_ROWS = 4096;

/** Every version of one table's rows, shared by all sessions. */
export class HeapStore {
  readonly kind = 'heap';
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
    const chunk = this.tail !== undefined && this.tail.count < CHUNK_ROWS ? this.tail : this.startChunk();
    const offset = chunk.count;
    chunk.put(offset, values, xid, command);
    return chunk.firstRowId + offset;
  }

  /** Puts a committed row back under the id that it had. The slots that this skips are dead. */
  restore(row: RowId, values: Row, xid = FROZEN_XID): void {
    const number = chunkNumberOf(row);
    const offset = offsetOf(row);
    const chunk = this.chunks[number] ?? this.addChunk(number);
    while (chunk.count < offset) {
      chunk.put(chunk.count, NO_VALUES, FROZEN_XID, 0);
      this.kill(chunk.firstRowId + chunk.count - 1);
    }
    if (offset < chunk.count) this.unsweptCount--;
    chunk.put(offset, values, xid, 0);
    this.rowCount++;
  }

  read(row: RowId): Row {
    const offset = offsetOf(row);
    return this.chunkOf(row).columns.map((column) => column.get(offset));
  }

  kill(row: RowId): void {
    this.chunkOf(row).kill(offsetOf(row));
    this.unsweptCount++;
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
      else for (let at = 0; at < chunk.count; at++) if (chunk.xmin[at] === DEAD) slots.push(chunk.firstRowId + at);
      yield;
    }
    for (const index of this.indexes) yield* index.sweep();
    for (const chunk of emptied) this.chunks[chunk.number] = undefined;
    while (this.chunks.length > 0 && this.chunks.at(-1) === undefined) this.chunks.pop();
    this.freeSlots = slots.reverse();
    this.isSweeping = false;
  }

  /** A copy of the current rows under the same ids. No transaction may be writing. */
  copy(): HeapStore {
    const copy = new HeapStore(this.id, this.isLogged);
    copy.layout = this.layout;
    for (const row of this.versions()) {
      if (this.chunkOf(row).xmaxAt(offsetOf(row)) === 0) copy.restore(row, this.read(row));
    }
    return copy;
  }

  private reshape(layout: Layout): void {
    this.layout = layout;
    for (const chunk of this.chunks) chunk?.conform(layout);
  }

  private startChunk(): Chunk {
    this.tail?.packStrings();
    let number = 0;
    while (this.chunks[number] !== undefined) number++;
    return this.addChunk(number);
  }

  private addChunk(number: number): Chunk {
    while (this.chunks.length < number) this.chunks.push(undefined);
    this.tail = new Chunk(number, this.layout);
    this.chunks[number] = this.tail;
    return this.tail;
  }
}
