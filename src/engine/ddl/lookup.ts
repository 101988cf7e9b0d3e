/** Finds the objects that a definition names, with the error that PostgreSQL gives for each kind when one is missing. */

import { type Node, nodesOf, type RangeVar, type RoleSpec } from '../../sql/index.ts';
import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { Session } from '../runtime/session.ts';
import type { LockMode } from '../runtime/transaction.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { AccessMethod, ObjectKind, ObjectOf, Role } from '../schema/object.ts';
import { FIRST_USER_OID, isImplied, PUBLIC_ROLE } from '../schema/object-base.ts';
import { KIND_NOUNS } from '../schema/object-nouns.ts';
import { requireOwner, requirePrivilege } from '../schema/privileges.ts';
import type { Column, Index, Relation } from '../schema/relation.ts';
import {
  creationNamespace,
  findAllInPath,
  findInPath,
  findRelation,
  lookupRelation,
  type NamespacedKind,
  qualifiedName,
} from '../schema/search-path.ts';
import { hasSystemColumns } from '../schema/system-columns.ts';
import { findColumn } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import type { SchemaChange } from './schema-change.ts';

const MISSING: Partial<Record<ObjectKind, Condition>> = {
  database: 'invalid_catalog_name',
  namespace: 'invalid_schema_name',
};

const missing = (kind: ObjectKind, name: string): PgError =>
  new PgError(
    MISSING[kind] ?? 'undefined_object',
    `${kind === 'foreignServer' ? 'server' : KIND_NOUNS[kind]} "${name}" does not exist`,
  );

/** For the kinds that are in no schema. */
export function lookupNamed<Kind extends ObjectKind>(session: Session, kind: Kind, name = ''): ObjectOf<Kind> {
  const [object] = session.catalog.named(kind, name);
  if (!object) throw missing(kind, name);
  return object;
}

export function lookupInPath<Kind extends NamespacedKind>(
  session: Session,
  kind: Kind,
  names: readonly string[],
): ObjectOf<Kind> {
  const object = findInPath(session, kind, names);
  if (!object) throw missing(kind, names.join('.'));
  return object;
}

export function lookupForMethod<Kind extends 'operatorClass' | 'operatorFamily'>(
  session: Session,
  kind: Kind,
  names: readonly string[],
  method: AccessMethod,
): ObjectOf<Kind> {
  const candidates: ObjectOf<'operatorClass' | 'operatorFamily'>[] = findAllInPath(session, kind, names);
  const object = candidates.find(({ accessMethod }) => accessMethod === method.oid);
  if (object) return object as ObjectOf<Kind>;
  const message = `${KIND_NOUNS[kind]} "${names.join('.')}" does not exist for access method "${method.name}"`;
  throw new PgError('undefined_object', message);
}

export function lookupAccessMethod(session: Session, name: string, form: AccessMethod['form']): AccessMethod {
  const method = lookupNamed(session, 'accessMethod', name);
  if (method.form === form) return method;
  throw new PgError('object_not_in_prerequisite_state', `access method "${name}" is not of type ${form.toUpperCase()}`);
}

export function lookupRole(session: Session, { roletype, rolename }: RoleSpec = {}): Role {
  if (roletype === 'ROLESPEC_PUBLIC') throw missing('role', 'public');
  if (roletype === 'ROLESPEC_CSTRING') return lookupNamed(session, 'role', rolename);
  return session.catalog.get('role', roletype === 'ROLESPEC_SESSION_USER' ? session.sessionUser : session.currentUser);
}

export const lookupRoles = (session: Session, nodes: readonly Node[] | undefined): Role[] =>
  nodesOf(nodes, 'RoleSpec').map((role) => lookupRole(session, role));

export const lookupGrantee = (session: Session, role: RoleSpec): Oid =>
  role.roletype === 'ROLESPEC_PUBLIC' ? PUBLIC_ROLE : lookupRole(session, role).oid;

const isSystemCatalog = (relation: Relation): boolean =>
  relation.form === 'system' || relation.oid < FIRST_USER_OID || isImplied(relation.oid);

export function requireUserRelation(relation: Relation): void {
  if (!isSystemCatalog(relation)) return;
  throw new PgError('insufficient_privilege', `permission denied: "${relation.name}" is a system catalog`);
}

/** Locks a relation that the user owns and that is not the system's. */
export function claimRelation<T extends Relation>(change: SchemaChange, relation: T, mode: LockMode): T {
  requireOwner(change.session, relation);
  requireUserRelation(relation);
  change.lock(relation.oid, mode);
  return relation;
}

export const openRelation = (change: SchemaChange, name: RangeVar | undefined, mode: LockMode): Relation =>
  claimRelation(change, lookupRelation(change.session, name ?? {}), mode);

/** The relation that an ALTER names, or nothing, with a notice, under IF EXISTS. */
export function findToAlter(session: Session, name: RangeVar = {}, missingOk = false): Relation | undefined {
  const relation = missingOk ? findRelation(session, name) : lookupRelation(session, name);
  if (!relation) session.notice(`relation "${name.relname}" does not exist, skipping`);
  return relation;
}

export function lookupIndexOf(catalog: Catalog, table: Relation, name: string | undefined): Index {
  const index = catalog.named('relation', name ?? '').find(({ namespace }) => namespace === table.namespace);
  if (!index) throw new PgError('undefined_object', `index "${name}" for table "${table.name}" does not exist`);
  if (index.form !== 'index') throw new PgError('wrong_object_type', `"${index.name}" is not an index`);
  return index;
}

export const isSystemColumn = (relation: Relation, name: string): boolean =>
  Object.hasOwn(SYSTEM_ATTNUMS, name) && hasSystemColumns(relation);

/** `verb` says what cannot be done to a system column. */
export function lookupColumn(relation: Relation, name = '', verb = 'alter'): Column {
  const column = findColumn(relation, name);
  if (column) return column;
  if (isSystemColumn(relation, name)) {
    throw new PgError('feature_not_supported', `cannot ${verb} system column "${name}"`);
  }
  throw new PgError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`);
}

/** The schema and the name of a new object, where the user may create one. */
export function placeOfNewObject(session: Session, names: readonly string[]): { namespace: Oid; name: string } {
  const { schema, name } = qualifiedName(session, names);
  const namespace = creationNamespace(session, schema);
  requirePrivilege(session, session.catalog.get('namespace', namespace), 'C');
  return { namespace, name };
}
