/**
 * An ordered index: a sorted list of leaves, each a sorted run of entries. With leaves of a few hundred entries two
 * levels are enough for the tables that fit in memory. Entries with equal keys are in the order of their row ids, so a
 * scan that was suspended can always find its place again. Whoever passes an entry of a dead row removes it.
 */

import type { Datum } from '../types/datum.ts';
import { Activity } from './activity.ts';
import type { HeapStore } from './heap-store.ts';
import type { KeyBound, RowId } from './storage.ts';

export interface KeyColumnOrder {
  /** Two JavaScript numbers of this type order as numbers do. */
  readonly isNumeric: boolean;
  compare(left: Datum, right: Datum): number;
}
export type KeyOrder = readonly KeyColumnOrder[];

export interface Leaf {
  /** Entry after entry, each with all its columns. */
  readonly keys: Datum[];
  readonly rows: RowId[];
}

const LEAF_ENTRIES = 192;
/** A position is `leaf * SLOTS + slot`. */
const SLOTS = 256;
const BEFORE_EQUALS = 0;
const AFTER_EQUALS = 2 ** 32;
const LEAVES_PER_SWEEP_STEP = 32;
const GUESS_MARGIN = 2;
const NO_ROWS: readonly RowId[] = [];

/** Compares a key, or a prefix of one, with the entry that starts at `start`. */
export function compareKeys(
  order: KeyOrder,
  key: readonly Datum[],
  keys: readonly Datum[],
  start: number,
  keyStart = 0,
  width = key.length,
): number {
  for (let column = 0; column < width; column++) {
    const left = key[keyStart + column];
    const right = keys[start + column];
    if (left === right) continue;
    if (typeof left === 'number' && typeof right === 'number' && order[column].isNumeric) {
      if (left < right) return -1;
      if (left > right) return 1;
    }
    if (left === null) return 1;
    if (right === null) return -1;
    const difference = order[column].compare(left, right);
    if (difference !== 0) return difference;
  }
  return 0;
}

export class IndexTree {
  readonly kind = 'index';
  readonly activity = new Activity();
  /** None is empty. */
  private leaves: Leaf[] = [];
  /** What each leaf begins with, by `leadingNumber`. Searching these spares a cache miss or three for each probe. */
  private starts: number[] = [];
  private removedLeaves = 0;

  constructor(
    readonly id: number,
    readonly width: number,
    public heap: HeapStore,
  ) {}

  get isEmpty(): boolean {
    return this.leaves.length === 0;
  }

  insert(order: KeyOrder, key: readonly Datum[], row: RowId): void {
    const position = this.seek(order, key, row);
    const at = Math.floor(position / SLOTS);
    const slot = position % SLOTS;
    const leaf: Leaf | undefined = this.leaves[at];
    // Keys that arrive in order leave full leaves behind them.
    if (!leaf || (slot === LEAF_ENTRIES && at === this.leaves.length - 1)) {
      // Copies have no spare room.
      if (leaf) this.leaves[at] = { keys: leaf.keys.slice(), rows: leaf.rows.slice() };
      this.addLeaf(this.leaves.length, { keys: key.slice(), rows: [row] });
      return;
    }
    insertEntry(leaf, slot, key, row);
    if (slot === 0) this.starts[at] = leadingNumber(key);
    if (leaf.rows.length <= LEAF_ENTRIES) return;
    const half = LEAF_ENTRIES / 2;
    this.addLeaf(at + 1, { keys: leaf.keys.splice(half * this.width), rows: leaf.rows.splice(half) });
  }

  equal(order: KeyOrder, key: readonly Datum[]): readonly RowId[] {
    const position = this.seek(order, key, BEFORE_EQUALS);
    let found: RowId[] | undefined;
    for (let at = Math.floor(position / SLOTS), slot = position % SLOTS; at < this.leaves.length; at++, slot = 0) {
      const { keys, rows } = this.leaves[at];
      let sawDead = false;
      for (; slot < rows.length && compareKeys(order, key, keys, slot * this.width) === 0; slot++) {
        if (this.heap.isDead(rows[slot])) sawDead = true;
        else if (found) found.push(rows[slot]);
        else found = [rows[slot]];
      }
      const endedHere = slot < rows.length;
      if (sawDead && this.prune(at)) at--;
      if (endedHere) break;
    }
    return found ?? NO_ROWS;
  }

  *between(order: KeyOrder, lower: KeyBound | undefined, upper: KeyBound | undefined, backward: boolean) {
    let from = edgeOf(lower, BEFORE_EQUALS, AFTER_EQUALS);
    let to = edgeOf(upper, AFTER_EQUALS, BEFORE_EQUALS);
    for (;;) {
      const start = this.normalized(this.seek(order, from.key, from.row));
      const end = this.seek(order, to.key, to.row);
      if (start >= end) return;
      const at = Math.floor((backward ? end : start) / SLOTS);
      if (this.prune(at)) continue;
      const batch = this.batchOf(at, this.seek(order, from.key, from.row), this.seek(order, to.key, to.row));
      if (batch.first >= batch.end) continue;
      const { keys, rows } = this.leaves[at];
      const last = backward ? batch.first : batch.end - 1;
      const key = keys.slice(last * this.width, (last + 1) * this.width);
      if (backward) to = { key, row: rows[last] };
      else from = { key, row: rows[last] + 1 };
      const found = rows.slice(batch.first, batch.end);
      yield* backward ? found.reverse() : found;
    }
  }

  /** Removes all entries of dead rows, a few leaves at each step. */
  *sweep(): Generator<undefined, void> {
    for (let at = 0; at < this.leaves.length; ) {
      for (let step = 0; step < LEAVES_PER_SWEEP_STEP && at < this.leaves.length; step++) {
        if (!this.prune(at) && !this.mergeIntoPrevious(at)) at++;
      }
      const next: Leaf | undefined = this.leaves[at];
      const removedBefore = this.removedLeaves;
      yield;
      if (next && this.leaves[at] !== next) at = Math.max(0, at - (this.removedLeaves - removedBefore));
    }
  }

  copyLeaves(): Leaf[] {
    return this.leaves.map(({ keys, rows }) => ({ keys: keys.slice(), rows: rows.slice() }));
  }

  copy(heap: HeapStore): IndexTree {
    const copy = new IndexTree(this.id, this.width, heap);
    copy.leaves = this.copyLeaves();
    copy.starts = this.starts.slice();
    for (const _step of copy.sweep());
    return copy;
  }

  /** The position of the first entry at or after the key and row. It may be the end of a leaf, and never its start. */
  private seek(order: KeyOrder, key: readonly Datum[], row: RowId): number {
    const { leaves, starts } = this;
    if (leaves.length === 0) return 0;
    let high = leaves.length - 1;
    const lastLength = leaves[high].rows.length;
    if (this.isAfter(order, key, row, leaves[high], lastLength - 1)) return high * SLOTS + lastLength;
    const number = order[0].isNumeric ? leadingNumber(key) : Number.NaN;
    let low = 0;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      const start = starts[middle];
      if (number > start || (!(number < start) && this.isAfter(order, key, row, leaves[middle], 0))) low = middle;
      else high = middle - 1;
    }
    const share = low + 1 < leaves.length ? (number - starts[low]) / (starts[low + 1] - starts[low]) : Number.NaN;
    return low * SLOTS + this.seekInLeaf(order, key, row, leaves[low], share);
  }

  /** `share` is how far into the leaf the key would lie if keys were spread evenly, as serial numbers are. */
  private seekInLeaf(order: KeyOrder, key: readonly Datum[], row: RowId, leaf: Leaf, share: number): number {
    let slot = 0;
    let end = leaf.rows.length;
    if (share >= 0 && share < 1) {
      const guess = Math.floor(share * end);
      const before = guess - GUESS_MARGIN;
      const after = guess + GUESS_MARGIN;
      if (before >= 0 && this.isAfter(order, key, row, leaf, before)) slot = before + 1;
      if (after < end && !this.isAfter(order, key, row, leaf, after)) end = after;
    }
    while (slot < end) {
      const middle = (slot + end) >>> 1;
      if (this.isAfter(order, key, row, leaf, middle)) slot = middle + 1;
      else end = middle;
    }
    return slot;
  }

  private isAfter(order: KeyOrder, key: readonly Datum[], row: RowId, leaf: Leaf, slot: number): boolean {
    const difference = compareKeys(order, key, leaf.keys, slot * this.width);
    return difference > 0 || (difference === 0 && row > leaf.rows[slot]);
  }

  /** Turns the end of a leaf into the start of the next. */
  private normalized(position: number): number {
    const at = Math.floor(position / SLOTS);
    return position % SLOTS === this.leaves[at]?.rows.length ? (at + 1) * SLOTS : position;
  }

  /** The slots of a leaf that lie between two positions. */
  private batchOf(at: number, start: number, end: number): { first: number; end: number } {
    return { first: Math.max(0, start - at * SLOTS), end: Math.min(this.leaves[at].rows.length, end - at * SLOTS) };
  }

  /** Removes a leaf's entries of dead rows. True if that removed the leaf. */
  private prune(at: number): boolean {
    const { keys, rows } = this.leaves[at];
    const { width } = this;
    let kept = 0;
    for (let slot = 0; slot < rows.length; slot++) {
      if (this.heap.isDead(rows[slot])) continue;
      if (kept < slot) {
        rows[kept] = rows[slot];
        for (let column = 0; column < width; column++) keys[kept * width + column] = keys[slot * width + column];
      }
      kept++;
    }
    if (kept === rows.length) return false;
    rows.length = kept;
    keys.length = kept * width;
    if (kept === 0) this.removeLeaf(at);
    else this.starts[at] = leadingNumber(keys);
    return kept === 0;
  }

  private mergeIntoPrevious(at: number): boolean {
    const leaf = this.leaves[at];
    const previous: Leaf | undefined = this.leaves[at - 1];
    if (!previous || previous.rows.length + leaf.rows.length > LEAF_ENTRIES / 2) return false;
    previous.keys.push(...leaf.keys);
    previous.rows.push(...leaf.rows);
    this.removeLeaf(at);
    return true;
  }

  private addLeaf(at: number, leaf: Leaf): void {
    this.leaves.splice(at, 0, leaf);
    this.starts.splice(at, 0, leadingNumber(leaf.keys));
  }

  private removeLeaf(at: number): void {
    this.leaves.splice(at, 1);
    this.starts.splice(at, 1);
    this.removedLeaves++;
  }
}

/** NaN, which is neither below nor above anything, unless the first column holds a number. */
function leadingNumber(key: readonly Datum[]): number {
  const first = key[0];
  return typeof first === 'number' ? first : Number.NaN;
}

function edgeOf(bound: KeyBound | undefined, inclusiveRow: RowId, exclusiveRow: RowId) {
  return { key: bound?.key ?? [], row: !bound || bound.inclusive ? inclusiveRow : exclusiveRow };
}

function insertEntry({ keys, rows }: Leaf, slot: number, key: readonly Datum[], row: RowId): void {
  if (slot === rows.length) {
    for (const value of key) keys.push(value);
    rows.push(row);
  } else {
    if (key.length === 1) keys.splice(slot, 0, key[0]);
    else keys.splice(slot * key.length, 0, ...key);
    rows.splice(slot, 0, row);
  }
}
