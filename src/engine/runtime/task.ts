/**
 * The engine runs every connection on one thread. Work that may wait or run long is a generator: it yields a promise
 * to sleep until that settles, or `undefined` to let other connections run. The session's driver resumes it, or throws
 * into it on a cancel or a timeout. Code that never waits stays an ordinary function.
 */
import { PgError } from '../errors.ts';

export type Wait = Promise<unknown> | undefined;
export type Task<T> = Generator<Wait, T, unknown>;

/** Sleeps until the promise settles, and gives its value. */
export function* waitFor<T>(promise: Promise<T>): Task<T> {
  return (yield promise) as T;
}

/** Runs a task where nothing can be suspended, such as inside a comparator or a type's input function. */
export function runNow<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) {
    step =
      step.value === undefined
        ? task.next()
        : task.throw(new PgError('lock_not_available', 'cannot wait inside a type conversion or a comparison'));
  }
  return step.value;
}

const STEP_ITEMS = 1 << 15;

/** Does the work for items 0 to `count` a range at a time, and gives way between ranges. */
export function* inSteps(
  session: { shouldYield(): boolean },
  count: number,
  work: (start: number, end: number) => void,
): Task<void> {
  for (let start = 0; start < count; start += STEP_ITEMS) {
    if (start > 0 && session.shouldYield()) yield;
    work(start, Math.min(count, start + STEP_ITEMS));
  }
}
