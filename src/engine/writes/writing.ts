/** One run of a statement against its target: what it has counted and returned, and where its events go. */
import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import type { RowCheck } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Execution, InputRow } from '../runtime/execution.ts';
import type { Task } from '../runtime/task.ts';
import type { RowId } from '../storage/storage.ts';
import type { Oid, Row } from '../types/datum.ts';
import type { Cause, TableChanges } from './after-events.ts';
import { describeFailingRow } from './row-description.ts';
import type { TargetTable } from './target-table.ts';
import type { Operation, WriteTarget } from './write-target.ts';

const NO_TID = 0;

export class Writing {
  count = 0;
  readonly returned: Row[] = [];
  private lockedPartitions: Set<Oid> | undefined;

  constructor(
    readonly target: WriteTarget,
    readonly execution: Execution,
    readonly cause: Cause,
  ) {}

  *fireBeforeStatement(): Task<void> {
    for (const triggers of this.target.triggers.values()) yield* triggers.fireBefore(this.cause.queue);
  }

  *queueAfterStatement(): Task<void> {
    for (const triggers of [...this.target.triggers.values()].reverse()) yield* triggers.queueAfter(this.cause.queue);
  }

  /** A partition is locked when the first row reaches it. */
  *lockPartition(oid: Oid): Task<void> {
    this.lockedPartitions ??= new Set();
    if (this.lockedPartitions.has(oid)) return;
    yield* this.target.session.transaction.lockRelation(oid, 'rowExclusive');
    this.lockedPartitions.add(oid);
  }

  /** A table's row as the statement's expressions see it. */
  visibleRow(table: TargetTable, row: Row, id?: RowId): InputRow {
    const converted = table.toRoot(row);
    if (!this.target.clauses?.scope.readsSystemColumns) return converted;
    const read = (attnum: number) => (id === undefined ? 0 : table.writer.heap.readSystemColumn(id, attnum));
    const { xmin, xmax } = SYSTEM_ATTNUMS;
    const system = { tableoid: table.table.oid, ctid: id ?? NO_TID, xmin: read(xmin), xmax: read(xmax) };
    return Object.assign(converted.slice(), system);
  }

  /** Adds rows of the named relation to the transition tables, if a trigger wants them. */
  capture(operation: Operation, oldRow: Row | undefined, newRow: Row | undefined): TableChanges | undefined {
    const { target } = this;
    if (!target.triggers.get(operation)?.triggers.hasTransitionTables) return undefined;
    const changes = this.cause.queue.changesOf(target.relation.oid, operation);
    if (oldRow) changes.oldRows.push(oldRow);
    if (newRow) changes.newRows.push(newRow);
    return changes;
  }

  /** Tests a view's check options or the policies of one kind. */
  *check(kind: RowCheck['kind'], row: InputRow): Task<void> {
    const { clauses } = this.target;
    if (!clauses) return;
    for (const check of clauses.checks) {
      if (check.kind !== kind) continue;
      this.execution.inputRows[clauses.range] = row;
      if ((yield* check.test(this.execution))[0] !== true) throw this.checkFailure(check, row);
    }
  }

  /** Computes RETURNING for a row that has been written. */
  *giveBack(operation: Operation, oldRow: InputRow | null, newRow: InputRow | null): Task<void> {
    const { clauses } = this.target;
    if (!clauses?.returning) return;
    const { inputRows } = this.execution;
    inputRows[clauses.range] = newRow ?? oldRow;
    inputRows[clauses.returning.old] = oldRow;
    inputRows[clauses.returning.new] = newRow;
    this.returned.push(yield* clauses.returning.compute[operation](this.execution));
  }

  private checkFailure({ kind, relationName, policyName }: RowCheck, row: Row): PgError {
    if (kind === 'view') {
      const { session, relation, columns } = this.target;
      const detail = describeFailingRow(session, relation, row, [...columns.inserted, ...columns.updated]);
      return new PgError('with_check_option_violation', `new row violates check option for view "${relationName}"`, {
        detail,
      });
    }
    if (kind === 'viewConflict')
      return new PgError(
        'object_not_in_prerequisite_state',
        `conflicting row is not visible through view "${relationName}"`,
      );
    const subject = kind === 'mergeUpdate' || kind === 'mergeDelete' ? 'target row' : 'new row';
    const policy = policyName === undefined ? '' : ` "${policyName}"`;
    const clause = kind === 'insert' || kind === 'update' ? '' : ' (USING expression)';
    const message = `${subject} violates row-level security policy${policy}${clause} for table "${relationName}"`;
    return new PgError('insufficient_privilege', message);
  }
}
