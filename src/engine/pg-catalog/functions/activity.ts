/** The functions behind the statistics views, which monitors also call directly. */

import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { databaseCalls } from '../../routines/call-statistics.ts';
import type { Session } from '../../runtime/session.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { activityOf } from '../measurements.ts';
import { TABLE_COUNTERS } from '../views/activity.ts';
import { ACTIVITY_COLUMNS } from '../views/server.ts';
import { withSession } from './describing.ts';

const RELATION_COUNTERS: Readonly<Record<string, (relation: Relation, session: Session) => Datum | undefined>> = {
  analyze_count: TABLE_COUNTERS.analyze_count,
  ins_since_vacuum: TABLE_COUNTERS.n_ins_since_vacuum,
  last_analyze_time: TABLE_COUNTERS.last_analyze,
  last_vacuum_time: TABLE_COUNTERS.last_vacuum,
  live_tuples: TABLE_COUNTERS.n_live_tup,
  mod_since_analyze: TABLE_COUNTERS.n_mod_since_analyze,
  numscans: TABLE_COUNTERS.seq_scan,
  tuples_deleted: TABLE_COUNTERS.n_tup_del,
  tuples_inserted: TABLE_COUNTERS.n_tup_ins,
  tuples_returned: TABLE_COUNTERS.seq_tup_read,
  tuples_updated: TABLE_COUNTERS.n_tup_upd,
  vacuum_count: TABLE_COUNTERS.vacuum_count,
};

/** Storage frees dead rows as it goes, and has no buffers, no heap-only updates and no autovacuum. */
const NEVER_HAPPENS = [
  'autoanalyze_count',
  'autovacuum_count',
  'blocks_fetched',
  'blocks_hit',
  'dead_tuples',
  'tuples_hot_updated',
  'tuples_newpage_updated',
];

/** By the ends of the functions' names, the columns of pg_stat_activity. A backend's number is its process ID. */
const BACKEND_FACTS = {
  activity: 'query',
  activity_start: 'query_start',
  client_addr: 'client_addr',
  client_port: 'client_port',
  dbid: 'datid',
  pid: 'pid',
  start: 'backend_start',
  userid: 'usesysid',
  wait_event: 'wait_event',
  wait_event_type: 'wait_event_type',
  xact_start: 'xact_start',
};

const relationCounters = Object.entries(RELATION_COUNTERS).map(([name, read]) => [
  `pg_stat_get_${name}`,
  withSession((session, oid: Oid) => {
    const relation = session.catalog.find('relation', oid);
    return relation ? read(relation, session) : name.endsWith('_time') ? null : 0;
  }),
]);

const backendFacts = Object.entries(BACKEND_FACTS).map(([name, column]) => [
  `pg_stat_get_backend_${name}`,
  withSession((session, id: number) => {
    const backend = session.cluster.sessions().find(({ processId }) => processId === id);
    const value = ACTIVITY_COLUMNS[column];
    return backend && (typeof value === 'function' ? value(backend, session) : value);
  }),
]);

function resetCounters(session: Session, relations: readonly (Relation | undefined)[]): string {
  for (const relation of relations) if (relation) activityOf(session, relation)?.resetCounters();
  return '';
}

export const activityFunctions: FunctionFamily = {
  ...Object.fromEntries([
    ...relationCounters,
    ...backendFacts,
    ...NEVER_HAPPENS.map((name) => [`pg_stat_get_${name}`, () => 0]),
  ]),
  // Counters are read where they are kept, so there is no snapshot to clear and nothing to flush.
  pg_stat_clear_snapshot: () => '',
  pg_stat_force_next_flush: () => '',
  pg_stat_get_backend_idset: returningSet(
    ({ session }) =>
      () =>
        session.cluster.sessions().map(({ processId }) => processId),
  ),
  pg_stat_get_db_numbackends: withSession(
    ({ cluster }, oid: Oid) => cluster.sessions().filter(({ database }) => database === oid).length,
  ),
  pg_stat_get_last_autoanalyze_time: () => null,
  pg_stat_get_last_autovacuum_time: () => null,
  pg_stat_get_snapshot_timestamp: () => null,
  pg_stat_reset: withSession((session) => {
    Object.assign(session.cluster.counters(session.database) ?? {}, { commits: 0, rollbacks: 0, sessions: 0 });
    databaseCalls(session).clear();
    return resetCounters(session, session.catalog.userObjects('relation'));
  }),
  pg_stat_reset_single_table_counters: withSession((session, oid: Oid) =>
    resetCounters(session, [session.catalog.find('relation', oid)]),
  ),
};
