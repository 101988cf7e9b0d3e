/** The tree of a jsonpath value. */
import type { Numeric } from '../datum.ts';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';

export const PLAIN_METHODS = [
  ...(['type', 'size', 'abs', 'floor', 'ceiling', 'double', 'keyvalue'] as const),
  ...(['bigint', 'boolean', 'date', 'integer', 'number', 'string'] as const),
];
export const PRECISION_METHODS = ['time', 'time_tz', 'timestamp', 'timestamp_tz'] as const;

export type MethodName = (typeof PLAIN_METHODS)[number] | (typeof PRECISION_METHODS)[number] | 'decimal' | 'datetime';

export interface Method {
  readonly kind: 'method';
  readonly name: MethodName;
  /** A precision, and perhaps a scale. */
  readonly numbers: readonly Numeric[];
  /** The template of `.datetime()`. */
  readonly template?: string;
}

export interface PathSubscript {
  readonly from: PathNode;
  readonly to?: PathNode;
}

export type Accessor =
  | { readonly kind: 'member'; readonly key: string }
  | { readonly kind: 'anyMember' }
  | { readonly kind: 'anyElement' }
  | { readonly kind: 'elements'; readonly subscripts: readonly PathSubscript[] }
  /** `.**{first to last}`. Infinity stands for the word `last`. */
  | { readonly kind: 'descendants'; readonly first: number; readonly last: number }
  | { readonly kind: 'filter'; readonly condition: Predicate }
  | Method;

export type Predicate =
  | { readonly kind: 'logic'; readonly operator: '&&' | '||'; readonly left: Predicate; readonly right: Predicate }
  | { readonly kind: 'not'; readonly operand: Predicate }
  | { readonly kind: 'isUnknown'; readonly operand: Predicate }
  | { readonly kind: 'exists'; readonly operand: PathNode }
  | {
      readonly kind: 'comparison';
      readonly operator: ComparisonOperator | 'starts with';
      readonly left: PathNode;
      readonly right: PathNode;
    }
  | { readonly kind: 'likeRegex'; readonly operand: PathNode; readonly pattern: string; readonly flags: string };

export type PathNode =
  | { readonly kind: 'literal'; readonly value: null | boolean | string | Numeric }
  | { readonly kind: 'root' }
  | { readonly kind: 'current' }
  | { readonly kind: 'last' }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'sign'; readonly operator: '+' | '-'; readonly operand: PathNode }
  | {
      readonly kind: 'arithmetic';
      readonly operator: ArithmeticOperator;
      readonly left: PathNode;
      readonly right: PathNode;
    }
  | { readonly kind: 'access'; readonly subject: PathNode; readonly accessors: readonly Accessor[] }
  | Predicate;

export interface JsonPath {
  readonly strict: boolean;
  readonly root: PathNode;
}

const PREDICATES = new Set(['logic', 'not', 'isUnknown', 'exists', 'comparison', 'likeRegex']);

export const isPredicate = (node: PathNode): node is Predicate => PREDICATES.has(node.kind);
