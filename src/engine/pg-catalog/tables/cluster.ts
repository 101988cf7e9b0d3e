/** Roles, databases and tablespaces, which all databases share. */
import type { Session } from '../../runtime/session.ts';
import type { Role } from '../../schema/object.ts';
import { nameColumns, ownedColumns } from '../identity.ts';
import {
  type Columns,
  listed,
  namedObjects,
  objectByOid,
  objectsOf,
  partsOf,
  type SystemTables,
  systemTable,
} from '../system-table.ts';
import { aclArray, textArray } from '../values.ts';

/** The first ordinary transaction ID. Nothing is ever frozen, since IDs do not wrap around here. */
export const OLDEST_XID = 3;

export const ROLE_COLUMNS: Columns<Role> = {
  ...nameColumns('rol'),
  rolsuper: ({ superuser }) => superuser,
  rolinherit: ({ inherit }) => inherit,
  rolcreaterole: ({ createRole }) => createRole,
  rolcreatedb: ({ createDatabase }) => createDatabase,
  rolcanlogin: ({ login }) => login,
  rolreplication: ({ replication }) => replication,
  rolbypassrls: ({ bypassRowSecurity }) => bypassRowSecurity,
  rolconnlimit: ({ connectionLimit }) => connectionLimit,
  rolvaliduntil: ({ validUntil }) => validUntil,
};

const pg_authid = systemTable(namedObjects('role', 'rolname'), {
  ...ROLE_COLUMNS,
  rolpassword: ({ verifier }) => verifier,
});

const pg_auth_members = systemTable(
  partsOf(objectsOf('role', { member: objectByOid('role') }), 1, ({ oid: member, memberOf }) =>
    memberOf.map((membership) => ({ ...membership, member })),
  ),
  {
    oid: ({ oid }) => oid,
    roleid: ({ role }) => role,
    member: ({ member }) => member,
    grantor: ({ grantor }) => grantor,
    admin_option: ({ admin }) => admin,
    inherit_option: ({ inherit }) => inherit,
    set_option: ({ set }) => set,
  },
);

const pg_database = systemTable(namedObjects('database', 'datname'), {
  ...nameColumns('dat'),
  datdba: ({ owner }) => owner,
  encoding: ({ encoding }) => encoding,
  datlocprovider: ({ localeProvider }) => localeProvider,
  datistemplate: ({ isTemplate }) => isTemplate,
  datallowconn: ({ allowConnections }) => allowConnections,
  dathasloginevt: ({ oid }, { catalog, database }) =>
    oid === database && catalog.all('eventTrigger').some(({ event }) => event === 'login'),
  datconnlimit: ({ connectionLimit }) => connectionLimit,
  datfrozenxid: OLDEST_XID,
  datminmxid: 1,
  dattablespace: ({ tablespace }) => tablespace,
  datcollate: ({ collate }) => collate,
  datctype: ({ ctype }) => ctype,
  datlocale: ({ locale }) => locale,
  daticurules: null,
  datcollversion: null,
  datacl: ({ acl }) => aclArray(acl),
});

const savedSettings = ({ catalog }: Session) =>
  [
    ...catalog.all('database').map(({ oid, settings = [] }) => ({ database: oid, role: 0, values: settings })),
    ...catalog.all('role').flatMap(({ oid, settings = [] }) => settings.map((entry) => ({ ...entry, role: oid }))),
  ].filter(({ values }) => values.length > 0);

const pg_db_role_setting = systemTable(listed(savedSettings), {
  setdatabase: ({ database }) => database,
  setrole: ({ role }) => role,
  setconfig: ({ values }) => textArray(values),
});

const pg_tablespace = systemTable(namedObjects('tablespace', 'spcname'), {
  ...ownedColumns('spc'),
  spcacl: ({ acl }) => aclArray(acl),
  spcoptions: ({ options }) => textArray(options),
});

export const clusterTables: SystemTables = {
  pg_auth_members,
  pg_authid,
  pg_database,
  pg_db_role_setting,
  pg_tablespace,
};
