/** The work for each row of one table that no statement can skip: generated columns, constraints and indexes. */
import { PgError, required } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Column } from '../schema/relation.ts';
import type { Heap, RowId, Snapshot } from '../storage/storage.ts';
import type { Row } from '../types/datum.ts';
import { IndexWriter, type StoredRelation } from './indexes.ts';
import { type RowFunction, rowFunctionOf } from './own-row.ts';
import { type PartitionTest, partitionTestOf } from './partition-router.ts';
import { describeFailingRow, tableFields } from './row-description.ts';

/** Gives an error's DETAIL. A statement shows the row as the table that it named would. */
export type RowDescriber = (row: Row) => string | undefined;

const generationOf = (column: Column) => required(column.default, 'a generation expression').expression;

export const byName = (left: { readonly name: string }, right: { readonly name: string }): number =>
  left.name < right.name ? -1 : Number(left.name > right.name);

export class TableWriter {
  readonly heap: Heap;
  readonly indexes: readonly IndexWriter[];
  readonly generatedColumns: readonly Column[];
  readonly belongsInPartition: PartitionTest | undefined;
  /** Whether `check` tests more than `checkNotNull` does. */
  readonly hasComputedChecks: boolean;
  private readonly computeGenerated: RowFunction;
  private readonly notNullPlaces: readonly number[];
  private readonly virtualNotNull: readonly { readonly column: Column; readonly compute: RowFunction }[];
  private readonly checks: readonly { readonly name: string; readonly test: RowFunction }[];
  private readonly describeOwnRow: RowDescriber;

  constructor(
    private readonly session: Session,
    readonly table: StoredRelation,
  ) {
    const { catalog } = session;
    const columns = table.columns.filter(({ dropped }) => !dropped);
    const notNull = columns.filter((column) => column.notNull);
    this.heap = session.storage.heap(table);
    this.indexes = catalog
      .linked('relation', 'subject', table.oid)
      .flatMap((index) => (index.form === 'index' && index.valid ? [new IndexWriter(session, table, index)] : []));
    this.generatedColumns = columns.filter(({ generated }) => generated === 'stored');
    this.computeGenerated = rowFunctionOf(session, table, this.generatedColumns.map(generationOf));
    this.belongsInPartition = partitionTestOf(session, table);
    this.notNullPlaces = notNull.filter(({ generated }) => generated !== 'virtual').map(({ attnum }) => attnum - 1);
    this.virtualNotNull = notNull
      .filter(({ generated }) => generated === 'virtual')
      .map((column) => ({ column, compute: rowFunctionOf(session, table, [generationOf(column)]) }));
    this.checks = catalog
      .linked('constraint', 'subject', table.oid)
      .flatMap((constraint) => (constraint.form === 'check' && constraint.enforced ? [constraint] : []))
      .sort(byName)
      .map(({ name, expression }) => ({ name, test: rowFunctionOf(session, table, [expression]) }));
    this.hasComputedChecks = this.checks.length > 0 || this.virtualNotNull.length > 0;
    this.describeOwnRow = (row) => describeFailingRow(session, table, row, []);
  }

  /** Computes the stored generated columns, in place. */
  *generate(row: Row): Task<void> {
    if (this.generatedColumns.length === 0) return;
    const values = yield* this.computeGenerated(row);
    for (const [position, { attnum }] of this.generatedColumns.entries()) row[attnum - 1] = values[position];
  }

  checkNotNull(row: Row, describe = this.describeOwnRow): void {
    for (const place of this.notNullPlaces) {
      if (row[place] === null) throw this.nullViolation(this.table.columns[place], describe(row));
    }
  }

  /** Tests NOT NULL and CHECK. */
  *check(row: Row, describe = this.describeOwnRow): Task<void> {
    this.checkNotNull(row, describe);
    for (const { column, compute } of this.virtualNotNull) {
      if ((yield* compute(row))[0] === null) throw this.nullViolation(column, describe(row));
    }
    for (const { name, test } of this.checks) {
      if ((yield* test(row))[0] !== false) continue;
      const message = `new row for relation "${this.table.name}" violates check constraint "${name}"`;
      const fields = { detail: describe(row), ...tableFields(this.session, this.table), constraint: name };
      throw new PgError('check_violation', message, fields);
    }
  }

  /** Stores a row and its index entries, for commands that fill a table. It runs no triggers and no `check`. */
  *append(row: Row, snapshot: Snapshot): Task<RowId> {
    const id = this.heap.insert(row, snapshot);
    for (const index of this.indexes) {
      const key = index.plainKey(row) ?? (yield* index.keyOf(row));
      if (!key) continue;
      const rival = index.restricts && index.mayConflict(key) ? yield* index.findConflict(key, id) : undefined;
      if (rival !== undefined) throw yield* index.violation(key, rival);
      index.add(key, id);
    }
    return id;
  }

  private nullViolation({ name }: Column, detail: string | undefined): PgError {
    const message = `null value in column "${name}" of relation "${this.table.name}" violates not-null constraint`;
    return new PgError('not_null_violation', message, {
      detail,
      ...tableFields(this.session, this.table),
      column: name,
    });
  }
}

/** The writer is good until the catalog changes. */
export function tableWriter(session: Session, table: StoredRelation): TableWriter {
  const writers = session.catalog.derive(tableWriter, () => new Map<StoredRelation, TableWriter>());
  const writer = writers.get(table) ?? new TableWriter(session, table);
  writers.set(table, writer);
  return writer;
}
