/** Types, routines, operators and casts: what the binder resolves over. One-letter codes are the catalog's own. */
import type { Expression } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import type { Oid } from '../types/datum.ts';
import type { InNamespace, ObjectBase, Options } from './object-base.ts';

export interface EnumLabel {
  readonly oid: Oid;
  readonly label: string;
  readonly sortOrder: number;
}

export interface Type extends InNamespace {
  readonly kind: 'type';
  readonly form: 'base' | 'composite' | 'domain' | 'enum' | 'pseudo' | 'range' | 'multirange';
  /** False for a shell. */
  readonly defined: boolean;
  readonly category: string;
  readonly preferred: boolean;
  readonly length: number;
  readonly byValue: boolean;
  readonly alignment: string;
  readonly storage: string;
  readonly delimiter: string;
  readonly collation: Oid;
  /** What a subscript gives, also for types such as name and point that are not arrays. */
  readonly element: Oid;
  readonly array: Oid;
  /** The relation that holds a composite's columns. */
  readonly relation: Oid;
  /** Routines; 0 for none. */
  readonly input: Oid;
  readonly output: Oid;
  readonly receive: Oid;
  readonly send: Oid;
  readonly modifierInput: Oid;
  readonly modifierOutput: Oid;
  readonly analyze: Oid;
  readonly subscript: Oid;
  /** A base type's default, in its text form. */
  readonly defaultText?: string;
  readonly domain?: {
    readonly base: Oid;
    readonly typmod: number;
    readonly dimensions: number;
    readonly notNull: boolean;
    readonly default?: Expression;
  };
  /** In sort order. */
  readonly labels?: readonly EnumLabel[];
  readonly range?: {
    readonly subtype: Oid;
    readonly multirange: Oid;
    readonly collation: Oid;
    readonly operatorClass: Oid;
    readonly canonical: Oid;
    readonly difference: Oid;
  };
  /** A multirange's range type. */
  readonly rangeType?: Oid;
}

export interface Parameter {
  readonly name?: string;
  readonly type: Oid;
  /** In, out, both, variadic, or a column of RETURNS TABLE. */
  readonly mode: 'i' | 'o' | 'b' | 'v' | 't';
  readonly default?: Expression;
  /** A built-in's default, as a literal in SQL. */
  readonly defaultLiteral?: string;
}

export interface AggregateDefinition {
  /** Normal, ordered-set or hypothetical-set. */
  readonly form: 'n' | 'o' | 'h';
  readonly directArguments: number;
  readonly stateType: Oid;
  readonly stateSpace: number;
  readonly initial?: string;
  readonly transition: Oid;
  readonly final: Oid;
  readonly finalExtra: boolean;
  readonly finalModify: string;
  readonly combine: Oid;
  readonly serialize: Oid;
  readonly deserialize: Oid;
  readonly sortOperator: Oid;
  readonly moving?: {
    readonly stateType: Oid;
    readonly stateSpace: number;
    readonly initial?: string;
    readonly transition: Oid;
    readonly inverse: Oid;
    readonly final: Oid;
    readonly finalExtra: boolean;
    readonly finalModify: string;
  };
}

export interface Routine extends InNamespace {
  readonly kind: 'routine';
  readonly form: 'function' | 'procedure' | 'aggregate' | 'window';
  /** The input parameters' types, which with the name identify it. */
  readonly argumentTypes: readonly Oid[];
  /** All parameters. Absent if they are just `argumentTypes`, without names, modes or defaults. */
  readonly parameters?: readonly Parameter[];
  /** A few variadic built-ins have `proargmodes` but no `proallargtypes`. */
  readonly omitsAllTypes?: boolean;
  /** The element type of the variadic parameter; 0 for none. */
  readonly variadic: Oid;
  readonly resultType: Oid;
  readonly returnsSet: boolean;
  readonly strict: boolean;
  readonly volatility: 'i' | 's' | 'v';
  readonly parallel: 's' | 'r' | 'u';
  readonly leakproof: boolean;
  readonly securityDefiner: boolean;
  readonly cost: number;
  readonly rows: number;
  readonly support: Oid;
  readonly language: Oid;
  /** The body's text, or the symbol of an internal function. Empty for built-ins that PostgreSQL writes in SQL. */
  readonly source: string;
  readonly library?: string;
  /** A body written as RETURN or BEGIN ATOMIC. */
  readonly body?: {
    readonly form: 'return' | 'atomic';
    readonly statements: readonly Query[];
    /** The positions of those in BEGIN ATOMIC that were written as RETURN. */
    readonly returns?: readonly number[];
  };
  readonly settings?: Options;
  readonly aggregate?: AggregateDefinition;
}

export interface Operator extends InNamespace {
  readonly kind: 'operator';
  /** 0 for a prefix operator. */
  readonly left: Oid;
  readonly right: Oid;
  readonly resultType: Oid;
  /** 0 for a shell. */
  readonly routine: Oid;
  readonly commutator: Oid;
  readonly negator: Oid;
  readonly canMerge: boolean;
  readonly canHash: boolean;
  readonly restrictEstimator: Oid;
  readonly joinEstimator: Oid;
}

/** Its name is `castName(source, target)`. */
export interface Cast extends ObjectBase {
  readonly kind: 'cast';
  readonly source: Oid;
  readonly target: Oid;
  readonly context: 'implicit' | 'assignment' | 'explicit';
  readonly method: 'function' | 'binary' | 'text';
  readonly routine: Oid;
}

export const castName = (source: Oid, target: Oid): string => `${source}:${target}`;

export interface OperatorClass extends InNamespace {
  readonly kind: 'operatorClass';
  readonly accessMethod: Oid;
  readonly family: Oid;
  readonly inputType: Oid;
  readonly keyType: Oid;
  readonly isDefault: boolean;
}

interface FamilyMember {
  /** The user's class that it was declared with, and cannot be dropped from. */
  readonly operatorClass?: Oid;
  readonly oid: Oid;
  readonly left: Oid;
  readonly right: Oid;
}

export interface OperatorFamily extends InNamespace {
  readonly kind: 'operatorFamily';
  readonly accessMethod: Oid;
  readonly operators: readonly (FamilyMember & {
    readonly strategy: number;
    readonly operator: Oid;
    readonly sortFamily?: Oid;
  })[];
  readonly routines: readonly (FamilyMember & { readonly number: number; readonly routine: Oid })[];
}

export interface Collation extends InNamespace {
  readonly kind: 'collation';
  /** The database's default, built-in, libc or ICU. */
  readonly provider: 'd' | 'b' | 'c' | 'i';
  readonly deterministic: boolean;
  readonly encoding: number;
  readonly collate?: string;
  readonly ctype?: string;
  readonly locale?: string;
  readonly rules?: string;
  readonly version?: string;
}
