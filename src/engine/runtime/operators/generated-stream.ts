import type { Row } from '../../types/datum.ts';
import type { RowStream } from '../execution.ts';
import type { Task, Wait } from '../task.ts';

/** What generated code yields, in place of a wait, once it has given all the rows that were asked for. */
export const ENOUGH: unique symbol = Symbol('enough rows');

export interface RowSink {
  readonly rows: Row[];
  readonly limit: number;
}

export type Producer = Generator<Wait | typeof ENOUGH, void, unknown>;

const PAUSED: IteratorReturnResult<void> = { done: true, value: undefined };

/** Runs generated code as far as its reader asks. To `yield*`, a pause looks like the end, and waits pass through. */
export class GeneratedStream implements RowStream, RowSink {
  rows: Row[] = [];
  limit = 0;
  private readonly producer: Producer;

  constructor(start: (sink: RowSink) => Producer) {
    this.producer = start(this);
  }

  *read(limit: number): Task<Row[]> {
    const rows: Row[] = [];
    this.rows = rows;
    this.limit = limit;
    if (limit > 0) yield* this;
    return rows;
  }

  close(): void {
    this.producer.return();
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(value?: unknown): IteratorResult<Wait, void> {
    return untilEnough(this.producer.next(value));
  }

  throw(error: unknown): IteratorResult<Wait, void> {
    return untilEnough(this.producer.throw(error));
  }

  return(): IteratorResult<Wait, void> {
    return untilEnough(this.producer.return());
  }
}

function untilEnough(step: IteratorResult<Wait | typeof ENOUGH, void>): IteratorResult<Wait, void> {
  return step.value === ENOUGH ? PAUSED : (step as IteratorResult<Wait, void>);
}

/** Rows that several scans read, each at its own pace. They are computed when the foremost scan asks. */
export class SharedRows {
  constructor(
    private source: RowStream | undefined,
    readonly rows: Row[] = [],
  ) {}

  /** Whether any row was added. */
  *extend(count: number): Task<boolean> {
    if (!this.source) return false;
    const batch = yield* this.source.read(count);
    if (batch.length < count) this.source = undefined;
    for (const row of batch) this.rows.push(row);
    return batch.length > 0;
  }
}
