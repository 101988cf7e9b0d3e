import type { Oid } from '../types/datum.ts';

/** The first OID that a user's object gets. */
export const FIRST_USER_OID = 16384;
/** From here up, OIDs name the objects of implied-objects.ts. */
export const FIRST_IMPLIED_OID = 2 ** 26;
export const isImplied = (oid: Oid): boolean => oid >= FIRST_IMPLIED_OID;
export const BOOTSTRAP_SUPERUSER: Oid = 10;
export const PG_CATALOG: Oid = 11;
/** As a grantee or a policy's role: everybody. */
export const PUBLIC_ROLE: Oid = 0;

/** Also the value of the type aclitem. Privileges are PostgreSQL's letters, such as `arwd`. */
export interface AclItem {
  readonly grantee: Oid;
  readonly grantor: Oid;
  readonly privileges: string;
  readonly grantable: string;
}

/** `name=value` texts, in the order given. */
export type Options = readonly string[];

export interface ObjectBase {
  readonly oid: Oid;
  readonly name: string;
  readonly comment?: string;
  /** The extension that it belongs to. */
  readonly extension?: Oid;
  /** The privileges that it had when it joined the extension, which a dump leaves out. */
  readonly initialAcl?: readonly AclItem[];
  /** DEPENDS ON EXTENSION. */
  readonly neededExtensions?: readonly Oid[];
  /** Built in and usable, but left out of the catalog's listings until its extension is created. */
  readonly unlisted?: boolean;
}

export interface Owned extends ObjectBase {
  readonly owner: Oid;
  /** Absent until the first GRANT or REVOKE: the defaults for its kind apply. */
  readonly acl?: readonly AclItem[];
}

export interface InNamespace extends Owned {
  readonly namespace: Oid;
}

export const TEMPORARY_SCHEMA_PREFIX = 'pg_temp_';
