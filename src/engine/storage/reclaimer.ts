import type { HeapStore } from './heap-store.ts';
import type { RowRun } from './write-set.ts';

interface Retirement {
  /** The commit's place in the order of commits. */
  readonly sequence: number;
  readonly runs: RowRun[];
  next: Retirement | undefined;
}

const ROWS_PER_TURN = 50_000;
const SWEEP_MILLISECONDS_PER_TURN = 2;

/** Kills the versions that commits have ended, once no snapshot sees them, and sweeps heaps between statements. */
export class Reclaimer {
  private oldest: Retirement | undefined;
  private newest: Retirement | undefined;
  private readonly sweeps: Generator<undefined, void>[] = [];
  private turn: NodeJS.Immediate | undefined;

  constructor(private readonly horizon: () => number) {}

  retire(sequence: number, runs: RowRun[]): void {
    const retirement: Retirement = { sequence, runs, next: undefined };
    if (this.oldest && this.newest) this.newest.next = retirement;
    else this.oldest = retirement;
    this.newest = retirement;
  }

  /** To be called when a snapshot may have gone out of use. */
  advance(): void {
    if (!this.oldest) return;
    const horizon = this.horizon();
    let budget = ROWS_PER_TURN;
    while (this.oldest && this.oldest.sequence <= horizon) {
      const run = this.oldest.runs.pop();
      if (!run) {
        this.oldest = this.oldest.next;
        continue;
      }
      for (let row = run.first; row < run.first + run.count; row++) run.heap.kill(row);
      this.considerSweep(run.heap);
      budget -= run.count;
      if (budget <= 0) {
        this.scheduleTurn();
        return;
      }
    }
  }

  considerSweep(heap: HeapStore): void {
    if (!heap.needsSweep) return;
    heap.isSweeping = true;
    this.sweeps.push(heap.sweep());
    this.scheduleTurn();
  }

  stop(): void {
    clearImmediate(this.turn);
  }

  private scheduleTurn(): void {
    this.turn ??= setImmediate(() => {
      this.turn = undefined;
      this.advance();
      const end = performance.now() + SWEEP_MILLISECONDS_PER_TURN;
      while (this.sweeps.length > 0 && performance.now() < end) if (this.sweeps[0].next().done) this.sweeps.shift();
      if (this.sweeps.length > 0) this.scheduleTurn();
    });
  }
}
