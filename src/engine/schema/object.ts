/** Every kind of schema object. Objects are immutable plain data: a change puts a new version under the same OID. */
import type { Oid } from '../types/datum.ts';
import type { AuxiliaryObject } from './auxiliary-objects.ts';
import type { ObjectBase, Options, Owned } from './object-base.ts';
import type { Constraint, Policy, Relation, Rule, Trigger } from './relation.ts';
import type { Cast, Collation, Operator, OperatorClass, OperatorFamily, Routine, Type } from './signature.ts';

export interface Namespace extends Owned {
  readonly kind: 'namespace';
}

export interface Membership {
  readonly oid: Oid;
  readonly role: Oid;
  readonly grantor: Oid;
  readonly admin: boolean;
  readonly inherit: boolean;
  readonly set: boolean;
}

export interface Role extends ObjectBase {
  readonly kind: 'role';
  readonly superuser: boolean;
  readonly inherit: boolean;
  readonly createRole: boolean;
  readonly createDatabase: boolean;
  readonly login: boolean;
  readonly replication: boolean;
  readonly bypassRowSecurity: boolean;
  readonly connectionLimit: number;
  /** A SCRAM or MD5 verifier, never the password. */
  readonly verifier?: string;
  /** A timestamptz. */
  readonly validUntil?: number | bigint;
  readonly memberOf: readonly Membership[];
  /** ALTER ROLE SET; database 0 is every database. */
  readonly settings?: readonly { readonly database: Oid; readonly values: Options }[];
}

export interface Database extends Owned {
  readonly kind: 'database';
  readonly encoding: number;
  readonly localeProvider: 'b' | 'c' | 'i';
  readonly collate: string;
  readonly ctype: string;
  readonly locale?: string;
  readonly isTemplate: boolean;
  readonly allowConnections: boolean;
  readonly connectionLimit: number;
  readonly tablespace: Oid;
  readonly settings?: Options;
}

export interface Tablespace extends Owned {
  readonly kind: 'tablespace';
  readonly location: string;
  readonly options?: Options;
}

export interface AccessMethod extends ObjectBase {
  readonly kind: 'accessMethod';
  readonly form: 'index' | 'table';
  readonly handler: Oid;
}

export interface Language extends Owned {
  readonly kind: 'language';
  readonly procedural: boolean;
  readonly trusted: boolean;
  readonly handler: Oid;
  readonly inlineHandler: Oid;
  readonly validator: Oid;
}

export interface Extension extends Owned {
  readonly kind: 'extension';
  /** Where its objects are; the extension itself is in no schema. */
  readonly schema: Oid;
  readonly version: string;
  readonly relocatable: boolean;
  readonly requires?: readonly Oid[];
}

export type SchemaObject =
  | AccessMethod
  | AuxiliaryObject
  | Cast
  | Collation
  | Constraint
  | Database
  | Extension
  | Language
  | Namespace
  | Operator
  | OperatorClass
  | OperatorFamily
  | Policy
  | Relation
  | Role
  | Routine
  | Rule
  | Tablespace
  | Trigger
  | Type;

export type ObjectKind = SchemaObject['kind'];
export type ObjectOf<Kind extends ObjectKind> = Extract<SchemaObject, { kind: Kind }>;

/** These belong to the cluster, and all others to one database. */
export function isShared(kind: ObjectKind): boolean {
  return kind === 'role' || kind === 'database' || kind === 'tablespace' || kind === 'parameter';
}
