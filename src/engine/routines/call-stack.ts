/** What a session is in the middle of, for an error's CONTEXT and for the snapshot that a STABLE function reads. */
import type { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { toPgError } from '../server/protocol/error-response.ts';
import type { Snapshot } from '../storage/storage.ts';
import type { Oid } from '../types/datum.ts';

/** Gives one or more lines of CONTEXT, innermost first. */
export type Context = (error?: PgError) => string;

export interface ActiveQuery {
  readonly snapshot: Snapshot;
  readonly relations: ReadonlySet<Oid>;
}

const STACK = Symbol('call stack');
const stamped = new WeakSet<PgError>();

export class CallStack {
  readonly contexts: Context[] = [];
  private readonly queries: (ActiveQuery | undefined)[] = [];

  /** That of the query whose expressions are being computed. */
  get activeSnapshot(): Snapshot | undefined {
    return this.queries.at(-1)?.snapshot;
  }

  describe(error?: PgError): string {
    return this.contexts
      .map((context) => context(error))
      .reverse()
      .join('\n');
  }

  /** The first handler that sees an error writes the whole stack into it, while that is still as it was. */
  stamp(thrown: unknown): PgError {
    const error = toPgError(thrown);
    if (stamped.has(error)) return error;
    error.fields.where = [error.fields.where, this.describe(error)].filter((lines) => lines).join('\n');
    stamped.add(error);
    return error;
  }

  *within<T>(context: Context, task: Task<T>): Task<T> {
    const depth = this.contexts.push(context) - 1;
    try {
      return yield* task;
    } catch (error) {
      throw this.stamp(error);
    } finally {
      this.contexts.length = depth;
    }
  }

  /** Runs a part of a query. Without a query, it only hides the snapshot of the one around it. */
  *under<T>(query: ActiveQuery | undefined, task: Task<T>): Task<T> {
    const depth = this.queries.push(query) - 1;
    try {
      return yield* task;
    } finally {
      this.queries.length = depth;
    }
  }

  /** Whether a query that has not finished reads or writes the relation. */
  uses(relation: Oid): boolean {
    return this.queries.some((query) => query?.relations.has(relation));
  }
}

const newCallStack = () => new CallStack();

export const callStackOf = (session: Session): CallStack => session.local(STACK, newCallStack);
