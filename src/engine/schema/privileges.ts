/** Who may do what: role membership, ownership and access control lists. Privileges are PostgreSQL's letters. */

import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { Membership, SchemaObject } from './object.ts';
import { type AclItem, FIRST_USER_OID, type Owned, PUBLIC_ROLE } from './object-base.ts';
import { nounOf } from './object-nouns.ts';
import type { Relation } from './relation.ts';
import { hasSystemColumns, SYSTEM_COLUMNS } from './system-columns.ts';

export type OwnedObject = Extract<SchemaObject, Owned>;

export const PREDEFINED_ROLE = {
  readAllSettings: 3374,
  databaseOwner: 6171,
  readAllData: 6181,
  writeAllData: 6182,
  maintain: 6337,
} as const;

/** In the order that an ACL prints them. */
export const PRIVILEGE_NAMES: Readonly<Record<string, string>> = {
  a: 'INSERT',
  r: 'SELECT',
  w: 'UPDATE',
  d: 'DELETE',
  D: 'TRUNCATE',
  x: 'REFERENCES',
  t: 'TRIGGER',
  X: 'EXECUTE',
  U: 'USAGE',
  C: 'CREATE',
  T: 'TEMPORARY',
  c: 'CONNECT',
  s: 'SET',
  A: 'ALTER SYSTEM',
  m: 'MAINTAIN',
};

/** For each class of object, every privilege that it has, and those that everybody holds by default. */
export const PRIVILEGE_CLASSES = {
  table: { all: 'arwdDxtm', everybody: '' },
  column: { all: 'arwx', everybody: '' },
  sequence: { all: 'rwU', everybody: '' },
  database: { all: 'CTc', everybody: 'Tc' },
  routine: { all: 'X', everybody: 'X' },
  language: { all: 'U', everybody: 'U' },
  namespace: { all: 'UC', everybody: '' },
  tablespace: { all: 'C', everybody: '' },
  type: { all: 'U', everybody: 'U' },
  foreignDataWrapper: { all: 'U', everybody: '' },
  foreignServer: { all: 'U', everybody: '' },
  largeObject: { all: 'rw', everybody: '' },
  parameter: { all: 'sA', everybody: '' },
} as const;

export type PrivilegeClass = keyof typeof PRIVILEGE_CLASSES;

export function privilegeClassOf(object: SchemaObject): PrivilegeClass | undefined {
  if (object.kind === 'relation') return object.form === 'sequence' ? 'sequence' : 'table';
  return object.kind in PRIVILEGE_CLASSES ? (object.kind as PrivilegeClass) : undefined;
}

export function defaultAcl(privilegeClass: PrivilegeClass, owner: Oid): AclItem[] {
  if (privilegeClass === 'column') return [];
  const { all, everybody } = PRIVILEGE_CLASSES[privilegeClass];
  const own = { grantee: owner, grantor: owner, privileges: all, grantable: '' };
  return everybody ? [{ ...own, grantee: PUBLIC_ROLE, privileges: everybody }, own] : [own];
}

export function effectiveAcl(object: OwnedObject): readonly AclItem[] {
  const privilegeClass = privilegeClassOf(object);
  return object.acl ?? (privilegeClass ? defaultAcl(privilegeClass, object.owner) : []);
}

export function isSuperuser(catalog: Catalog, role: Oid): boolean {
  return catalog.find('role', role)?.superuser ?? false;
}

/** The role itself, and those that it reaches through memberships that pass the test; nearest first. */
export function reachableRoles(catalog: Catalog, member: Oid, follows: (grant: Membership) => boolean): Set<Oid> {
  const databaseOwner = catalog.find('database', catalog.databaseOid)?.owner;
  const roles = new Set([member]);
  for (const role of roles) {
    for (const grant of catalog.find('role', role)?.memberOf ?? []) if (follows(grant)) roles.add(grant.role);
    if (role === databaseOwner) roles.add(PREDEFINED_ROLE.databaseOwner);
  }
  return roles;
}

export const inheritedRoles = (catalog: Catalog, member: Oid): Set<Oid> =>
  reachableRoles(catalog, member, (grant) => grant.inherit);

export function hasPrivilegesOf(catalog: Catalog, member: Oid, role: Oid): boolean {
  return member === role || isSuperuser(catalog, member) || inheritedRoles(catalog, member).has(role);
}

export function isMemberOf(catalog: Catalog, member: Oid, role: Oid): boolean {
  return isSuperuser(catalog, member) || reachableRoles(catalog, member, () => true).has(role);
}

export function canSetRole(catalog: Catalog, member: Oid, role: Oid): boolean {
  return isSuperuser(catalog, member) || reachableRoles(catalog, member, (grant) => grant.set).has(role);
}

export function isAdminOf(catalog: Catalog, member: Oid, role: Oid): boolean {
  if (isSuperuser(catalog, member)) return true;
  return [...reachableRoles(catalog, member, () => true)].some((reached) =>
    catalog.find('role', reached)?.memberOf.some((grant) => grant.role === role && grant.admin),
  );
}

function aclAllows(acl: readonly AclItem[], roles: Set<Oid>, letter: string, field: 'privileges' | 'grantable') {
  return acl.some((item) => item[field].includes(letter) && (item.grantee === PUBLIC_ROLE || roles.has(item.grantee)));
}

function predefinedRolesAllow(roles: Set<Oid>, object: OwnedObject, letter: string): boolean {
  const reads = roles.has(PREDEFINED_ROLE.readAllData);
  const writes = roles.has(PREDEFINED_ROLE.writeAllData);
  if (object.kind === 'namespace') return letter === 'U' && (reads || writes);
  if (object.kind !== 'relation') return false;
  if (letter === 'm') return roles.has(PREDEFINED_ROLE.maintain);
  return letter === 'r' ? reads : writes && 'awd'.includes(letter);
}

/** An array or a multirange has the privileges of the type that it is made from. */
function privilegeHolder(catalog: Catalog, object: OwnedObject): OwnedObject {
  if (object.kind !== 'type') return object;
  const element = object.element && object.length < 0 ? catalog.find('type', object.element) : undefined;
  const type = element?.array === object.oid ? element : object;
  return type.rangeType ? catalog.get('type', type.rangeType) : type;
}

export function hasPrivilege(catalog: Catalog, role: Oid, object: OwnedObject, letter: string): boolean {
  if (isSuperuser(catalog, role)) return true;
  if (object.kind === 'relation' && object.oid < FIRST_USER_OID && object.form === 'system') {
    if (object.relkind === 'r' && 'awdD'.includes(letter)) return false;
  }
  const roles = inheritedRoles(catalog, role);
  const acl = effectiveAcl(privilegeHolder(catalog, object));
  return aclAllows(acl, roles, letter, 'privileges') || predefinedRolesAllow(roles, object, letter);
}

const columnAcl = (relation: Relation, attnum: number) =>
  attnum < 0 ? relation.systemColumnAcls?.[attnum] : relation.columns[attnum - 1]?.acl;

/** The relation's system columns, with their privileges. */
export const systemColumnsOf = (relation: Relation) =>
  hasSystemColumns(relation)
    ? SYSTEM_COLUMNS.map((column) => ({ ...column, acl: columnAcl(relation, column.attnum) }))
    : [];

/** The columns, system ones too, that have privileges of their own. */
export const columnsWithAcl = (relation: Relation) =>
  [...relation.columns, ...(relation.systemColumnAcls ? systemColumnsOf(relation) : [])].flatMap(({ attnum, acl }) =>
    acl ? { attnum, acl } : [],
  );

export function withColumnAcl(relation: Relation, attnum: number, items: readonly AclItem[] | undefined): Relation {
  const acl = items?.length ? items : undefined;
  if (attnum < 0) return { ...relation, systemColumnAcls: { ...relation.systemColumnAcls, [attnum]: acl } };
  return { ...relation, columns: relation.columns.with(attnum - 1, { ...relation.columns[attnum - 1], acl }) };
}

/** Whether the role may grant the privilege to others; on one column, if `attnum` is given. */
export function hasGrantOption(catalog: Catalog, role: Oid, object: OwnedObject, letter: string, attnum = 0): boolean {
  if (hasPrivilegesOf(catalog, role, object.owner)) return true;
  const ofColumn = object.kind === 'relation' ? (columnAcl(object, attnum) ?? []) : [];
  const acl = [...effectiveAcl(privilegeHolder(catalog, object)), ...ofColumn];
  return aclAllows(acl, inheritedRoles(catalog, role), letter, 'grantable');
}

/** True if the role holds the privilege on the whole relation or on that column. */
export function hasColumnPrivilege(
  catalog: Catalog,
  role: Oid,
  relation: Relation,
  attnum: number,
  letter: string,
): boolean {
  if (hasPrivilege(catalog, role, relation, letter)) return true;
  const acl = columnAcl(relation, attnum);
  return acl !== undefined && aclAllows(acl, inheritedRoles(catalog, role), letter, 'privileges');
}

/** `key` is the setting's name in lower case. */
export function hasParameterPrivilege(catalog: Catalog, role: Oid, key: string, letter: string): boolean {
  return (
    isSuperuser(catalog, role) ||
    catalog.named('parameter', key).some((entry) => hasPrivilege(catalog, role, entry, letter))
  );
}

export function permissionDenied(object: SchemaObject): PgError {
  return new PgError('insufficient_privilege', `permission denied for ${nounOf(object)} ${object.name}`);
}

export function requirePrivilege(session: Session, object: OwnedObject, letter: string): void {
  const { catalog, currentUser } = session;
  if (object.kind === 'namespace' && object.oid === session.temporaryNamespace()) {
    if (letter === 'U' || hasPrivilege(catalog, currentUser, catalog.get('database', session.database), 'T')) return;
  }
  if (!hasPrivilege(catalog, currentUser, object, letter)) throw permissionDenied(object);
}

export function isOwner(session: Session, object: OwnedObject): boolean {
  return hasPrivilegesOf(session.catalog, session.currentUser, object.owner);
}

export function requireOwner(session: Session, object: OwnedObject): void {
  if (isOwner(session, object)) return;
  throw new PgError('insufficient_privilege', `must be owner of ${nounOf(object)} ${object.name}`);
}

export function requireSuperuser(session: Session, message: string, hint?: string): void {
  if (!isSuperuser(session.catalog, session.currentUser))
    throw new PgError('insufficient_privilege', message, { hint });
}

export function requireCanSetRole(session: Session, role: Oid): void {
  if (canSetRole(session.catalog, session.currentUser, role)) return;
  throw new PgError('insufficient_privilege', `must be able to SET ROLE "${session.catalog.get('role', role).name}"`);
}
