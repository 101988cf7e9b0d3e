/** What administration tools ask of a server's log, replication and storage. The engine is never a standby. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { engineSession } from '../../server/engine-session.ts';
import type { Datum } from '../../types/datum.ts';
import { activityOf } from '../measurements.ts';
import { ACTIVITY_COLUMNS } from '../views/server.ts';
import { givingRows, withSession } from './describing.ts';

function onlyInRecovery(): never {
  throw new PgError('object_not_in_prerequisite_state', 'recovery is not in progress', {
    hint: 'Recovery control functions can only be executed during recovery.',
  });
}

/** The count of commits stands for the position in the log: it grows with every change, and is comparable. */
const logPosition = withSession((session) => engineSession(session).transaction.snapshot('latest').view.sequence);

/** The arguments are names and values in turn. */
function statisticsArguments(args: readonly Datum[]): Map<Datum, Datum> {
  if (args.length % 2 !== 0)
    throw new PgError('invalid_parameter_value', 'variadic arguments must be name/value pairs');
  return new Map(args.flatMap((name, index) => (index % 2 === 0 ? [[name, args[index + 1]] as const] : [])));
}

function setMeasuredRows(
  session: Session,
  schemaname: Datum | undefined,
  relname: Datum | undefined,
  rows: Datum | undefined,
): void {
  const missing = Object.entries({ schemaname, relname }).find(([, value]) => typeof value !== 'string');
  if (missing) throw new PgError('invalid_parameter_value', `argument "${missing[0]}" must not be null`);
  const relation = lookupRelation(session, { schemaname: String(schemaname), relname: String(relname) });
  requirePrivilege(
    session,
    relation.form === 'index' ? session.catalog.get('relation', relation.table) : relation,
    'm',
  );
  const activity = activityOf(session, relation);
  if (activity && typeof rows === 'number') activity.measuredRows = rows < 0 ? undefined : rows;
}

const LISTS_OF_ABSENT_THINGS = [
  'pg_get_replication_slots',
  'pg_hba_file_rules',
  'pg_ident_file_mappings',
  'pg_show_all_file_settings',
  'pg_show_replication_origin_status',
  'pg_stat_get_progress_info',
  'pg_stat_get_subscription',
  'pg_stat_get_wal_senders',
];

export const monitoringFunctions: FunctionFamily = {
  ...Object.fromEntries(LISTS_OF_ABSENT_THINGS.map((name) => [name, givingRows(() => [])])),
  pg_clear_relation_stats: withSession((session, schema: Datum, name: Datum) => {
    setMeasuredRows(session, schema, name, -1);
    return '';
  }),
  // No value is compressed or stored out of line on its own.
  pg_current_logfile: () => null,
  pg_current_wal_flush_lsn: logPosition,
  pg_current_wal_insert_lsn: logPosition,
  pg_current_wal_lsn: logPosition,
  pg_get_wal_replay_pause_state: onlyInRecovery,
  pg_is_wal_replay_paused: onlyInRecovery,
  pg_promote: onlyInRecovery,
  pg_restore_attribute_stats: withSession((session) => {
    session.notice('column statistics were not restored, since they are taken from the rows when needed');
    return false;
  }),
  pg_restore_relation_stats: withSession((session, ...args: Datum[]) => {
    const given = statisticsArguments(args);
    setMeasuredRows(session, given.get('schemaname'), given.get('relname'), given.get('reltuples'));
    return true;
  }),
  pg_stat_get_activity: returningSet(
    ({ session, resultFields: fields = [] }) =>
      (processId: number | null) =>
        session.cluster
          .sessions()
          .filter((activity) => processId === null || activity.processId === processId)
          .map((activity) => {
            const values = fields.map(({ name }) => {
              const column = name === 'ssl' ? activity.encrypted : ACTIVITY_COLUMNS[name];
              return (typeof column === 'function' ? column(activity, session) : column) ?? null;
            });
            return { type: TYPE.record, fields, values };
          }),
  ),
  pg_wal_replay_pause: onlyInRecovery,
  pg_wal_replay_resume: onlyInRecovery,
};
