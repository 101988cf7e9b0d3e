/** What a role owns and has been granted: DROP ROLE refuses while there is any, and the other two clear it. */

import { type DropOwnedStmt, type DropRoleStmt, nodesOf, type ReassignOwnedStmt } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { isBuiltinDefault } from '../../schema/default-privileges.ts';
import { dependenciesOf, isPinned, OBJECT_KINDS } from '../../schema/dependencies.ts';
import { isShared, type Role, type SchemaObject } from '../../schema/object.ts';
import type { AclItem } from '../../schema/object-base.ts';
import { columnsWithAcl, hasPrivilegesOf, type OwnedObject, withColumnAcl } from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';
import { describeObject } from '../describe.ts';
import { dropAddresses } from '../drop.ts';
import { skippingMissing } from '../drop-statement.ts';
import { lookupNamed, lookupRole, lookupRoles } from '../lookup.ts';
import { transfer } from '../owner.ts';
import type { SchemaChange } from '../schema-change.ts';
import { forgetDefaultParameter } from './grant.ts';
import { permissionDeniedTo, withdraw } from './membership.ts';
import { requireMayManage } from './role.ts';

const userObjects = (catalog: Catalog): SchemaObject[] =>
  OBJECT_KINDS.flatMap((kind): SchemaObject[] => catalog.userObjects(kind));

/** Indexes, row types and the like follow the object that they are part of. */
function ownerOf(catalog: Catalog, object: SchemaObject): Oid | undefined {
  if (object.kind === 'defaultPrivileges' || object.kind === 'userMapping') return object.role;
  if (!('owner' in object) || (object.kind === 'relation' && object.form === 'index')) return undefined;
  const isPart = dependenciesOf(catalog, object).some(
    ({ from, type }) => type === 'internal' && !from.attnum && !from.part,
  );
  return isPart ? undefined : object.owner;
}

const ownedBy = (catalog: Catalog, role: Oid): SchemaObject[] =>
  userObjects(catalog).filter(
    (object) => ('owner' in object ? object.owner === role : 'role' in object) && ownerOf(catalog, object) === role,
  );

const mentions = (item: AclItem, role: Oid): boolean => item.grantee === role || item.grantor === role;

function aclItemsOf(object: SchemaObject): AclItem[] {
  const holders = object.kind === 'relation' ? [object, ...columnsWithAcl(object)] : 'acl' in object ? [object] : [];
  return holders.flatMap(({ acl = [] }) => acl);
}

/** Each object that needs the role, and in what way. */
function holdingsIn(catalog: Catalog, role: Oid): { object: SchemaObject; tie: string }[] {
  const owned = new Set(ownedBy(catalog, role));
  return userObjects(catalog).flatMap((object) => {
    if (owned.has(object)) return { object, tie: 'owner of' };
    if (object.kind === 'policy' && object.roles.includes(role)) return { object, tie: 'target of' };
    const isGrantor = object.kind === 'role' && object.memberOf.some(({ grantor }) => grantor === role);
    if (isGrantor) return { object, tie: 'privileges for membership of' };
    return aclItemsOf(object).some((item) => mentions(item, role)) ? { object, tie: 'privileges for' } : [];
  });
}

function holdingsOf(session: Session, role: Oid): string[] {
  const here = holdingsIn(session.catalog, role)
    .sort((left, right) => left.object.oid - right.object.oid)
    .map(({ object, tie }) => `${tie} ${describeObject(session, object)}`);
  const elsewhere = session.cluster.otherCatalogs().flatMap((catalog) => {
    const { length } = holdingsIn(catalog, role).filter(({ object }) => !isShared(object.kind));
    const { name } = catalog.get('database', catalog.databaseOid);
    return length > 0 ? `${length} object${length > 1 ? 's' : ''} in database ${name}` : [];
  });
  return [...here, ...elsewhere];
}

function removeRole(change: SchemaChange, role: Role): void {
  const { session, catalog } = change;
  if (role.oid === session.currentUser || role.oid === session.sessionUser) {
    throw new PgError(
      'object_in_use',
      `${role.oid === session.currentUser ? 'current' : 'session'} user cannot be dropped`,
    );
  }
  requireMayManage(session, role, 'drop');
  if (isPinned(role.oid)) {
    throw new PgError(
      'dependent_objects_still_exist',
      `cannot drop role ${role.name} because it is required by the database system`,
    );
  }
  catalog.remove(role);
  for (const member of catalog.userObjects('role')) {
    const memberOf = member.memberOf.filter((grant) => grant.role !== role.oid);
    if (memberOf.length < member.memberOf.length) change.update(member, { memberOf });
  }
}

export function dropRoles(change: SchemaChange, statement: DropRoleStmt): void {
  const { session, catalog } = change;
  const actor = catalog.get('role', session.currentUser);
  if (!actor.superuser && !actor.createRole) throw permissionDeniedTo('drop role');
  const roles = nodesOf(statement.roles, 'RoleSpec').flatMap(({ rolename }) => {
    if (rolename === undefined)
      throw new PgError('invalid_parameter_value', 'cannot use special role specifier in DROP ROLE');
    const role = skippingMissing(session, statement.missing_ok, () => lookupNamed(session, 'role', rolename));
    if (role) removeRole(change, role);
    return role ?? [];
  });
  for (const { oid, name } of roles) {
    const holdings = holdingsOf(session, oid);
    if (holdings.length === 0) continue;
    const message = `role "${name}" cannot be dropped because some objects depend on it`;
    throw new PgError('dependent_objects_still_exist', message, { detail: holdings.join('\n') });
  }
}

function requireActsFor({ catalog, currentUser }: Session, role: Role, attempt: string): void {
  if (hasPrivilegesOf(catalog, currentUser, role.oid)) return;
  throw permissionDeniedTo(`${attempt} objects`, `Only roles with privileges of role "${role.name}" may do so.`);
}

function checkHolder(session: Session, role: Role, attempt: string): void {
  requireActsFor(session, role, attempt);
  if (!isPinned(role.oid)) return;
  const message = `cannot ${attempt} objects owned by role ${role.name} because they are required by the database system`;
  throw new PgError('dependent_objects_still_exist', message);
}

export function reassignOwned(change: SchemaChange, statement: ReassignOwnedStmt): void {
  const { session, catalog } = change;
  const roles = lookupRoles(session, statement.roles);
  const heir = lookupRole(session, statement.newrole);
  requireActsFor(session, heir, 'reassign');
  for (const role of roles) {
    checkHolder(session, role, 'reassign');
    for (const object of ownedBy(catalog, role.oid).filter((held): held is OwnedObject => 'owner' in held)) {
      if (object.kind === 'relation') change.lock(object.oid, 'accessExclusive');
      transfer(change, object, heir.oid);
    }
  }
}

function revokeEverything(change: SchemaChange, object: SchemaObject, role: Oid): void {
  const strip = (acl: readonly AclItem[] | undefined) => acl?.filter((item) => !mentions(item, role));
  if (object.kind === 'policy' && object.roles.includes(role)) {
    const roles = object.roles.filter((other) => other !== role);
    if (roles.length > 0) change.update(object, { roles });
    else change.catalog.remove(object);
  }
  if (object.kind === 'role') {
    for (const grant of object.memberOf) if (grant.grantor === role) withdraw(change, object, grant, true);
  }
  if (!aclItemsOf(object).some((item) => mentions(item, role)) || ('owner' in object && object.owner === role)) return;
  if ('acl' in object) change.update(object, { acl: strip(object.acl) });
  if (object.kind === 'defaultPrivileges' && isBuiltinDefault(change.current(object))) change.catalog.remove(object);
  if (object.kind === 'relation') {
    for (const { attnum, acl } of columnsWithAcl(object))
      change.catalog.put(withColumnAcl(change.current(object), attnum, strip(acl)));
  }
  forgetDefaultParameter(change, object);
}

export function dropOwned(change: SchemaChange, statement: DropOwnedStmt): void {
  const { session, catalog } = change;
  const roles = lookupRoles(session, statement.roles);
  for (const role of roles) {
    checkHolder(session, role, 'drop');
    for (const object of userObjects(catalog)) revokeEverything(change, object, role.oid);
  }
  const owned = roles.flatMap(({ oid }) => ownedBy(catalog, oid)).filter(({ kind }) => !isShared(kind));
  owned.sort((left, right) => right.oid - left.oid);
  dropAddresses(change, owned, { cascade: statement.behavior === 'DROP_CASCADE' });
}
