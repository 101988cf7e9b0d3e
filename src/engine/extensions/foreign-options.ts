/** The validators of the foreign-data wrappers that PostgreSQL ships. Each gets the options, and the catalog that will hold them. */

import { CONNECTION_OPTIONS } from '../ddl/connection-options.ts';
import { PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { FunctionFamily, Implementation } from '../functions/implementation.ts';
import { withSession } from '../pg-catalog/functions/describing.ts';
import { splitOption } from '../server/settings/session-settings.ts';
import type { ArrayValue, Oid } from '../types/datum.ts';

type Allowed = Readonly<Record<string, readonly string[]>>;

const words = (text: string) => text.split(' ');

const OF_USERS = words('user password sslpassword');
const OF_SERVERS = CONNECTION_OPTIONS.filter(
  (name) => ![...OF_USERS, 'client_encoding', 'fallback_application_name', 'replication'].includes(name),
);
const OF_REMOTE_TABLES = words(
  'use_remote_estimate updatable truncatable fetch_size batch_size async_capable analyze_sampling',
);

function validator(condition: Condition, allowed: Allowed): Implementation {
  return withSession(({ catalog }, options: ArrayValue, holder: Oid) => {
    const known = allowed[catalog.find('relation', holder)?.name ?? ''] ?? [];
    for (const option of options.elements) {
      const [name] = splitOption(String(option));
      if (!known.includes(name)) throw new PgError(condition, `invalid option "${name}"`);
    }
    return condition === 'syntax_error' ? true : '';
  });
}

export const foreignOptionFunctions: FunctionFamily = {
  postgresql_fdw_validator: validator('syntax_error', {
    pg_foreign_server: words(
      'authtype service connect_timeout dbname host hostaddr port tty options requiressl sslmode gsslib gssdelegation',
    ),
    pg_user_mapping: words('user password'),
  }),
  postgres_fdw_validator: validator('fdw_invalid_option_name', {
    pg_foreign_server: [
      ...OF_SERVERS,
      ...OF_REMOTE_TABLES,
      ...words(
        'fdw_startup_cost fdw_tuple_cost extensions parallel_commit parallel_abort keep_connections use_scram_passthrough',
      ),
    ],
    pg_user_mapping: [...OF_USERS, ...words('password_required sslcert sslkey gssdelegation use_scram_passthrough')],
    pg_foreign_table: [...OF_REMOTE_TABLES, 'schema_name', 'table_name'],
    pg_attribute: ['column_name'],
  }),
  dblink_fdw_validator: validator('fdw_option_name_not_found', {
    pg_foreign_server: [...OF_SERVERS, 'use_scram_passthrough'],
    pg_user_mapping: [...OF_USERS, 'use_scram_passthrough'],
  }),
  file_fdw_validator: validator('fdw_invalid_option_name', {
    pg_foreign_table: words(
      'filename program format header delimiter quote escape null default encoding on_error log_verbosity reject_limit',
    ),
    pg_attribute: words('force_not_null force_null'),
  }),
};
