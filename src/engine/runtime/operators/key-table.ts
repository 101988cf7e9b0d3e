/**
 * Hash tables whose keys are tuples of doubles in typed arrays. Integers stand for themselves. Any other value is
 * interned, and stands as its number plus a half; null is a quarter. So one table serves every type, and the common
 * keys cost no allocation.
 */

import type { HashKey } from '../../types/behaviour.ts';
import { Interner } from './interner.ts';
import type { Workspace } from './workspace.ts';

export const NULL_KEY = 0.25;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const FIRST_CAPACITY = 8;
const NO_PLACES = new Int32Array(0);
/** Whole keys index an array directly if their range has no more than this many places for each. */
const DIRECT_SPARSENESS = 16;
const ENTRIES_MOVED_AT_ONCE = 1 << 17;
/** Enough for a move to end before the table must grow again. */
const ENTRIES_MOVED_PER_MISS = 32;

function mix(hash: number, key: number): number {
  const low = key | 0;
  const folded = low === key ? low : low ^ (key / 0x1_0000_0000);
  return Math.imul(((hash << 13) | (hash >>> 19)) ^ folded, GOLDEN_RATIO);
}

/** Keys by entry, and an open-addressed index over them whose slots hold an entry plus one. */
export abstract class KeyStore {
  size = 0;
  protected keys: Float64Array;
  protected slots: Int32Array = new Int32Array(FIRST_CAPACITY * 2);
  /** A hash's top bits choose its slot. */
  protected shift = Math.clz32(FIRST_CAPACITY * 2) + 1;
  /** Whole keys from `lowest` on have their entries, plus one, here and not in `slots`. */
  protected direct: Int32Array = NO_PLACES;
  protected lowest = 0;
  private names: Interner | undefined;

  constructor(
    protected readonly workspace: Workspace,
    protected readonly width: number,
  ) {
    this.keys = new Float64Array(FIRST_CAPACITY * width);
  }

  intern(value: HashKey): number {
    this.names ??= new Interner(() => new KeyTable(this.workspace, 1));
    return this.names.add(value) + 0.5;
  }

  /** Like `intern`, for a value that is only looked up. An unknown one gives a key that nothing has. */
  interned(value: HashKey): number {
    return (this.names?.find(value) ?? -1) + 0.5;
  }

  /** These give -1 for a key that is absent. */
  findOne(key: number): number {
    const place = this.placeOf(key);
    return (place >= 0 ? this.direct[place] : this.slots[this.slotOfOne(key)]) - 1;
  }

  findTwo(first: number, second: number): number {
    return this.slots[this.slotOfTwo(first, second)] - 1;
  }

  findMany(tuple: readonly number[]): number {
    return this.slots[this.slotOfMany(tuple, 0)] - 1;
  }

  protected slotOfOne(key: number): number {
    const { slots, keys } = this;
    let slot = mix(0, key) >>> this.shift;
    while (slots[slot] !== 0 && keys[slots[slot] - 1] !== key) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  protected slotOfTwo(first: number, second: number): number {
    const { slots, keys } = this;
    let slot = mix(mix(0, first), second) >>> this.shift;
    while (slots[slot] !== 0 && (keys[2 * slots[slot] - 2] !== first || keys[2 * slots[slot] - 1] !== second)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  protected slotOfMany(tuple: ArrayLike<number>, start: number): number {
    const { slots, keys, width } = this;
    let hash = 0;
    for (let part = 0; part < width; part++) hash = mix(hash, tuple[start + part]);
    for (let slot = hash >>> this.shift; ; slot = (slot + 1) & (slots.length - 1)) {
      const stored = (slots[slot] - 1) * width;
      let part = 0;
      while (stored >= 0 && part < width && keys[stored + part] === tuple[start + part]) part++;
      if (slots[slot] === 0 || part === width) return slot;
    }
  }

  /** The key's place in `direct`, or -1. */
  protected placeOf(key: number): number {
    const place = key - this.lowest;
    return (place | 0) === place && place >= 0 && place < this.direct.length ? place | 0 : -1;
  }

  /** Makes a direct array for the keys so far, `room` times their range, if they are dense whole numbers. */
  protected allocateDirect(room: number): void {
    const { keys, size } = this;
    let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let entry = 0; entry < size && this.width === 1; entry++) {
      const key = keys[entry];
      if ((key | 0) !== key) continue;
      if (key < lowest) lowest = key;
      if (key > highest) highest = key;
    }
    const isDense = size > FIRST_CAPACITY && highest >= lowest && highest - lowest < size * DIRECT_SPARSENESS;
    this.lowest = isDense ? lowest | 0 : 0;
    this.direct = isDense ? this.workspace.integers((highest - lowest + 1) * room) : NO_PLACES;
  }

  /** How many keys have no place in `direct`. */
  protected countHashed(): number {
    let count = this.size;
    for (let entry = 0; entry < this.size && this.direct.length > 0; entry++)
      if (this.placeOf(this.keys[entry]) >= 0) count--;
    return count;
  }

  protected allocateSlots(entries: number): void {
    this.shift = Math.clz32(Math.max(entries, FIRST_CAPACITY) - 1) - 1;
    this.slots = this.workspace.integers(2 ** (32 - this.shift));
  }

  /** The position in `keys` of a new entry. */
  protected reserve(): number {
    const position = this.size++ * this.width;
    if (position + this.width > this.keys.length) this.keys = this.workspace.grown(this.keys);
    return position;
  }
}

/**
 * Numbers distinct keys from 0, in the order that they are first added. A large table grows without holding up the
 * server: it keeps its former index, and moves a few entries over at each key that the new one lacks.
 */
export class KeyTable extends KeyStore {
  private hashed = 0;
  private former: KeyTable | undefined = undefined;
  private moved = 0;

  addOne(key: number): number {
    const place = this.placeOf(key);
    if (place < 0) return this.addHashed(key);
    if (this.direct[place] !== 0) return this.direct[place] - 1;
    const known = this.former === undefined ? -1 : this.former.findOne(key);
    if (known >= 0) return this.missed(known);
    const position = this.reserve();
    this.keys[position] = key;
    this.direct[place] = this.size;
    return this.missed(position);
  }

  private addHashed(key: number): number {
    const slot = this.slotOfOne(key);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const known = this.former === undefined ? -1 : this.former.findOne(key);
    if (known >= 0) return this.missed(known);
    const position = this.reserve();
    this.keys[position] = key;
    return this.occupy(slot);
  }

  addTwo(first: number, second: number): number {
    const slot = this.slotOfTwo(first, second);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const known = this.former === undefined ? -1 : this.former.findTwo(first, second);
    if (known >= 0) return this.missed(known);
    const position = this.reserve();
    this.keys[position] = first;
    this.keys[position + 1] = second;
    return this.occupy(slot);
  }

  addMany(tuple: readonly number[]): number {
    const slot = this.slotOfMany(tuple, 0);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const known = this.former === undefined ? -1 : this.former.findMany(tuple);
    if (known >= 0) return this.missed(known);
    const position = this.reserve();
    for (let part = 0; part < tuple.length; part++) this.keys[position + part] = tuple[part];
    return this.occupy(slot);
  }

  private occupy(slot: number): number {
    this.slots[slot] = this.size;
    if (++this.hashed * 2 > this.slots.length) this.grow();
    return this.missed(this.size - 1);
  }

  private missed(entry: number): number {
    if (this.former !== undefined) this.move(ENTRIES_MOVED_PER_MISS);
    return entry;
  }

  private grow(): void {
    this.move(this.size);
    const { keys, size, slots, shift, direct, lowest } = this;
    this.former = Object.assign(new KeyTable(this.workspace, this.width), { keys, size, slots, shift, direct, lowest });
    this.moved = 0;
    // Keys often come in ascending order, so the array reaches beyond the greatest so far.
    this.allocateDirect(3);
    this.hashed = this.countHashed();
    this.allocateSlots(Math.max(this.hashed * 2, size >> 3));
    this.move(ENTRIES_MOVED_AT_ONCE);
  }

  private move(count: number): void {
    if (this.former === undefined) return;
    const end = Math.min(this.former.size, this.moved + count);
    for (let entry = this.moved; entry < end; entry++) {
      const place = this.placeOf(this.keys[entry]);
      if (place >= 0) this.direct[place] = entry + 1;
      else this.slots[this.slotOfMany(this.keys, entry * this.width)] = entry + 1;
    }
    this.moved = end;
    if (end === this.former.size) this.former = undefined;
  }
}
