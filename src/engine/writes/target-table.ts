import type { TriggerEvent } from '../routines/trigger-call.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { requireLocalRows } from '../schema/foreign-table.ts';
import type { Relation, Table } from '../schema/relation.ts';
import type { RowId } from '../storage/storage.ts';
import type { Row } from '../types/datum.ts';
import type { IndexWriter } from './indexes.ts';
import { attnumsRead, plainKeyPlaces } from './own-row.ts';
import { describeFailingRow } from './row-description.ts';
import { columnPlaces, convertAttnums, type RowConverter, rowConverter } from './row-layout.ts';
import { type Reaction, reactionsOf } from './row-reactions.ts';
import { type RowDescriber, type TableWriter, tableWriter } from './table-writer.ts';
import { type ArmedTrigger, triggersOf } from './triggers.ts';

interface RowHooks {
  readonly before: readonly ArmedTrigger[];
  readonly after: readonly Reaction[];
}

/** The columns of the named relation that a statement gives values to. */
export interface NamedColumns {
  readonly inserted: readonly number[];
  readonly updated: readonly number[];
}

const NO_INDEXES: readonly IndexWriter[] = [];

/** One table that holds rows of the relation that a statement names: the relation itself, a partition or a child. */
export class TargetTable {
  readonly writer: TableWriter;
  readonly toRoot: RowConverter;
  readonly fromRoot: RowConverter;
  /** For each column of the named relation, its place here. */
  readonly places: readonly number[];
  /** The columns that an update changes, with the generated ones that follow from them. */
  readonly updated: readonly number[];
  /** The places of the columns that a foreign key could refer to. Changing one takes the stronger row lock. */
  readonly keyPlaces: readonly number[];
  readonly describe: RowDescriber;
  private readonly hooks: Partial<Record<TriggerEvent, RowHooks>> = {};

  constructor(
    private readonly session: Session,
    root: Relation,
    readonly table: Table,
    columns: NamedColumns,
  ) {
    requireLocalRows(session.catalog, table);
    this.writer = tableWriter(session, table);
    this.toRoot = rowConverter(table, root);
    this.fromRoot = rowConverter(root, table);
    this.places = columnPlaces(table, root);
    const assigned = convertAttnums(root, table, columns.updated);
    const derived = this.writer.generatedColumns.filter(
      (column) =>
        column.default && attnumsRead(table, [column.default.expression]).some((attnum) => assigned.includes(attnum)),
    );
    this.updated = [...assigned, ...derived.map(({ attnum }) => attnum)];
    this.keyPlaces = this.writer.indexes.flatMap(({ index }) =>
      index.unique && !index.predicate ? (plainKeyPlaces(index.keys) ?? []) : [],
    );
    const supplied = [...columns.inserted, ...columns.updated];
    this.describe = (row) => describeFailingRow(session, root, this.toRoot(row), supplied);
  }

  get insertsPlainly(): boolean {
    const { generatedColumns, hasComputedChecks, belongsInPartition } = this.writer;
    const { before, after } = this.on('insert');
    return before.length + after.length + generatedColumns.length === 0 && !hasComputedChecks && !belongsInPartition;
  }

  on(event: TriggerEvent): RowHooks {
    this.hooks[event] ??= this.findHooks(event);
    return this.hooks[event];
  }

  /**
   * Adds a new version's index entries, and gives the deferrable indexes in which it has a rival. A conflict in one of
   * the `arbiters` is no error, and gives undefined.
   */
  *addEntries(row: Row, id: RowId, replaced?: Row, arbiters = NO_INDEXES): Task<readonly IndexWriter[] | undefined> {
    let contested = NO_INDEXES;
    for (const index of this.writer.indexes) {
      const key = index.plainKey(row) ?? (yield* index.keyOf(row));
      if (!key) continue;
      const { immediate } = index.index;
      const inheritsKey = replaced && immediate && index.placesRead.every((place) => row[place] === replaced[place]);
      const suspect = index.restricts && !inheritsKey && index.mayConflict(key);
      const rival = suspect ? yield* index.findConflict(key, id, immediate) : undefined;
      if (rival !== undefined) {
        if (arbiters.includes(index)) return undefined;
        if (immediate) throw yield* index.violation(key, rival);
        contested = [...contested, index];
      }
      index.add(key, id);
    }
    return contested;
  }

  private findHooks(event: TriggerEvent): RowHooks {
    const { session, table, updated } = this;
    const { beforeRow, afterRow } = triggersOf(session, table, event);
    const after = reactionsOf(session, table, event, { triggers: afterRow, indexes: this.writer.indexes, updated });
    return { before: beforeRow, after };
  }
}
