import type { SystemTables } from './system-table.ts';
import { attributeTables } from './tables/attribute.ts';
import { classTables } from './tables/class.ts';
import { constraintTables } from './tables/constraint.ts';
import { indexTables } from './tables/indexes.ts';
import { namespaceTables } from './tables/namespace.ts';
import { routineTables } from './tables/routine.ts';
import { typeTables } from './tables/type.ts';

export const PG_CATALOG_RELATIONS: SystemTables = {
  ...attributeTables,
  ...classTables,
  ...constraintTables,
  ...indexTables,
  ...namespaceTables,
  ...routineTables,
  ...typeTables,
};
