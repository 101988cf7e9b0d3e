import { quicksort } from '../runtime/operators/quicksort.ts';
import type { Session } from '../runtime/session.ts';
import { inSteps, type Task } from '../runtime/task.ts';
import type { Datum } from '../types/datum.ts';
import { compareKeys, type KeyOrder, type Leaf } from './index-tree.ts';
import type { RowId } from './storage.ts';

const PAGE_ENTRIES = 1 << 12;
const ENTRIES_PER_BUCKET = 64;

/** The entries of an index that is being built. They are sorted first, since inserts at random miss the cache. */
export class EntryBatch {
  size = 0;
  /** One long list would hold up the server each time it grew. */
  private readonly pages: Leaf[] = [];
  /** Of the first column's values; NaN unless all are numbers. */
  private lowest = Infinity;
  private highest = -Infinity;

  constructor(
    private readonly session: Session,
    private readonly order: KeyOrder,
  ) {}

  add(key: readonly Datum[], row: RowId): void {
    if (this.size++ % PAGE_ENTRIES === 0) this.pages.push({ keys: [], rows: [] });
    const { keys, rows } = this.pages[this.pages.length - 1];
    for (const value of key) keys.push(value);
    rows.push(row);
    if (key[0] === null) return;
    const first = typeof key[0] === 'number' ? key[0] : Number.NaN;
    this.lowest = Math.min(this.lowest, first);
    this.highest = Math.max(this.highest, first);
  }

  keyOf(entry: number): Datum[] {
    const start = this.startOf(entry);
    return this.pageOf(entry).keys.slice(start, start + this.order.length);
  }

  rowOf(entry: number): RowId {
    return this.pageOf(entry).rows[entry % PAGE_ENTRIES];
  }

  /** The entries' numbers in the order of their keys. Equal keys keep their order. */
  *sorted(): Task<Int32Array> {
    const { session, order, size, lowest } = this;
    // A first column of numbers is dealt into buckets by value, which leaves only short ranges to compare.
    const lastBucket = Math.floor(size / ENTRIES_PER_BUCKET);
    const scale = order[0].isNumeric ? lastBucket / (this.highest - lowest) : 0;
    const bucketOf = (entry: number) => {
      const first = this.pageOf(entry).keys[this.startOf(entry)] as number | null;
      return first !== null && scale > 0 && scale < Infinity ? Math.floor((first - lowest) * scale) : lastBucket;
    };
    const places = new Int32Array(lastBucket + 1);
    yield* inSteps(session, size, (start, end) => {
      for (let entry = start; entry < end; entry++) places[bucketOf(entry)]++;
    });
    const ranges: number[] = [];
    for (let bucket = 0, place = 0; bucket <= lastBucket; bucket++) {
      const count = places[bucket];
      if (count > 1) ranges.push(place, place + count);
      places[bucket] = place;
      place += count;
    }
    const entries = new Int32Array(size);
    yield* inSteps(session, size, (start, end) => {
      for (let entry = start; entry < end; entry++) entries[places[bucketOf(entry)]++] = entry;
    });
    yield* quicksort(session, entries, (left, right) => this.compare(left, right) || left - right, ranges);
    return entries;
  }

  private compare(left: number, right: number): number {
    const { order } = this;
    const [leftKeys, rightKeys] = [this.pageOf(left).keys, this.pageOf(right).keys];
    return compareKeys(order, leftKeys, rightKeys, this.startOf(right), this.startOf(left), order.length);
  }

  private pageOf(entry: number): Leaf {
    return this.pages[(entry / PAGE_ENTRIES) | 0];
  }

  private startOf(entry: number): number {
    return (entry % PAGE_ENTRIES) * this.order.length;
  }
}
