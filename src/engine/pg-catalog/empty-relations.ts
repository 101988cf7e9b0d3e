import type { SystemTables } from './system-table.ts';

/** Relations that list what the engine never has, by what that is. */
const ABSENT: Readonly<Record<string, readonly string[]>> = {
  'security labels': ['pg_seclabel', 'pg_seclabels', 'pg_shseclabel'],
  'prepared transactions': ['pg_prepared_xacts'],
  replication: [
    'pg_replication_origin',
    'pg_replication_origin_status',
    'pg_replication_slots',
    'pg_stat_replication',
    'pg_stat_replication_slots',
    'pg_stat_subscription',
    'pg_stat_subscription_stats',
    'pg_stat_wal_receiver',
    'pg_subscription_rel',
  ],
  'configuration files': ['pg_config', 'pg_file_settings', 'pg_hba_file_rules', 'pg_ident_file_mappings'],
  'shared memory and buffers': [
    'pg_aios',
    'pg_backend_memory_contexts',
    'pg_shmem_allocations',
    'pg_shmem_allocations_numa',
    'pg_stat_io',
    'pg_stat_slru',
  ],
  'progress reports': ['analyze', 'basebackup', 'cluster', 'copy', 'create_index', 'vacuum'].map(
    (command) => `pg_stat_progress_${command}`,
  ),
  'values of extended statistics': ['pg_statistic_ext_data', 'pg_stats_ext', 'pg_stats_ext_exprs'],
};

export const emptyRelations: SystemTables = Object.fromEntries(
  Object.values(ABSENT).flatMap((names) => names.map((name) => [name, { rows: () => [] }])),
);
