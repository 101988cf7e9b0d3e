import type { FunctionFamily } from '../implementation.ts';
import { xmlConstruction } from './construction.ts';
import { tableMappings } from './table-mapping.ts';
import { xmlTable } from './xml-table.ts';
import { xpathFunctions } from './xpath.ts';

export const xmlFunctions: FunctionFamily = {
  ...xmlConstruction,
  ...xpathFunctions,
  ...tableMappings,
  xmltable: xmlTable,
};
