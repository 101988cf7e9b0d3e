/**
 * A test that rows pass at random costs mostly its mispredicted branches. So before the generated loop sees a chunk,
 * its simple tests run here, a column at a time and without branches, each narrowing a list of offsets. They may let
 * too much through, such as nulls and overflowed values, since the loop makes the real tests on what is left. That also
 * leaves them free to reorder themselves, and to drop out when they remove little.
 */

import { PgError } from '../../errors.ts';
import type { ChunkScan, ColumnVector, DictionaryVector, NumberVector } from '../../storage/storage.ts';
import { CHUNK_ROWS, everyOffset } from '../../storage/vectors.ts';
import type { Datum, Numeric } from '../../types/datum.ts';
import { runNow, type Task } from '../task.ts';
import type { KeyFilter } from './key-filter.ts';
import { keepBelow, keepInBitmap, keepMarked, keepWithin } from './selection-kernels.ts';

type VectorOf = (attnum: number) => ColumnVector;

/** Writes those of the first `count` offsets in `from` that may pass into `into`, and gives their number; or -1 to pass all. */
export type Narrowing = (vectorOf: VectorOf, from: Uint16Array, count: number, into: Uint16Array) => number;

const KEEPS_ALL = -1;
const MAX_USEFUL_SHARE = 0.85;
/** A test that has dropped out is tried again after this many chunks, since data may be clustered. */
const REVIEW_INTERVAL = 16;

interface Stage {
  readonly narrow: Narrowing;
  seen: number;
  passed: number;
}

const shareOf = ({ seen, passed }: Stage): number => (seen === 0 ? 0 : passed / seen);

export class Prefilter {
  /** The last chunk's remaining rows. */
  offsets: Uint16Array = everyOffset();
  private buffer = new Uint16Array(0);
  private readonly stages: Stage[];
  private chunks = 0;

  constructor(narrowings: readonly Narrowing[]) {
    this.stages = narrowings.map((narrow) => ({ narrow, seen: 0, passed: 0 }));
  }

  /** Gives the number of `offsets`. `positions` are those of the scanned relation's columns in the chunk. */
  select(chunk: ChunkScan, positions: readonly number[]): number {
    const vectorOf = (attnum: number) => chunk.columns[positions[attnum - 1]];
    const reviews = this.chunks++ % REVIEW_INTERVAL === 0;
    let count = chunk.offsets?.length ?? chunk.count;
    this.offsets = chunk.offsets ?? everyOffset();
    if (this.buffer.length < count) this.buffer = new Uint16Array(this.chunks > 1 ? CHUNK_ROWS : count);
    for (const stage of this.stages) {
      if (count === 0 || (!reviews && shareOf(stage) > MAX_USEFUL_SHARE)) continue;
      const kept = stage.narrow(vectorOf, this.offsets, count, this.buffer);
      if (kept === KEEPS_ALL) continue;
      stage.seen = stage.seen / 2 + count;
      stage.passed = stage.passed / 2 + kept;
      [this.offsets, count] = [this.buffer, kept];
    }
    if (reviews) this.stages.sort((left, right) => shareOf(left) - shareOf(right));
    return count;
  }
}

export interface Limit {
  readonly value: Datum;
  readonly side: 'low' | 'high';
  /** The value itself is excluded, and the column holds only whole numbers. */
  readonly strict: boolean;
}

/** A limit in the vector's own terms; NaN where it has no exact double there. */
function inVector({ value, side, strict }: Limit, scale: number | undefined): number {
  const inward = side === 'low' ? 1 : -1;
  if (scale === undefined) return typeof value === 'number' ? value + (strict ? inward : 0) : Number.NaN;
  const { digits, scale: ownScale } = (value ?? { digits: Number.NaN, scale }) as Numeric;
  const shifted = typeof digits === 'number' ? digits * 10 ** (scale - ownScale) : Number.NaN;
  if (!(Math.abs(shifted) < 2 ** 52)) return Number.NaN;
  return ownScale <= scale ? shifted + (strict ? inward : 0) : shifted - inward;
}

/** Whole chunks are taken or skipped by their least and greatest values. */
export function withinLimits(attnum: number, scale: number | undefined, limits: readonly Limit[]): Narrowing {
  const onSide = (side: Limit['side']) =>
    limits
      .flatMap((limit) => (limit.side === side ? inVector(limit, scale) : []))
      .filter((limit) => !Number.isNaN(limit));
  const [low, high] = [Math.max(...onSide('low')), Math.min(...onSide('high'))];
  return (vectorOf, from, count, into) => {
    const { values, minimum, maximum } = vectorOf(attnum) as NumberVector;
    if (minimum > high || maximum < low) return 0;
    return minimum >= low && maximum <= high ? KEEPS_ALL : keepWithin(values, low, high, from, count, into);
  };
}

/** For two columns of whole numbers. */
export function inOrder(lower: number, upper: number, strict: boolean): Narrowing {
  return (vectorOf, from, count, into) =>
    keepBelow(
      (vectorOf(lower) as NumberVector).values,
      (vectorOf(upper) as NumberVector).values,
      +strict,
      from,
      count,
      into,
    );
}

export function amongKeys(attnum: number, filter: KeyFilter): Narrowing {
  return (vectorOf, from, count, into) => {
    const { values, minimum, maximum, nulls, overflow } = vectorOf(attnum) as NumberVector;
    if (overflow || (filter.hasNull && nulls)) return KEEPS_ALL;
    return minimum > filter.highest || maximum < filter.lowest
      ? 0
      : keepInBitmap(values, filter.bits, filter.bits.length - 1, from, count, into);
  };
}

/** For a test on one string column. It is made on each entry of the dictionary, if that is the lesser work. */
export function byDictionary(attnum: number, test: (value: string | null) => Task<Datum>): Narrowing {
  const mayPass = (value: string | null) => {
    try {
      return runNow(test(value)) === true;
    } catch (error) {
      if (error instanceof PgError) return true;
      throw error;
    }
  };
  return (vectorOf, from, count, into) => {
    const { codes, entries, nulls } = vectorOf(attnum) as DictionaryVector;
    if (entries.length === 0 || entries.length * 4 > count || (nulls && mayPass(null))) return KEEPS_ALL;
    return keepMarked(
      codes,
      Uint8Array.from(entries, (entry) => +mayPass(entry)),
      undefined,
      from,
      count,
      into,
    );
  };
}
