import type { Session } from '../session.ts';
import type { Task } from '../task.ts';
import { KeyFilter } from './key-filter.ts';
import { KeyStore } from './key-table.ts';

const ENTRIES_BETWEEN_PAUSES = 1 << 16;
/** Integer keys index an array directly if that leaves no more than this many places for each. */
const DIRECT_SPARSENESS = 16;
const MAX_DIRECT_SPAN = 1 << 27;

/**
 * The stored side of a join. Keys are only appended while it is built; `seal` then knows their number and range, and
 * links the entries of each key in their order. A lookup gives the first entry, or -1, and `next` leads to the others.
 */
export class JoinTable extends KeyStore {
  next = new Int32Array(0);
  private lowest = 0;
  private span = 0;
  private direct = false;

  addOne(key: number): number {
    const position = this.reserve();
    this.keys[position] = key;
    return position;
  }

  addTwo(first: number, second: number): number {
    const position = this.reserve();
    this.keys[position] = first;
    this.keys[position + 1] = second;
    return this.size - 1;
  }

  addMany(tuple: readonly number[]): number {
    const position = this.reserve();
    for (let part = 0; part < tuple.length; part++) this.keys[position + part] = tuple[part];
    return this.size - 1;
  }

  *seal(session: Session): Task<void> {
    this.next = new Int32Array(this.size);
    this.chooseLayout();
    for (let end = this.size; end > 0; end -= ENTRIES_BETWEEN_PAUSES) {
      this.link(Math.max(0, end - ENTRIES_BETWEEN_PAUSES), end);
      if (session.shouldYield()) yield;
    }
  }

  filterOf(position: number): KeyFilter {
    return new KeyFilter(this.keys, position, this.width, this.size);
  }

  findOne(key: number): number {
    if (this.span > 0) {
      const place = (key - this.lowest) | 0;
      if (place !== key - this.lowest || place < 0 || place >= this.span) return -1;
      if (this.direct) return this.slots[place] - 1;
    }
    return this.slots[this.slotOfOne(key)] - 1;
  }

  findTwo(first: number, second: number): number {
    return this.slots[this.slotOfTwo(first, second)] - 1;
  }

  findMany(tuple: readonly number[]): number {
    return this.slots[this.slotOfMany(tuple, 0)] - 1;
  }

  private chooseLayout(): void {
    const { size } = this;
    if (this.width === 1) this.measureKeys();
    this.direct = this.span > 0 && this.span <= size * DIRECT_SPARSENESS;
    if (this.direct) {
      this.slots = new Int32Array(this.span);
      return;
    }
    this.allocateSlots(this.width === 0 ? 0 : size);
  }

  private measureKeys(): void {
    let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let entry = 0; entry < this.size; entry++) {
      const key = this.keys[entry];
      if ((key | 0) !== key) return;
      if (key < lowest) lowest = key;
      if (key > highest) highest = key;
    }
    if (this.size === 0 || highest - lowest >= MAX_DIRECT_SPAN) return;
    this.lowest = lowest | 0;
    this.span = (highest - lowest + 1) | 0;
  }

  private link(start: number, end: number): void {
    const { keys, slots, next, lowest } = this;
    for (let entry = end - 1; entry >= start; entry--) {
      const place = this.span > 0 ? (keys[entry] - lowest) | 0 : 0;
      const slot = this.direct ? place : this.slotOfMany(keys, entry * this.width);
      next[entry] = slots[slot] - 1;
      slots[slot] = entry + 1;
    }
  }
}
