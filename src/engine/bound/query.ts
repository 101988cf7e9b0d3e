/** Statements as the binder leaves them. Like expressions they are plain data, which views and rules store. */
import type { Oid, RecordField } from '../types/datum.ts';
import type { Expression, OrderedExpression, Ordering, RangeId } from './expression.ts';

export interface RangeColumn extends RecordField {
  readonly dropped?: boolean;
}

interface RangeBase {
  readonly id: RangeId;
  /** The alias, or else the name that the item goes by. */
  readonly name: string;
  /** Present if an alias was written, with the column aliases that it gave. */
  readonly alias?: { readonly columns: readonly string[] };
  /** Column `attnum` is at `attnum - 1`. */
  readonly columns: readonly RangeColumn[];
}

export type RowLockStrength = 'keyShare' | 'share' | 'noKeyUpdate' | 'update';
export type WaitPolicy = 'wait' | 'skip' | 'fail';

export interface RowLock {
  readonly strength: RowLockStrength;
  readonly policy: WaitPolicy;
}

export interface RelationRange extends RangeBase {
  readonly kind: 'relation';
  readonly relation: Oid;
  /** False for ONLY. */
  readonly descendants: boolean;
  readonly lock?: RowLock;
  readonly sample?: { readonly method: string; readonly percent: Expression; readonly seed?: Expression };
  /** Row-level security, from the rewriter. These run in order, and before any condition that is not leakproof. */
  readonly securityFilters?: readonly Expression[];
  /** The role whose privileges count, when the range came from a view or a rule. */
  readonly checkAs?: Oid;
}

export interface SubqueryRange extends RangeBase {
  readonly kind: 'subquery';
  readonly query: Select;
  readonly lateral: boolean;
  /** Only leakproof conditions may be pushed into it. */
  readonly securityBarrier?: boolean;
}

export interface RangeFunction {
  /** Any expression; it gives one row unless it is a call that returns a set. */
  readonly call: Expression;
  /** For a composite or record result, the fields that become columns. Otherwise the value is the one column. */
  readonly fields?: readonly (RecordField & { readonly attnum: number })[];
  /** The fields came from a column definition list. */
  readonly defined: boolean;
}

/** Always free to refer to earlier FROM items; `lateral` says whether the word was written. */
export interface FunctionRange extends RangeBase {
  readonly kind: 'function';
  readonly functions: readonly RangeFunction[];
  readonly ordinality: boolean;
  readonly lateral: boolean;
}

export interface ValuesRange extends RangeBase {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export interface CommonTableRange extends RangeBase {
  readonly kind: 'commonTable';
  readonly table: RangeId;
  /** It reads the previous iteration of the recursive query that it stands in. */
  readonly selfReference: boolean;
}

/** Rows that the caller supplies by name in `Execution.rowSets`, such as a trigger's transition table. */
export interface RowSetRange extends RangeBase {
  readonly kind: 'rowSet';
  readonly rowSet: string;
}

/** The only FROM item of a Select that is a UNION, INTERSECT or EXCEPT. */
export interface SetOperationRange extends RangeBase {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: SetOperand;
  readonly right: SetOperand;
  /** The later operands of a chain of UNIONs, which would otherwise nest as deep as it is long. */
  readonly further?: readonly SetOperand[];
}

export interface SetOperand {
  readonly query: Select;
  /** The operand's output in the result's types, over the columns of the range `query.id`. */
  readonly outputs: readonly Expression[];
}

export type Range =
  RelationRange | SubqueryRange | FunctionRange | ValuesRange | CommonTableRange | RowSetRange | SetOperationRange;

/** No expression refers to a join: a name that goes through one is bound to what it stands for. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: FromItem;
  readonly right: FromItem;
  readonly condition?: Expression;
  /** The rest is syntax, kept for printing. */
  readonly using?: { readonly columns: readonly string[]; readonly alias?: string };
  readonly alias?: { readonly name: string; readonly columns: readonly string[] };
  /** The join's columns, for a join with USING or an alias. */
  readonly outputs?: readonly Target[];
}

export type FromItem = Range | Join;

export interface Target {
  readonly name: string;
  readonly expression: Expression;
  /** Not part of the result: only sorted or grouped by. Hidden targets come last. */
  readonly hidden?: boolean;
  /** The table column that it shows, for RowDescription. */
  readonly origin?: { readonly relation: Oid; readonly attnum: number };
}

export interface CommonTable {
  readonly id: RangeId;
  readonly name: string;
  /** The column names that were written. */
  readonly aliases: readonly string[];
  readonly columns: readonly RangeColumn[];
  /** If `recursive`, a Select over one UNION whose right operand holds the self-reference. */
  readonly query: Query;
  readonly recursive: boolean;
  readonly materialized?: boolean;
  /** The columns of these clauses end `columns`; the rewriter makes the query compute them. */
  readonly search?: { readonly breadthFirst: boolean; readonly by: readonly number[] };
  readonly cycle?: {
    readonly by: readonly number[];
    readonly marked: Expression;
    readonly unmarked: Expression;
  };
}

export type FrameBound =
  | { readonly kind: 'unboundedPreceding' | 'currentRow' | 'unboundedFollowing' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression; readonly inRangeRoutine?: Oid };

export interface Window {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderedExpression[];
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude?: 'currentRow' | 'group' | 'ties';
  /** The rest is syntax, kept for printing. */
  readonly name?: string;
  readonly base?: { readonly name: string; readonly givesOrder: boolean };
  readonly writtenFrame?: 'start' | 'between';
}

/** GROUP BY as written. Numbers index the targets. */
export type GroupingElement =
  | { readonly kind: 'keys'; readonly targets: readonly number[] }
  | { readonly kind: 'rollup' | 'cube' | 'sets'; readonly elements: readonly GroupingElement[] };

export interface Grouping {
  /** Indexes of the targets that are keys in any set. Above the grouping, an equal expression means that key. */
  readonly keys: readonly number[];
  /** The expanded sets, as subsets of `keys`. A plain GROUP BY has one, and aggregates alone have one empty set. */
  readonly sets: readonly (readonly number[])[];
  /** Ungrouped columns that a grouped primary key determines. */
  readonly dependentColumns: readonly Expression[];
  /** The primary keys that allow them. */
  readonly constraints: readonly Oid[];
  readonly written: readonly GroupingElement[];
  readonly distinct: boolean;
}

export interface SortKey extends Ordering {
  readonly target: number;
}

interface QueryBase {
  readonly id: RangeId;
  readonly with: readonly CommonTable[];
  readonly withRecursive?: boolean;
  readonly from: readonly FromItem[];
  readonly where?: Expression;
}

export interface Select extends QueryBase {
  readonly kind: 'select';
  readonly targets: readonly Target[];
  readonly grouping?: Grouping;
  readonly having?: Expression;
  readonly windows: readonly Window[];
  /** `on` is DISTINCT ON: the first row of each group by `orderBy` is kept. */
  readonly distinct?: { readonly targets: readonly number[]; readonly on: boolean };
  readonly orderBy: readonly SortKey[];
  /** Both are int8. */
  readonly limit?: Expression;
  readonly offset?: Expression;
  readonly withTies?: boolean;
  /** The locking clauses as written. The ranges that they reach carry `lock`. */
  readonly locking?: readonly (RowLock & { readonly range: RangeId })[];
}

/** After the rewriter a column has one assignment at most, and an insert's missing ones are null or generated. */
export interface Assignment {
  readonly attnum: number;
  readonly value: Expression;
}

/** The target's columns are the new row, or the deleted one. OLD and NEW are null where there is no such row. */
export interface Returning {
  readonly targets: readonly Target[];
  readonly old: { readonly id: RangeId; readonly name: string };
  readonly new: { readonly id: RangeId; readonly name: string };
}

/** A condition on a row of the target, from a view's CHECK OPTION or a policy. Null fails it too. */
export interface RowCheck {
  /** `view` is tested after the row is written, `insert` and `update` before, the rest on the existing row. */
  readonly kind: 'view' | 'insert' | 'update' | 'viewConflict' | 'conflict' | 'mergeUpdate' | 'mergeDelete';
  readonly relationName: string;
  readonly policyName?: string;
  readonly condition: Expression;
}

/** `from` does not hold the target. */
interface ModificationBase extends QueryBase {
  readonly target: RelationRange;
  readonly returning?: Returning;
  /** From the rewriter. */
  readonly rowChecks?: readonly RowCheck[];
  /** From the rewriter, when the target is a view with INSTEAD OF triggers: the view's rows. */
  readonly viewRows?: Select;
}

export type Overriding = 'system' | 'user';

export interface OnConflict {
  /** The indexes that arbitrate; absent means every unique index and exclusion constraint. */
  readonly arbiters?: readonly Oid[];
  /** The conflict target as written. */
  readonly constraint?: Oid;
  readonly inference?: {
    readonly elements: readonly {
      readonly expression: Expression;
      readonly collation?: Oid;
      readonly operatorClass?: Oid;
    }[];
    readonly where?: Expression;
  };
  readonly update?: {
    /** The range of EXCLUDED, whose columns are the target's. */
    readonly excluded: RangeId;
    readonly assignments: readonly Assignment[];
    readonly where?: Expression;
  };
}

/** Inserts a row for each row of `from`. One row of VALUES stands in the assignments, with `from` empty. */
export interface Insert extends ModificationBase {
  readonly kind: 'insert';
  readonly assignments: readonly Assignment[];
  readonly overriding?: Overriding;
  readonly onConflict?: OnConflict;
}

export interface Update extends ModificationBase {
  readonly kind: 'update';
  readonly assignments: readonly Assignment[];
}

export interface Delete extends ModificationBase {
  readonly kind: 'delete';
}

export interface MergeClause {
  readonly match: 'matched' | 'notMatchedBySource' | 'notMatchedByTarget';
  readonly condition?: Expression;
  readonly action: 'insert' | 'update' | 'delete' | 'nothing';
  readonly assignments: readonly Assignment[];
  readonly overriding?: Overriding;
}

/** `from` is the source alone, and `where` is the join condition. */
export interface Merge extends ModificationBase {
  readonly kind: 'merge';
  readonly clauses: readonly MergeClause[];
}

export type Modification = Insert | Update | Delete | Merge;
export type Query = Select | Modification;
