import type { Insert, OnConflict } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Index } from '../schema/relation.ts';
import type { RowId } from '../storage/storage.ts';
import type { Oid, Row } from '../types/datum.ts';
import type { IndexWriter } from './indexes.ts';
import { type AcceptedRow, acceptRow, finishInsert, storeRow } from './insert-row.ts';
import { type CompiledAssignments, compileAssignments } from './modification-plan.ts';
import { tableFields } from './row-description.ts';
import type { Computation, StatementScope } from './statement-scope.ts';
import { TableRow } from './target-row.ts';
import type { TargetTable } from './target-table.ts';
import type { Writing } from './writing.ts';

function descendsFrom(session: Session, index: Index, ancestors: readonly Oid[]): boolean {
  if (ancestors.includes(index.oid)) return true;
  const parent = index.parent ? session.catalog.get('relation', index.parent) : undefined;
  return parent?.form === 'index' && descendsFrom(session, parent, ancestors);
}

/** INSERT ... ON CONFLICT. Whenever another transaction gets in between the search and the write, the search starts again. */
export class ConflictResolver {
  private readonly assignments: CompiledAssignments | undefined;
  private readonly condition: Computation | undefined;
  private readonly arbiters = new Map<TargetTable, readonly IndexWriter[]>();

  constructor(
    private readonly scope: StatementScope,
    private readonly query: Insert,
    private readonly clause: OnConflict,
  ) {
    const { update } = clause;
    this.assignments = update && compileAssignments(scope, update.assignments);
    this.condition = update?.where && scope.compile([update.where]);
  }

  *insert(writing: Writing, row: Row): Task<void> {
    const accepted = yield* acceptRow(writing, row, 'insert');
    if (!accepted) return;
    const arbiters = this.arbitersOf(accepted.table);
    for (;;) {
      const rival = yield* this.findRival(arbiters, accepted.row);
      if (rival !== undefined) {
        if (yield* this.resolve(writing, accepted, rival)) return;
        continue;
      }
      const stored = yield* storeRow(writing, accepted, arbiters);
      if (stored) return yield* finishInsert(writing, accepted.table, stored);
    }
  }

  private arbitersOf(table: TargetTable): readonly IndexWriter[] {
    const { session } = this.scope;
    const named = this.clause.arbiters;
    const arbiters =
      this.arbiters.get(table) ??
      table.writer.indexes.filter(
        ({ restricts, index }) => restricts && (!named || descendsFrom(session, index, named)),
      );
    this.arbiters.set(table, arbiters);
    const deferrable = arbiters.find(({ index }) => !index.immediate);
    if (!deferrable) return arbiters;
    throw new PgError(
      'object_not_in_prerequisite_state',
      'ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters',
      { ...tableFields(session, table.table), constraint: deferrable.index.name },
    );
  }

  private *findRival(arbiters: readonly IndexWriter[], row: Row): Task<RowId | undefined> {
    for (const index of arbiters) {
      const key = index.plainKey(row) ?? (yield* index.keyOf(row));
      const rival = key && index.mayConflict(key) ? yield* index.findConflict(key) : undefined;
      if (rival !== undefined) return rival;
    }
    return undefined;
  }

  /** False if the rival changed before it could be locked. */
  private *resolve(writing: Writing, { table, row }: AcceptedRow, rival: RowId): Task<boolean> {
    const { assignments, condition, clause } = this;
    const { execution } = writing;
    this.requireSeen(writing, table, rival);
    if (!assignments || !clause.update) return true;
    const existing = new TableRow(writing, table, rival, true);
    if ((yield* existing.lock('noKeyUpdate', 'updated')) !== 'same') return false;
    yield* writing.check('viewConflict', existing.row);
    execution.inputRows[clause.update.excluded] = writing.visibleRow(table, row);
    execution.inputRows[this.query.target.id] = existing.row;
    if (condition && (yield* condition(execution))[0] !== true) return true;
    yield* writing.check('conflict', existing.row);
    yield* existing.update(assignments.attnums, yield* assignments.compute(execution));
    return true;
  }

  /** Only READ COMMITTED may act on a row that its snapshot does not see, and never twice on its own. */
  private requireSeen({ execution }: Writing, table: TargetTable, rival: RowId): void {
    const { heap } = table.writer;
    if (heap.isVisible(rival, execution.snapshot)) return;
    if (!heap.isOwn(rival)) {
      if (this.scope.session.transaction.isolation.startsWith('read ')) return;
      throw new PgError('serialization_failure', 'could not serialize access due to concurrent update');
    }
    if (!this.assignments) return;
    throw new PgError('cardinality_violation', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
      hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
    });
  }
}
