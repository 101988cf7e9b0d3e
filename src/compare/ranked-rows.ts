// Checks rows against a probe's answer: every row that the query could have returned, in groups of equal rank.
import { MAX_PROBED_ROWS } from './query-order.ts';

/** `open`: the rows fit, and they need not be the reference's, since others have the same ranks. */
export type Placement = 'fits' | 'open' | 'misfits' | 'unknown';

type Counts = Map<string, number>;

function add(counts: Counts, key: string, amount = 1): number {
  const count = (counts.get(key) ?? 0) + amount;
  counts.set(key, count);
  return count;
}

export class RankedRows {
  /** How often each row occurs at each rank. */
  readonly #counts: Counts = new Map();
  /** What earlier batches of the same cursor took from the candidate. */
  readonly #taken: Counts = new Map();

  constructor(
    rows: readonly string[],
    private readonly ranks: readonly string[],
  ) {
    for (const [index, row] of rows.entries()) add(this.#counts, `${ranks[index]} ${row}`);
  }

  /** Whether the candidate's rows could stand where the reference's do. */
  place(
    reference: readonly string[],
    candidate: readonly string[],
    isOffset: boolean,
    isNextBatch: boolean,
  ): Placement {
    let placement: Placement = 'unknown';
    for (const { start, direction } of this.#stretches(reference.length, isOffset)) {
      const wanted = this.#take(reference, start, direction);
      if (!wanted) continue;
      const end = Math.max(start, start + direction * (reference.length - 1));
      const isCutShort = this.ranks.length >= MAX_PROBED_ROWS && this.ranks[end] === this.ranks.at(-1);
      if (!isCutShort) placement = 'misfits';
      const taking = this.#take(candidate, start, direction, isNextBatch ? this.#taken : undefined);
      if (!taking) continue;
      if (isNextBatch) for (const [key, count] of taking) add(this.#taken, key, count);
      const isOpen = [...taking].some(([key, count]) => count !== wanted.get(key) || count !== this.#counts.get(key));
      return isOpen ? 'open' : 'fits';
    }
    return placement;
  }

  /** Where a result of this length may lie. A cursor can also run backwards. */
  *#stretches(length: number, isOffset: boolean): Generator<{ start: number; direction: number }> {
    const { ranks } = this;
    for (const direction of isOffset ? [1, -1] : [1]) {
      for (let start = 0; start < (isOffset ? ranks.length : 1); start++) {
        const ends = [start, start + direction * (length - 1)];
        // A stretch that lies inside one rank is no different from the one before it.
        const isNew = ends.some((end) => ranks[end] !== ranks[start] || ranks[end - 1] !== ranks[start]);
        if (isNew) yield { start, direction };
      }
    }
  }

  #take(rows: readonly string[], start: number, direction: number, taken?: Counts): Counts | undefined {
    const taking: Counts = new Map();
    for (const [index, row] of rows.entries()) {
      const key = `${this.ranks[start + direction * index]} ${row}`;
      if (add(taking, key) + (taken?.get(key) ?? 0) > (this.#counts.get(key) ?? 0)) return undefined;
    }
    return taking;
  }
}
