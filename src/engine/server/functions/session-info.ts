/** Who and where a session is, and its settings. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { TEMPORARY_SCHEMA_PREFIX } from '../../schema/object-base.ts';
import { searchPath } from '../../schema/search-path.ts';
import { listToArray, type Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { engineSession } from '../engine-session.ts';
import type { Endpoint, ServerSession } from '../session.ts';
import { ofSession } from './of-session.ts';

const SHOWN_FLAGS = ['EXPLAIN', 'NO_RESET', 'NO_RESET_ALL', 'NO_SHOW_ALL', 'NOT_IN_SAMPLE', 'RUNTIME_COMPUTED'];

function roleName({ catalog }: ServerSession, oid: Oid): string {
  const role = catalog.find('role', oid);
  if (!role) throw new PgError('undefined_object', `invalid role OID: ${oid}`);
  return role.name;
}

function schemaNames(session: ServerSession, withImplicit: boolean): string[] {
  if (searchPath(session).temporaryFirst) session.createTemporaryNamespace();
  const { namespaces, explicit } = searchPath(session);
  return (withImplicit ? namespaces : explicit).flatMap((oid) => session.catalog.find('namespace', oid)?.name ?? []);
}

const addressOf = (session: ServerSession, endpoint: Endpoint | undefined) =>
  endpoint ? behaviourOf(session, TYPE.inet).parse(endpoint.address.replace(/^::ffff:(?=.*\.)|%.*/g, ''), -1) : null;

function setConfig(
  { settings }: ServerSession,
  name: string | null,
  value: string | null,
  isLocal: boolean | null,
): string {
  if (name === null) throw new PgError('null_value_not_allowed', 'SET requires parameter name');
  settings.set(name, value, isLocal ? 'transaction' : 'session');
  return settings.get(name);
}

const currentUser = ofSession((session) => roleName(session, session.currentUser));
const currentDatabase = ofSession(({ catalog, database }) => catalog.get('database', database).name);
const serverStart = ofSession(({ server }) => server.started);

export const sessionInfoFunctions: FunctionFamily = {
  // Clients parse the start of this to learn which features they may use.
  version: ofSession(({ settings }) => {
    return `PostgreSQL ${settings.get('server_version')} on ${process.arch}-${process.platform}, pgparity engine, 64-bit`;
  }),
  current_user: currentUser,
  current_role: currentUser,
  user: currentUser,
  session_user: ofSession((session) => roleName(session, session.sessionUser)),
  system_user: ofSession((session) =>
    session.client.usedPassword ? `scram-sha-256:${roleName(session, session.loginUser)}` : null,
  ),
  current_database: currentDatabase,
  current_catalog: currentDatabase,
  current_schema: ofSession((session) => schemaNames(session, false)[0] ?? null),
  current_schemas: ofSession((session, withImplicit: boolean) =>
    listToArray(TYPE.name, schemaNames(session, withImplicit)),
  ),
  current_query: ofSession(({ queryText }) => queryText),
  pg_backend_pid: ofSession(({ processId }) => processId),
  pg_my_temp_schema: ofSession((session) => session.temporaryNamespace() ?? 0),
  pg_is_other_temp_schema: ofSession((session, oid: Oid) => {
    const isTemporary = session.catalog.find('namespace', oid)?.name.startsWith(TEMPORARY_SCHEMA_PREFIX) === true;
    return isTemporary && oid !== session.temporaryNamespace();
  }),
  inet_client_addr: ofSession((session) => addressOf(session, session.client.remote)),
  inet_client_port: ofSession(({ client }) => client.remote?.port ?? null),
  inet_server_addr: ofSession((session) => addressOf(session, session.client.local)),
  inet_server_port: ofSession(({ client }) => client.local?.port ?? null),
  pg_postmaster_start_time: serverStart,
  pg_conf_load_time: serverStart,
  pg_jit_available: () => false,
  // The engine is never a standby.
  pg_is_in_recovery: () => false,
  pg_last_wal_receive_lsn: () => null,
  pg_last_wal_replay_lsn: () => null,
  pg_last_xact_replay_timestamp: () => null,

  current_setting: ofSession(({ settings }, name: string, missingOk?: boolean) =>
    missingOk && !settings.find(name) ? null : settings.show(name),
  ),
  set_config: ofSession(setConfig),
  pg_settings_get_flags: ofSession(({ settings }, name: string) => {
    const setting = settings.find(name);
    return setting
      ? listToArray(
          TYPE.text,
          SHOWN_FLAGS.filter((flag) => setting.definition.flags?.includes(flag)),
        )
      : null;
  }),

  pg_notify: ofSession(({ notifications }, channel: string | null, payload: string | null) => {
    notifications.notify(channel ?? '', payload ?? '');
    return '';
  }),
  pg_listening_channels: returningSet(({ session }) => () => [...engineSession(session).notifications.channels]),
  pg_notification_queue_usage: ofSession(({ notifications }) => notifications.queueUsage()),
};
