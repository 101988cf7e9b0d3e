/** What the server is doing, and what it offers. */

import { availableExtensions } from '../../extensions/contents.ts';
import { TYPE } from '../../facts/oids.ts';
import type { SessionActivity } from '../../runtime/cluster.ts';
import type { Session } from '../../runtime/session.ts';
import { hasPrivilegesOf } from '../../schema/privileges.ts';
import { cursorRows, lockRows, preparedStatementRows, settingRows } from '../../server/status-rows.ts';
import { configuredAbbreviations } from '../../types/datetime/abbreviations.ts';
import type { ZoneState } from '../../types/datetime/posix-zone.ts';
import { findTimeZone, ianaZoneNames } from '../../types/datetime/time-zone.ts';
import type { Datum } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { READ_ALL_STATS } from '../identity.ts';
import { type Columns, listed, type SystemTables, systemTable } from '../system-table.ts';
import { arrayOrNull } from '../values.ts';

const MICROSECONDS = 1e6;

const sessions = listed(({ cluster }) => cluster.sessions());

const maySee = ({ user }: SessionActivity, { catalog, currentUser }: Session) =>
  [user, READ_ALL_STATS].some((role) => hasPrivilegesOf(catalog, currentUser, role));

/** What only the session's own user, or a monitor, may see. */
const guarded =
  (read: (activity: SessionActivity, session: Session) => Datum | undefined, otherwise: Datum = null) =>
  (activity: SessionActivity, session: Session) =>
    maySee(activity, session) ? read(activity, session) : otherwise;

export const ACTIVITY_COLUMNS: Columns<SessionActivity> = {
  datid: ({ database }) => database,
  datname: ({ database }, { catalog }) => catalog.find('database', database)?.name,
  pid: ({ processId }) => processId,
  leader_pid: null,
  usesysid: ({ user }) => user,
  usename: ({ user }, { catalog }) => catalog.find('role', user)?.name,
  application_name: ({ applicationName }) => applicationName,
  client_addr: guarded(
    ({ clientAddress }, session) => clientAddress && behaviourOf(session, TYPE.inet).parse(clientAddress, -1),
  ),
  client_hostname: null,
  client_port: guarded(({ clientPort }) => clientPort ?? -1),
  backend_start: guarded(({ sessionStart }) => sessionStart),
  xact_start: guarded(({ transactionStart }) => transactionStart),
  query_start: guarded(({ queryStart }) => queryStart),
  state_change: guarded(({ stateChange }) => stateChange),
  wait_event_type: guarded(({ wait }) => wait?.type),
  wait_event: guarded(({ wait }) => wait?.event),
  state: guarded(({ state }) => state),
  backend_xid: ({ xid }) => xid,
  backend_xmin: null,
  query_id: null,
  query: guarded(({ query }) => query, '<insufficient privilege>'),
  backend_type: guarded(() => 'client backend'),
};

const pg_stat_ssl = {
  ...systemTable(sessions, { pid: ({ processId }) => processId, ssl: guarded(({ encrypted }) => encrypted) }),
  otherwise: () => null,
};

const pg_stat_gssapi = systemTable(sessions, {
  pid: ({ processId }) => processId,
  gss_authenticated: false,
  principal: null,
  encrypted: false,
  credentials_delegated: false,
});

const WAIT_EVENTS = [
  ['Client', 'ClientRead', 'The session is idle until its client sends a request'],
  ['Lock', 'advisory', 'Another session holds the advisory lock'],
  ['Lock', 'object', 'Another session holds a lock on a schema object or a database'],
  ['Lock', 'relation', 'Another session holds a conflicting lock on the relation'],
  ['Lock', 'transactionid', 'Another transaction has to end first'],
  ['Timeout', 'PgSleep', 'The session called pg_sleep'],
];

const ZONE_COLUMNS: Columns<ZoneState & { readonly name: string }> = {
  utc_offset: ({ offset }) => ({ months: 0, days: 0, microseconds: offset * MICROSECONDS }),
  is_dst: ({ dst }) => dst,
};

const now = ({ transaction }: Session) => Math.floor(transaction.start / MICROSECONDS);

function zones(session: Session) {
  return ianaZoneNames().flatMap((name) => {
    const state = findTimeZone(name)?.stateAt(now(session));
    return state ? { ...state, name } : [];
  });
}

const abbreviations = (session: Session) =>
  configuredAbbreviations(session).map(([name, meaning]) => ({
    ...meaning.stateAt(now(session)),
    name: name.toUpperCase(),
  }));

export function extensions({ catalog }: Session) {
  const plpgsql = { name: 'plpgsql', version: '1.0', relocatable: false, trusted: true };
  return [...availableExtensions(), plpgsql].map((extension) => {
    const installed = catalog.named('extension', extension.name).at(0);
    return {
      ...extension,
      installed,
      schema: extension.relocatable ? null : 'pg_catalog',
      comment: installed?.comment ?? null,
    };
  });
}

const pg_available_extensions = systemTable(listed(extensions), {
  name: ({ name }) => name,
  default_version: ({ version }) => version,
  installed_version: ({ installed }) => installed?.version,
  comment: ({ comment }) => comment,
});

const pg_available_extension_versions = systemTable(listed(extensions), {
  name: ({ name }) => name,
  version: ({ version }) => version,
  installed: ({ installed }) => installed !== undefined,
  superuser: true,
  trusted: ({ trusted }) => trusted,
  relocatable: ({ relocatable }) => relocatable,
  schema: ({ schema }) => schema,
  requires: (extension) => ('requires' in extension ? arrayOrNull(TYPE.name, extension.requires ?? []) : null),
  comment: ({ comment }) => comment,
});

export const serverViews: SystemTables = {
  pg_available_extension_versions,
  pg_available_extensions,
  pg_cursors: { rows: cursorRows },
  pg_locks: { rows: lockRows },
  pg_prepared_statements: { rows: preparedStatementRows },
  pg_settings: { rows: settingRows },
  pg_stat_activity: systemTable(sessions, ACTIVITY_COLUMNS),
  pg_stat_gssapi,
  pg_stat_ssl,
  pg_timezone_abbrevs: systemTable(listed(abbreviations), { ...ZONE_COLUMNS, abbrev: ({ name }) => name }),
  pg_timezone_names: systemTable(listed(zones), {
    ...ZONE_COLUMNS,
    name: ({ name }) => name,
    abbrev: ({ abbreviation }) => abbreviation,
  }),
  pg_wait_events: { rows: () => WAIT_EVENTS },
};
