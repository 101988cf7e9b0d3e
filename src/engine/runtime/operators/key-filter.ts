import { NULL_KEY } from './key-table.ts';
import type { Workspace } from './workspace.ts';

const MIN_BITS = 1 << 12;
const MAX_BITS = 1 << 24;
const MAX_BITS_PER_KEY = 1 << 12;

/** The values in one column of a join's keys, as a bitmap over their low bits. It may hold more than it was given. */
export class KeyFilter {
  readonly bits: Int32Array;
  lowest = Number.POSITIVE_INFINITY;
  highest = Number.NEGATIVE_INFINITY;
  hasNull = false;

  constructor(workspace: Workspace, keys: Float64Array, first: number, stride: number, count: number) {
    const end = count * stride;
    for (let at = first; at < end; at += stride) {
      const key = keys[at];
      if (key === NULL_KEY) this.hasNull = true;
      if (key < this.lowest) this.lowest = key;
      if (key > this.highest) this.highest = key;
    }
    const wanted = Math.max(
      MIN_BITS,
      Math.min(2 * (this.highest - this.lowest) || 0, count * MAX_BITS_PER_KEY, MAX_BITS),
    );
    const bits = workspace.integers(2 ** (32 - Math.clz32(wanted - 1)) / 32);
    for (let at = first; at < end; at += stride) bits[(keys[at] >> 5) & (bits.length - 1)] |= 1 << keys[at];
    this.bits = bits;
  }
}
