import type { Datum, Oid, Row } from '../types/datum.ts';
import type { ExecuteOptions, PreparedStatement, ResultColumn } from './statement.ts';
import type { Task } from './task.ts';

export type FetchDirection = 'forward' | 'backward' | 'absolute' | 'relative';

export interface CursorOptions extends ExecuteOptions {
  /** Absent: an unused name is made up. */
  readonly name?: string;
  /** Absent when neither SCROLL nor NO SCROLL was written. */
  readonly scroll?: boolean;
  readonly hold?: boolean;
  readonly binary?: boolean;
  /** What pg_cursors shows. */
  readonly text?: string;
}

export interface Cursor {
  readonly name: string;
  readonly text: string;
  readonly columns: readonly ResultColumn[] | undefined;
  readonly scrollable: boolean;
  readonly holdable: boolean;
  readonly binary: boolean;
  /** A timestamptz. */
  readonly created: number;
  /** As FETCH does. ALL is a count of Infinity. */
  fetch(direction: FetchDirection, count: number): Task<Row[]>;
  /** For CURRENT OF: where the current row lies, or undefined if it comes from another table than this one's family. */
  currentRow(table: Oid): { readonly tableoid: Oid; readonly ctid: number } | undefined;
  close(): void;
}

/** A session's cursors and the protocol's portals, which share their names. */
export interface Cursors {
  open(statement: PreparedStatement, parameters: readonly Datum[], options: CursorOptions): Task<Cursor>;
  find(name: string): Cursor | undefined;
  /** Fails with 34000. */
  get(name: string): Cursor;
  all(): Iterable<Cursor>;
  /** Whether an open cursor reads the relation, which DDL must then leave alone. */
  uses(relation: Oid): boolean;
}
