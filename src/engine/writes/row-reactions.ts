/** Everything that a written row can set off, in PostgreSQL's order: that of the names of its triggers. */
import { isDeepStrictEqual } from 'node:util';
import type { TriggerEvent } from '../routines/trigger-call.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { ForeignKey, Relation, Table } from '../schema/relation.ts';
import { getTable } from '../schema/table-info.ts';
import type { Heap, RowId } from '../storage/storage.ts';
import type { Row } from '../types/datum.ts';
import type { AfterEvent, EventQueue, TableChanges } from './after-events.ts';
import { enforcerOf } from './foreign-key.ts';
import type { IndexWriter } from './indexes.ts';
import { partitionLineage } from './partition-router.ts';
import { convertAttnums } from './row-layout.ts';
import { byName } from './table-writer.ts';
import { type ArmedTrigger, firesNow } from './triggers.ts';

export interface RowVersion {
  readonly id: RowId;
  readonly row: Row;
}

export interface RowChange {
  readonly before?: RowVersion;
  readonly after?: RowVersion;
  /** The row is on its way to another partition. */
  readonly moves?: boolean;
  /** Deferrable indexes in which the new version has a rival for now. */
  readonly contested?: readonly IndexWriter[];
  readonly transition?: TableChanges;
}

export interface Reaction {
  readonly name: string;
  /** The event to queue for a change, if any. */
  eventFor(change: RowChange): Task<AfterEvent | undefined>;
}

const keyOf = (row: Row, attnums: readonly number[]): Row => attnums.map((attnum) => row[attnum - 1]);

const sameKey = (left: Row, right: Row, attnums: readonly number[]): boolean =>
  attnums.every(
    (attnum) =>
      Object.is(left[attnum - 1], right[attnum - 1]) || isDeepStrictEqual(left[attnum - 1], right[attnum - 1]),
  );

const isEnforcing = (session: Session, table: Table): boolean => firesNow(session, table.constraintTriggers ?? 'O');

function userReaction(trigger: ArmedTrigger, event: TriggerEvent, updated: readonly number[]): Reaction {
  return {
    name: trigger.name,
    *eventFor({ before, after, transition }) {
      const oldRow = before?.row ?? null;
      const newRow = after?.row ?? null;
      if (!(yield* trigger.applies(event, updated, oldRow, newRow))) return undefined;
      return trigger.afterEvent(event, oldRow, newRow, transition);
    },
  };
}

/** A bulk load queues one of these for each row, so it holds no more than the row's id. */
class ReferenceCheck implements AfterEvent {
  constructor(
    private readonly session: Session,
    readonly constraint: ForeignKey,
    private readonly heap: Heap,
    private readonly id: RowId,
  ) {}

  get table() {
    return this.constraint.subject;
  }

  *fire(): Task<void> {
    const { heap, id, constraint } = this;
    if (heap.liveness(id) === 'dead') return;
    yield* enforcerOf(this.session, constraint).check(constraint.attnums.map((attnum) => heap.readColumn(id, attnum)));
  }
}

function referencingReaction(session: Session, table: Table, key: ForeignKey): Reaction {
  const heap = session.storage.heap(table);
  return {
    name: `RI_ConstraintTrigger_c_${key.oid}`,
    *eventFor({ before, after }) {
      if (!after || !isEnforcing(session, table)) return undefined;
      // A version that this transaction made may still await its check, which the update has just cancelled.
      if (before && sameKey(before.row, after.row, key.attnums) && !heap.isOwn(before.id)) return undefined;
      return new ReferenceCheck(session, key, heap, after.id);
    },
  };
}

function referencedReaction(session: Session, table: Table, key: ForeignKey): Reaction {
  const attnums = convertAttnums(getTable(session.catalog, key.referencedTable), table, key.referencedAttnums);
  return {
    name: `RI_ConstraintTrigger_a_${key.oid}`,
    *eventFor({ before, after, moves }) {
      // To a key that refers to the whole partitioned table, a moving row is an update of that table.
      if (!before || (moves && key.referencedTable !== table.oid)) return undefined;
      const oldKey = keyOf(before.row, attnums);
      if (oldKey.includes(null) || (after && sameKey(before.row, after.row, attnums))) return undefined;
      if (!isEnforcing(session, table)) return undefined;
      const action = after ? key.onUpdate : key.onDelete;
      const newKey = after && keyOf(after.row, attnums);
      return {
        table: table.oid,
        constraint: action === 'noAction' ? key : undefined,
        fire: (queue: EventQueue) => enforcerOf(session, key).react(table, action, oldKey, newKey, queue),
      };
    },
  };
}

function recheckReaction(session: Session, table: Table, index: IndexWriter): Reaction {
  const heap = session.storage.heap(table);
  return {
    name: `${index.index.primary ? 'PK' : 'Unique'}_ConstraintTrigger_${index.index.oid}`,
    *eventFor({ after, contested }) {
      if (!after || !contested?.includes(index) || !isEnforcing(session, table)) return undefined;
      return {
        table: table.oid,
        constraint: index.constraint,
        *fire() {
          const key = heap.liveness(after.id) === 'dead' ? undefined : yield* index.keyOf(after.row);
          const rival = key && (yield* index.findConflict(key, after.id));
          if (key && rival !== undefined) throw yield* index.violation(key, rival);
        },
      };
    },
  };
}

/** The enforced keys that refer to this very relation, without the copies on referencing partitions. */
export function keysReferringTo(session: Session, relation: Relation): ForeignKey[] {
  return session.catalog
    .linked('constraint', 'references', relation.oid)
    .filter((key): key is ForeignKey => key.form === 'foreignKey' && key.enforced && !key.parent);
}

export function referencedReactions(session: Session, table: Table): Reaction[] {
  return partitionLineage(session, table)
    .flatMap((ancestor) => keysReferringTo(session, ancestor))
    .map((key) => referencedReaction(session, table, key));
}

interface ReactionSources {
  readonly triggers: readonly ArmedTrigger[];
  readonly indexes: readonly IndexWriter[];
  readonly updated: readonly number[];
}

export function reactionsOf(session: Session, table: Table, event: TriggerEvent, sources: ReactionSources): Reaction[] {
  const reactions = sources.triggers.map((trigger) => userReaction(trigger, event, sources.updated));
  if (event !== 'insert') reactions.push(...referencedReactions(session, table));
  if (event === 'delete') return reactions.sort(byName);
  for (const key of session.catalog.linked('constraint', 'subject', table.oid)) {
    if (key.form === 'foreignKey' && key.enforced) reactions.push(referencingReaction(session, table, key));
  }
  for (const index of sources.indexes)
    if (!index.index.immediate) reactions.push(recheckReaction(session, table, index));
  return reactions.sort(byName);
}

export function* queueReactions(reactions: readonly Reaction[], change: RowChange, queue: EventQueue): Task<void> {
  for (const reaction of reactions) {
    const event = yield* reaction.eventFor(change);
    if (event) queue.add(event);
  }
}
