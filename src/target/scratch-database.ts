// A play gets a database of its own: a new one, or on request the login database, emptied afterwards.
import { randomBytes } from 'node:crypto';
import { quoteName } from '../sql/quote.ts';
import { UserError } from '../user-error.ts';
import type { ServerAddress } from '../wire/server-address.ts';
import { AdminConnection, RefusedError } from './admin-connection.ts';

export const SCRATCH_NAME = /^pgparity_[\da-f]{12}$/;

const SAME_LOCALE = " template template0 encoding 'UTF8' lc_collate 'C' lc_ctype 'C'";
/** From the most exact to the most widely understood. */
export const CREATE_OPTIONS = [`${SAME_LOCALE} locale_provider libc`, SAME_LOCALE, ''];
/** Three times as fast, but it forces checkpoints, which only a server of our own should suffer. */
export const QUICK_CREATE_OPTIONS = [`${SAME_LOCALE} strategy file_copy`];

const IN_PLACE_HINT = 'a candidate that cannot have new databases runs with --in-place';
const USER_SCHEMA = "not in ('pg_catalog', 'information_schema', 'crdb_internal', 'pg_extension')";

export function newScratchName(): string {
  return `pgparity_${randomBytes(6).toString('hex')}`;
}

/** Resolves to the options that the server took. */
export async function createDatabase(admin: AdminConnection, name: string, choices: readonly string[]) {
  let refusal: RefusedError | undefined;
  for (const options of choices) {
    try {
      await admin.query(`create database ${name}${options}`);
      return options;
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error;
      refusal = error;
    }
  }
  throw new UserError(`CREATE DATABASE failed (${refusal?.message}); ${IN_PLACE_HINT}`);
}

/** Some servers and poolers ignore the database that a login names, and a replay would then write where it must not. */
export async function checkLoginReaches(address: ServerAddress): Promise<void> {
  const reached = await AdminConnection.use(address, (admin) => admin.tryColumn('select current_database()'));
  if (reached && reached[0] !== address.database) {
    throw new UserError(`a login to a new database leads to "${reached[0]}"; ${IN_PLACE_HINT}`);
  }
}

async function userSchemas(admin: AdminConnection): Promise<string[]> {
  const schemas = await admin.tryColumn(
    `select schema_name from information_schema.schemata where schema_name ${USER_SCHEMA}`,
  );
  return (schemas ?? ['public']).filter((name) => !name.startsWith('pg_'));
}

/** What belongs to no schema or to `public`, as `DROP` would name it. Undefined if the server cannot say. */
function looseObjects(admin: AdminConnection): Promise<string[] | undefined> {
  const outsideSchemas = ['pg_extension', 'pg_publication', 'pg_event_trigger', 'pg_foreign_data_wrapper', 'pg_cast'];
  return admin.tryColumn(`select replace(o.type, 'composite ', '') || ' if exists ' || o.identity from (
    select classid, objid from pg_depend where refclassid = 'pg_namespace'::regclass and refobjid = to_regnamespace('public')
    ${outsideSchemas.map((catalog) => `union select tableoid, oid from ${catalog} where oid >= 16384`).join(' ')}
  ) d, pg_identify_object(d.classid, d.objid, 0) o order by d.objid`);
}

/** Emptying a database destroys what it holds, so one that holds anything at the start is refused. */
export async function checkEmpty(admin: AdminConnection): Promise<void> {
  const held = [
    ...((await admin.tryColumn(`select table_name from information_schema.tables where table_schema ${USER_SCHEMA}`)) ??
      []),
    ...((await looseObjects(admin)) ?? []).map((object) => object.replace(' if exists', '')),
    ...(await userSchemas(admin)).filter((name) => name !== 'public'),
  ];
  if (held.length > 0) throw new UserError(`--in-place needs an empty database, and this one holds ${held[0]}`);
}

/** Resolves to whether it worked. */
export async function emptyDatabase(admin: AdminConnection): Promise<boolean> {
  // A server with one backend keeps the last client's transaction and settings.
  await admin.tryColumn('rollback');
  await admin.tryColumn('discard all');
  const dropSchema = (name: string) => admin.tryColumn(`drop schema if exists ${quoteName(name)} cascade`);
  const schemas = await userSchemas(admin);
  for (const name of schemas) if (name !== 'public' && !(await dropSchema(name))) return false;
  // Clients know `public` by its OID, so it is made anew only if there is no other way.
  for (const object of (await looseObjects(admin)) ?? []) {
    await admin.tryColumn(
      `drop ${object.replace(/^foreign-data|^statistics object/, (type) => (type[0] === 'f' ? 'foreign data' : 'statistics'))} cascade`,
    );
  }
  if (schemas.includes('public') && (await looseObjects(admin))?.length === 0) return true;
  return (await dropSchema('public')) !== undefined && (await admin.tryColumn('create schema public')) !== undefined;
}
