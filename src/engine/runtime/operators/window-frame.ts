import type { FrameBound, Window } from '../../bound/query.ts';
import { PgError } from '../../errors.ts';
import type { Datum } from '../../types/datum.ts';

/** Whether `value` lies at or before (`less`), or at or after, `base` plus or minus `offset`. */
export type InRange = (value: Datum, base: Datum, offset: Datum, subtract: boolean, less: boolean) => Datum;

export interface FrameEdge {
  readonly kind: FrameBound['kind'];
  readonly offset: Datum;
  readonly inRange?: InRange;
}

export function checkedEdge(edge: FrameEdge, unit: Window['unit'], side: 'starting' | 'ending'): FrameEdge {
  if (edge.kind !== 'preceding' && edge.kind !== 'following') return edge;
  if (edge.offset === null) throw new PgError('null_value_not_allowed', `frame ${side} offset must not be null`);
  if (unit === 'range' || Number(edge.offset) >= 0) return edge;
  throw new PgError('invalid_preceding_or_following_size', `frame ${side} offset must not be negative`);
}

/**
 * A cursor over one sorted partition. Positions count from 0, and ends are exclusive. Frames only move forward, so
 * finding all of them takes one pass.
 */
export class Frame {
  position = -1;
  /** The current row's peer group. */
  group = 0;
  start = 0;
  end = 0;

  constructor(
    private readonly window: Window,
    private readonly edges: readonly [FrameEdge, FrameEdge],
    /** The first position of each peer group, and then the partition's size. */
    private readonly groupStarts: readonly number[],
    private readonly orderValueAt: (position: number) => Datum,
  ) {}

  get size(): number {
    return this.groupStarts[this.groupStarts.length - 1];
  }

  get peersStart(): number {
    return this.groupStarts[this.group];
  }

  get peersEnd(): number {
    return this.groupStarts[this.group + 1];
  }

  advance(withBounds: boolean): void {
    if (++this.position >= this.peersEnd) this.group++;
    if (!withBounds) return;
    this.start = this.locate(this.edges[0], this.start, false);
    this.end = this.locate(this.edges[1], this.end, true);
  }

  /** The frame without its exclusions, as up to three pairs of a start and an end. */
  runs(): (readonly [number, number])[] {
    const { start, end, position } = this;
    const { exclude } = this.window;
    if (!exclude) return start < end ? [[start, end]] : [];
    const [gapStart, gapEnd] = exclude === 'currentRow' ? [position, position + 1] : [this.peersStart, this.peersEnd];
    const kept: (readonly [number, number])[] = [
      [start, gapStart],
      [position, exclude === 'ties' ? position + 1 : position],
      [gapEnd, end],
    ];
    return kept
      .map(([from, to]) => [Math.max(from, start), Math.min(to, end)] as const)
      .filter(([from, to]) => from < to);
  }

  private locate(edge: FrameEdge, previous: number, isEnd: boolean): number {
    if (edge.kind === 'unboundedPreceding') return 0;
    if (edge.kind === 'unboundedFollowing') return this.size;
    const { unit } = this.window;
    if (unit === 'range' && edge.inRange) return this.locateByValue(edge, edge.inRange, previous, isEnd);
    const offset = edge.kind === 'currentRow' ? 0 : Number(edge.offset);
    const step = (edge.kind === 'preceding' ? -offset : offset) + (isEnd ? 1 : 0);
    if (unit === 'rows') return Math.min(Math.max(this.position + step, 0), this.size);
    return this.groupStarts[Math.min(Math.max(this.group + step, 0), this.groupStarts.length - 1)];
  }

  private locateByValue(edge: FrameEdge, inRange: InRange, previous: number, isEnd: boolean): number {
    const base = this.orderValueAt(this.position);
    if (base === null) return isEnd ? this.peersEnd : this.peersStart;
    const [{ descending, nullsFirst }] = this.window.orderBy;
    const subtract = (edge.kind === 'preceding') !== descending;
    let position = previous;
    for (; position < this.size; position++) {
      const value = this.orderValueAt(position);
      const passes =
        value === null ? nullsFirst : inRange(value, base, edge.offset, subtract, isEnd !== descending) === isEnd;
      if (!passes) break;
    }
    return position;
  }
}
