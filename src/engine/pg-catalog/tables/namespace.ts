import { namedObjects, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray } from '../values.ts';

const pg_namespace = systemTable(namedObjects('namespace', 'nspname'), {
  oid: ({ oid }) => oid,
  nspname: ({ name }) => name,
  nspowner: ({ owner }) => owner,
  nspacl: ({ acl }) => aclArray(acl),
});

export const namespaceTables: SystemTables = { pg_namespace };
