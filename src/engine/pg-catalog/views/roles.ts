import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { UserMapping } from '../../schema/auxiliary-objects.ts';
import type { Role } from '../../schema/object.ts';
import { PUBLIC_ROLE } from '../../schema/object-base.ts';
import { hasPrivilege, isOwner, isSuperuser } from '../../schema/privileges.ts';
import { listToArray } from '../../types/datum.ts';
import { roleName } from '../identity.ts';
import {
  type Columns,
  namedObjects,
  objectByOid,
  objectsByName,
  objectsOf,
  type SystemTables,
  someOf,
  systemTable,
} from '../system-table.ts';
import { ROLE_COLUMNS } from '../tables/cluster.ts';
import { textArray } from '../values.ts';

const HIDDEN_PASSWORD = '********';

const settingsOf = ({ settings }: Role) => textArray(settings?.find(({ database }) => database === 0)?.values);

const pg_roles = systemTable(namedObjects('role', 'rolname'), {
  ...ROLE_COLUMNS,
  rolpassword: HIDDEN_PASSWORD,
  rolconfig: settingsOf,
});

const users = someOf(
  objectsOf('role', { usesysid: objectByOid('role'), usename: objectsByName('role') }),
  0.2,
  ({ login }) => login,
);

const USER_COLUMNS: Columns<Role> = {
  usename: ({ name }) => name,
  usesysid: ({ oid }) => oid,
  usecreatedb: ROLE_COLUMNS.rolcreatedb,
  usesuper: ROLE_COLUMNS.rolsuper,
  userepl: ROLE_COLUMNS.rolreplication,
  usebypassrls: ROLE_COLUMNS.rolbypassrls,
  valuntil: ROLE_COLUMNS.rolvaliduntil,
  useconfig: settingsOf,
};

const pg_group = systemTable(
  someOf(objectsOf('role', {}), 1, ({ login }) => !login),
  {
    groname: ({ name }) => name,
    grosysid: ({ oid }) => oid,
    grolist: (group, { catalog }) =>
      listToArray(
        TYPE.oid,
        catalog
          .all('role')
          .flatMap(({ oid, memberOf }) => memberOf.filter(({ role }) => role === group.oid).map(() => oid)),
      ),
  },
);

/** A mapping's options hold its passwords. */
export function maySeeOptions(session: Session, { role, server: oid }: UserMapping): boolean {
  const { catalog, currentUser } = session;
  const server = catalog.get('foreignServer', oid);
  if (role === PUBLIC_ROLE) return isOwner(session, server);
  if (role !== currentUser) return isSuperuser(catalog, currentUser);
  return isOwner(session, server) || hasPrivilege(catalog, currentUser, server, 'U');
}

const pg_user_mappings = systemTable(objectsOf('userMapping', {}), {
  umid: ({ oid }) => oid,
  srvid: ({ server }) => server,
  srvname: ({ server }, { catalog }) => catalog.get('foreignServer', server).name,
  umuser: ({ role }) => role,
  usename: ({ role }, session) => (role === PUBLIC_ROLE ? 'public' : roleName(session, role)),
  umoptions: (mapping, session) => (maySeeOptions(session, mapping) ? textArray(mapping.options) : null),
});

export const roleViews: SystemTables = {
  pg_group,
  pg_roles,
  pg_shadow: systemTable(users, { ...USER_COLUMNS, passwd: ({ verifier }) => verifier }),
  pg_user: systemTable(users, { ...USER_COLUMNS, passwd: HIDDEN_PASSWORD }),
  pg_user_mappings,
};
