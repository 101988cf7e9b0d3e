/**
 * Fresh memory costs a page fault for every few hundred rows, which is more than a join spends on them. So the large
 * arrays of one run of a query are handed on to the next, and dropped only when the server has had no use for them for a while.
 */
import type { Datum } from '../../types/datum.ts';

const MIN_POOLED_BYTES = 1 << 15;
const MAX_POOLED_BYTES = 256 << 20;
const IDLE_MILLISECONDS = 10_000;
const BYTES_PER_ELEMENT = 8;

const pool = {
  bytes: 0,
  /** By size, which is a power of two. */
  buffers: new Map<number, ArrayBuffer[]>(),
  /** V8 stores an array that has only ever held numbers unboxed, so those are kept apart. The longest come last. */
  lists: { numbers: [] as Datum[][], values: [] as Datum[][] },
  timer: undefined as NodeJS.Timeout | undefined,
};

function emptyPool(): void {
  pool.bytes = 0;
  pool.buffers.clear();
  pool.lists = { numbers: [], values: [] };
}

function admits(bytes: number): boolean {
  if (pool.bytes + bytes > MAX_POOLED_BYTES) return false;
  pool.bytes += bytes;
  return true;
}

const isNumber = (value: Datum) => typeof value === 'number';

export class Workspace {
  private readonly buffers: ArrayBuffer[] = [];
  private readonly lists: { readonly list: Datum[]; readonly kind: 'numbers' | 'values' }[] = [];
  /** Only so much is remembered, so that what a repeated operator leaves behind can be collected. */
  private heldBytes = 0;

  /** Zeros. */
  floats(length: number): Float64Array {
    const buffer = this.bufferOf(length * Float64Array.BYTES_PER_ELEMENT);
    return buffer ? new Float64Array(buffer, 0, length) : new Float64Array(length);
  }

  integers(length: number): Int32Array {
    const buffer = this.bufferOf(length * Int32Array.BYTES_PER_ELEMENT);
    return buffer ? new Int32Array(buffer, 0, length) : new Int32Array(length);
  }

  grown(values: Float64Array): Float64Array {
    const larger = this.floats(values.length * (values.length < MIN_POOLED_BYTES ? 4 : 2));
    larger.set(values);
    return larger;
  }

  /** A list that starts like this one, and may have room, and stale values, after that. */
  roomier(start: Datum[]): Datum[] {
    if (this.heldBytes > MAX_POOLED_BYTES) return start;
    const kind = start.every(isNumber) ? 'numbers' : 'values';
    const list = pool.lists[kind].pop();
    if (list) {
      pool.bytes -= list.length * BYTES_PER_ELEMENT;
      for (let position = 0; position < start.length; position++) list[position] = start[position];
    }
    this.lists.push({ list: list ?? start, kind });
    this.heldBytes += (list ?? start).length * BYTES_PER_ELEMENT;
    return list ?? start;
  }

  /** Nothing that it gave may be used afterwards. */
  release(): void {
    if (this.heldBytes === 0) return;
    for (const buffer of this.buffers.splice(0)) {
      if (admits(buffer.byteLength))
        pool.buffers.set(buffer.byteLength, [...(pool.buffers.get(buffer.byteLength) ?? []), buffer]);
    }
    for (const { list, kind } of this.lists.splice(0)) {
      if (admits(list.length * BYTES_PER_ELEMENT)) pool.lists[kind].push(kind === 'values' ? list.fill(null) : list);
    }
    for (const lists of Object.values(pool.lists)) lists.sort((left, right) => left.length - right.length);
    pool.timer = pool.timer?.refresh() ?? setTimeout(emptyPool, IDLE_MILLISECONDS).unref();
  }

  private bufferOf(bytes: number): ArrayBuffer | undefined {
    const size = 2 ** Math.ceil(Math.log2(bytes));
    if (size < MIN_POOLED_BYTES || this.heldBytes + size > MAX_POOLED_BYTES) return undefined;
    const pooled = pool.buffers.get(size)?.pop();
    if (pooled) pool.bytes -= size;
    this.heldBytes += size;
    // New memory is zero already, and its pages are better met one by one than all at once.
    if (pooled) new Uint8Array(pooled).fill(0, 0, bytes);
    this.buffers.push(pooled ?? new ArrayBuffer(size));
    return this.buffers.at(-1);
  }
}
