import type { Window } from '../../bound/query.ts';
import type { Datum, Row } from '../../types/datum.ts';
import type { Comparator } from './quicksort.ts';
import { Frame, type FrameEdge } from './window-frame.ts';
import type { WindowFunction } from './window-functions.ts';

/** The arrays are indexed by entry. */
export interface WindowCall {
  readonly windowFunction: WindowFunction;
  /** Undefined for a row that FILTER leaves out. */
  readonly args: readonly (Row | undefined)[];
}

export interface WindowInput {
  readonly window: Window;
  readonly edges: readonly [FrameEdge, FrameEdge];
  /** Entries, by partition and in the window's order. */
  readonly sorted: readonly number[];
  readonly comparePartitions: Comparator<number>;
  readonly compareOrder: Comparator<number>;
  /** The first ordering key, for a frame with offsets in RANGE mode. */
  readonly orderValues: readonly Datum[] | undefined;
  readonly calls: readonly WindowCall[];
}

/** Steps through sorted rows. After each `advance`, `entry` is the current row and `values` the calls' results for it. */
export class WindowCursor {
  entry = -1;
  readonly values: Datum[] = [];
  private position = 0;
  private frame: Frame | undefined;
  private evaluators: (() => Datum)[] = [];
  private readonly usesFrame: boolean;

  constructor(private readonly input: WindowInput) {
    this.usesFrame = input.calls.some(({ windowFunction }) => windowFunction.usesFrame);
  }

  advance(): boolean {
    if (this.position === this.input.sorted.length) return false;
    if (!this.frame || this.frame.position + 1 === this.frame.size) this.frame = this.beginPartition();
    this.frame.advance(this.usesFrame);
    this.entry = this.input.sorted[this.position++];
    for (let call = 0; call < this.evaluators.length; call++) this.values[call] = this.evaluators[call]();
    return true;
  }

  private beginPartition(): Frame {
    const { window, edges, sorted, comparePartitions, compareOrder, orderValues, calls } = this.input;
    const first = this.position;
    const groupStarts = [0];
    let end = first + 1;
    for (; end < sorted.length && comparePartitions(sorted[first], sorted[end]) === 0; end++) {
      if (compareOrder(sorted[end - 1], sorted[end]) !== 0) groupStarts.push(end - first);
    }
    groupStarts.push(end - first);
    const frame = new Frame(window, edges, groupStarts, (position) => orderValues?.[sorted[first + position]] ?? null);
    this.evaluators = calls.map(({ windowFunction, args }) =>
      windowFunction.begin(frame, (position) => args[sorted[first + position]]),
    );
    return frame;
  }
}
