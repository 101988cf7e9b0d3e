/** The standard's lists of limits and properties, which are the same as PostgreSQL's. */
import { readFacts } from '../../facts.ts';
import type { Row } from '../../types/datum.ts';
import type { RowTable, SystemTables } from '../system-table.ts';

interface StandardEntry {
  readonly relation: string;
  readonly values: Row;
}

const fromFacts = (name: string): RowTable => ({
  rows: () =>
    readFacts<StandardEntry>('standard-entries').flatMap(({ relation, values }) => (relation === name ? [values] : [])),
});

export const implementationTables: SystemTables = {
  // No claim of conformance has been checked feature by feature.
  sql_features: { rows: () => [] },
  sql_implementation_info: fromFacts('sql_implementation_info'),
  sql_parts: fromFacts('sql_parts'),
  sql_sizing: fromFacts('sql_sizing'),
};
