import { isSuperuser } from '../../schema/privileges.ts';
import { ownedColumns } from '../identity.ts';
import { namedObjects, objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray, textArray } from '../values.ts';

const pg_foreign_data_wrapper = systemTable(namedObjects('foreignDataWrapper', 'fdwname'), {
  ...ownedColumns('fdw'),
  fdwhandler: ({ handler }) => handler,
  fdwvalidator: ({ validator }) => validator,
  fdwacl: ({ acl }) => aclArray(acl),
  fdwoptions: ({ options }) => textArray(options),
});

const pg_foreign_server = systemTable(namedObjects('foreignServer', 'srvname'), {
  ...ownedColumns('srv'),
  srvfdw: ({ wrapper }) => wrapper,
  srvtype: ({ serverType }) => serverType,
  srvversion: ({ version }) => version,
  srvacl: ({ acl }) => aclArray(acl),
  // A server without a wrapper holds the engine's own tables, and has its bucket's credentials among its options.
  srvoptions: (server, session) =>
    server.wrapper || isSuperuser(session.catalog, session.currentUser) ? textArray(server.options) : null,
});

const pg_foreign_table = systemTable(
  partsOf(objectsOf('relation', { ftrelid: objectByOid('relation') }), 0.01, (table) =>
    table.form === 'table' && table.foreign ? [{ oid: table.oid, ...table.foreign }] : [],
  ),
  { ftrelid: ({ oid }) => oid, ftserver: ({ server }) => server, ftoptions: ({ options }) => textArray(options) },
);

const pg_user_mapping = systemTable(objectsOf('userMapping'), {
  oid: ({ oid }) => oid,
  umuser: ({ role }) => role,
  umserver: ({ server }) => server,
  umoptions: ({ options }) => textArray(options),
});

export const foreignDataTables: SystemTables = {
  pg_foreign_data_wrapper,
  pg_foreign_server,
  pg_foreign_table,
  pg_user_mapping,
};
