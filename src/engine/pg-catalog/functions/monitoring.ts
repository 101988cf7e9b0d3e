/** What administration tools ask of a server's log, replication and storage. The engine is never a standby. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { engineSession } from '../../server/engine-session.ts';
import { ACTIVITY_COLUMNS } from '../views/server.ts';
import { givingRows, withSession } from './describing.ts';

function onlyInRecovery(): never {
  throw new PgError('object_not_in_prerequisite_state', 'recovery is not in progress', {
    hint: 'Recovery control functions can only be executed during recovery.',
  });
}

/** The count of commits stands for the position in the log: it grows with every change, and is comparable. */
const logPosition = withSession((session) => engineSession(session).transaction.snapshot('latest').view.sequence);

const LISTS_OF_ABSENT_THINGS = [
  'pg_get_loaded_modules',
  'pg_get_replication_slots',
  'pg_hba_file_rules',
  'pg_ident_file_mappings',
  'pg_ls_archive_statusdir',
  'pg_ls_logicalmapdir',
  'pg_ls_logicalsnapdir',
  'pg_ls_summariesdir',
  'pg_ls_tmpdir',
  'pg_ls_waldir',
  'pg_show_all_file_settings',
  'pg_show_replication_origin_status',
  'pg_stat_get_progress_info',
  'pg_stat_get_subscription',
  'pg_stat_get_wal_senders',
];

export const monitoringFunctions: FunctionFamily = {
  ...Object.fromEntries(LISTS_OF_ABSENT_THINGS.map((name) => [name, givingRows(() => [])])),
  pg_current_logfile: () => null,
  pg_current_wal_flush_lsn: logPosition,
  pg_current_wal_insert_lsn: logPosition,
  pg_current_wal_lsn: logPosition,
  pg_get_wal_replay_pause_state: onlyInRecovery,
  pg_is_wal_replay_paused: onlyInRecovery,
  pg_promote: onlyInRecovery,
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
