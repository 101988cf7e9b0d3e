/** GRANT and REVOKE of roles. A membership is recorded on the member, once for each grantor. */

import { type GrantRoleStmt, type Node, nodesOf } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Membership, Role } from '../../schema/object.ts';
import { BOOTSTRAP_SUPERUSER } from '../../schema/object-base.ts';
import {
  hasPrivilegesOf,
  inheritedRoles,
  isAdminOf,
  isSuperuser,
  PREDEFINED_ROLE,
  reachableRoles,
} from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';
import { lookupNamed, lookupRole, lookupRoles } from '../lookup.ts';
import { optionText } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { parseFlag } from '../storage-parameters.ts';

export type MembershipOptions = Partial<Pick<Membership, 'admin' | 'inherit' | 'set'>>;

export const permissionDeniedTo = (attempt: string, detail?: string): PgError =>
  new PgError('insufficient_privilege', `permission denied to ${attempt}`, { detail });

const administers = (catalog: Catalog, holder: Oid, role: Oid): boolean =>
  catalog.get('role', holder).memberOf.some((grant) => grant.role === role && grant.admin);

export function checkMayGrant({ catalog, currentUser }: Session, role: Role, verb: 'grant' | 'revoke'): void {
  if (verb === 'grant' && role.oid === PREDEFINED_ROLE.databaseOwner) {
    throw new PgError('feature_not_supported', `role "${role.name}" cannot have explicit members`);
  }
  if (role.superuser ? isSuperuser(catalog, currentUser) : isAdminOf(catalog, currentUser, role.oid)) return;
  const need = role.superuser ? 'the SUPERUSER attribute' : `the ADMIN option on role "${role.name}"`;
  throw permissionDeniedTo(`${verb} role "${role.name}"`, `Only roles with ${need} may ${verb} this role.`);
}

export function chooseGrantor(
  { catalog, currentUser }: Session,
  role: Role,
  written?: Role,
  verb: 'grant' | 'revoke' = 'grant',
): Oid {
  if (!written) {
    if (isSuperuser(catalog, currentUser)) return BOOTSTRAP_SUPERUSER;
    return (
      [...inheritedRoles(catalog, currentUser)].find((holder) => administers(catalog, holder, role.oid)) ?? currentUser
    );
  }
  const attempt = `${verb} privileges ${verb === 'grant' ? 'as' : 'granted by'} role "${written.name}"`;
  if (!hasPrivilegesOf(catalog, currentUser, written.oid)) throw permissionDeniedTo(attempt);
  if (verb === 'grant' && written.oid !== BOOTSTRAP_SUPERUSER && !administers(catalog, written.oid, role.oid)) {
    throw permissionDeniedTo(attempt, `The grantor must have the ADMIN option on role "${role.name}".`);
  }
  return written.oid;
}

/** Whether the holder's ADMIN option goes back to a superuser without passing through `avoided`. */
function holdsAdminWithout(catalog: Catalog, holder: Oid, role: Oid, avoided: Oid): boolean {
  if (holder === BOOTSTRAP_SUPERUSER) return true;
  const grants = holder === avoided ? [] : catalog.get('role', holder).memberOf;
  return grants.some(
    (grant) => grant.role === role && grant.admin && holdsAdminWithout(catalog, grant.grantor, role, avoided),
  );
}

export function addMember(
  change: SchemaChange,
  role: Role,
  joining: Role,
  grantor: Oid,
  options: MembershipOptions = {},
): void {
  const { session, catalog } = change;
  const member = change.current(joining);
  if (member.oid === PREDEFINED_ROLE.databaseOwner) {
    throw new PgError('feature_not_supported', `role "${member.name}" cannot be a member of any role`);
  }
  if (reachableRoles(catalog, role.oid, () => true).has(member.oid)) {
    throw new PgError('invalid_grant_operation', `role "${role.name}" is a member of role "${member.name}"`);
  }
  if (options.admin && !holdsAdminWithout(catalog, grantor, role.oid, member.oid)) {
    throw new PgError('invalid_grant_operation', 'ADMIN option cannot be granted back to your own grantor');
  }
  const existing = member.memberOf.find((grant) => grant.role === role.oid && grant.grantor === grantor);
  if (
    existing &&
    Object.entries(options).every(([name, value]) => existing[name as keyof MembershipOptions] === value)
  ) {
    const by = catalog.get('role', grantor).name;
    session.notice(`role "${member.name}" has already been granted membership in role "${role.name}" by role "${by}"`);
    return;
  }
  const usual = existing ?? {
    oid: catalog.newOid(),
    role: role.oid,
    grantor,
    admin: false,
    inherit: member.inherit,
    set: true,
  };
  change.update(member, {
    memberOf: [...member.memberOf.filter((grant) => grant !== existing), { ...usual, ...options }],
  });
}

/** Removes a grant, or only the options given. What the member granted under an ADMIN option that it loses goes too. */
export function withdraw(
  change: SchemaChange,
  holder: Role,
  grant: Membership,
  cascade: boolean,
  options: MembershipOptions = {},
): void {
  const { catalog } = change;
  const kept = Object.keys(options).length > 0 ? [{ ...grant, ...options }] : [];
  change.update(holder, {
    memberOf: change.current(holder).memberOf.flatMap((other) => (other.oid === grant.oid ? kept : other)),
  });
  if (!grant.admin || administers(catalog, holder.oid, grant.role)) return;
  for (const other of catalog.userObjects('role')) {
    const dependent = change
      .current(other)
      .memberOf.find(({ role, grantor }) => role === grant.role && grantor === holder.oid);
    if (dependent && !cascade) {
      throw new PgError('dependent_objects_still_exist', 'dependent privileges exist', {
        hint: 'Use CASCADE to revoke them too.',
      });
    }
    if (dependent) withdraw(change, other, dependent, cascade);
  }
}

export function removeMember(
  change: SchemaChange,
  role: Role,
  member: Role,
  grantor: Oid,
  cascade = false,
  options?: MembershipOptions,
) {
  const grant = change.current(member).memberOf.find((other) => other.role === role.oid && other.grantor === grantor);
  if (grant) withdraw(change, member, grant, cascade, options);
  else {
    const by = change.catalog.get('role', grantor).name;
    const message = `role "${member.name}" has not been granted membership in role "${role.name}" by role "${by}"`;
    change.session.notice(message, { severity: 'WARNING' });
  }
}

function readOptions(nodes: readonly Node[] | undefined): MembershipOptions {
  const entries = nodesOf(nodes, 'DefElem').map((option) => {
    const { defname: name = '', location } = option;
    if (!['admin', 'inherit', 'set'].includes(name))
      throw new PgError('syntax_error', `unrecognized role option "${name}"`, { location });
    return [name, parseFlag(optionText(option))];
  });
  return Object.fromEntries(entries);
}

export function grantOrRevokeRoles(change: SchemaChange, statement: GrantRoleStmt): void {
  const { session } = change;
  const verb = statement.is_grant ? 'grant' : 'revoke';
  const options = readOptions(statement.opt);
  const written = statement.grantor && lookupRole(session, statement.grantor);
  const members = lookupRoles(session, statement.grantee_roles);
  for (const { priv_name: name, cols } of nodesOf(statement.granted_roles, 'AccessPriv')) {
    if (cols) throw new PgError('invalid_grant_operation', 'column names cannot be included in GRANT/REVOKE ROLE');
    const role = lookupNamed(session, 'role', name);
    checkMayGrant(session, role, verb);
    const grantor = chooseGrantor(session, role, written, verb);
    for (const member of members) {
      if (statement.is_grant) addMember(change, role, member, grantor, options);
      else removeMember(change, role, member, grantor, statement.behavior === 'DROP_CASCADE', options);
    }
  }
}
