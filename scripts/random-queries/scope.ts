import type { Choices } from './choices.ts';

/**
 * `numeric` always has two decimals. `decimal` has any number, so two of its values can be equal and yet look
 * different. It is kept from DISTINCT, GROUP BY, min and LIMIT, where either might be chosen.
 */
export type Type = 'int' | 'bigint' | 'numeric' | 'decimal' | 'float' | 'text' | 'char' | 'date' | 'timestamp' | 'bool';

/** Repeated by how often each is wanted. */
export const TYPES: readonly Type[] = [
  ...Array<Type>(6).fill('int'),
  ...(['text', 'text', 'text', 'numeric', 'numeric', 'bigint', 'bigint', 'date', 'bool'] as const),
  ...(['decimal', 'float', 'char', 'timestamp'] as const),
];

export const looksAlikeIfEqual = (type: Type): boolean => type !== 'decimal';

export interface Value {
  readonly sql: string;
  readonly type: Type;
  /** An aggregate, a window call or a grouped expression, which a subquery may not repeat. */
  readonly isComputed?: boolean;
  /** An aggregate of a bare column, which stays with its own query even in a subquery. */
  readonly isOuterAggregate?: boolean;
}

export interface Relation {
  readonly name: string;
  readonly rows: number;
  readonly columns: readonly { readonly name: string; readonly type: Type }[];
  readonly isKeyed?: boolean;
}

/** `rows`, here and elsewhere, is the most that there can be. */
export interface Query {
  readonly sql: string;
  readonly rows: number;
  readonly isOrdered?: boolean;
}

/** What is visible at one place in a query, and how much may still be spent there. */
export interface Scope {
  readonly choices: Choices;
  readonly own: readonly Value[];
  readonly outer: readonly Value[];
  readonly relations: readonly Relation[];
  /** How many rows a query at this place may visit each time it runs, even if nothing is optimized. */
  readonly budget: number;
  /** How many more levels of queries, and of operators, may nest. */
  readonly queryDepth: number;
  readonly expressionDepth: number;
  newName(prefix: string): string;
  /** A query with columns c1, c2... of these types. It is here because expressions and queries contain each other. */
  query(scope: Scope, types: readonly Type[], shape?: 'oneRow'): Query;
}

export const EXPRESSION_DEPTH = 2;

export function subqueryScope(scope: Scope): Scope {
  const outer = [...scope.own.filter(({ isComputed }) => !isComputed), ...scope.outer];
  return { ...scope, own: [], outer, queryDepth: scope.queryDepth - 1, expressionDepth: EXPRESSION_DEPTH };
}

/** The scope of expressions that are computed for each of so many rows. */
export function rowScope(scope: Scope, own: readonly Value[], rows: number): Scope {
  return { ...scope, own, budget: scope.budget / Math.max(rows, 1) };
}

export const columnName = (position: number): string => `c${position + 1}`;

export const ofType = (values: readonly Value[], type: Type): Value[] => values.filter((value) => value.type === type);
