import { ownedColumns } from '../identity.ts';
import { namedObjects, objectsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray } from '../values.ts';

const pg_extension = systemTable(namedObjects('extension', 'extname'), {
  ...ownedColumns('ext'),
  extnamespace: ({ schema }) => schema,
  extrelocatable: ({ relocatable }) => relocatable,
  extversion: ({ version }) => version,
  extconfig: null,
  extcondition: null,
});

const pg_language = systemTable(namedObjects('language', 'lanname'), {
  ...ownedColumns('lan'),
  lanispl: ({ procedural }) => procedural,
  lanpltrusted: ({ trusted }) => trusted,
  lanplcallfoid: ({ handler }) => handler,
  laninline: ({ inlineHandler }) => inlineHandler,
  lanvalidator: ({ validator }) => validator,
  lanacl: ({ acl }) => aclArray(acl),
});

const pg_transform = systemTable(objectsOf('transform'), {
  oid: ({ oid }) => oid,
  trftype: ({ type }) => type,
  trflang: ({ language }) => language,
  trffromsql: ({ fromSql }) => fromSql,
  trftosql: ({ toSql }) => toSql,
});

export const extensionTables: SystemTables = { pg_extension, pg_language, pg_transform };
