/** A relation's user-defined triggers: which of them fire, and calling their functions. */
import { OLD_ROW, OWN_ROW } from '../bound/expression.ts';
import { compileExpressions } from '../codegen/compile.ts';
import { taskCaller } from '../routines/invoke.ts';
import { type TriggerCall, type TriggerEvent, triggerNesting } from '../routines/trigger-call.ts';
import { type Execution, type InputRow, newExecution } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { FiringMode, Relation, Trigger } from '../schema/relation.ts';
import type { Datum, Row } from '../types/datum.ts';
import { type AfterEvent, EventQueue, type TableChanges } from './after-events.ts';
import { expandVirtualColumns } from './own-row.ts';
import { byName } from './table-writer.ts';

export function firesNow(session: Session, mode: FiringMode): boolean {
  if (mode === 'A' || mode === 'D') return mode === 'A';
  return (session.settings.get('session_replication_role') === 'replica') === (mode === 'R');
}

export class ArmedTrigger {
  readonly name: string;
  private caller: ((...args: Datum[]) => Task<Datum>) | undefined;
  private condition: ((execution: Execution) => Task<Row>) | undefined;

  constructor(
    private readonly session: Session,
    private readonly relation: Relation,
    readonly trigger: Trigger,
  ) {
    this.name = trigger.name;
  }

  /** `updated` are the columns that an UPDATE names. */
  *applies(event: TriggerEvent, updated: readonly number[], oldRow: Row | null, newRow: Row | null): Task<boolean> {
    const { session, relation } = this;
    const { enabled, updateAttnums, when } = this.trigger;
    if (!firesNow(session, enabled)) return false;
    const watchesColumns = event === 'update' && updateAttnums.length > 0;
    if (watchesColumns && !updateAttnums.some((attnum) => updated.includes(attnum))) return false;
    if (!when) return true;
    this.condition ??= compileExpressions(session, [expandVirtualColumns(when, relation, [OWN_ROW, OLD_ROW])]);
    const execution = newExecution(session.transaction.snapshot());
    const located = (row: Row | null): InputRow | null => row && Object.assign(row.slice(), { tableoid: relation.oid });
    execution.inputRows[OWN_ROW] = located(newRow);
    execution.inputRows[OLD_ROW] = located(oldRow);
    return (yield* this.condition(execution))[0] === true;
  }

  *call(
    event: TriggerEvent,
    oldRow: Row | null,
    newRow: Row | null,
    changes?: TableChanges,
    updated?: readonly number[],
  ): Task<Row | null> {
    const { session, relation, trigger } = this;
    this.caller ??= taskCaller(session, session.catalog.get('routine', trigger.routine));
    const rowSets = changes && this.transitionTables(changes);
    const call: TriggerCall = { trigger, relation, event, oldRow, newRow, updated, rowSets };
    const nesting = triggerNesting(session);
    nesting.depth++;
    try {
      return (yield* this.caller(call)) as Row | null;
    } finally {
      nesting.depth--;
    }
  }

  afterEvent(event: TriggerEvent, oldRow: Row | null, newRow: Row | null, changes?: TableChanges): AfterEvent {
    const { catalog } = this.session;
    const { oid, constraint } = this.trigger;
    const call = () => this.call(event, oldRow, newRow, changes);
    return {
      table: this.relation.oid,
      constraint: constraint ? catalog.find('constraint', constraint) : undefined,
      *fire() {
        if (catalog.find('trigger', oid)) yield* call();
      },
    };
  }

  private transitionTables(changes: TableChanges): TriggerCall['rowSets'] {
    const { oldTable, newTable } = this.trigger;
    if (oldTable === undefined && newTable === undefined) return undefined;
    changes.closed = true;
    const tables = new Map<string, readonly Row[]>();
    if (oldTable !== undefined) tables.set(oldTable, changes.oldRows);
    if (newTable !== undefined) tables.set(newTable, changes.newRows);
    return tables;
  }
}

/** The triggers of one relation for one event, each list in firing order. */
export interface EventTriggers {
  readonly beforeStatement: readonly ArmedTrigger[];
  readonly beforeRow: readonly ArmedTrigger[];
  readonly insteadOfRow: readonly ArmedTrigger[];
  readonly afterRow: readonly ArmedTrigger[];
  readonly afterStatement: readonly ArmedTrigger[];
  readonly hasTransitionTables: boolean;
}

export function triggersOf(session: Session, relation: Relation, event: TriggerEvent): EventTriggers {
  const all = session.catalog
    .linked('trigger', 'subject', relation.oid)
    .filter(({ events }) => events.includes(event))
    .sort(byName);
  const select = (timing: Trigger['timing'], forEachRow: boolean) =>
    all
      .filter((trigger) => trigger.timing === timing && trigger.forEachRow === forEachRow)
      .map((trigger) => new ArmedTrigger(session, relation, trigger));
  return {
    beforeStatement: select('before', false),
    beforeRow: select('before', true),
    insteadOfRow: select('instead', true),
    afterRow: select('after', true),
    afterStatement: select('after', false),
    hasTransitionTables: all.some(({ oldTable, newTable }) => oldTable !== undefined || newTable !== undefined),
  };
}

/**
 * Runs BEFORE or INSTEAD OF row triggers. Each gets the row that the one before it gave, and null stops the operation.
 * For a delete the result is the old row.
 */
export function* fireInTurn(
  triggers: readonly ArmedTrigger[],
  event: TriggerEvent,
  updated: readonly number[],
  oldRow: Row | null,
  newRow: Row | null,
): Task<Row | null> {
  let row = newRow;
  for (const trigger of triggers) {
    if (!(yield* trigger.applies(event, updated, oldRow, row))) continue;
    const result = yield* trigger.call(event, oldRow, row, undefined, updated);
    if (result === null) return null;
    if (event !== 'delete') row = result;
  }
  return row ?? oldRow;
}

/** The statement-level triggers of the relation that a statement names. */
export class StatementTriggers {
  readonly triggers: EventTriggers;

  constructor(
    session: Session,
    private readonly relation: Relation,
    private readonly event: TriggerEvent,
    private readonly updated: readonly number[] = [],
  ) {
    this.triggers = triggersOf(session, relation, event);
  }

  get isEmpty(): boolean {
    return this.triggers.beforeStatement.length === 0 && this.triggers.afterStatement.length === 0;
  }

  *fireBefore(queue: EventQueue): Task<void> {
    const changes = queue.changesOf(this.relation.oid, this.event);
    if (changes.beforeTriggersFired) return;
    changes.beforeTriggersFired = true;
    for (const trigger of this.triggers.beforeStatement) {
      if (yield* trigger.applies(this.event, this.updated, null, null)) yield* trigger.call(this.event, null, null);
    }
  }

  *queueAfter(queue: EventQueue): Task<void> {
    const { event } = this;
    const changes = queue.changesOf(this.relation.oid, event);
    const events: AfterEvent[] = [];
    for (const trigger of this.triggers.afterStatement) {
      if (yield* trigger.applies(event, this.updated, null, null)) {
        events.push(trigger.afterEvent(event, null, null, changes));
      }
    }
    queue.replaceStatementEvents(changes, events);
  }
}

export function* fireTruncateTriggers(
  session: Session,
  tables: readonly Relation[],
  timing: 'before' | 'after',
): Task<void> {
  const queue = new EventQueue(session);
  for (const table of tables) {
    const triggers = new StatementTriggers(session, table, 'truncate');
    yield* timing === 'before' ? triggers.fireBefore(queue) : triggers.queueAfter(queue);
  }
  yield* queue.fire();
}
