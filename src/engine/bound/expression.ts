/**
 * Expressions with every name resolved, every type known and every cast explicit. They are plain data that refer to
 * objects by OID and to columns by number, so the catalog stores them as they are and they survive renames. They keep
 * enough of the syntax for pg_get_expr to print PostgreSQL's text.
 */
import type { Datum, Oid, RecordField } from '../types/datum.ts';
import type { Select } from './query.ts';

/** Names one FROM item, or one query level. Unique within a statement, so a subquery needs no count of levels. */
export type RangeId = number;

/** The table's own row in a default, a check, an index, a policy or a partition key; NEW in a trigger or a rule. */
export const OWN_ROW: RangeId = 0;
/** OLD in a trigger's WHEN clause or in a rule. */
export const OLD_ROW: RangeId = 1;
export const FIRST_FREE_RANGE: RangeId = 2;

export const WHOLE_ROW = 0;
export const SYSTEM_ATTNUMS = { ctid: -1, xmin: -2, cmin: -3, xmax: -4, cmax: -5, tableoid: -6 } as const;

export interface Typed {
  readonly type: Oid;
  readonly typmod: number;
  /** Of the result; 0 if the type has none, or if implicit collations conflict. */
  readonly collation: Oid;
}

export interface Ordering {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** Only for `USING operator` where that is not the type's default ordering. */
  readonly operator?: Oid;
}

export interface OrderedExpression extends Ordering {
  readonly expression: Expression;
  /** In a plan, which argument of a DISTINCT aggregate the key repeats. Their subplans no longer show it. */
  readonly argument?: number;
}

export type CastSyntax = 'explicitCast' | 'implicitCast';

export interface Invocation {
  readonly routine: Oid;
  /** Positional, with defaults filled in and variadic arguments packed. */
  readonly args: readonly Expression[];
  readonly inputCollation: Oid;
}

interface OperatorInvocation extends Invocation {
  readonly operator: Oid;
}

/** One step of `ROW(a, b) < ROW(c, d)`: the operator, and the three-way comparison function of its family. */
export interface RowComparisonStep {
  readonly operator: Oid;
  readonly compareRoutine: Oid;
  readonly inputCollation: Oid;
}

interface Shapes {
  constant: { value: Datum };
  /** `index` counts from 0. A function's argument also has its name, and a `record` variable its fields. */
  parameter: { index: number; name?: string; fields?: readonly RecordField[] };
  /** `attnum` counts from 1; see WHOLE_ROW and SYSTEM_ATTNUMS. A whole row of type `record` has `fields`. */
  column: { range: RangeId; attnum: number; fields?: readonly RecordField[] };
  /** The value that the nearest enclosing CASE operand, array cast, domain check or nested assignment supplies. */
  placeholder: object;
  call: Invocation & {
    /** `sql` is special syntax, such as EXTRACT or TRIM. */
    syntax: 'call' | 'sql' | CastSyntax;
    returnsSet: boolean;
    /** The columns of a `record` result, from OUT parameters or from a column definition list. */
    resultFields?: readonly RecordField[];
    /** The last argument is an array for a variadic parameter: packed by the binder, or written with VARIADIC. */
    variadicArray: boolean;
    /** The arguments as written, when names or defaults make that differ from `args`. */
    written?: readonly { readonly position: number; readonly name?: string }[];
  };
  /** Syntax with no function in the catalog, such as CURRENT_DATE. It runs the registry's intrinsic of that name. */
  intrinsic: { name: string; args: readonly Expression[]; volatility: 'i' | 's' | 'v'; options?: object };
  operator: OperatorInvocation;
  /** IS DISTINCT FROM, over an equality operator. */
  distinct: OperatorInvocation;
  nullIf: OperatorInvocation;
  /** `args[0] operator ANY (args[1])`, where the second is an array. */
  arrayComparison: OperatorInvocation & { quantifier: 'any' | 'all' };
  rowComparison: {
    comparison: '<' | '<=' | '>' | '>=';
    steps: readonly RowComparisonStep[];
    left: readonly Expression[];
    right: readonly Expression[];
  };
  and: { args: readonly Expression[] };
  or: { args: readonly Expression[] };
  not: { operand: Expression };
  /** `fieldwise` tests each field of a row value. */
  nullTest: { operand: Expression; negated: boolean; fieldwise: boolean };
  booleanTest: { operand: Expression; value: boolean | null; negated: boolean };
  /** With an operand, each `when` is a comparison that holds a placeholder. */
  case: {
    operand?: Expression;
    branches: readonly { readonly when: Expression; readonly result: Expression }[];
    otherwise: Expression;
  };
  coalesce: { args: readonly Expression[] };
  extremum: { which: 'greatest' | 'least'; args: readonly Expression[] };
  /** `nested` elements are arrays that form a further dimension. */
  array: { elementType: Oid; elements: readonly Expression[]; nested: boolean };
  /** For a composite type, `args` is indexed like its row. */
  row: { args: readonly Expression[]; names: readonly string[]; syntax: 'call' | CastSyntax };
  field: { operand: Expression; attnum: number; name: string };
  /** A copy of `operand` with one field replaced. In `value`, a placeholder is the field's old value. */
  fieldUpdate: { operand: Expression; attnum: number; value: Expression };
  /**
   * Of an array, of jsonb, or of a fixed-length type such as point. A slice has `lower`; a null bound was left out.
   * With `assigned` it gives the updated container, and a placeholder in `assigned` is the old element or slice.
   */
  subscript: {
    container: Expression;
    upper: readonly (Expression | null)[];
    lower?: readonly (Expression | null)[];
    assigned?: Expression;
  };
  /** A cast that changes no value. */
  relabel: { operand: Expression; syntax: CastSyntax };
  /** A cast through the text form. */
  textCast: { operand: Expression; syntax: CastSyntax };
  /** `element` converts a placeholder. */
  arrayCast: { operand: Expression; element: Expression; syntax: CastSyntax };
  /** From a child table's row type to its ancestor's, by column name. */
  rowCast: { operand: Expression; syntax: CastSyntax };
  /** Checks the constraints that the domain has when the plan is compiled. */
  domainCast: { operand: Expression; syntax: CastSyntax };
  collate: { operand: Expression };
  /** `level` is the id of the Select that computes it, which may enclose the one that it stands in. */
  aggregate: Invocation & {
    level: RangeId;
    star: boolean;
    distinct: boolean;
    variadicArray: boolean;
    orderBy: readonly OrderedExpression[];
    filter?: Expression;
    /** Present for WITHIN GROUP, where `args` are the expressions of `orderBy`. */
    directArgs?: readonly Expression[];
  };
  grouping: { level: RangeId; args: readonly Expression[] };
  /** A window function, or an aggregate over a window. `window` indexes the Select's `windows`. */
  window: Invocation & { window: number; star: boolean; filter?: Expression };
  /**
   * `scalar`, `array` and `row` give the first column, all its values, and the one row as a record. The others have a
   * `test`, which reads the subquery's output as the columns of the range `query.id`; `compare` allows one row at most.
   */
  subquery: {
    form: 'exists' | 'scalar' | 'array' | 'row' | 'any' | 'all' | 'compare';
    query: Select;
    test?: Expression;
  };
  /** The keyword DEFAULT. The rewriter replaces it. */
  default: object;
  /** WHERE CURRENT OF. A PL/pgSQL cursor variable gives the name as a parameter. */
  currentOf: { range: RangeId; cursor: Expression };
  /** MERGE's `merge_action()`. */
  mergeAction: object;
}

export type ExpressionKind = keyof Shapes;

export type ExpressionOf<Kind extends ExpressionKind> = Kind extends unknown
  ? Readonly<{ kind: Kind; location?: number } & Shapes[Kind]> & Typed
  : never;

export type Expression = { [Kind in ExpressionKind]: ExpressionOf<Kind> }[ExpressionKind];
