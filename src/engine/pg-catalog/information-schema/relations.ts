import type { SystemTables } from '../system-table.ts';
import { constraintViews } from './constraints.ts';
import { foreignDataViews } from './foreign-data.ts';
import { implementationTables } from './implementation.ts';
import { privilegeListings } from './privileges.ts';
import { routineViews } from './routines.ts';
import { tableViews } from './tables.ts';
import { typeViews } from './types.ts';

export const INFORMATION_SCHEMA_RELATIONS: SystemTables = {
  ...constraintViews,
  ...foreignDataViews,
  ...implementationTables,
  ...privilegeListings,
  ...routineViews,
  ...tableViews,
  ...typeViews,
};
