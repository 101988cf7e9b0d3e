import type { BindEnvironment, Variables } from '../binder/environment.ts';
import type { PgError } from '../errors.ts';
import type { CallStack } from '../routines/call-stack.ts';
import type { Session } from '../runtime/session.ts';
import type { ExecuteOptions } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Oid } from '../types/datum.ts';
import type { Variable } from './names.ts';
import type { ResultShape } from './result.ts';
import type { Value } from './values.ts';

/** A statement's way out, other than going on to the next one. */
export type Jump =
  { readonly kind: 'exit' | 'continue'; readonly label: string | undefined } | { readonly kind: 'return' };

/** Most statements never wait, and a task costs more than they do. One is made only for what cannot be done at once. */
export type Outcome = Jump | undefined | Task<Jump | undefined>;

export const isTask = (outcome: Outcome): outcome is Task<Jump | undefined> =>
  outcome !== undefined && (outcome as Jump).kind === undefined;

export type Action = (frame: Frame) => Outcome;

export interface Statement {
  /** Where it is, as an error's CONTEXT says it: `line 3 at RAISE`. */
  readonly place: string;
  readonly run: Action;
}

/** What the statements of one compiled body share. */
export interface Program {
  readonly session: Session;
  readonly stack: CallStack;
  /** 0 for a DO block. */
  readonly routine: Oid;
  readonly signature: string;
  /** A STABLE or IMMUTABLE function only reads, and sees the snapshot of its caller. */
  readonly readOnly: boolean;
  /** That of the call, which the variables of collatable types take; 0 for none. */
  readonly collation: Oid;
  readonly result: ResultShape;
  readonly rowSets?: BindEnvironment['rowSets'];
  readonly variables: Variable[];
  /** These two can be set by options at the top of the body. */
  onConflict: Variables['onConflict'];
  printsStrictParameters: boolean;
}

/** The variable FOUND comes first in every frame. */
const FOUND_SLOT = 0;

/** One call of a function. */
export class Frame {
  readonly values: Datum[];
  /** The end of the function's line in CONTEXT. */
  place = 'during function entry';
  /** The line before it, while SQL runs. */
  activity: string | undefined = undefined;
  rowCount = 0;
  /** What RETURN gave, before it is converted. */
  result: Value | undefined = undefined;
  /** The rows of a function that returns a set. */
  readonly results: Datum[] = [];
  /** The error whose handler is running. */
  handling: PgError | undefined = undefined;
  openSubtransactions = 0;
  /** By slot, the arrays that only their variable holds. */
  ownArrays: Map<number, Datum> | undefined = undefined;
  /** The loops over rows that are running. Each must take its remaining rows before the transaction ends. */
  readonly openLoops: { hold(): Task<void> }[] = [];

  constructor(
    readonly program: Program,
    readonly endsTransactions: boolean,
    private readonly rowSets?: ExecuteOptions['rowSets'],
  ) {
    this.values = program.variables.map(() => null);
    this.values[FOUND_SLOT] = false;
  }

  get executeOptions(): ExecuteOptions {
    const { readOnly, stack } = this.program;
    return { rowSets: this.rowSets, snapshot: readOnly ? stack.activeSnapshot : undefined };
  }

  setFound(found: boolean): void {
    this.values[FOUND_SLOT] = found;
  }

  describe(): string {
    const own = `PL/pgSQL function ${this.program.signature} ${this.place}`.trimEnd();
    return this.activity === undefined ? own : `${this.activity}\n${own}`;
  }
}

const LISTS_BETWEEN_PAUSES = 256;

let listsRun = 0;

function* pause(): Task<undefined> {
  yield;
}

/** Finishes a task, and then runs the statements from `next` on. */
function* resume(
  frame: Frame,
  task: Task<Jump | undefined>,
  statements: readonly Statement[],
  next: number,
  place: string,
): Task<Jump | undefined> {
  let jump = yield* task;
  for (let position = next; position < statements.length && !jump; position++) {
    frame.place = statements[position].place;
    const outcome = statements[position].run(frame);
    jump = isTask(outcome) ? yield* outcome : outcome;
  }
  frame.place = place;
  return jump;
}

/** Every loop and every call comes through here, so this is where a body gives way to cancels and other sessions. */
export function startAll(frame: Frame, statements: readonly Statement[]): Outcome {
  const { place } = frame;
  listsRun = (listsRun + 1) % LISTS_BETWEEN_PAUSES;
  if (listsRun === 0 && frame.program.session.shouldYield()) return resume(frame, pause(), statements, 0, place);
  let outcome: Outcome;
  for (let position = 0; position < statements.length && !outcome; position++) {
    frame.place = statements[position].place;
    outcome = statements[position].run(frame);
    if (isTask(outcome)) return resume(frame, outcome, statements, position + 1, place);
  }
  frame.place = place;
  return outcome;
}

export function* runAll(frame: Frame, statements: readonly Statement[]): Task<Jump | undefined> {
  const outcome = startAll(frame, statements);
  return isTask(outcome) ? yield* outcome : outcome;
}
