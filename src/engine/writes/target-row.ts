/** An existing row that a statement means to update or delete: a version in a table, or a row of a view. */
import type { RowLockStrength } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { InputRow } from '../runtime/execution.ts';
import type { Task } from '../runtime/task.ts';
import type { RowId } from '../storage/storage.ts';
import type { Row } from '../types/datum.ts';
import { acceptRow, outsidePartition, storeRow } from './insert-row.ts';
import { isPartitioned, partitionLineage } from './partition-router.ts';
import { keysReferringTo, queueReactions, type RowVersion, referencedReactions } from './row-reactions.ts';
import type { TargetTable } from './target-table.ts';
import { fireInTurn } from './triggers.ts';
import type { Writing } from './writing.ts';

/**
 * `changed`: another transaction updated the row, and its latest version is now the one held.
 * `alreadyWritten`: this very statement has updated or deleted it.
 */
export type LockOutcome = 'same' | 'changed' | 'gone' | 'alreadyWritten';

export interface TargetRow {
  /** As the statement's expressions see it. */
  readonly row: InputRow;
  lock(strength: RowLockStrength, verb: string): Task<LockOutcome>;
  /** The attnums are those of the relation that the statement names. */
  update(attnums: readonly number[], values: Row): Task<void>;
  delete(): Task<void>;
}

export class ViewRow implements TargetRow {
  constructor(
    private readonly writing: Writing,
    readonly row: InputRow,
  ) {}

  *lock(): Task<LockOutcome> {
    return 'same';
  }

  *update(attnums: readonly number[], values: Row): Task<void> {
    const { writing } = this;
    const proposed = this.row.slice();
    for (const [position, attnum] of attnums.entries()) proposed[attnum - 1] = values[position];
    const row = yield* fireInTurn(this.triggers('update'), 'update', attnums, this.row, proposed);
    if (!row) return;
    writing.count++;
    yield* writing.check('view', row);
    yield* writing.giveBack('update', this.row, row);
  }

  *delete(): Task<void> {
    if (!(yield* fireInTurn(this.triggers('delete'), 'delete', [], this.row, null))) return;
    this.writing.count++;
    yield* this.writing.giveBack('delete', this.row, null);
  }

  private triggers(operation: 'update' | 'delete') {
    return this.writing.target.triggers.get(operation)?.triggers.insteadOfRow ?? [];
  }
}

export class TableRow implements TargetRow {
  private version: RowVersion;
  row: InputRow;

  /** A row that ON CONFLICT met cannot move to another partition, and stays locked. */
  constructor(
    private readonly writing: Writing,
    private readonly table: TargetTable,
    id: RowId,
    private readonly conflicted = false,
  ) {
    this.version = { id, row: table.writer.heap.read(id) };
    this.row = writing.visibleRow(table, this.version.row, id);
  }

  *lock(strength: RowLockStrength, verb: string): Task<LockOutcome> {
    const { writing, table } = this;
    const { heap } = table.writer;
    const { snapshot } = writing.execution;
    const { crossCheck } = writing.cause;
    if (crossCheck && !heap.isVisible(this.version.id, crossCheck) && !heap.isOwn(this.version.id)) {
      throw new PgError('serialization_failure', 'could not serialize access due to concurrent update');
    }
    const result = yield* heap.lock(this.version.id, strength, 'wait', snapshot);
    if (result.kind === 'changedBySelf') {
      if (result.command === snapshot.command) return 'alreadyWritten';
      throw new PgError(
        'triggered_data_change_violation',
        `tuple to be ${verb} was already modified by an operation triggered by the current command`,
        { hint: 'Consider using an AFTER trigger instead of a BEFORE trigger to propagate changes to other rows.' },
      );
    }
    if (result.kind !== 'locked') return 'gone';
    if (result.row === this.version.id) return 'same';
    this.version = { id: result.row, row: heap.read(result.row) };
    this.row = writing.visibleRow(table, this.version.row, result.row);
    return 'changed';
  }

  *update(attnums: readonly number[], values: Row): Task<void> {
    const { writing, table, version } = this;
    const { writer } = table;
    const { before } = table.on('update');
    let row: Row | null = version.row.slice();
    for (let position = 0; position < attnums.length; position++)
      row[table.places[attnums[position] - 1]] = values[position];
    if (before.length > 0) {
      for (const { attnum } of writer.generatedColumns) row[attnum - 1] = null;
      row = yield* fireInTurn(before, 'update', table.updated, version.row, row);
      if (!row) return;
    }
    if (writer.generatedColumns.length > 0) yield* writer.generate(row);
    if (writer.belongsInPartition && !(yield* writer.belongsInPartition(row))) return yield* this.move(row);
    if (writing.target.hasChecks) yield* writing.check('update', writing.visibleRow(table, row));
    if (writer.hasComputedChecks) yield* writer.check(row, table.describe);
    else writer.checkNotNull(row, table.describe);
    yield* this.replaceWith(row);
  }

  *delete(): Task<void> {
    const { writing } = this;
    if (!(yield* this.remove(false))) return;
    writing.count++;
    if (writing.target.clauses?.returning) yield* writing.giveBack('delete', this.row, null);
  }

  private *replaceWith(row: Row): Task<void> {
    const { writing, table, version } = this;
    const { target } = writing;
    const { heap } = table.writer;
    const changesKey = table.keyPlaces.some((place) => row[place] !== version.row[place]);
    // A trigger or a function may have touched the row since it was locked.
    if (changesKey || heap.liveness(version.id) !== 'live') {
      if ((yield* this.lock(changesKey ? 'update' : 'noKeyUpdate', 'updated')) !== 'same') return;
    }
    const id = heap.update(version.id, row, writing.execution.snapshot, this.conflicted);
    const contested = yield* table.addEntries(row, id, version.row);
    writing.count++;
    const { after } = table.on('update');
    const transition = target.hasTransitionTables ? writing.capture('update', this.row, table.toRoot(row)) : undefined;
    if (after.length > 0) {
      yield* queueReactions(after, { before: version, after: { id, row }, contested, transition }, writing.cause.queue);
    }
    if (target.hasChecks || target.clauses?.returning) yield* this.finishUpdate(writing.visibleRow(table, row, id));
  }

  private *finishUpdate(newRow: InputRow): Task<void> {
    yield* this.writing.check('view', newRow);
    yield* this.writing.giveBack('update', this.row, newRow);
  }

  private *remove(moves: boolean): Task<boolean> {
    const { writing, table, version } = this;
    const { heap } = table.writer;
    const { before, after } = table.on('delete');
    if (before.length > 0 && !(yield* fireInTurn(before, 'delete', [], version.row, null))) return false;
    if ((moves || heap.liveness(version.id) !== 'live') && (yield* this.lock('update', 'deleted')) !== 'same')
      return false;
    heap.delete(version.id, writing.execution.snapshot, moves);
    const transition = writing.capture(moves ? 'update' : 'delete', this.row, undefined);
    if (after.length > 0) yield* queueReactions(after, { before: version, moves, transition }, writing.cause.queue);
    return true;
  }

  /** An update that takes a row out of its partition is a delete there and an insert through the named table. */
  private *move(row: Row): Task<void> {
    const { writing, table } = this;
    if (this.conflicted) {
      throw new PgError('feature_not_supported', 'invalid ON UPDATE specification', {
        detail: 'The result tuple would appear in a different partition than the original tuple.',
      });
    }
    if (!isPartitioned(writing.target.relation)) throw outsidePartition(writing, table, row);
    if (!(yield* this.remove(true))) return;
    const accepted = yield* acceptRow(writing, table.toRoot(row), 'update');
    const stored = accepted && (yield* storeRow(writing, accepted));
    if (!accepted || !stored) return;
    const { queue } = writing.cause;
    const newRow = writing.visibleRow(accepted.table, stored.row, stored.id);
    const transition = writing.capture('update', undefined, newRow);
    writing.count++;
    yield* queueReactions(
      accepted.table.on('insert').after,
      { after: stored, contested: stored.contested, transition },
      queue,
    );
    yield* this.queueKeyUpdates({ id: stored.id, row: newRow });
    yield* this.finishUpdate(newRow);
  }

  /** Foreign keys that refer to the partitioned table see the move as the update that it is. */
  private *queueKeyUpdates(after: RowVersion): Task<void> {
    const { session, relation } = this.writing.target;
    const lineage = partitionLineage(session, this.table.table);
    const between = lineage.slice(
      1,
      lineage.findIndex(({ oid }) => oid === relation.oid),
    );
    const referenced = between.find((ancestor) => keysReferringTo(session, ancestor).length > 0);
    if (referenced) {
      throw new PgError(
        'feature_not_supported',
        'cannot move tuple across partitions when a non-root ancestor of the source partition is directly referenced in a foreign key',
        {
          detail: `A foreign key points to ancestor "${referenced.name}" but not the root ancestor "${relation.name}".`,
          hint: `Consider defining the foreign key on table "${relation.name}".`,
        },
      );
    }
    const reactions = referencedReactions(session, this.writing.target.tableFor(relation.oid).table);
    yield* queueReactions(
      reactions,
      { before: { id: this.version.id, row: this.row }, after },
      this.writing.cause.queue,
    );
  }
}
