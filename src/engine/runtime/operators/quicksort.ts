/**
 * Bentley and McIlroy's quicksort ("Engineering a Sort Function", 1993), with a check for sorted input. SQL leaves the
 * order of ties open, but LIMIT and window frames show it, and this is the algorithm whose order PostgreSQL's users
 * see. An explicit stack lets a long sort pause.
 */
import type { Session } from '../session.ts';
import type { Task } from '../task.ts';

export type Comparator<T> = (left: T, right: T) => number;

type Items<T> = { [index: number]: T; readonly length: number };

const INSERTION_LIMIT = 7;
const NINTHER_LIMIT = 40;
const WORK_BETWEEN_PAUSES = 1 << 14;

/** `pending` holds the start and the end of each range to sort. */
export function* quicksort<T>(
  session: Session,
  items: Items<T>,
  compare: Comparator<T>,
  pending = [0, items.length],
): Task<void> {
  while (pending.length > 0) {
    const long = sortShortRanges(items, compare, pending);
    while (long && !long.advance(WORK_BETWEEN_PAUSES, pending)) if (session.shouldYield()) yield;
    if (pending.length > 0 && session.shouldYield()) yield;
  }
}

/** Stops when it is time for a pause, or at a range that needs pauses of its own. */
function sortShortRanges<T>(items: Items<T>, compare: Comparator<T>, pending: number[]): Partition<T> | undefined {
  for (let work = 0; work < WORK_BETWEEN_PAUSES && pending.length > 0; ) {
    const end = pending.pop() as number;
    const start = pending.pop() as number;
    work += end - start;
    if (end - start > WORK_BETWEEN_PAUSES) return new Partition(items, compare, start, end);
    if (end - start < INSERTION_LIMIT) insertionSort(items, compare, start, end);
    else new Partition(items, compare, start, end).advance(WORK_BETWEEN_PAUSES, pending);
  }
  return undefined;
}

function swap<T>(items: Items<T>, left: number, right: number): void {
  const item = items[left];
  items[left] = items[right];
  items[right] = item;
}

function insertionSort<T>(items: Items<T>, compare: Comparator<T>, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    for (let at = next; at > start && compare(items[at - 1], items[at]) > 0; at--) swap(items, at, at - 1);
  }
}

function medianOf<T>(items: Items<T>, compare: Comparator<T>, first: number, second: number, third: number): number {
  if (compare(items[first], items[second]) < 0) {
    if (compare(items[second], items[third]) < 0) return second;
    return compare(items[first], items[third]) < 0 ? third : first;
  }
  if (compare(items[second], items[third]) > 0) return second;
  return compare(items[first], items[third]) < 0 ? first : third;
}

function pivotOf<T>(items: Items<T>, compare: Comparator<T>, start: number, end: number): number {
  const count = end - start;
  const [middle, last, step] = [start + (count >> 1), end - 1, count >> 3];
  if (count === INSERTION_LIMIT) return middle;
  if (count <= NINTHER_LIMIT) return medianOf(items, compare, start, middle, last);
  const around = (centre: number) => medianOf(items, compare, centre - step, centre, centre + step);
  return medianOf(items, compare, around(start + step), around(middle), around(last - step));
}

/** Splits a range, unless it is sorted. Items equal to the pivot gather at both ends, and are then moved to the middle. */
class Partition<T> {
  private hasPivot = false;
  private seeksSmaller = false;
  private equalLow: number;
  private low: number;
  private high: number;
  private equalHigh: number;

  constructor(
    private readonly items: Items<T>,
    private readonly compare: Comparator<T>,
    private readonly start: number,
    private readonly end: number,
  ) {
    this.equalLow = this.low = start + 1;
    this.equalHigh = this.high = end - 1;
  }

  /** Looks at some `steps` items. True when it is done, and has added its parts to `pending`. */
  advance(steps: number, pending: number[]): boolean {
    const { items, compare, start, end } = this;
    if (!this.hasPivot) {
      const stop = Math.min(end, this.low + steps);
      while (this.low < stop && compare(items[this.low - 1], items[this.low]) <= 0) this.low++;
      if (this.low === stop) return stop === end;
      swap(items, start, pivotOf(items, compare, start, end));
      this.low = start + 1;
      this.hasPivot = true;
    }
    this.distribute(steps);
    const { equalLow, low, high, equalHigh } = this;
    if (low <= high) return false;
    const smaller = low - equalLow;
    const larger = equalHigh - high;
    swapRuns(items, start, low, Math.min(equalLow - start, smaller));
    swapRuns(items, low, end, Math.min(end - equalHigh - 1, larger));
    if (larger > 1) pending.push(end - larger, end);
    if (smaller > 1) pending.push(start, start + smaller);
    return true;
  }

  private distribute(steps: number): void {
    const { items, compare } = this;
    const pivot = items[this.start];
    let { low, high, seeksSmaller } = this;
    for (let step = 0; step < 2 * steps && low <= high; step++) {
      const order = compare(items[seeksSmaller ? high : low], pivot);
      if (!seeksSmaller) {
        if (order === 0) swap(items, this.equalLow++, low);
        if (order > 0) seeksSmaller = true;
        else low++;
      } else if (order < 0) {
        swap(items, low++, high--);
        seeksSmaller = false;
      } else {
        if (order === 0) swap(items, high, this.equalHigh--);
        high--;
      }
    }
    this.low = low;
    this.high = high;
    this.seeksSmaller = seeksSmaller;
  }
}

/** Exchanges the first and the last `count` items of a range. */
function swapRuns<T>(items: Items<T>, start: number, end: number, count: number): void {
  for (let step = 0; step < count; step++) swap(items, start + step, end - count + step);
}
