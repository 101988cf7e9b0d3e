/**
 * Hash tables whose keys are tuples of doubles in typed arrays. Integers stand for themselves. Any other value is
 * interned, and stands as its number plus a half; null is a quarter. So one table serves every type, and the common
 * keys cost no allocation.
 */
import { PgError } from '../../errors.ts';
import type { HashKey } from '../../types/behaviour.ts';

export const NULL_KEY = 0.25;
const UNKNOWN_KEY = -0.5;
/** V8's limit on the size of a Map. */
const MAX_INTERNED = 2 ** 24 - 1;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const FIRST_CAPACITY = 8;

export function mix(hash: number, key: number): number {
  const low = key | 0;
  const folded = low === key ? low : low ^ (key / 0x1_0000_0000);
  return Math.imul(((hash << 13) | (hash >>> 19)) ^ folded, GOLDEN_RATIO);
}

export function grown(values: Float64Array): Float64Array {
  const larger = new Float64Array(values.length * 4);
  larger.set(values);
  return larger;
}

/** Keys by entry, and an open-addressed index over them whose slots hold an entry plus one. */
export abstract class KeyStore {
  size = 0;
  protected keys: Float64Array;
  protected slots: Int32Array = new Int32Array(FIRST_CAPACITY * 2);
  /** A hash's top bits choose its slot. */
  protected shift = Math.clz32(FIRST_CAPACITY * 2) + 1;
  private names: Map<HashKey, number> | undefined;

  constructor(protected readonly width: number) {
    this.keys = new Float64Array(FIRST_CAPACITY * width);
  }

  intern(value: HashKey): number {
    this.names ??= new Map();
    const known = this.names.get(value);
    if (known !== undefined) return known + 0.5;
    const { size } = this.names;
    if (size >= MAX_INTERNED)
      throw new PgError('out_of_memory', 'out of memory', { detail: 'A hash table has too many keys.' });
    this.names.set(value, size);
    return size + 0.5;
  }

  /** Like `intern`, for a value that is only looked up. */
  interned(value: HashKey): number {
    const known = this.names?.get(value);
    return known === undefined ? UNKNOWN_KEY : known + 0.5;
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

  protected allocateSlots(entries: number): void {
    this.shift = Math.clz32(Math.max(entries, FIRST_CAPACITY) - 1) - 1;
    this.slots = new Int32Array(2 ** (32 - this.shift));
  }

  /** The position in `keys` of a new entry. */
  protected reserve(): number {
    const position = this.size++ * this.width;
    if (position + this.width > this.keys.length) this.keys = grown(this.keys);
    return position;
  }
}

/** Numbers distinct keys from 0, in the order that they are first added. */
export class KeyTable extends KeyStore {
  addOne(key: number): number {
    const slot = this.slotOfOne(key);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const position = this.reserve();
    this.keys[position] = key;
    return this.occupy(slot);
  }

  addTwo(first: number, second: number): number {
    const slot = this.slotOfTwo(first, second);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const position = this.reserve();
    this.keys[position] = first;
    this.keys[position + 1] = second;
    return this.occupy(slot);
  }

  addMany(tuple: readonly number[]): number {
    const slot = this.slotOfMany(tuple, 0);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const position = this.reserve();
    for (let part = 0; part < tuple.length; part++) this.keys[position + part] = tuple[part];
    return this.occupy(slot);
  }

  private occupy(slot: number): number {
    this.slots[slot] = this.size;
    if (this.size * 2 > this.slots.length) this.rehash();
    return this.size - 1;
  }

  private rehash(): void {
    this.allocateSlots(this.size * 2);
    for (let entry = 0; entry < this.size; entry++)
      this.slots[this.slotOfMany(this.keys, entry * this.width)] = entry + 1;
  }
}
