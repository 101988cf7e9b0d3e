/** Roles, and the privileges granted by or to the roles that the user has. */
import type { Session } from '../../runtime/session.ts';
import { type AclItem, PUBLIC_ROLE } from '../../schema/object-base.ts';
import {
  effectiveAcl,
  hasPrivilegesOf,
  type OwnedObject,
  PREDEFINED_ROLE,
  PRIVILEGE_NAMES,
} from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Routine, Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';
import { roleName, schemaName } from '../identity.ts';
import { relationsOfKinds } from '../relation-sources.ts';
import {
  type Columns,
  type ItemSource,
  listed,
  objectsByName,
  objectsOf,
  partsOf,
  type SystemTables,
  someOf,
} from '../system-table.ts';
import type { Attribute } from '../tables/attribute.ts';
import { routineNames } from './routines.ts';
import { inDatabase, qualified, standardView, yesOrNo } from './standard-view.ts';
import { attributesOf, COLUMN_NAMES } from './tables.ts';
import { allDomains, usableCollations } from './types.ts';

const isEnabled = ({ catalog, currentUser }: Session, role: Oid) =>
  role !== PUBLIC_ROLE && hasPrivilegesOf(catalog, currentUser, role);

function memberships(session: Session) {
  const { catalog, database } = session;
  const ownership = {
    member: catalog.get('database', database).owner,
    role: PREDEFINED_ROLE.databaseOwner,
    admin: false,
  };
  const granted = catalog
    .all('role')
    .flatMap(({ oid, memberOf }) => memberOf.map(({ role, admin }) => ({ member: oid, role, admin })));
  return [...granted, ownership].filter(({ member }) => isEnabled(session, member));
}

const MEMBERSHIP_COLUMNS: Columns<ReturnType<typeof memberships>[number]> = {
  grantee: ({ member }, session) => roleName(session, member),
  role_name: ({ role }, session) => roleName(session, role),
  is_grantable: ({ admin }) => yesOrNo(admin),
};

interface Grant {
  readonly grantor: Oid;
  readonly grantee: Oid;
  readonly letter: string;
  readonly isGrantable: boolean;
}

/** An owner may grant anything, whatever the list says. */
function grantsIn(session: Session, acl: readonly AclItem[], owner: Oid, letters: string): Grant[] {
  return acl.flatMap(({ grantor, grantee, privileges, grantable }) => {
    const isOwner = grantee !== PUBLIC_ROLE && hasPrivilegesOf(session.catalog, grantee, owner);
    return [...privileges]
      .filter((letter) => letters.includes(letter))
      .map((letter) => ({ grantor, grantee, letter, isGrantable: isOwner || grantable.includes(letter) }));
  });
}

const grantsOn = <Subject extends OwnedObject>(
  objects: ItemSource<Subject>,
  letters: string,
  aclOf: (object: Subject) => readonly AclItem[] = effectiveAcl,
) =>
  partsOf(objects, letters.length, (object, session) =>
    grantsIn(session, aclOf(object), object.owner, letters).map((grant) => ({ ...grant, object })),
  );

const GRANT_COLUMNS: Columns<Grant> = {
  grantor: ({ grantor }, session) => roleName(session, grantor),
  grantee: ({ grantee }, session) => (grantee === PUBLIC_ROLE ? 'PUBLIC' : roleName(session, grantee)),
  privilege_type: ({ letter }) => PRIVILEGE_NAMES[letter],
  is_grantable: ({ isGrantable }) => yesOrNo(isGrantable),
};

/** `noun_privileges`, and `role_noun_grants`, which leaves out what the user has only as one of the public. */
function privilegeViews<Item extends Grant>(
  noun: string,
  grants: ItemSource<Item>,
  columns: Columns<Item>,
): SystemTables {
  const concernsUser = ({ grantor, grantee }: Grant, session: Session) =>
    isEnabled(session, grantor) || isEnabled(session, grantee);
  const all = { ...GRANT_COLUMNS, ...columns };
  return {
    [`${noun}_privileges`]: standardView(
      someOf(grants, 1, (grant, session) => grant.grantee === PUBLIC_ROLE || concernsUser(grant, session)),
      all,
    ),
    [`role_${noun}_grants`]: standardView(someOf(grants, 1, concernsUser), all),
  };
}

const tables = relationsOfKinds('rvfp', 'table_name');

function columnGrants(attribute: Attribute, session: Session) {
  const { relation, column } = attribute;
  const grants = grantsIn(session, [...effectiveAcl(relation), ...(column.acl ?? [])], relation.owner, 'arwx');
  const distinct = column.acl ? new Map(grants.map((grant) => [JSON.stringify(grant), grant])).values() : grants;
  return Array.from(distinct, (grant) => ({ ...grant, ...attribute }));
}

const OBJECT_TYPES: Partial<Record<OwnedObject['kind'], string>> = {
  collation: 'COLLATION',
  type: 'DOMAIN',
  foreignDataWrapper: 'FOREIGN DATA WRAPPER',
  foreignServer: 'FOREIGN SERVER',
  relation: 'SEQUENCE',
};

const usageGrants = grantsOn(
  listed<OwnedObject>((session) => [
    ...usableCollations.items(session),
    ...allDomains.items(session),
    ...session.catalog.all('foreignDataWrapper'),
    ...session.catalog.all('foreignServer'),
    ...session.catalog.userObjects('relation').filter(({ form, acl }) => form === 'sequence' && acl),
  ]),
  'U',
  // Collations have no privileges of their own: everybody may use them.
  (object) =>
    object.kind === 'collation'
      ? [{ grantor: object.owner, grantee: PUBLIC_ROLE, privileges: 'U', grantable: '' }]
      : effectiveAcl(object),
);

export const privilegeListings: SystemTables = {
  administrable_role_authorizations: standardView(
    someOf(listed(memberships), 1, ({ admin }) => admin),
    MEMBERSHIP_COLUMNS,
  ),
  applicable_roles: standardView(listed(memberships), MEMBERSHIP_COLUMNS),
  enabled_roles: standardView(
    someOf(objectsOf('role', {}), 1, ({ oid }, session) => isEnabled(session, oid)),
    { role_name: ({ name }) => name },
  ),
  ...privilegeViews('column', partsOf(attributesOf(tables), 4, columnGrants), COLUMN_NAMES),
  ...privilegeViews(
    'routine',
    grantsOn(objectsOf('routine', { routine_name: objectsByName('routine') }), 'X'),
    routineNames<{ object: Routine }>(({ object }) => object),
  ),
  ...privilegeViews('table', grantsOn(tables, 'arwdDxt'), {
    ...qualified<{ object: Relation }>('table', ({ object }) => object),
    with_hierarchy: ({ letter }) => yesOrNo(letter === 'r'),
  }),
  ...privilegeViews(
    'udt',
    grantsOn(
      someOf(objectsOf('type', {}), 0.4, ({ form }) => form === 'composite'),
      'U',
    ),
    {
      ...qualified<{ object: Type }>('udt', ({ object }) => object),
      privilege_type: 'TYPE USAGE',
    },
  ),
  ...privilegeViews('usage', usageGrants, {
    object_catalog: inDatabase,
    object_schema: ({ object }, session) => ('namespace' in object ? schemaName(session, object) : ''),
    object_name: ({ object }) => object.name,
    object_type: ({ object }) => OBJECT_TYPES[object.kind],
  }),
};
