/** Every run-time setting: PostgreSQL's own, the ones that it hides from pg_settings, and the engine's. */
import { readFacts } from '../../facts.ts';

export interface SettingDefinition {
  /** In the case that SHOW gives it. */
  readonly name: string;
  /** In the base unit. */
  readonly initial?: string;
  /** The value compiled into PostgreSQL, where `initial` is another. Null if it has none. */
  readonly compiled?: string | null;
  readonly type: 'bool' | 'integer' | 'real' | 'string' | 'enum';
  readonly context: 'internal' | 'postmaster' | 'sighup' | 'superuser-backend' | 'backend' | 'superuser' | 'user';
  readonly unit?: string;
  readonly category?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly choices?: readonly string[];
  readonly flags?: readonly string[];
  /** Only members of pg_read_all_settings may see it. */
  readonly restricted?: boolean;
}

export const SERVER_VERSION = '18.0';
const INT_MAX = 2 ** 31 - 1;

/** Where the value compiled into PostgreSQL is not the one that a new cluster has, or does not describe this engine. */
const INITIAL_VALUES: Readonly<Record<string, string>> = {
  archive_command: '(disabled)',
  client_encoding: 'UTF8',
  server_encoding: 'UTF8',
  server_version: SERVER_VERSION,
  server_version_num: '180000',
  commit_timestamp_buffers: '32',
  subtransaction_buffers: '32',
  transaction_buffers: '32',
  huge_pages_status: 'off',
  data_checksums: 'on',
  default_text_search_config: 'pg_catalog.english',
  lc_messages: 'C',
  log_timezone: 'UTC',
  max_connections: '1000',
  max_stack_depth: '2048',
  TimeZone: 'UTC',
  timezone_abbreviations: 'Default',
  unix_socket_directories: '',
  config_file: '',
  data_directory: '',
  hba_file: '',
  ident_file: '',
};

const UNLISTED = ['NO_SHOW_ALL'];
const HIDDEN = ['NO_SHOW_ALL', 'NO_RESET_ALL'];

const EXTRA_SETTINGS: readonly SettingDefinition[] = [
  { name: 'role', initial: 'none', type: 'string', context: 'user', flags: HIDDEN },
  { name: 'session_authorization', type: 'string', context: 'user', flags: HIDDEN },
  { name: 'is_superuser', initial: 'off', type: 'bool', context: 'internal', flags: HIDDEN },
  {
    name: 'seed',
    initial: '0',
    type: 'real',
    context: 'user',
    minimum: -1,
    maximum: 1,
    flags: [...HIDDEN, 'NO_RESET'],
  },
  { name: 'default_with_oids', initial: 'off', type: 'bool', context: 'user', flags: HIDDEN },
  {
    name: 'ssl_renegotiation_limit',
    initial: '0',
    type: 'integer',
    context: 'user',
    minimum: 0,
    maximum: 0,
    flags: HIDDEN,
  },
  {
    name: 'plpgsql.variable_conflict',
    initial: 'error',
    type: 'enum',
    context: 'superuser',
    choices: ['error', 'use_variable', 'use_column'],
    flags: UNLISTED,
  },
  { name: 'plpgsql.print_strict_params', initial: 'off', type: 'bool', context: 'user', flags: UNLISTED },
  { name: 'plpgsql.check_asserts', initial: 'on', type: 'bool', context: 'user', flags: UNLISTED },
  { name: 'plpgsql.extra_warnings', initial: 'none', type: 'string', context: 'user', flags: UNLISTED },
  { name: 'plpgsql.extra_errors', initial: 'none', type: 'string', context: 'user', flags: UNLISTED },
  { name: 'pgparity.server_version', initial: SERVER_VERSION, type: 'string', context: 'user', flags: UNLISTED },
  { ...engineLimit('pgparity.query_memory_limit', 2 * 1024 * 1024, 64), context: 'user' },
  { name: 'pgparity.text_search_directory', initial: '', type: 'string', context: 'postmaster', flags: HIDDEN },
  { name: 'pgparity.disabled_optimizer_steps', initial: '', type: 'string', context: 'user', flags: HIDDEN },
  { ...engineLimit('pgparity.query_memory_limit', 2 * 1024 * 1024, 64), context: 'user' },
  engineLimit('pgparity.max_message_size', 256 * 1024, 64),
  engineLimit('pgparity.max_log_size', 32 * 1024, 64),
  engineLimit('pgparity.remote_cache_size', 256 * 1024, 64),
];

function engineLimit(name: string, kilobytes: number, minimum: number): SettingDefinition {
  const range = { minimum, maximum: INT_MAX };
  return {
    name,
    initial: String(kilobytes),
    type: 'integer',
    context: 'postmaster',
    unit: 'kB',
    ...range,
    flags: UNLISTED,
  };
}

/** The client is told of each change to these. */
export const REPORTED_SETTINGS: readonly string[] = [
  'application_name',
  'client_encoding',
  'DateStyle',
  'default_transaction_read_only',
  'in_hot_standby',
  'integer_datetimes',
  'IntervalStyle',
  'is_superuser',
  'scram_iterations',
  'search_path',
  'server_encoding',
  'server_version',
  'session_authorization',
  'standard_conforming_strings',
  'TimeZone',
];

const OLD_NAMES: Readonly<Record<string, string>> = {
  sort_mem: 'work_mem',
  vacuum_mem: 'maintenance_work_mem',
  ssl_ecdh_curve: 'ssl_groups',
};

let byName: Map<string, SettingDefinition> | undefined;

/** By lower-case name. */
export function settingDefinitions(): ReadonlyMap<string, SettingDefinition> {
  byName ??= new Map(
    [...readFacts<SettingDefinition>('settings'), ...EXTRA_SETTINGS].map((definition) => [
      definition.name.toLowerCase(),
      Object.hasOwn(INITIAL_VALUES, definition.name)
        ? { ...definition, initial: INITIAL_VALUES[definition.name], compiled: definition.initial ?? null }
        : definition,
    ]),
  );
  return byName;
}

export function settingKey(name: string): string {
  const key = name.toLowerCase();
  return Object.hasOwn(OLD_NAMES, key) ? OLD_NAMES[key] : key;
}

export const hasFlag = (definition: SettingDefinition, flag: string): boolean =>
  definition.flags?.includes(flag) === true;

/** Applications may make up any setting with a dot in its name. */
export function customSetting(name: string): SettingDefinition {
  return { name, initial: '', type: 'string', context: 'user', flags: ['NO_SHOW_ALL', 'CUSTOM'] };
}
