// Checks rows against a probe's answer: every row that the query could have returned, in groups of equal rank.
import { MAX_PROBED_ROWS } from './query-order.ts';

export type Placement = 'fits' | 'misfits' | 'unknown';

export class RankedRows {
  /** How often each row occurs at each rank. */
  readonly #counts = new Map<string, number>();
  /** What earlier batches of the same cursor took from the candidate. */
  readonly #taken = new Map<string, number>();

  constructor(
    private readonly rows: readonly string[],
    private readonly ranks: readonly string[],
  ) {
    for (const [index, row] of rows.entries()) increment(this.#counts, `${ranks[index]} ${row}`);
  }

  /** Whether the candidate's rows could stand where the reference's do. */
  place(
    reference: readonly string[],
    candidate: readonly string[],
    isOffset: boolean,
    isNextBatch: boolean,
  ): Placement {
    let isKnown = false;
    for (const step of isOffset ? [1, -1] : [1]) {
      for (let start = 0; start < (isOffset ? this.rows.length : 1); start++) {
        // The rows of one rank are interchangeable, so a stretch that stays inside one is tried only at its start.
        if (
          start > 0 &&
          this.ranks[start - 1] === this.ranks[start + step * (reference.length - 1)] &&
          this.ranks[start - 1] === this.ranks[start] &&
          step === 1
        )
          continue;
        if (!this.#take(reference, start, step, new Map())) continue;
        const last = Math.max(start, start + step * (reference.length - 1));
        isKnown ||= this.rows.length < MAX_PROBED_ROWS || this.ranks[last] !== this.ranks.at(-1);
        const taking = this.#take(candidate, start, step, isNextBatch ? this.#taken : new Map());
        if (!taking) continue;
        if (isNextBatch) for (const [key, count] of taking) this.#taken.set(key, (this.#taken.get(key) ?? 0) + count);
        return 'fits';
      }
      if (isKnown) return 'misfits';
    }
    return 'unknown';
  }

  #take(
    rows: readonly string[],
    start: number,
    step: number,
    taken: ReadonlyMap<string, number>,
  ): Map<string, number> | undefined {
    const taking = new Map<string, number>();
    for (const [index, row] of rows.entries()) {
      const key = `${this.ranks[start + step * index]} ${row}`;
      if (increment(taking, key) + (taken.get(key) ?? 0) > (this.#counts.get(key) ?? 0)) return undefined;
    }
    return taking;
  }
}

function increment(counts: Map<string, number>, key: string): number {
  const count = (counts.get(key) ?? 0) + 1;
  counts.set(key, count);
  return count;
}
