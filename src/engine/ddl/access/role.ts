import { createHash } from 'node:crypto';
import {
  type AlterDatabaseSetStmt,
  type AlterRoleSetStmt,
  type AlterRoleStmt,
  type CreateRoleStmt,
  type DefElem,
  itemsOf,
} from '../../../sql/index.ts';
import { createVerifier, formatVerifier, parseVerifier } from '../../../wire/scram.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Role } from '../../schema/object.ts';
import { BOOTSTRAP_SUPERUSER } from '../../schema/object-base.ts';
import { isAdminOf, requireOwner, requireSuperuser } from '../../schema/privileges.ts';
import { applySetClause } from '../../server/settings/set-clause.ts';
import type { Int64 } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { lookupNamed, lookupRole, lookupRoles } from '../lookup.ts';
import { putUnderFreeName, requireUnreservedName } from '../name-conflicts.ts';
import { optionFlag, optionInteger, optionsByName, optionText } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { addMember, checkMayGrant, chooseGrantor, permissionDeniedTo, removeMember } from './membership.ts';

type GivenOptions = ReadonlyMap<string, DefElem>;

/** By the grammar's name. A role can hand on an attribute with a word only if it has it. */
const FLAGS = {
  superuser: { field: 'superuser', word: 'SUPERUSER' },
  createdb: { field: 'createDatabase', word: 'CREATEDB' },
  isreplication: { field: 'replication', word: 'REPLICATION' },
  bypassrls: { field: 'bypassRowSecurity', word: 'BYPASSRLS' },
  createrole: { field: 'createRole', word: undefined },
  inherit: { field: 'inherit', word: undefined },
  canlogin: { field: 'login', word: undefined },
} as const;

const isMd5 = (text: string | undefined): boolean => /^md5[0-9a-f]{32}$/.test(text ?? '');

function verifierOf(session: Session, name: string, option: DefElem): string | undefined {
  const password = option.arg && optionText(option);
  if (password === '') session.notice('empty string is not a valid password, clearing password');
  if (!password) return undefined;
  if (parseVerifier(password)) return password;
  if (!isMd5(password) && session.settings.get('password_encryption') !== 'md5') {
    return formatVerifier(createVerifier(password, undefined, session.settings.number('scram_iterations')));
  }
  if (session.settings.isOn('md5_password_warnings')) {
    session.notice('setting an MD5-encrypted password', { severity: 'WARNING', condition: 'deprecated_feature' });
  }
  return isMd5(password) ? password : `md5${createHash('md5').update(`${password}${name}`).digest('hex')}`;
}

function withOptions(session: Session, role: Role, options: GivenOptions): Role {
  let result = role;
  for (const [name, option] of options) {
    if (name in FLAGS) result = { ...result, [FLAGS[name as keyof typeof FLAGS].field]: optionFlag(option) };
    if (name === 'password') result = { ...result, verifier: verifierOf(session, role.name, option) };
    if (name === 'connectionlimit') result = { ...result, connectionLimit: optionInteger(option) };
    if (name === 'sysid') session.notice('SYSID can no longer be specified');
    if (name === 'validUntil') {
      result = { ...result, validUntil: behaviourOf(session, TYPE.timestamptz).parse(optionText(option), -1) as Int64 };
    }
  }
  if (result.connectionLimit >= -1) return result;
  throw new PgError('invalid_parameter_value', `invalid connection limit: ${result.connectionLimit}`);
}

function checkAttributes(actor: Role, options: GivenOptions, verb: 'create' | 'alter'): void {
  for (const [name, { field, word }] of Object.entries(FLAGS)) {
    const option = options.get(name);
    if (actor.superuser || !word || !option || actor[field] || (verb === 'create' && !optionFlag(option))) continue;
    throw permissionDeniedTo(
      `${verb} role`,
      `Only roles with the ${word} attribute may ${verb} roles with the ${word} attribute.`,
    );
  }
}

export function requireMayManage({ catalog, currentUser }: Session, role: Role, verb: string): void {
  const actor = catalog.get('role', currentUser);
  if (actor.superuser || (!role.superuser && actor.createRole && isAdminOf(catalog, currentUser, role.oid))) return;
  const need = role.superuser
    ? 'the SUPERUSER attribute'
    : `the CREATEROLE attribute and the ADMIN option on role "${role.name}"`;
  throw permissionDeniedTo(`${verb} role`, `Only roles with ${need} may ${verb} this role.`);
}

/** A creator who is no superuser administers the new role, and may ask to be a member too. */
function enrolCreator(change: SchemaChange, role: Role, creator: Role): void {
  addMember(change, role, creator, BOOTSTRAP_SUPERUSER, { admin: true, inherit: false, set: false });
  const wishes = change.session.settings.get('createrole_self_grant');
  if (wishes.trim())
    addMember(change, role, creator, creator.oid, { inherit: /inherit/i.test(wishes), set: /set/i.test(wishes) });
}

export function createRole(change: SchemaChange, statement: CreateRoleStmt): void {
  const { session, catalog } = change;
  const { role: name = '' } = statement;
  const options = optionsByName(statement.options);
  const actor = catalog.get('role', session.currentUser);
  if (!actor.superuser && !actor.createRole) {
    throw permissionDeniedTo('create role', 'Only roles with the CREATEROLE attribute may create roles.');
  }
  checkAttributes(actor, options, 'create');
  requireUnreservedName('role', name);
  const plain: Role = {
    ...{ kind: 'role', oid: catalog.newOid(), name, memberOf: [], connectionLimit: -1 },
    ...{ superuser: false, createRole: false, createDatabase: false, replication: false, bypassRowSecurity: false },
    inherit: true,
    login: statement.stmt_type === 'ROLESTMT_USER',
  };
  const role = withOptions(session, plain, options);
  putUnderFreeName(session, role);
  const listed = (option: string) => lookupRoles(session, itemsOf(options.get(option)?.arg));
  for (const group of listed('addroleto')) {
    checkMayGrant(session, group, 'grant');
    addMember(change, group, role, chooseGrantor(session, group));
  }
  if (!actor.superuser) enrolCreator(change, role, actor);
  for (const member of listed('rolemembers')) addMember(change, role, member, chooseGrantor(session, role));
  for (const member of listed('adminmembers'))
    addMember(change, role, member, chooseGrantor(session, role), { admin: true });
}

export function alterRole(change: SchemaChange, statement: AlterRoleStmt): void {
  const { session, catalog } = change;
  requireUnreservedName('role', statement.role?.rolename ?? '');
  const options = optionsByName(statement.options);
  const role = lookupRole(session, statement.role);
  const members = options.get('rolemembers');
  if (members) {
    checkMayGrant(session, role, statement.action === 1 ? 'grant' : 'revoke');
    const edit = statement.action === 1 ? addMember : removeMember;
    for (const member of lookupRoles(session, itemsOf(members.arg)))
      edit(change, role, member, chooseGrantor(session, role));
    return;
  }
  const isOwnPassword = role.oid === session.currentUser && [...options.keys()].every((name) => name === 'password');
  if (!isOwnPassword) requireMayManage(session, role, 'alter');
  checkAttributes(catalog.get('role', session.currentUser), options, 'alter');
  const altered = withOptions(session, role, options);
  if (role.oid === BOOTSTRAP_SUPERUSER && !altered.superuser) {
    const detail = 'The bootstrap superuser must have the SUPERUSER attribute.';
    throw new PgError('feature_not_supported', 'permission denied to alter role', { detail });
  }
  catalog.put(altered);
}

export function renameRole({ session }: SchemaChange, role: Role, name: string): void {
  if (role.oid === session.sessionUser || role.oid === session.currentUser) {
    throw new PgError(
      'feature_not_supported',
      `${role.oid === session.sessionUser ? 'session' : 'current'} user cannot be renamed`,
    );
  }
  for (const candidate of [role.name, name]) requireUnreservedName('role', candidate);
  requireMayManage(session, role, 'rename');
  // An MD5 verifier is salted with the name.
  putUnderFreeName(session, { ...role, name, verifier: isMd5(role.verifier) ? undefined : role.verifier });
  if (isMd5(role.verifier)) session.notice('MD5 password cleared because of role rename');
}

export function alterDatabaseSettings(change: SchemaChange, { dbname, setstmt = {} }: AlterDatabaseSetStmt): void {
  const database = lookupNamed(change.session, 'database', dbname);
  requireOwner(change.session, database);
  const settings = applySetClause(change.session, database.settings, setstmt);
  change.update(database, { settings: settings.length > 0 ? settings : undefined });
}

export function alterRoleSettings(change: SchemaChange, statement: AlterRoleSetStmt): void {
  const { session } = change;
  const { setstmt = {} } = statement;
  if (!statement.role) {
    if (!statement.database) requireSuperuser(session, 'permission denied to alter setting');
    // Settings for all roles in all databases are kept as settings of each database.
    const names = statement.database ? [statement.database] : change.catalog.all('database').map(({ name }) => name);
    for (const dbname of names) alterDatabaseSettings(change, { dbname, setstmt });
    return;
  }
  requireUnreservedName('role', statement.role.rolename ?? '');
  const role = lookupRole(session, statement.role);
  if (role.oid !== session.currentUser) requireMayManage(session, role, 'alter');
  const database = statement.database ? lookupNamed(session, 'database', statement.database).oid : 0;
  const others = role.settings?.filter((entry) => entry.database !== database) ?? [];
  const values = applySetClause(session, role.settings?.find((entry) => entry.database === database)?.values, setstmt);
  change.update(role, { settings: values.length > 0 ? [...others, { database, values }] : others });
}
