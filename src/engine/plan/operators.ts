/** Relational algebra. Translation gives a plan that runs as it is; each optimizer step gives an equivalent one. */
import type { Expression, ExpressionOf, OrderedExpression, RangeId, Typed } from '../bound/expression.ts';
import type { CommonTable, RelationRange, RowLock, Window } from '../bound/query.ts';
import type { Index, Relation } from '../schema/relation.ts';
import type { Datum, RecordField } from '../types/datum.ts';
import type { Column, Computed } from './columns.ts';

export interface SourceColumn {
  readonly column: Column;
  readonly attnum: number;
}

export interface KeyLimit {
  readonly value: Expression;
  readonly inclusive: boolean;
}

export interface IndexLookup {
  readonly kind: 'index';
  /** One for each of the scan's tables. */
  readonly indexes: readonly Index[];
  /** Values for a prefix of the keys. The key after them is in the array `anyOf`, or between the limits. */
  readonly equal: readonly Expression[];
  readonly anyOf?: Expression;
  readonly lower?: KeyLimit;
  readonly upper?: KeyLimit;
  /** Rows must come in the index's order. */
  readonly order?: 'forward' | 'backward';
}

/** A way to find candidates without reading every row. The scan's restrictions are still tested on each. */
export type Access =
  | IndexLookup
  /** A lookup for each arm of an OR, in a scan of one table. */
  | { readonly kind: 'indexUnion'; readonly arms: readonly IndexLookup[] }
  | { readonly kind: 'systemKeys'; readonly equal: readonly { readonly attnum: number; readonly value: Expression }[] }
  | { readonly kind: 'rowId'; readonly row: Expression };

/** Drops a row at its scan if the hash table of a join further up has no such key. */
export interface EarlyProbe {
  readonly join: symbol;
  readonly keys: readonly Expression[];
  /** Worth a lookup for each row, where the keys cannot be tested a column at a time. */
  readonly testsRows: boolean;
}

export interface JoinKey {
  readonly left: Expression;
  readonly right: Expression;
  readonly nullsMatch: boolean;
  /** The type and collation by which they are compared. */
  readonly domain: Typed;
}

export type JoinMethod =
  /** The right input runs again for each left row, and may read it. */
  | { readonly kind: 'dependent' | 'index' }
  /** One input is stored. Without keys, each row of the other meets all of it. */
  | {
      readonly kind: 'hash';
      readonly build: 'left' | 'right';
      readonly keys: readonly JoinKey[];
      readonly residual: readonly Expression[];
    };

/** `single` is a left join that fails on a second match, as a scalar subquery does. */
export type JoinType = 'inner' | 'left' | 'full' | 'semi' | 'anti' | 'single';

export interface SetCall {
  readonly column: Column;
  readonly call: Expression;
  /** The columns that a `record` result must have. */
  readonly fields?: readonly RecordField[];
}

export interface LockedRange extends RowLock {
  readonly tables: readonly Relation[];
  readonly table: Column;
  readonly row: Column;
  /** Defined by the lock: the version that it got, for the recheck to read. */
  readonly lockedRow: Column;
}

interface Shapes {
  scan: {
    relation: Relation;
    alias: string;
    /** What holds the rows: the relation itself, or its partitions and descendants. */
    tables: readonly Relation[];
    columns: readonly SourceColumn[];
    restrictions: readonly Expression[];
    sample?: RelationRange['sample'];
    /** Reads just this row version, whatever the snapshot says. */
    pinned?: { readonly table: Expression; readonly row: Expression };
    access?: Access;
    /** Chooses among `tables` when the scan starts. */
    pruning?: { readonly values: readonly Expression[]; choose(values: readonly Datum[]): readonly Relation[] };
    earlyProbes?: readonly EarlyProbe[];
    /** Simple tests first run on whole columns. */
    prefiltered?: boolean;
  };
  values: { columns: readonly Column[]; rows: readonly (readonly Expression[])[] };
  /** Rows from the execution: a named row set, or the result of a data-modifying WITH item. */
  suppliedRows: { source: string | RangeId; columns: readonly SourceColumn[] };
  filter: { input: Operator; conditions: readonly Expression[] };
  /** Adds columns, each computed where it is first read unless it is volatile. They do not read one another. */
  map: { input: Operator; computed: readonly Computed[] };
  /** Runs set-returning calls in lockstep for each row, padding the shorter with nulls. */
  expand: { input: Operator; calls: readonly SetCall[]; ordinality?: Column };
  /** Only leakproof conditions may pass down through it. */
  barrier: { input: Operator };
  join: {
    type: JoinType;
    left: Operator;
    right: Operator;
    conditions: readonly Expression[];
    method?: JoinMethod;
    /** Names the join for early probes. */
    id?: symbol;
  };
  groupBy: {
    input: Operator;
    keys: readonly Computed[];
    /** Values that the keys determine, taken from each group's first row. */
    carried: readonly Computed[];
    aggregates: readonly { readonly column: Column; readonly call: ExpressionOf<'aggregate'> }[];
    /** Subsets of the keys, by position. `column` is the number of the set that a group belongs to. */
    groupingSets?: { readonly column: Column; readonly sets: readonly (readonly number[])[] };
  };
  window: {
    input: Operator;
    window: Window;
    functions: readonly { readonly column: Column; readonly call: ExpressionOf<'window'> }[];
  };
  /** With `bound`, only that many rows are wanted after `skipped` others. */
  sort: { input: Operator; keys: readonly OrderedExpression[]; bound?: Expression; skipped?: Expression };
  limit: { input: Operator; count?: Expression; offset?: Expression; ties?: readonly OrderedExpression[] };
  /** Passes the first row of each key. */
  distinct: { input: Operator; keys: readonly Expression[] };
  append: { columns: readonly Column[]; branches: readonly Branch[] };
  setOperation: {
    operation: 'intersect' | 'except';
    all: boolean;
    columns: readonly Column[];
    branches: readonly Branch[];
  };
  /** Binds `table` to the rows of `definition`, which are computed once, as the scans within `input` ask for them. */
  share: { table: Column; definition: Branch; input: Operator; wholeStatement?: CommonTable };
  sharedScan: { table: Column; columns: readonly SourceColumn[]; expectedRows: number };
  /** Runs the first branch, then the second on the last round's rows, which it scans as `table`, until none is new. */
  recursion: { table: Column; all: boolean; columns: readonly Column[]; branches: readonly Branch[] };
  /** Gives `columns` the values of `source`, or those of `recheck` if a locked row has since been updated. */
  lock: { ranges: readonly LockedRange[]; columns: readonly Column[]; source: Branch; recheck: Branch };
}

/** An input whose outputs are read by position. */
export interface Branch {
  readonly plan: Operator;
  readonly outputs: readonly Expression[];
}

export type OperatorKind = keyof Shapes;
export type OperatorOf<Kind extends OperatorKind> = Kind extends unknown
  ? Readonly<{ kind: Kind } & Shapes[Kind]>
  : never;
export type Operator = { [Kind in OperatorKind]: OperatorOf<Kind> }[OperatorKind];

export type Scan = OperatorOf<'scan'>;
export type Join = OperatorOf<'join'>;
export type GroupBy = OperatorOf<'groupBy'>;

export const singleRow = (): Operator => ({ kind: 'values', columns: [], rows: [[]] });

export const isSingleRow = (plan: Operator): boolean =>
  plan.kind === 'values' && plan.rows.length === 1 && plan.columns.length === 0;

export const filtered = (input: Operator, conditions: readonly Expression[]): Operator =>
  conditions.length > 0 ? { kind: 'filter', input, conditions } : input;

export const mapped = (input: Operator, computed: readonly Computed[]): Operator =>
  computed.length > 0 ? { kind: 'map', input, computed } : input;

export function joined(type: JoinType, left: Operator, right: Operator, conditions: readonly Expression[] = []): Join {
  return { kind: 'join', type, left, right, conditions };
}

/** Whether the join's result has the right input's columns. */
export const keepsRight = (type: JoinType): boolean => type !== 'semi' && type !== 'anti';
