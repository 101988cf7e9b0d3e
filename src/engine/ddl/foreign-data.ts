/** Foreign-data wrappers, servers, user mappings and foreign tables, as definitions. No wrapper can read any rows. */

import {
  type AlterFdwStmt,
  type AlterForeignServerStmt,
  type AlterUserMappingStmt,
  type CreateFdwStmt,
  type CreateForeignServerStmt,
  type CreateForeignTableStmt,
  type CreateUserMappingStmt,
  type DropUserMappingStmt,
  type ImportForeignSchemaStmt,
  type Node,
  nodesOf,
} from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { catalogNamed } from '../pg-catalog/addresses.ts';
import { immediateCall } from '../runtime/immediate-call.ts';
import type { Session } from '../runtime/session.ts';
import type { ForeignDataWrapper, ForeignServer, UserMapping } from '../schema/auxiliary-objects.ts';
import { missingHandler } from '../schema/foreign-table.ts';
import type { Options } from '../schema/object-base.ts';
import { isOwner, requireOwner, requirePrivilege, requireSuperuser } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { bucketAddressOf } from '../storage/remote/bucket-options.ts';
import type { Oid } from '../types/datum.ts';
import { listToArray } from '../types/datum.ts';
import { skippingMissing } from './drop-statement.ts';
import { lookupColumn, lookupGrantee, lookupNamed } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { optionNames, optionsByName, optionText } from './parse-nodes.ts';
import { lookupFunction } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';
import { createTable } from './table/create-table.ts';

/** Applies `OPTIONS (ADD | SET | DROP name value, ...)`. */
function editForeignOptions(old: Options | undefined, nodes: readonly Node[] | undefined): Options | undefined {
  const options = [...(old ?? [])];
  for (const option of nodesOf(nodes, 'DefElem')) {
    const { defname: name = '', defaction: action } = option;
    const position = options.findIndex((text) => text.startsWith(`${name}=`));
    const adds = action !== 'DEFELEM_SET' && action !== 'DEFELEM_DROP';
    if (name.includes('='))
      throw new PgError('invalid_parameter_value', `invalid option name "${name}": must not contain "="`);
    if (adds && position >= 0) throw new PgError('duplicate_object', `option "${name}" provided more than once`);
    if (!adds && position < 0) throw new PgError('undefined_object', `option "${name}" not found`);
    options.splice(
      adds ? options.length : position,
      1,
      ...(action === 'DEFELEM_DROP' ? [] : [`${name}=${optionText(option)}`]),
    );
  }
  return options.length > 0 ? options : undefined;
}

/** Has the wrapper's validator, if there is one, check the options that the named catalog is to hold. */
function validated(session: Session, validator: Oid | undefined, holder: string, options: Options | undefined) {
  const args = [listToArray(TYPE.text, options ?? []), catalogNamed(holder)];
  if (validator) immediateCall(session, validator, [TYPE._text, TYPE.oid])(...args);
  return options;
}

/** `editForeignOptions` for something that belongs to a server. */
export function editServerOptions(
  session: Session,
  server: Oid | undefined,
  holder: 'pg_user_mapping' | 'pg_foreign_table' | 'pg_attribute',
  old: Options | undefined,
  nodes: readonly Node[] | undefined,
): Options | undefined {
  const { catalog } = session;
  const wrapper = catalog.find('foreignDataWrapper', catalog.find('foreignServer', server ?? 0)?.wrapper ?? 0);
  return validated(session, wrapper?.validator, holder, editForeignOptions(old, nodes));
}

export const serverOf = (relation: Relation): Oid | undefined =>
  relation.form === 'table' ? relation.foreign?.server : undefined;

function withFunctions(session: Session, wrapper: ForeignDataWrapper, statement: AlterFdwStmt): ForeignDataWrapper {
  const given = optionsByName(statement.func_options);
  const functionOf = (role: 'handler' | 'validator', argumentTypes: readonly number[]) => {
    const option = given.get(role);
    if (!option?.arg) return option ? 0 : wrapper[role];
    const routine = lookupFunction(session, optionNames(option), argumentTypes);
    if (role === 'validator' || routine.resultType === TYPE.fdw_handler) return routine.oid;
    throw new PgError('wrong_object_type', `function ${optionText(option)} must return type fdw_handler`);
  };
  const [handler, validator] = [functionOf('handler', []), functionOf('validator', [TYPE._text, TYPE.oid])];
  const options = editForeignOptions(wrapper.options, statement.options);
  if (statement.options) validated(session, validator, 'pg_foreign_data_wrapper', options);
  return { ...wrapper, handler, validator, options };
}

export function createWrapper({ session, catalog }: SchemaChange, statement: CreateFdwStmt): void {
  const { fdwname: name = '' } = statement;
  requireSuperuser(session, `permission denied to create foreign-data wrapper "${name}"`);
  const plain = {
    kind: 'foreignDataWrapper',
    oid: catalog.newOid(),
    name,
    owner: session.currentUser,
    handler: 0,
    validator: 0,
  } as const;
  putUnderFreeName(session, withFunctions(session, plain, statement));
}

export function alterWrapper({ session, catalog }: SchemaChange, statement: AlterFdwStmt): void {
  requireSuperuser(session, `permission denied to alter foreign-data wrapper "${statement.fdwname}"`);
  const wrapper = catalog.put(
    withFunctions(session, lookupNamed(session, 'foreignDataWrapper', statement.fdwname), statement),
  );
  const given = optionsByName(statement.func_options);
  const warn = (message: string) => session.notice(message, { severity: 'WARNING' });
  if (given.has('handler'))
    warn('changing the foreign-data wrapper handler can change behavior of existing foreign tables');
  if (given.has('validator') && wrapper.validator) {
    warn('changing the foreign-data wrapper validator can cause the options for dependent objects to become invalid');
  }
}

/** The built-in wrapper, whose servers hold the engine's own tables. */
const S3_WRAPPER = 's3';

/** The options make the server send requests to an address of the user's choice. */
function checkBucket(session: Session, server: string, options: Options | undefined): void {
  requireSuperuser(session, `permission denied to set the storage of server "${server}"`);
  bucketAddressOf(options);
}

export function createForeignServer({ session, catalog }: SchemaChange, statement: CreateForeignServerStmt): void {
  const { servername: name = '', servertype: serverType, version } = statement;
  const storesTables = statement.fdwname === S3_WRAPPER && catalog.named('foreignDataWrapper', S3_WRAPPER).length === 0;
  const wrapper = storesTables ? undefined : lookupNamed(session, 'foreignDataWrapper', statement.fdwname);
  if (wrapper) requirePrivilege(session, wrapper, 'U');
  const identity = { kind: 'foreignServer', oid: catalog.newOid(), name, owner: session.currentUser } as const;
  const options = validated(
    session,
    wrapper?.validator,
    'pg_foreign_server',
    editForeignOptions(undefined, statement.options),
  );
  if (storesTables) checkBucket(session, name, options);
  putUnderFreeName<ForeignServer>(
    session,
    { ...identity, wrapper: wrapper?.oid ?? 0, serverType, version, options },
    statement.if_not_exists,
  );
}

export function alterForeignServer(change: SchemaChange, statement: AlterForeignServerStmt): void {
  const server = lookupNamed(change.session, 'foreignServer', statement.servername);
  requireOwner(change.session, server);
  const version = statement.has_version ? statement.version : server.version;
  const options = editForeignOptions(server.options, statement.options);
  const validator = change.catalog.find('foreignDataWrapper', server.wrapper)?.validator;
  if (statement.options) validated(change.session, validator, 'pg_foreign_server', options);
  if (server.wrapper === 0) checkBucket(change.session, server.name, options);
  change.update(server, { version, options });
}

/** A server's owner keeps everybody's mappings, and its users their own. */
function openMapping(session: Session, { user = {}, servername }: AlterUserMappingStmt) {
  const { catalog } = session;
  const role = lookupGrantee(session, user);
  const server = lookupNamed(session, 'foreignServer', servername);
  if (role !== session.currentUser) requireOwner(session, server);
  else if (!isOwner(session, server)) requirePrivilege(session, server, 'U');
  const mapping = catalog.named('userMapping', '').find((other) => other.role === role && other.server === server.oid);
  const subject = (state: string) =>
    `user mapping for "${catalog.find('role', role)?.name ?? 'public'}" ${state} for server "${server.name}"`;
  return { role, server: server.oid, mapping, subject };
}

function lookupMapping(session: Session, statement: AlterUserMappingStmt): UserMapping {
  const { mapping, subject } = openMapping(session, statement);
  if (!mapping) throw new PgError('undefined_object', subject('does not exist'));
  return mapping;
}

export function createUserMapping({ session, catalog }: SchemaChange, statement: CreateUserMappingStmt): void {
  const { role, server, mapping, subject } = openMapping(session, statement);
  if (mapping && !statement.if_not_exists) throw new PgError('duplicate_object', subject('already exists'));
  const options = editServerOptions(session, server, 'pg_user_mapping', undefined, statement.options);
  if (mapping) session.notice(`${subject('already exists')}, skipping`, { condition: 'duplicate_object' });
  else catalog.put<UserMapping>({ kind: 'userMapping', oid: catalog.newOid(), name: '', role, server, options });
}

export function alterUserMapping(change: SchemaChange, statement: AlterUserMappingStmt): void {
  const mapping = lookupMapping(change.session, statement);
  change.update(mapping, {
    options: editServerOptions(change.session, mapping.server, 'pg_user_mapping', mapping.options, statement.options),
  });
}

export function dropUserMapping({ session, catalog }: SchemaChange, statement: DropUserMappingStmt): void {
  const mapping = skippingMissing(session, statement.missing_ok, () => lookupMapping(session, statement));
  if (mapping) catalog.remove(mapping);
}

function usableServer(session: Session, name: string | undefined): ForeignServer {
  const server = lookupNamed(session, 'foreignServer', name);
  requirePrivilege(session, server, 'U');
  return server;
}

export function createForeignTable(
  change: SchemaChange,
  { base = {}, servername, options }: CreateForeignTableStmt,
): void {
  const server = usableServer(change.session, servername).oid;
  const table = createTable(change, base, {
    server,
    options: editServerOptions(change.session, server, 'pg_foreign_table', undefined, options),
  });
  for (const { colname, fdwoptions } of nodesOf(base.tableElts, 'ColumnDef')) {
    if (table)
      change.updateColumn(table, lookupColumn(table, colname).attnum, {
        foreignOptions: editServerOptions(change.session, server, 'pg_attribute', undefined, fdwoptions),
      });
  }
}

export function importForeignSchema({ session, catalog }: SchemaChange, statement: ImportForeignSchemaStmt): void {
  throw missingHandler(catalog, usableServer(session, statement.server_name).oid);
}
