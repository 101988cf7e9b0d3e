import { quicksort } from '../runtime/operators/quicksort.ts';
import { prefixRank } from '../runtime/operators/text-prefix.ts';
import type { Session } from '../runtime/session.ts';
import { inSteps, type Task } from '../runtime/task.ts';
import type { Datum } from '../types/datum.ts';
import { compareCodePoints } from '../types/text/characters.ts';
import { compareKeys, type KeyColumnOrder, type KeyOrder, type Leaf } from './index-tree.ts';
import type { RowId } from './storage.ts';

interface Page extends Leaf {
  /** Numbers that order the entries, unless they are equal or NaN. */
  readonly ranks: Float64Array;
}

const PAGE_ENTRIES = 1 << 12;
const ENTRIES_PER_BUCKET = 64;

function rankOf({ isNumeric, compare }: KeyColumnOrder, value: Datum): number {
  if (typeof value === 'number' && isNumeric) return value;
  return typeof value === 'string' && compare === compareCodePoints ? prefixRank(value) : Number.NaN;
}

/** The entries of an index that is being built. They are sorted first, since inserts at random miss the cache. */
export class EntryBatch {
  size = 0;
  /** One long list would hold up the server each time it grew. */
  private readonly pages: Page[] = [];
  /** Of the ranks, those of nulls aside. */
  private lowest = Infinity;
  private highest = -Infinity;

  constructor(
    private readonly session: Session,
    private readonly order: KeyOrder,
  ) {}

  add(key: readonly Datum[], row: RowId): void {
    if (this.size++ % PAGE_ENTRIES === 0)
      this.pages.push({ keys: [], rows: [], ranks: new Float64Array(PAGE_ENTRIES) });
    const { keys, rows, ranks } = this.pages[this.pages.length - 1];
    const rank = key[0] === null ? Infinity : rankOf(this.order[0], key[0]);
    ranks[rows.length] = rank;
    for (const value of key) keys.push(value);
    rows.push(row);
    if (key[0] === null) return;
    this.lowest = Math.min(this.lowest, rank);
    this.highest = Math.max(this.highest, rank);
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
    const { session, size, lowest } = this;
    // Dealing them into buckets by rank leaves only short ranges to compare.
    const lastBucket = Math.floor(size / ENTRIES_PER_BUCKET);
    const scale = lastBucket / (this.highest - lowest);
    const bucketOf = (entry: number) =>
      scale > 0 && scale < Infinity ? Math.min(lastBucket, Math.floor((this.rankAt(entry) - lowest) * scale)) : 0;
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
    const difference = this.rankAt(left) - this.rankAt(right);
    if (difference) return difference;
    const { order } = this;
    const [leftKeys, rightKeys] = [this.pageOf(left).keys, this.pageOf(right).keys];
    return compareKeys(order, leftKeys, rightKeys, this.startOf(right), this.startOf(left), order.length);
  }

  private rankAt(entry: number): number {
    return this.pageOf(entry).ranks[entry % PAGE_ENTRIES];
  }

  private pageOf(entry: number): Page {
    return this.pages[(entry / PAGE_ENTRIES) | 0];
  }

  private startOf(entry: number): number {
    return (entry % PAGE_ENTRIES) * this.order.length;
  }
}
