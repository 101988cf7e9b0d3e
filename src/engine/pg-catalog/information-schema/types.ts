/** Schemas, domains, composite types and collations, and every place where a data type is used. */
import { deparseExpression } from '../../deparse/deparse.ts';
import type { Session } from '../../runtime/session.ts';
import type { Database } from '../../schema/object.ts';
import { PG_CATALOG } from '../../schema/object-base.ts';
import type { Collation, Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';
import { roleName } from '../identity.ts';
import { type Columns, listed, objectsByName, objectsOf, partsOf, type SystemTables, someOf } from '../system-table.ts';
import { collationColumns, facetColumns, isArrayType, typeNameColumns, underDomain } from './data-types.ts';
import { usableParameters, usableRoutines } from './routines.ts';
import { inDatabase, itself, type Named, owned, qualified, specific, standardView, usable } from './standard-view.ts';
import { usableAttributes, usableColumns } from './tables.ts';

const UTF8 = 6;
const ANY_ENCODING = -1;

const schemata = standardView(
  someOf(objectsOf('namespace', { schema_name: objectsByName('namespace') }), 1, usable('UC')),
  {
    catalog_name: inDatabase,
    schema_name: ({ name }) => name,
    schema_owner: ({ owner }, session) => roleName(session, owner),
  },
);

export const allDomains = someOf(
  objectsOf('type', { domain_name: objectsByName('type') }),
  0.02,
  ({ form }) => form === 'domain',
);
const usableDomains = someOf(allDomains, 1, usable('U'));

const baseOf = ({ oid }: Type, session: Session) => underDomain(session, { type: oid, typmod: -1 });

const DOMAIN_NAMES = {
  ...qualified<Type>('domain', itself),
  ...typeNameColumns<Type>('udt', ({ domain }) => domain?.base),
};

const domains = standardView(usableDomains, {
  ...DOMAIN_NAMES,
  ...facetColumns(baseOf),
  ...collationColumns<Type>(({ collation }) => collation),
  domain_default: ({ domain }, session) => domain?.default && deparseExpression(session, domain.default),
  dtd_identifier: '1',
});

const domain_udt_usage = standardView(
  someOf(allDomains, 1, (domain, session) => owned(session.catalog.get('type', baseOf(domain, session).type), session)),
  DOMAIN_NAMES,
);

const user_defined_types = standardView(
  someOf(
    listed(({ catalog }) => catalog.userObjects('type')),
    1,
    (type, session) =>
      session.catalog.find('relation', type.relation)?.form === 'composite' && usable('U')(type, session),
  ),
  { ...qualified<Type>('user_defined_type', itself), user_defined_type_category: 'STRUCTURED', is_instantiable: 'YES' },
);

export const usableCollations = someOf(
  objectsOf('collation', {}),
  1,
  ({ encoding }) => encoding === UTF8 || encoding === ANY_ENCODING,
);

const COLLATION_NAMES = {
  ...qualified<Collation>('collation', itself),
  pad_attribute: 'NO PAD',
  character_set_name: 'UTF8',
};

const thisDatabase = listed(({ catalog, database }) => [catalog.get('database', database)]);

const character_sets = standardView(thisDatabase, {
  character_set_name: 'UTF8',
  character_repertoire: 'UCS',
  form_of_use: 'UTF8',
  ...qualified<Database>('default_collate', ({ collate }, { catalog }) =>
    catalog.named('collation', collate).find(({ namespace }) => namespace === PG_CATALOG),
  ),
  default_collate_catalog: inDatabase,
});

interface TypeSite {
  readonly object: Named;
  readonly objectType: string;
  readonly identifier: number;
  readonly type: Oid;
  readonly collation: Oid;
}

function* typeSites(session: Session): Iterable<TypeSite> {
  for (const [objectType, source] of [
    ['USER-DEFINED TYPE', usableAttributes],
    ['TABLE', usableColumns],
  ] as const) {
    for (const { relation, column } of source.items(session))
      yield { ...column, object: relation, objectType, identifier: column.attnum };
  }
  for (const domain of usableDomains.items(session)) {
    yield {
      object: domain,
      objectType: 'DOMAIN',
      identifier: 1,
      type: baseOf(domain, session).type,
      collation: domain.collation,
    };
  }
  for (const { routine, parameter, position } of usableParameters.items(session)) {
    yield {
      object: specific(routine),
      objectType: 'ROUTINE',
      identifier: position,
      type: parameter.type,
      collation: 0,
    };
  }
  for (const routine of usableRoutines.items(session)) {
    yield { object: specific(routine), objectType: 'ROUTINE', identifier: 0, type: routine.resultType, collation: 0 };
  }
}

const SITE_NAMES: Columns<TypeSite> = {
  ...qualified<TypeSite>('object', ({ object }) => object),
  object_type: ({ objectType }) => objectType,
};

const element_types = standardView(
  partsOf(listed(typeSites), 1, (site, session) =>
    isArrayType(session, site.type) ? [{ ...site, type: session.catalog.get('type', site.type).element }] : [],
  ),
  {
    ...SITE_NAMES,
    ...typeNameColumns<TypeSite>('udt', ({ type }) => type),
    ...collationColumns<TypeSite>(({ collation }) => collation),
    collection_type_identifier: ({ identifier }) => String(identifier),
    dtd_identifier: ({ identifier }) => `a${identifier}`,
  },
);

export const typeViews: SystemTables = {
  character_sets,
  collation_character_set_applicability: standardView(usableCollations, COLLATION_NAMES),
  collations: standardView(usableCollations, COLLATION_NAMES),
  data_type_privileges: standardView(listed(typeSites), {
    ...SITE_NAMES,
    dtd_identifier: ({ identifier }) => String(identifier),
  }),
  domain_udt_usage,
  domains,
  element_types,
  information_schema_catalog_name: standardView(thisDatabase, { catalog_name: inDatabase }),
  schemata,
  transforms: { rows: () => [] },
  user_defined_types,
};
