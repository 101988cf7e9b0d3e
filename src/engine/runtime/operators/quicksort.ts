/**
 * Bentley and McIlroy's quicksort ("Engineering a Sort Function", 1993), with a check for sorted input. SQL leaves the
 * order of ties open, but LIMIT and window frames show it, and this is the algorithm whose order PostgreSQL's users
 * see. An explicit stack lets a long sort pause.
 */
import type { Session } from '../session.ts';
import type { Task } from '../task.ts';

export type Comparator<T> = (left: T, right: T) => number;

const INSERTION_LIMIT = 7;
const NINTHER_LIMIT = 40;
const WORK_BETWEEN_PAUSES = 1 << 14;

export function* quicksort<T>(session: Session, items: T[], compare: Comparator<T>): Task<void> {
  const pending = [0, items.length];
  while (pending.length > 0) {
    sortSome(items, compare, pending);
    if (pending.length > 0 && session.shouldYield()) yield;
  }
}

function sortSome<T>(items: T[], compare: Comparator<T>, pending: number[]): void {
  for (let work = 0; work < WORK_BETWEEN_PAUSES && pending.length > 0; ) {
    const [start, end] = [pending[pending.length - 2], pending[pending.length - 1]];
    pending.length -= 2;
    work += end - start;
    if (end - start < INSERTION_LIMIT) insertionSort(items, compare, start, end);
    else if (!isSorted(items, compare, start, end)) partition(items, compare, start, end, pending);
  }
}

function swap<T>(items: T[], left: number, right: number): void {
  const item = items[left];
  items[left] = items[right];
  items[right] = item;
}

function insertionSort<T>(items: T[], compare: Comparator<T>, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    for (let at = next; at > start && compare(items[at - 1], items[at]) > 0; at--) swap(items, at, at - 1);
  }
}

function isSorted<T>(items: T[], compare: Comparator<T>, start: number, end: number): boolean {
  for (let at = start + 1; at < end; at++) if (compare(items[at - 1], items[at]) > 0) return false;
  return true;
}

function medianOf<T>(items: T[], compare: Comparator<T>, first: number, second: number, third: number): number {
  if (compare(items[first], items[second]) < 0) {
    if (compare(items[second], items[third]) < 0) return second;
    return compare(items[first], items[third]) < 0 ? third : first;
  }
  if (compare(items[second], items[third]) > 0) return second;
  return compare(items[first], items[third]) < 0 ? first : third;
}

function pivotOf<T>(items: T[], compare: Comparator<T>, start: number, end: number): number {
  const count = end - start;
  const [middle, last, step] = [start + (count >> 1), end - 1, count >> 3];
  if (count === INSERTION_LIMIT) return middle;
  if (count <= NINTHER_LIMIT) return medianOf(items, compare, start, middle, last);
  const around = (centre: number) => medianOf(items, compare, centre - step, centre, centre + step);
  return medianOf(items, compare, around(start + step), around(middle), around(last - step));
}

/** Items equal to the pivot gather at both ends, and are then moved to the middle. */
function partition<T>(items: T[], compare: Comparator<T>, start: number, end: number, pending: number[]): void {
  swap(items, start, pivotOf(items, compare, start, end));
  const pivot = items[start];
  let [equalLow, low, high, equalHigh] = [start + 1, start + 1, end - 1, end - 1];
  for (;;) {
    for (; low <= high; low++) {
      const order = compare(items[low], pivot);
      if (order > 0) break;
      if (order === 0) swap(items, equalLow++, low);
    }
    for (; low <= high; high--) {
      const order = compare(items[high], pivot);
      if (order < 0) break;
      if (order === 0) swap(items, high, equalHigh--);
    }
    if (low > high) break;
    swap(items, low++, high--);
  }
  const [smaller, larger] = [low - equalLow, equalHigh - high];
  swapRuns(items, start, low, Math.min(equalLow - start, smaller));
  swapRuns(items, low, end, Math.min(end - equalHigh - 1, larger));
  if (larger > 1) pending.push(end - larger, end);
  if (smaller > 1) pending.push(start, start + smaller);
}

/** Exchanges the first and the last `count` items of a range. */
function swapRuns<T>(items: T[], start: number, end: number, count: number): void {
  for (let step = 0; step < count; step++) swap(items, start + step, end - count + step);
}
