/** Inserting one row, in three steps so that ON CONFLICT and a move between partitions can come between them. */
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import type { Row } from '../types/datum.ts';
import type { IndexWriter } from './indexes.ts';
import { routerOf } from './partition-router.ts';
import { tableFields } from './row-description.ts';
import { queueReactions, type RowVersion } from './row-reactions.ts';
import type { TargetTable } from './target-table.ts';
import { fireInTurn } from './triggers.ts';
import type { Writing } from './writing.ts';

/** A row that has passed its triggers and checks, laid out for the table that will hold it. */
export interface AcceptedRow {
  readonly table: TargetTable;
  readonly row: Row;
}

export interface StoredRow extends RowVersion {
  readonly contested: readonly IndexWriter[];
}

export function outsidePartition(writing: Writing, table: TargetTable, row: Row): PgError {
  return new PgError('check_violation', `new row for relation "${table.table.name}" violates partition constraint`, {
    detail: table.describe(row),
    ...tableFields(writing.target.session, table.table),
  });
}

/** Gives undefined if a trigger drops the row. `policies` are those of the operation that the user asked for. */
export function* acceptRow(
  writing: Writing,
  rootRow: Row,
  policies: 'insert' | 'update',
): Task<AcceptedRow | undefined> {
  const { target } = writing;
  const { relation, session } = target;
  const routes = relation.form === 'table' && relation.partitionKey !== undefined;
  let oid = relation.oid;
  if (routes) {
    if (relation.partitionBound) yield* requireInPartition(writing, target.tableFor(oid), rootRow);
    oid = (yield* routerOf(session, relation).leafFor(rootRow)).oid;
    yield* writing.lockPartition(oid);
  }
  const table = target.tableFor(oid);
  const { writer } = table;
  const { before } = table.on('insert');
  let row = table.fromRoot(rootRow);
  if (before.length > 0) {
    const changed = yield* fireBeforeInsert(writing, table, row);
    if (!changed) return undefined;
    row = changed;
  }
  if (writer.generatedColumns.length > 0) yield* writer.generate(row);
  if (target.hasChecks) yield* writing.check(policies, writing.visibleRow(table, row));
  if (writer.hasComputedChecks) yield* writer.check(row, table.describe);
  else writer.checkNotNull(row, table.describe);
  if (writer.belongsInPartition && (!routes || before.length > 0)) yield* requireInPartition(writing, table, row);
  return { table, row };
}

function* fireBeforeInsert(writing: Writing, table: TargetTable, proposed: Row): Task<Row | null> {
  const { belongsInPartition } = table.writer;
  let row: Row | null = proposed;
  for (const trigger of table.on('insert').before) {
    row = yield* fireInTurn([trigger], 'insert', [], null, row);
    if (!row) return null;
    if (!trigger.trigger.parent || !belongsInPartition || (yield* belongsInPartition(row))) continue;
    const { schema, table: name } = tableFields(writing.target.session, table.table);
    throw new PgError(
      'feature_not_supported',
      'moving row to another partition during a BEFORE FOR EACH ROW trigger is not supported',
      {
        detail: `Before executing trigger "${trigger.name}", the row was to be in partition "${schema}.${name}".`,
      },
    );
  }
  return row;
}

function* requireInPartition(writing: Writing, table: TargetTable, row: Row): Task<void> {
  const { belongsInPartition } = table.writer;
  if (belongsInPartition && !(yield* belongsInPartition(row))) throw outsidePartition(writing, table, row);
}

/** Gives undefined, and leaves nothing behind, if the row conflicts in one of the `arbiters`. */
export function* storeRow(
  writing: Writing,
  { table, row }: AcceptedRow,
  arbiters?: readonly IndexWriter[],
): Task<StoredRow | undefined> {
  const { heap } = table.writer;
  const { snapshot } = writing.execution;
  const id = heap.insert(row, snapshot);
  const contested = yield* table.addEntries(row, id, undefined, arbiters);
  if (contested) return { id, row, contested };
  heap.delete(id, snapshot);
  return undefined;
}

/** Queues the new row's events, tests check options and computes RETURNING. */
export function* finishInsert(writing: Writing, table: TargetTable, stored: StoredRow): Task<void> {
  const { target } = writing;
  const { after } = table.on('insert');
  const transition = target.hasTransitionTables
    ? writing.capture('insert', undefined, table.toRoot(stored.row))
    : undefined;
  writing.count++;
  if (after.length > 0) {
    yield* queueReactions(after, { after: stored, contested: stored.contested, transition }, writing.cause.queue);
  }
  if (!target.hasChecks && !target.clauses?.returning) return;
  const visible = writing.visibleRow(table, stored.row, stored.id);
  yield* writing.check('view', visible);
  yield* writing.giveBack('insert', null, visible);
}

function* insertIntoView(writing: Writing, proposed: Row): Task<void> {
  const triggers = writing.target.triggers.get('insert')?.triggers.insteadOfRow ?? [];
  const row = yield* fireInTurn(triggers, 'insert', [], null, proposed);
  if (!row) return;
  writing.count++;
  yield* writing.check('view', row);
  yield* writing.giveBack('insert', null, row);
}

/**
 * Most rows need nothing that could wait: no trigger, no expression, no rival key. This stores such a row without the
 * cost of a task. Otherwise it does nothing and gives false, and `insertRow` must do the work.
 */
export function insertAtOnce(writing: Writing, row: Row): boolean {
  const table = writing.target.plainTable;
  if (!table) return false;
  const { heap, indexes } = table.writer;
  table.writer.checkNotNull(row, table.describe);
  const keys: Row[] = [];
  for (const index of indexes) {
    const key = index.plainKey(row);
    if (!key || (index.restricts && index.mayConflict(key))) return false;
    keys.push(key);
  }
  const id = heap.insert(row, writing.execution.snapshot);
  for (let position = 0; position < keys.length; position++) indexes[position].add(keys[position], id);
  writing.count++;
  return true;
}

/** `row` is laid out like the relation that the statement names, and may be changed. */
export function* insertRow(writing: Writing, row: Row): Task<void> {
  if (writing.target.relation.form === 'view') return yield* insertIntoView(writing, row);
  const accepted = yield* acceptRow(writing, row, 'insert');
  const stored = accepted && (yield* storeRow(writing, accepted));
  if (accepted && stored) yield* finishInsert(writing, accepted.table, stored);
}
