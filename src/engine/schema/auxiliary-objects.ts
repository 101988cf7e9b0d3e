/** Objects that take no part in binding a query. One-letter codes are the catalog's own. */

import type { Expression } from '../bound/expression.ts';
import type { Datum, Oid } from '../types/datum.ts';
import type { AclItem, InNamespace, ObjectBase, Options, Owned } from './object-base.ts';
import type { FiringMode } from './relation.ts';

/** Its name is empty. */
export interface DefaultPrivileges extends ObjectBase {
  readonly kind: 'defaultPrivileges';
  readonly role: Oid;
  /** 0 for every schema, where `acl` replaces the built-in default; in one schema it adds to it. */
  readonly schema: Oid;
  readonly objectType: 'r' | 'S' | 'f' | 'T' | 'n' | 'L';
  readonly acl: readonly AclItem[];
}

export interface Statistics extends InNamespace {
  readonly kind: 'statistics';
  readonly table: Oid;
  readonly attnums: readonly number[];
  readonly expressions: readonly Expression[];
  readonly kinds: readonly ('d' | 'f' | 'm' | 'e')[];
  readonly target?: number;
}

export interface ForeignDataWrapper extends Owned {
  readonly kind: 'foreignDataWrapper';
  readonly handler: Oid;
  readonly validator: Oid;
  readonly options?: Options;
}

export interface ForeignServer extends Owned {
  readonly kind: 'foreignServer';
  /** 0 for a server that holds the engine's own tables. */
  readonly wrapper: Oid;
  readonly serverType?: string;
  readonly version?: string;
  readonly options?: Options;
}

/** Its name is empty. */
export interface UserMapping extends ObjectBase {
  readonly kind: 'userMapping';
  readonly role: Oid;
  readonly server: Oid;
  readonly options?: Options;
}

export interface Publication extends Owned {
  readonly kind: 'publication';
  readonly allTables: boolean;
  readonly actions: readonly ('insert' | 'update' | 'delete' | 'truncate')[];
  readonly viaRoot: boolean;
  readonly generatedColumns: 'n' | 's';
}

/** A table, or a schema's tables, in a publication. Its name is empty. */
export interface PublicationMember extends ObjectBase {
  readonly kind: 'publicationMember';
  readonly publication: Oid;
  readonly table?: Oid;
  readonly schema?: Oid;
  readonly attnums?: readonly number[];
  readonly filter?: Expression;
}

/** It never connects: a dump creates it so, to be enabled later. */
export interface Subscription extends Owned {
  readonly kind: 'subscription';
  readonly connection: string;
  readonly publications: readonly string[];
  /** The parameters that have been given, by name. A null slot is NONE. */
  readonly parameters: Readonly<Record<string, string | boolean | null>>;
  readonly skipLsn?: Datum;
}

/** The privileges on a setting, while they are not the default ones. Its name is the setting's, in lower case. */
export interface ParameterPrivileges extends Owned {
  readonly kind: 'parameter';
}

/** Its name is empty. */
export interface Transform extends ObjectBase {
  readonly kind: 'transform';
  readonly type: Oid;
  readonly language: Oid;
  readonly fromSql: Oid;
  readonly toSql: Oid;
}

export interface EventTrigger extends Owned {
  readonly kind: 'eventTrigger';
  readonly event: string;
  readonly routine: Oid;
  readonly enabled: FiringMode;
  readonly tags?: readonly string[];
}

export interface Conversion extends InNamespace {
  readonly kind: 'conversion';
  readonly sourceEncoding: number;
  readonly targetEncoding: number;
  readonly routine: Oid;
  readonly isDefault: boolean;
}

export interface TextSearchParser extends InNamespace {
  readonly kind: 'textSearchParser';
  readonly start: Oid;
  readonly token: Oid;
  readonly end: Oid;
  readonly headline: Oid;
  readonly tokenTypes: Oid;
}

export interface TextSearchTemplate extends InNamespace {
  readonly kind: 'textSearchTemplate';
  readonly init: Oid;
  readonly lexize: Oid;
}

export interface TextSearchDictionary extends InNamespace {
  readonly kind: 'textSearchDictionary';
  readonly template: Oid;
  /** As `dictinitoption` shows them. */
  readonly initOptions?: string;
}

export interface TextSearchConfiguration extends InNamespace {
  readonly kind: 'textSearchConfiguration';
  readonly parser: Oid;
  readonly mappings: readonly { readonly tokenType: number; readonly dictionaries: readonly Oid[] }[];
}

export interface LargeObjectContent {
  readonly size: number;
  /** Pages by their number, in groups of neighbours. */
  readonly groups: ReadonlyMap<number, ReadonlyMap<number, Uint8Array>>;
}

/** Its name is its OID. */
export interface LargeObject extends Owned {
  readonly kind: 'largeObject';
  readonly content: LargeObjectContent;
}

export type AuxiliaryObject =
  | Conversion
  | DefaultPrivileges
  | EventTrigger
  | ForeignDataWrapper
  | ForeignServer
  | LargeObject
  | ParameterPrivileges
  | Publication
  | PublicationMember
  | Statistics
  | Subscription
  | TextSearchConfiguration
  | TextSearchDictionary
  | TextSearchParser
  | TextSearchTemplate
  | Transform
  | UserMapping;
