/**
 * How a built-in function is written. Its signature, strictness and volatility are facts of the catalog, so an
 * implementation is only the computation. A strict function never sees a null; defaults are already filled in.
 * A `VARIADIC type[]` parameter arrives as one array, and `VARIADIC "any"` as separate arguments.
 */
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Oid, RecordField } from '../types/datum.ts';

/** What is known of a call when its plan is compiled. */
export interface CallSite {
  readonly session: Session;
  /** The actual types, with polymorphism resolved. */
  readonly argumentTypes: readonly Oid[];
  readonly resultType: Oid;
  readonly resultTypmod: number;
  readonly collation: Oid;
  /** The call said VARIADIC, so the last argument is an array that stands for many. */
  readonly variadicArray: boolean;
  /** The columns of a `record` result, from OUT parameters or from a column definition list. */
  readonly resultFields?: readonly RecordField[];
  /** For an intrinsic, what the syntax said beyond its arguments. */
  readonly options?: object;
}

/** Implementations annotate their own parameters; the binder has made sure of the types. */
export type Callable<Result> = (...args: never[]) => Result;

/** One group's running aggregate. `add` gets the aggregated arguments, and no nulls if `skipsNulls` is set. */
export interface Aggregator<State = unknown> {
  readonly skipsNulls: boolean;
  start(): State;
  add(state: State, ...args: never[]): State;
  /** Leaves the state usable, since a window calls it for each row. An ordered-set aggregate gets its direct arguments. */
  finish(state: State, ...directArguments: never[]): Datum;
  /** Undoes the oldest `add` still in the state. Undefined if it cannot, and the state is then thrown away. */
  remove?(state: State, ...args: never[]): State | undefined;
  /** The variant, with `remove`, for a window frame whose start moves. */
  readonly moving?: Aggregator;
}

export interface AggregateSite extends CallSite {
  /** WITHIN GROUP's ordering, one entry for each aggregated argument. Rows reach `add` already in this order. */
  readonly withinGroup: readonly { readonly descending: boolean; readonly nullsFirst: boolean }[];
}

/** A function with several result columns gives a RecordValue, or one for each row. */
export type Implementation =
  | Callable<Datum>
  | { readonly kind: 'scalar'; bind(site: CallSite): Callable<Datum> }
  | { readonly kind: 'set'; bind(site: CallSite): Callable<Iterable<Datum>> }
  | { readonly kind: 'task'; bind(site: CallSite): Callable<Task<Datum>> }
  | { readonly kind: 'setTask'; bind(site: CallSite): Callable<Task<Iterable<Datum>>> }
  | { readonly kind: 'aggregate'; bind(site: AggregateSite): Aggregator };

/**
 * Keyed by `proname(typname,typname)`, as in `'lpad(text,int4,text)'` and `'array_to_string(anyarray,text)'`, or by the
 * bare name for all overloads without a key of their own. An operator runs its function: `+` on int4 is `int4pl`.
 */
export type FunctionFamily = Readonly<Record<string, Implementation>>;

/** A function that needs the session, its argument types or its collation. */
export const atSite = (bind: (site: CallSite) => Callable<Datum>): Implementation => ({ kind: 'scalar', bind });

export const returningSet = (bind: (site: CallSite) => Callable<Iterable<Datum>>): Implementation => ({
  kind: 'set',
  bind,
});

/** A function that may wait or run SQL. */
export const waiting = (bind: (site: CallSite) => Callable<Task<Datum>>): Implementation => ({ kind: 'task', bind });

export const aggregate = <State>(bind: (site: AggregateSite) => Aggregator<State>): Implementation => ({
  kind: 'aggregate',
  bind,
});
