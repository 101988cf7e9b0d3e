/** In PostgreSQL the statistics views are built on these functions. Here the functions read the views. */

import { required } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { withSession } from '../../pg-catalog/functions/describing.ts';
import { scanSystemRelation } from '../../pg-catalog/scan.ts';
import type { Session } from '../../runtime/session.ts';
import { PG_CATALOG } from '../../schema/object-base.ts';
import type { Oid, RecordValue, Row } from '../../types/datum.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../implementation.ts';

function readView(session: Session, view: string, names: readonly string[]): Row[] {
  const found = session.catalog.named('relation', view).find(({ namespace }) => namespace === PG_CATALOG);
  const relation = required(found?.form === 'system' ? found : undefined, view);
  const attnums = names.map(
    (name) =>
      required(
        relation.columns.find((column) => column.name === name),
        name,
      ).attnum,
  );
  return Array.from(scanSystemRelation(session, relation, { attnums, equal: new Map() }), (row) =>
    attnums.map((attnum) => row[attnum - 1]),
  );
}

/** `renamed` gives the column by the end of the function's name, where the two differ. */
function columnReaders(
  prefix: string,
  view: string,
  same: string,
  renamed: Readonly<Record<string, string>>,
  key?: string,
): FunctionFamily {
  const pairs = [...(same.match(/\w+/g) ?? []).map((name) => [name, name]), ...Object.entries(renamed)];
  const reader = (column: string) =>
    withSession((session, oid?: Oid) => {
      const rows = readView(session, view, key ? [column, key] : [column]);
      const row = key ? rows.find((values) => values[1] === oid) : rows[0];
      return row ? row[0] : /reset|last/.test(column) ? null : 0;
    });
  return Object.fromEntries(pairs.map(([name, column]) => [`pg_stat_get_${prefix}${name}`, reader(column)]));
}

function recordsOf({ session, resultFields: fields = [] }: CallSite, view: string): RecordValue[] {
  return readView(
    session,
    view,
    fields.map(({ name }) => name),
  ).map((values) => ({ type: TYPE.record, fields, values }));
}

const rowOf = (view: string) => atSite((site) => () => recordsOf(site, view)[0] ?? null);
const rowsOf = (view: string) => returningSet((site) => () => recordsOf(site, view));

export const viewReaders: FunctionFamily = {
  ...columnReaders(
    'db_',
    'pg_stat_database',
    `xact_commit xact_rollback sessions sessions_abandoned sessions_fatal sessions_killed session_time active_time
    idle_in_transaction_time temp_files temp_bytes deadlocks checksum_failures checksum_last_failure blk_read_time
    blk_write_time parallel_workers_to_launch parallel_workers_launched`,
    {
      blocks_fetched: 'blks_read',
      blocks_hit: 'blks_hit',
      conflict_all: 'conflicts',
      stat_reset_time: 'stats_reset',
      tuples_deleted: 'tup_deleted',
      tuples_fetched: 'tup_fetched',
      tuples_inserted: 'tup_inserted',
      tuples_returned: 'tup_returned',
      tuples_updated: 'tup_updated',
    },
    'datid',
  ),
  ...columnReaders(
    'db_conflict_',
    'pg_stat_database_conflicts',
    '',
    {
      bufferpin: 'confl_bufferpin',
      lock: 'confl_lock',
      logicalslot: 'confl_active_logicalslot',
      snapshot: 'confl_snapshot',
      startup_deadlock: 'confl_deadlock',
      tablespace: 'confl_tablespace',
    },
    'datid',
  ),
  ...columnReaders(
    '',
    'pg_stat_all_tables',
    'total_vacuum_time total_autovacuum_time total_analyze_time total_autoanalyze_time',
    { lastscan: 'last_seq_scan' },
    'relid',
  ),
  ...columnReaders('', 'pg_stat_all_indexes', '', { tuples_fetched: 'idx_tup_fetch' }, 'indexrelid'),
  ...columnReaders('', 'pg_stat_bgwriter', '', {
    buf_alloc: 'buffers_alloc',
    bgwriter_buf_written_clean: 'buffers_clean',
    bgwriter_maxwritten_clean: 'maxwritten_clean',
    bgwriter_stat_reset_time: 'stats_reset',
  }),
  ...columnReaders(
    'checkpointer_',
    'pg_stat_checkpointer',
    'num_timed num_requested restartpoints_timed buffers_written slru_written write_time sync_time',
    {
      num_performed: 'num_done',
      restartpoints_performed: 'restartpoints_done',
      restartpoints_requested: 'restartpoints_req',
      stat_reset_time: 'stats_reset',
    },
  ),
  pg_config: rowsOf('pg_config'),
  pg_get_wait_events: rowsOf('pg_wait_events'),
  pg_stat_get_archiver: rowOf('pg_stat_archiver'),
  pg_stat_get_io: rowsOf('pg_stat_io'),
  pg_stat_get_recovery_prefetch: rowsOf('pg_stat_recovery_prefetch'),
  pg_stat_get_slru: rowsOf('pg_stat_slru'),
  pg_stat_get_wal: rowOf('pg_stat_wal'),
  pg_stat_get_wal_receiver: rowOf('pg_stat_wal_receiver'),
};
