import type { RangeId } from '../bound/expression.ts';
import type { Snapshot } from '../storage/storage.ts';
import type { Datum, Row } from '../types/datum.ts';
import type { Task } from './task.ts';

/** The state of one run of one statement. Compiled code holds none, so it can be cached and re-entered. */
export interface Execution {
  readonly snapshot: Snapshot;
  readonly parameters: readonly Datum[];
  /** By RangeId, the current rows of the ranges that the compiled code refers to but does not scan. */
  readonly inputRows: (InputRow | null)[];
  /** By name, the rows of `rowSet` ranges. */
  readonly rowSets: ReadonlyMap<string, readonly Row[]>;
  /** What is computed once for the statement, such as uncorrelated subqueries, under the compiled code's own keys. */
  readonly computed: Map<object | RangeId, unknown>;
}

/** A row, with the system columns that it has. */
export type InputRow = Row & { tableoid?: number; ctid?: number; xmin?: number; xmax?: number };

const NO_ROW_SETS: ReadonlyMap<string, readonly Row[]> = new Map();

export function newExecution(snapshot: Snapshot, parameters: readonly Datum[] = [], rowSets = NO_ROW_SETS): Execution {
  return { snapshot, parameters, inputRows: [], rowSets, computed: new Map() };
}

/** Rows are computed as they are asked for. */
export interface RowStream {
  /** Up to `limit` rows, which may be Infinity. Fewer means that the stream has ended. */
  read(limit: number): Task<Row[]>;
  /** Frees a stream that was not read to its end. */
  close(): void;
}

export function streamOf(rows: readonly Row[]): RowStream {
  let position = 0;
  return {
    *read(limit) {
      const batch = rows.slice(position, position + limit);
      position += batch.length;
      return batch;
    },
    close() {
      position = rows.length;
    },
  };
}
