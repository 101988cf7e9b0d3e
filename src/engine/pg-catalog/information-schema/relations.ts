import type { SystemTables } from '../system-table.ts';

export const INFORMATION_SCHEMA_RELATIONS: SystemTables = {};
