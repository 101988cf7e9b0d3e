import type { Session } from '../session.ts';
import type { Task } from '../task.ts';
import { type Comparator, quicksort } from './quicksort.ts';

/**
 * Orders the numbers of entries that generated code stores. That code writes a row's keys at `vacant`, and the rest
 * only if the row is accepted. Once more than twice `bound` rows have come, only the best are kept, in a heap with the
 * worst on top, and the entries of evicted rows are used again.
 */
export class Sorter {
  vacant = 0;
  private entries: number[] = [];
  private isHeap = false;

  constructor(
    private readonly compare: Comparator<number>,
    private readonly bound = Number.POSITIVE_INFINITY,
  ) {}

  accept(): boolean {
    const entry = this.vacant;
    if (this.isHeap) {
      if (this.compare(entry, this.entries[0]) >= 0) return false;
      this.vacant = this.entries[0];
      this.replaceWorst(entry, this.entries.length);
      return true;
    }
    this.vacant = this.entries.push(entry);
    if (this.vacant > 2 * this.bound && this.bound > 0) this.becomeHeap();
    return true;
  }

  *sorted(session: Session): Task<number[]> {
    const { entries } = this;
    if (!this.isHeap) yield* quicksort(session, entries, this.compare);
    for (let size = this.isHeap ? entries.length - 1 : 0; size > 0; size--) {
      const worst = entries[0];
      this.replaceWorst(entries[size], size);
      entries[size] = worst;
    }
    return entries;
  }

  private becomeHeap(): void {
    const candidates = this.entries;
    this.entries = [];
    this.isHeap = true;
    for (const entry of candidates) {
      if (this.entries.length < this.bound) this.insert(entry);
      else if (this.compare(entry, this.entries[0]) < 0) this.replaceWorst(entry, this.bound);
    }
  }

  private insert(entry: number): void {
    const { entries } = this;
    let place = entries.length;
    for (; place > 0 && this.compare(entry, entries[(place - 1) >> 1]) > 0; place = (place - 1) >> 1) {
      entries[place] = entries[(place - 1) >> 1];
    }
    entries[place] = entry;
  }

  private replaceWorst(entry: number, size: number): void {
    const { entries, compare } = this;
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && compare(entries[child], entries[child + 1]) < 0) child++;
      if (compare(entry, entries[child]) >= 0) break;
      entries[place] = entries[child];
      place = child;
    }
    entries[place] = entry;
  }
}
