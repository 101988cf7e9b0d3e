// What a correct server may answer differently from PostgreSQL, every time. docs/comparison.md shows this list.

export interface Detail {
  readonly reason: string;
  /** An output column computed from one of these functions. A `*` stands for any text. */
  readonly functions?: readonly string[];
  /** An output column computed from one of these columns; with `relations`, only in a query that reads one of them. */
  readonly columns?: readonly string[];
  /** `columns` are also taken for the names of output columns. A user knows them by those. */
  readonly byOutputName?: boolean;
  /** Alone: all the rows of a query that reads nothing else. A function in FROM counts as one. */
  readonly relations?: readonly string[];
  readonly settings?: readonly string[];
  /**
   * `shape`, the default, compares only whether the value is NULL and whether it is a number. `prose` excuses text
   * that the session did not write, `system-row` a row about pg_catalog or information_schema, and `version` all but
   * the major version. `column-version` excuses only the entry `pg_attver` in a list of options. `optional` also
   * allows NULL on either side.
   */
  readonly treatment?: 'shape' | 'prose' | 'system-row' | 'version' | 'column-version' | 'optional';
}

const names = (text: string) => text.trim().split(/\s+/);

export const PLANS = 'query plans';

export const IMPLEMENTATION_DETAILS: readonly Detail[] = [
  {
    reason: 'sizes',
    functions: names(
      'pg_relation_size pg_table_size pg_indexes_size pg_total_relation_size pg_database_size pg_tablespace_size pg_column_size',
    ),
  },
  {
    reason: 'physical storage',
    functions: names(
      'pg_relation_filenode pg_relation_filepath pg_column_compression pg_column_toast_chunk_id pg_*wal_*lsn',
    ),
    columns: names(
      'ctid relfilenode relpages reltuples relallvisible relallfrozen reltoastrelid relfrozenxid relminmxid datfrozenxid datminmxid log_cnt system_identifier',
    ),
  },
  { reason: 'physical storage', treatment: 'column-version', columns: ['attoptions'] },
  {
    reason: 'transaction and process numbers',
    functions: names(
      'txid_current txid_current_if_assigned txid_current_snapshot pg_current_xact_id* pg_current_snapshot pg_backend_pid pg_export_snapshot',
    ),
    columns: names('xmin xmax cmin cmax virtualxid virtualtransaction'),
  },
  {
    reason: 'internal expression trees',
    columns: names(
      'adbin conbin indexprs indpred ev_action ev_qual polqual polwithcheck tgqual relpartbound partexprs proargdefaults prosqlbody typdefaultbin',
    ),
  },
  {
    reason: 'statistics',
    relations: names('pg_stat_* pg_statio_* pg_stats pg_stats_ext* pg_statistic'),
    functions: ['pg_stat_get_*'],
  },
  {
    reason: "the server's installation",
    functions: names(
      'inet_server_addr inet_server_port inet_client_addr inet_client_port pg_postmaster_start_time pg_conf_load_time',
    ),
    relations: names(
      'pg_available_extension* pg_config pg_file_settings pg_hba_file_rules pg_shmem_allocations pg_backend_memory_contexts pg_control_* pg_ls_*dir',
    ),
    settings:
      names(`autovacuum* data_directory *_file dynamic_shared_memory_type fsync listen_addresses log_* max_connections
      io_max_concurrency tcp_keepalives_* max_stack_depth port shared_buffers shared_memory_size* num_os_semaphores ssl* unix_socket_* wal_buffers`),
  },
  { reason: "the server's installation", relations: ['pg_settings'], columns: ['source'] },
  {
    reason: "the server's installation",
    treatment: 'optional',
    relations: ['pg_settings'],
    columns: names('sourcefile sourceline'),
  },
  {
    reason: 'the prose and source of built-in objects',
    treatment: 'prose',
    functions: names('obj_description shobj_description col_description'),
    relations: names('pg_description pg_shdescription pg_proc pg_settings routines'),
    columns: names('description prosrc routine_definition short_desc extra_desc'),
  },
  {
    reason: 'the prose and source of built-in objects',
    treatment: 'system-row',
    functions: names('pg_get_viewdef pg_get_ruledef pg_get_functiondef pg_get_function_sqlbody'),
    relations: names('pg_views pg_rules views'),
    columns: names('definition view_definition'),
  },
  {
    reason: 'the minor version and the build',
    treatment: 'version',
    functions: ['version'],
    settings: names('server_version server_version_num'),
  },
];

export function matchesName(patterns: readonly string[] | undefined, name: string): boolean {
  return (patterns ?? []).some((pattern) => {
    if (!pattern.includes('*')) return pattern === name;
    return new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`).test(name);
  });
}
