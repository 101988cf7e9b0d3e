/**
 * Runs a connection's task on the event loop. The task goes on without a pause for as long as it has input and time;
 * a cancel, a timeout or a shortage of memory is thrown into it at the point where it is suspended.
 */
import { PgError } from '../errors.ts';
import { heapShortage } from '../runtime/heap-guard.ts';
import type { Task, Wait } from '../runtime/task.ts';

/** Yielded to sleep until `wake()`. It spares the most frequent wait, that for input, a promise. */
export const UNTIL_WOKEN: Wait = new Promise(() => {});

const SLICE_MILLISECONDS = 4;

export class Driver {
  /** Set around a commit's wait for the disk, whose outcome an interrupt could not change. */
  isCritical = false;
  inStatement = false;
  private task: Task<void> | undefined;
  private state: 'running' | 'sleeping' | 'waiting' = 'waiting';
  /** Numbers the suspensions, so that what an interrupt has overtaken does not resume the task again. */
  private suspension = 0;
  private sliceEnd = 0;
  private memoryCheckedAt = 0;
  private deadline = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private interruption: PgError | undefined;
  private replacement: Task<void> | undefined;

  constructor(private readonly onCrash: (error: unknown) => void) {}

  start(task: Task<void>): void {
    this.task = task;
    this.resume(undefined, false);
  }

  wake(): void {
    if (this.state === 'sleeping') this.resume(undefined, false);
  }

  shouldYield(): boolean {
    return performance.now() > this.sliceEnd;
  }

  /** For statements that add to the tables, which may each be too short to be checked at the end of a slice. */
  requireMemory(): void {
    if (this.sliceEnd < this.memoryCheckedAt + SLICE_MILLISECONDS) return;
    const shortage = heapShortage();
    if (shortage) throw shortage;
    this.memoryCheckedAt = this.sliceEnd;
  }

  /** Does nothing if a statement is under way: the messages of one extended query share a timeout. */
  beginStatement(timeoutMilliseconds: number): void {
    if (this.inStatement) return;
    this.inStatement = true;
    if (timeoutMilliseconds > 0) this.deadline = performance.now() + timeoutMilliseconds;
  }

  endStatement(): void {
    this.inStatement = false;
    this.interruption = undefined;
    if (this.deadline === Infinity) return;
    this.deadline = Infinity;
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Fails the statement under way, if there is one. */
  interrupt(error: PgError): void {
    if (!this.inStatement) return;
    this.interruption = error;
    this.resumeSoon();
  }

  /** Unwinds the task, in a way that no handler of errors can catch, and runs another in its place. */
  replace(task: Task<void>): void {
    this.replacement = task;
    this.resumeSoon();
  }

  private resumeSoon(): void {
    queueMicrotask(() => {
      if ((this.interruption || this.replacement) && !this.isCritical) this.resume(undefined, false);
    });
  }

  private resume(value: unknown, isError: boolean): void {
    if (!this.task) return;
    this.state = 'running';
    this.suspension++;
    this.sliceEnd = performance.now() + SLICE_MILLISECONDS;
    try {
      const step = this.advance(this.task, value, isError);
      if (step.done) this.task = undefined;
      else this.suspend(step.value);
    } catch (error) {
      this.task = undefined;
      this.onCrash(error);
    }
  }

  private advance(task: Task<void>, value: unknown, isError: boolean): IteratorResult<Wait, void> {
    const { replacement, interruption } = this;
    if (replacement && !this.isCritical) {
      this.replacement = undefined;
      while (!task.return().done);
      this.endStatement();
      this.task = replacement;
      return replacement.next();
    }
    if (interruption && !this.isCritical) {
      this.interruption = undefined;
      return task.throw(interruption);
    }
    return isError ? task.throw(value) : task.next(value);
  }

  private suspend(wait: Wait): void {
    if (this.deadline !== Infinity) this.timer ??= setTimeout(() => this.timeOut(), this.deadline - performance.now());
    if (this.interruption || this.replacement) this.resumeSoon();
    if (wait === UNTIL_WOKEN) {
      this.state = 'sleeping';
      return;
    }
    this.state = 'waiting';
    const { suspension } = this;
    const resumeWith = (isError: boolean) => (value?: unknown) => {
      if (this.suspension === suspension) this.resume(value, isError);
    };
    if (wait) {
      wait.then(resumeWith(false), resumeWith(true));
    } else {
      const shortage = heapShortage();
      if (shortage) this.interrupt(shortage);
      setImmediate(resumeWith(false));
    }
  }

  private timeOut(): void {
    this.interrupt(new PgError('query_canceled', 'canceling statement due to statement timeout'));
  }
}
