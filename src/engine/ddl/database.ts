import { type AlterDatabaseStmt, type CreatedbStmt, type DefElem, type DropdbStmt, nodesOf } from '../../sql/index.ts';
import { PgError, unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Database } from '../schema/object.ts';
import { isOwner, isSuperuser, requireCanSetRole, requireOwner, requirePrivilege } from '../schema/privileges.ts';
import { skippingMissing } from './drop-statement.ts';
import { lookupNamed } from './lookup.ts';
import { GLOBAL_TABLESPACE } from './new-relation.ts';
import { optional, optionFlag, optionInteger, optionsByName, optionText } from './parse-nodes.ts';
import type { SchemaChange } from './schema-change.ts';

type GivenOptions = ReadonlyMap<string, DefElem>;

const ALTERABLE = ['is_template', 'allow_connections', 'connection_limit', 'tablespace'];
const CREATION_ONLY = [
  ...['owner', 'template', 'encoding', 'strategy', 'oid', 'location', 'collation_version'],
  ...['locale', 'lc_collate', 'lc_ctype', 'locale_provider', 'builtin_locale', 'icu_locale', 'icu_rules'],
];
const PROVIDERS: Readonly<Record<string, Database['localeProvider']>> = { builtin: 'b', icu: 'i', libc: 'c' };
const ENCODINGS: Readonly<Record<string, number>> = { utf8: 6, unicode: 6, 6: 6, sqlascii: 0, 0: 0 };

const invalid = (message: string, hint?: string) => new PgError('invalid_parameter_value', message, { hint });

/** An option set to DEFAULT counts as not given. */
function readOptions(nodes: CreatedbStmt['options'], known: readonly string[]): GivenOptions {
  const options = optionsByName(nodes);
  for (const [name, { arg, location }] of options) {
    if (!known.includes(name)) throw new PgError('syntax_error', `option "${name}" not recognized`, { location });
    if (!arg) options.delete(name);
  }
  return options;
}

export function mayCreateDatabases({ catalog, currentUser }: Session): boolean {
  return isSuperuser(catalog, currentUser) || catalog.get('role', currentUser).createDatabase;
}

function readAlterable(session: Session, options: GivenOptions, old: Database) {
  const connectionLimit = optional(options.get('connection_limit'), optionInteger) ?? old.connectionLimit;
  if (connectionLimit < -1) throw invalid(`invalid connection limit: ${connectionLimit}`);
  const tablespace = optional(options.get('tablespace'), (option) =>
    lookupNamed(session, 'tablespace', optionText(option)),
  );
  if (tablespace) requirePrivilege(session, tablespace, 'C');
  if (tablespace?.oid === GLOBAL_TABLESPACE) throw invalid('pg_global cannot be used as default tablespace');
  return {
    connectionLimit,
    tablespace: tablespace?.oid ?? old.tablespace,
    isTemplate: optional(options.get('is_template'), optionFlag) ?? old.isTemplate,
    allowConnections: optional(options.get('allow_connections'), optionFlag) ?? old.allowConnections,
  };
}

function readLocale(options: GivenOptions, template: Database) {
  const text = (name: string) => optional(options.get(name), optionText);
  const encodingName = text('encoding');
  const encoding =
    encodingName === undefined ? template.encoding : ENCODINGS[encodingName.toLowerCase().replace(/[-_]/g, '')];
  if (encoding === undefined) throw unsupported(`the server encoding "${encodingName}"`);
  const providerName = text('locale_provider');
  const localeProvider = providerName === undefined ? template.localeProvider : PROVIDERS[providerName.toLowerCase()];
  if (!localeProvider) throw new PgError('invalid_object_definition', `unrecognized locale provider: ${providerName}`);
  const locale =
    localeProvider === 'c'
      ? undefined
      : (text('builtin_locale') ?? text('icu_locale') ?? text('locale') ?? template.locale);
  if (localeProvider !== 'c' && locale === undefined)
    throw invalid('LOCALE or a locale of the provider must be specified');
  const collate = text('lc_collate') ?? text('locale') ?? template.collate;
  const ctype = text('lc_ctype') ?? text('locale') ?? template.ctype;
  const chosen = { encoding, localeProvider, locale, collate, ctype };
  const differing = (Object.keys(chosen) as (keyof typeof chosen)[]).find((field) => chosen[field] !== template[field]);
  if (!differing || template.name === 'template0') return chosen;
  throw invalid(
    `new ${differing} (${chosen[differing]}) is incompatible with that of the template database (${template[differing]})`,
    'Use the same setting as in the template database, or use template0 as template.',
  );
}

function requireFreeDatabaseName({ catalog }: Session, name: string): void {
  if (catalog.named('database', name).length > 0)
    throw new PgError('duplicate_database', `database "${name}" already exists`);
}

export function createDatabase(change: SchemaChange, { dbname: name = '', options: nodes }: CreatedbStmt): void {
  const { session, catalog } = change;
  session.requireOwnTransaction('CREATE DATABASE', change.topLevel);
  const options = readOptions(nodes, [...ALTERABLE, ...CREATION_ONLY]);
  const owner =
    optional(options.get('owner'), (option) => lookupNamed(session, 'role', optionText(option)).oid) ??
    session.currentUser;
  if (!mayCreateDatabases(session)) throw new PgError('insufficient_privilege', 'permission denied to create database');
  requireCanSetRole(session, owner);
  const templateName = optional(options.get('template'), optionText) ?? 'template1';
  const [template] = catalog.named('database', templateName);
  if (!template) throw new PgError('invalid_catalog_name', `template database "${templateName}" does not exist`);
  if (!template.isTemplate && !isOwner(session, template)) {
    throw new PgError('insufficient_privilege', `permission denied to copy database "${templateName}"`);
  }
  const strategy = optional(options.get('strategy'), optionText) ?? 'wal_log';
  if (!/^(wal_log|file_copy)$/i.test(strategy)) {
    throw invalid(`invalid create database strategy "${strategy}"`, 'Valid strategies are "wal_log" and "file_copy".');
  }
  const usual = { ...template, isTemplate: false, allowConnections: true, connectionLimit: -1 };
  const fields = { ...readLocale(options, template), ...readAlterable(session, options, usual) };
  requireFreeDatabaseName(session, name);
  const oid = optional(options.get('oid'), optionInteger) ?? catalog.newOid();
  if (catalog.find('database', oid)) throw invalid(`database OID ${oid} is already in use`);
  catalog.put<Database>({ kind: 'database', oid, name, owner, ...fields });
  change.afterwards(() => session.cluster.createDatabase(oid, template.oid));
}

export function alterDatabase(change: SchemaChange, statement: AlterDatabaseStmt): void {
  const { session } = change;
  const options = readOptions(statement.options, ALTERABLE);
  const database = lookupNamed(session, 'database', statement.dbname);
  requireOwner(session, database);
  const fields = readAlterable(session, options, database);
  if (database.oid === session.database && !fields.allowConnections)
    throw invalid('cannot disallow connections for current database');
  if (options.has('tablespace')) {
    session.requireOwnTransaction('ALTER DATABASE SET TABLESPACE', change.topLevel);
    if (database.oid === session.database) {
      throw new PgError('object_in_use', 'cannot change the tablespace of the currently open database');
    }
  }
  change.update(database, fields);
}

export function refreshDatabaseCollation({ session }: SchemaChange, { dbname }: AlterDatabaseStmt): void {
  requireOwner(session, lookupNamed(session, 'database', dbname));
  session.notice('version has not changed');
}

export function dropDatabase(change: SchemaChange, statement: DropdbStmt): void {
  const { session, catalog } = change;
  session.requireOwnTransaction('DROP DATABASE', change.topLevel);
  const database = skippingMissing(session, statement.missing_ok, () =>
    lookupNamed(session, 'database', statement.dbname),
  );
  if (!database) return;
  requireOwner(session, database);
  if (database.isTemplate) throw new PgError('wrong_object_type', 'cannot drop a template database');
  if (database.oid === session.database) throw new PgError('object_in_use', 'cannot drop the currently open database');
  const force = nodesOf(statement.options, 'DefElem').length > 0;
  change.afterwards(function* () {
    yield* session.cluster.dropDatabase(database.oid, force);
    catalog.remove(database);
    for (const role of catalog.userObjects('role')) {
      const settings = role.settings?.filter((entry) => entry.database !== database.oid);
      if (settings?.length !== role.settings?.length) catalog.put({ ...role, settings });
    }
  });
}
