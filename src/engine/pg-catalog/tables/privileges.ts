import type { Session } from '../../runtime/session.ts';
import { builtinObjects } from '../../schema/builtin-objects.ts';
import { OBJECT_KINDS } from '../../schema/dependencies.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { PG_CATALOG } from '../../schema/object-base.ts';
import { catalogOf } from '../addresses.ts';
import { nameColumns } from '../identity.ts';
import { listed, mappedKey, namedObjects, objectsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray } from '../values.ts';

const pg_default_acl = systemTable(objectsOf('defaultPrivileges'), {
  oid: ({ oid }) => oid,
  defaclrole: ({ role }) => role,
  defaclnamespace: ({ schema }) => schema,
  defaclobjtype: ({ objectType }) => objectType,
  defaclacl: ({ acl }) => aclArray(acl),
});

/** What a new database grants, which pg_dump leaves out. PostgreSQL takes this record before it makes information_schema. */
function builtinPrivileges({ catalog }: Session) {
  return (['relation', 'routine', 'namespace'] as const)
    .flatMap((kind) => [...builtinObjects(kind).byOid.values()])
    .filter((object) =>
      'namespace' in object ? object.namespace === PG_CATALOG : object.name !== 'information_schema',
    )
    .filter(({ kind, oid }) => catalog.find(kind, oid))
    .flatMap((object) => {
      const parts = [
        { attnum: 0, acl: 'acl' in object ? object.acl : undefined },
        ...(object.kind === 'relation' ? object.columns : []),
      ];
      return parts.flatMap(({ attnum, acl }) => (acl ? { object, attnum, acl } : []));
    });
}

const initialPrivileges = (session: Session) => [
  ...builtinPrivileges(session),
  ...OBJECT_KINDS.flatMap((kind): SchemaObject[] => session.catalog.userObjects(kind)).flatMap((object) =>
    object.extension && object.initialAcl ? { object, attnum: 0, acl: object.initialAcl } : [],
  ),
];

const pg_init_privs = systemTable(
  { ...listed(initialPrivileges), keys: { objoid: mappedKey(initialPrivileges, 1, ({ object }) => object.oid) } },
  {
    objoid: ({ object }) => object.oid,
    classoid: ({ object }) => catalogOf(object),
    objsubid: ({ attnum }) => attnum,
    privtype: ({ object }) => (object.extension ? 'e' : 'i'),
    initprivs: ({ acl }) => aclArray(acl),
  },
);

const pg_parameter_acl = systemTable(namedObjects('parameter', 'parname'), {
  ...nameColumns('par'),
  paracl: ({ acl }) => aclArray(acl),
});

export const privilegeTables: SystemTables = { pg_default_acl, pg_init_privs, pg_parameter_acl };
