/**
 * What has to happen after a row is written: AFTER triggers, foreign-key checks and actions, and the second look at a
 * deferrable unique key. A statement queues these as events and fires them when it ends. A deferred event moves on to
 * the transaction's queue, which fires at the commit or at SET CONSTRAINTS.
 */

import type { TriggerEvent } from '../routines/trigger-call.ts';
import { actingAs, requireUnrestricted } from '../runtime/acting-role.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Constraint } from '../schema/relation.ts';
import type { Snapshot } from '../storage/storage.ts';
import type { Oid, Row } from '../types/datum.ts';

export interface AfterEvent {
  readonly table: Oid;
  /** The constraint that says when it fires. Without one it cannot be deferred. */
  readonly constraint?: Constraint;
  /** Events that this one causes through referential actions join `queue`. */
  fire(queue: EventQueue): Task<void>;
}

/** What one statement, with its referential actions, has done to one table by one kind of operation. */
export interface TableChanges {
  readonly oldRows: Row[];
  readonly newRows: Row[];
  /** A trigger has read the rows, so that later changes start a new set. */
  closed: boolean;
  beforeTriggersFired: boolean;
  statementEvents: readonly AfterEvent[];
}

/** Tells a referential action's statement to act as a part of the statement that caused it. */
export interface Cause {
  readonly queue: EventQueue;
  /** Above READ COMMITTED, the action may touch only rows that the transaction's own snapshot sees. */
  readonly crossCheck?: Snapshot;
}

interface Timing {
  readonly all?: boolean;
  readonly byConstraint: ReadonlyMap<Oid, boolean>;
}

interface TransactionEvents {
  readonly open: EventQueue[];
  readonly deferred: { readonly event: AfterEvent; readonly user: Oid; done: boolean }[];
  /** What SET CONSTRAINTS has said; true is deferred. */
  timing: Timing;
  cause: Cause | undefined;
}

const EVENTS = Symbol('after events');
const EVENTS_BETWEEN_PAUSES = 256;

const newTransactionEvents = (): TransactionEvents => ({
  open: [],
  deferred: [],
  timing: { byConstraint: new Map() },
  cause: undefined,
});

const eventsOf = (session: Session): TransactionEvents => session.transaction.local(EVENTS, newTransactionEvents);

function isDeferred(session: Session, constraint: Constraint | undefined): boolean {
  if (!constraint?.deferrable) return false;
  const { timing } = eventsOf(session);
  return timing.byConstraint.get(constraint.oid) ?? timing.all ?? constraint.initiallyDeferred;
}

export class EventQueue {
  private readonly events: AfterEvent[] = [];
  private next = 0;
  private changes: Map<string, TableChanges> | undefined;
  private cancelled: Set<AfterEvent> | undefined;

  private readonly user: Oid;

  constructor(private readonly session: Session) {
    this.user = session.currentUser;
  }

  get isEmpty(): boolean {
    return this.next === this.events.length;
  }

  /** An event fires as the role that caused it, which for a foreign key's action is the table's owner. */
  add(event: AfterEvent): void {
    const { session } = this;
    const { currentUser: cause } = session;
    if (cause === this.user) this.events.push(event);
    else {
      const { table, constraint } = event;
      this.events.push({ table, constraint, fire: (queue) => actingAs(session, cause, event.fire(queue)) });
    }
  }

  changesOf(table: Oid, event: TriggerEvent): TableChanges {
    this.changes ??= new Map();
    const key = `${event} ${table}`;
    let changes = this.changes.get(key);
    if (!changes || changes.closed) {
      changes = { oldRows: [], newRows: [], closed: false, beforeTriggersFired: false, statementEvents: [] };
      this.changes.set(key, changes);
    }
    return changes;
  }

  /** A statement trigger fires once however many referential actions reach its table: after the last of them. */
  replaceStatementEvents(changes: TableChanges, events: readonly AfterEvent[]): void {
    this.cancelled ??= new Set();
    for (const event of changes.statementEvents) this.cancelled.add(event);
    changes.statementEvents = events;
    this.events.push(...events);
  }

  concerns(table: Oid): boolean {
    return this.events.some((event, position) => position >= this.next - 1 && event.table === table);
  }

  *fire(): Task<void> {
    const { session, events } = this;
    const { open } = eventsOf(session);
    open.push(this);
    try {
      while (this.next < events.length) {
        const event = events[this.next++];
        if (isDeferred(session, event.constraint)) defer(session, event);
        else if (!this.cancelled?.has(event)) yield* event.fire(this);
        if (this.next % EVENTS_BETWEEN_PAUSES === 0 && session.shouldYield()) yield;
      }
    } finally {
      open.pop();
    }
  }
}

function defer(session: Session, event: AfterEvent): void {
  const { deferred } = eventsOf(session);
  const { transaction } = session;
  requireUnrestricted(session, 'fire deferred trigger');
  if (deferred.length === 0) transaction.beforeCommit(() => fireDeferred(session, 'all'));
  deferred.push({ event, user: session.currentUser, done: false });
  transaction.onRollback(() => deferred.pop());
}

function* fireDeferred(session: Session, which: 'all' | 'immediate'): Task<void> {
  const { catalog, transaction, currentUser } = session;
  // The iterator also reaches the events that these ones defer.
  for (const entry of eventsOf(session).deferred) {
    const { event } = entry;
    if (entry.done || (which === 'immediate' && isDeferred(session, event.constraint))) continue;
    entry.done = true;
    transaction.onRollback(() => {
      entry.done = false;
    });
    if (event.constraint && !catalog.find('constraint', event.constraint.oid)) continue;
    const queue = new EventQueue(session);
    session.currentUser = entry.user;
    try {
      yield* event.fire(queue);
      if (!queue.isEmpty) yield* queue.fire();
    } finally {
      session.currentUser = currentUser;
    }
    if (session.shouldYield()) yield;
  }
}

/** SET CONSTRAINTS. What becomes immediate is checked now. */
export function* setTiming(session: Session, constraints: readonly Oid[] | 'all', deferred: boolean): Task<void> {
  const events = eventsOf(session);
  const before = events.timing;
  events.timing =
    constraints === 'all'
      ? { all: deferred, byConstraint: new Map() }
      : {
          ...before,
          byConstraint: new Map([...before.byConstraint, ...constraints.map((oid) => [oid, deferred] as const)]),
        };
  session.transaction.onRollback(() => {
    events.timing = before;
  });
  if (!deferred) yield* fireDeferred(session, 'immediate');
}

export function hasPendingTriggers(session: Session, table: Oid): boolean {
  const { open, deferred } = eventsOf(session);
  return (
    deferred.some(({ event, done }) => !done && event.table === table) || open.some((queue) => queue.concerns(table))
  );
}

/** The next modification to start takes the cause. */
export function offerCause(session: Session, cause: Cause | undefined): void {
  eventsOf(session).cause = cause;
}

export function takeCause(session: Session): Cause | undefined {
  const events = eventsOf(session);
  const { cause } = events;
  events.cause = undefined;
  return cause;
}
