/**
 * A definition runs in two phases. The first changes only the catalog, and is ordinary synchronous code: it takes each
 * lock without waiting, and if one is held by another transaction it is undone, waits, and starts again on the catalog
 * that it then finds. So it never acts on a definition that changed while it slept. The second phase does the work on
 * rows that the first has asked for, and may take long.
 */
import type { Session } from '../runtime/session.ts';
import { runNow, type Task } from '../runtime/task.ts';
import type { LockMode } from '../runtime/transaction.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { SchemaObject } from '../schema/object.ts';
import type { Column, Relation, Table } from '../schema/relation.ts';
import { getTable } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { RowWork } from './row-work.ts';

class LockConflict extends Error {}

/** How often a CONCURRENTLY form lets others go first, before it queues for its lock like any other. */
const YIELDING_ROUNDS = 3;

export class SchemaChange {
  readonly catalog: Catalog;
  readonly rows: RowWork;
  private isConcurrent = false;
  private readonly locks: { readonly relation: Oid; readonly mode: LockMode }[] = [];
  private readonly tasks: (() => Task<unknown>)[] = [];

  private constructor(
    readonly session: Session,
    readonly topLevel: boolean,
  ) {
    this.catalog = session.catalog;
    this.rows = new RowWork(session);
  }

  static *run<T>(session: Session, define: (change: SchemaChange) => T, topLevel = false): Task<T> {
    for (let round = 0; ; round++) {
      const change = new SchemaChange(session, topLevel);
      const attempt = change.attempt(define);
      if (attempt) {
        yield* change.rows.finish();
        for (const task of change.tasks) yield* task();
        return attempt.result;
      }
      const yields = change.isConcurrent && round < YIELDING_ROUNDS;
      for (const { relation, mode } of change.locks)
        yield* yields ? session.transaction.outwait(relation, mode) : session.transaction.lockRelation(relation, mode);
    }
  }

  /** For a CONCURRENTLY form: reads and writes go on while it waits for older transactions, and pause only for its work. */
  concurrently(command: string): void {
    this.session.requireOwnTransaction(command, this.topLevel);
    this.isConcurrent = true;
  }

  lock(relation: Oid, mode: LockMode): void {
    this.locks.push({ relation, mode });
    if (!this.tryLock(relation, mode)) throw new LockConflict();
  }

  tryLock(relation: Oid, mode: LockMode): boolean {
    return runNow(this.session.transaction.lockRelation(relation, mode, 'skip'));
  }

  /** Runs once the catalog and the rows are in order. */
  afterwards(task: () => Task<unknown>): void {
    this.tasks.push(task);
  }

  /** The latest version of an object that this change may have altered. */
  current<T extends SchemaObject>(object: T): T {
    return this.catalog.get(object.kind, object.oid) as SchemaObject as T;
  }

  table(oid: Oid): Table {
    return getTable(this.catalog, oid);
  }

  update<T extends SchemaObject>(object: T, fields: Partial<T>): T {
    return this.catalog.put({ ...this.current(object), ...fields });
  }

  updateColumn<T extends Relation>(relation: T, attnum: number, fields: Partial<Column>): T {
    const latest = this.current(relation);
    const columns = latest.columns.with(attnum - 1, { ...latest.columns[attnum - 1], ...fields });
    return this.catalog.put({ ...latest, columns });
  }

  private attempt<T>(define: (change: SchemaChange) => T): { readonly result: T } | undefined {
    const subtransaction = this.session.transaction.beginSubtransaction();
    try {
      const result = define(this);
      subtransaction.release();
      return { result };
    } catch (error) {
      if (!(error instanceof LockConflict)) {
        // The transaction fails as a whole, and keeps its locks until then.
        subtransaction.release();
        throw error;
      }
      subtransaction.rollback();
      return undefined;
    }
  }
}
