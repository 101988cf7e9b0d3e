import { PgError } from '../../errors.ts';
import type { Aggregator } from '../../functions/implementation.ts';
import type { Datum, Row } from '../../types/datum.ts';
import type { Frame } from './window-frame.ts';

/** A call's arguments at a position of the partition; undefined where its FILTER leaves the row out. */
export type ArgumentsAt = (position: number) => Row | undefined;

export interface WindowFunction {
  readonly usesFrame: boolean;
  /** Starts a partition. The result is called once for each row, as the frame advances. */
  begin(frame: Frame, argumentsAt: ArgumentsAt): () => Datum;
}

const ranking = (rank: (frame: Frame) => number): WindowFunction => ({
  usesFrame: false,
  begin: (frame) => () => rank(frame),
});

const shifted = (direction: 1 | -1): WindowFunction => ({
  usesFrame: false,
  begin: (frame, argumentsAt) => () => {
    const [, offset = 1, fallback = null] = argumentsAt(frame.position) ?? [];
    if (offset === null) return null;
    const position = frame.position + direction * Number(offset);
    return position >= 0 && position < frame.size ? (argumentsAt(position)?.[0] ?? null) : fallback;
  },
});

const fromFrame = (choose: (frame: Frame, args: Row) => number | undefined): WindowFunction => ({
  usesFrame: true,
  begin: (frame, argumentsAt) => () => {
    const position = choose(frame, argumentsAt(frame.position) ?? []);
    return position === undefined ? null : (argumentsAt(position)?.[0] ?? null);
  },
});

function nthPosition(frame: Frame, nth: Datum): number | undefined {
  if (nth === null) return undefined;
  let skipped = Number(nth) - 1;
  if (skipped < 0) {
    throw new PgError('invalid_argument_for_nth_value_function', 'argument of nth_value must be greater than zero');
  }
  for (const [start, end] of frame.runs()) {
    if (start + skipped < end) return start + skipped;
    skipped -= end - start;
  }
  return undefined;
}

/** The first buckets hold one row more than the rest. The count is read once, at the first row that has one. */
const ntile: WindowFunction = {
  usesFrame: false,
  begin(frame, argumentsAt) {
    let [buckets, first] = [0, 0];
    return () => {
      if (buckets === 0) {
        const [count] = argumentsAt(frame.position) ?? [];
        if (count === null) return null;
        if (Number(count) <= 0) {
          throw new PgError('invalid_argument_for_ntile_function', 'argument of ntile must be greater than zero');
        }
        [buckets, first] = [Number(count), frame.position];
      }
      const [small, large] = [Math.floor(frame.size / buckets), frame.size % buckets];
      const position = frame.position - first;
      const inLarge = large * (small + 1);
      return 1 + Math.floor(position < inLarge ? position / (small + 1) : large + (position - inLarge) / small);
    };
  },
};

/** By the routine's symbol. */
export const WINDOW_FUNCTIONS: Readonly<Record<string, WindowFunction>> = {
  window_row_number: ranking((frame) => frame.position + 1),
  window_rank: ranking((frame) => frame.peersStart + 1),
  window_dense_rank: ranking((frame) => frame.group + 1),
  window_percent_rank: ranking((frame) => (frame.size > 1 ? frame.peersStart / (frame.size - 1) : 0)),
  window_cume_dist: ranking((frame) => frame.peersEnd / frame.size),
  window_ntile: ntile,
  window_lag: shifted(-1),
  window_lag_with_offset: shifted(-1),
  window_lag_with_offset_and_default: shifted(-1),
  window_lead: shifted(1),
  window_lead_with_offset: shifted(1),
  window_lead_with_offset_and_default: shifted(1),
  window_first_value: fromFrame((frame) => nthPosition(frame, 1)),
  window_nth_value: fromFrame((frame, [, nth]) => nthPosition(frame, nth)),
  window_last_value: fromFrame((frame) => {
    const last = frame.runs().at(-1);
    return last && last[1] - 1;
  }),
};

/** A frame that only grows at its end keeps its state. One that loses rows takes them out if it can, or starts again. */
export function overFrame(aggregator: Aggregator, hasExclusion: boolean): WindowFunction {
  return {
    usesFrame: true,
    begin(frame, argumentsAt) {
      let state = aggregator.start();
      let [start, end, held] = [0, 0, 0];
      let result: Datum | undefined;
      const inputAt = (position: number) => {
        const args = argumentsAt(position);
        return args && !(aggregator.skipsNulls && args.includes(null)) ? (args as never[]) : undefined;
      };
      const add = (from: number, to: number) => {
        for (let position = from; position < to; position++) {
          const args = inputAt(position);
          if (!args) continue;
          state = aggregator.add(state, ...args);
          held++;
        }
      };
      const removeUpTo = (to: number): boolean => {
        if (!aggregator.remove || to >= end) return false;
        for (let position = start; position < to; position++) {
          const args = inputAt(position);
          if (!args) continue;
          const smaller = --held === 0 ? aggregator.start() : aggregator.remove(state, ...args);
          if (smaller === undefined) return false;
          state = smaller;
        }
        return true;
      };
      return () => {
        if (hasExclusion) {
          state = aggregator.start();
          for (const [from, to] of frame.runs()) add(from, to);
          return aggregator.finish(state);
        }
        const frameEnd = Math.max(frame.start, frame.end);
        if (result !== undefined && frame.start === start && frameEnd === end) return result;
        if (frame.start !== start && !removeUpTo(frame.start))
          [state, end, held] = [aggregator.start(), frame.start, 0];
        add(end, frameEnd);
        [start, end] = [frame.start, frameEnd];
        result = aggregator.finish(state);
        return result;
      };
    },
  };
}
