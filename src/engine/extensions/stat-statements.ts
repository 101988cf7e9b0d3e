import { PgError } from '../errors.ts';
import type { FunctionFamily } from '../functions/implementation.ts';
import { returningSet } from '../functions/implementation.ts';

/** The engine keeps no statistics of statements, so these fail as in a PostgreSQL that has not preloaded the library. */
function notLoaded(): never {
  throw new PgError(
    'object_not_in_prerequisite_state',
    'pg_stat_statements must be loaded via "shared_preload_libraries"',
  );
}

export const statStatementsFunctions: FunctionFamily = {
  pg_stat_statements_1_12: returningSet(() => notLoaded),
  pg_stat_statements_info: notLoaded,
  pg_stat_statements_reset_1_11: notLoaded,
};
