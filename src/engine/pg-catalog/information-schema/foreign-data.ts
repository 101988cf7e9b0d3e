import type { Session } from '../../runtime/session.ts';
import type { ForeignDataWrapper, ForeignServer, UserMapping } from '../../schema/auxiliary-objects.ts';
import { type Options, PUBLIC_ROLE } from '../../schema/object-base.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { roleName, schemaName } from '../identity.ts';
import { relationsOfKinds } from '../relation-sources.ts';
import {
  type Columns,
  type ItemSource,
  objectsOf,
  partsOf,
  type SystemTable,
  type SystemTables,
  someOf,
} from '../system-table.ts';
import { splitOption, textArray } from '../values.ts';
import { maySeeOptions } from '../views/roles.ts';
import { inDatabase, itself, mayUseColumn, mayUseTable, qualified, standardView, usable } from './standard-view.ts';
import { attributesOf, COLUMN_NAMES } from './tables.ts';

/** A row for each option of each item. */
function optionView<Item>(
  source: ItemSource<Item>,
  columns: Columns<Item>,
  optionsOf: (item: Item) => Options | undefined,
  showsValues: (item: Item, session: Session) => boolean = () => true,
): SystemTable {
  const options = partsOf(source, 1, (item) =>
    (optionsOf(item) ?? []).map((option) => ({ ...item, option: splitOption(option) })),
  );
  return standardView(options, {
    ...columns,
    option_name: ({ option }) => option[0],
    option_value: (item, session) => (showsValues(item, session) ? item.option[1] : null),
  });
}

const ownerName = ({ owner }: { readonly owner: Oid }, session: Session) => roleName(session, owner);

const wrappers = someOf(objectsOf('foreignDataWrapper'), 1, usable('U'));

const WRAPPER_COLUMNS: Columns<ForeignDataWrapper> = {
  oid: ({ oid }) => oid,
  fdwowner: ({ owner }) => owner,
  fdwoptions: ({ options }) => textArray(options),
  foreign_data_wrapper_catalog: inDatabase,
  foreign_data_wrapper_name: ({ name }) => name,
  authorization_identifier: ownerName,
  foreign_data_wrapper_language: 'c',
};

/** Servers that hold the engine's own tables have no wrapper, and credentials among their options. */
const servers = someOf(
  objectsOf('foreignServer'),
  1,
  (server, session) => server.wrapper !== 0 && usable('U')(server, session),
);

const SERVER_COLUMNS: Columns<ForeignServer> = {
  oid: ({ oid }) => oid,
  srvoptions: ({ options }) => textArray(options),
  foreign_server_catalog: inDatabase,
  foreign_server_name: ({ name }) => name,
  foreign_data_wrapper_catalog: inDatabase,
  foreign_data_wrapper_name: ({ wrapper }, { catalog }) => catalog.get('foreignDataWrapper', wrapper).name,
  foreign_server_type: ({ serverType }) => serverType,
  foreign_server_version: ({ version }) => version,
  authorization_identifier: ownerName,
};

const foreignTables = relationsOfKinds('f', 'foreign_table_name');
const tables = someOf(foreignTables, 1, mayUseTable);
const foreignOf = (table: Relation) => (table.form === 'table' ? table.foreign : undefined);

const TABLE_COLUMNS: Columns<Relation> = {
  ...qualified<Relation>('foreign_table', itself),
  ftoptions: (table) => textArray(foreignOf(table)?.options),
  foreign_server_catalog: inDatabase,
  foreign_server_name: (table, { catalog }) => catalog.find('foreignServer', foreignOf(table)?.server ?? 0)?.name,
  authorization_identifier: ownerName,
};

const columns = someOf(attributesOf(foreignTables), 1, ({ relation, column }, session) =>
  mayUseColumn(session, relation, column.attnum),
);

const serverOf = ({ server }: UserMapping, { catalog }: Session) => catalog.get('foreignServer', server);
const mappings = someOf(objectsOf('userMapping'), 1, (mapping, session) =>
  usable('U')(serverOf(mapping, session), session),
);

const MAPPING_COLUMNS: Columns<UserMapping> = {
  oid: ({ oid }) => oid,
  umoptions: (mapping, session) => (maySeeOptions(session, mapping) ? textArray(mapping.options) : null),
  umuser: ({ role }) => role,
  authorization_identifier: ({ role }, session) => (role === PUBLIC_ROLE ? 'PUBLIC' : roleName(session, role)),
  foreign_server_catalog: inDatabase,
  foreign_server_name: (mapping, session) => serverOf(mapping, session).name,
  srvowner: (mapping, session) => ownerName(serverOf(mapping, session), session),
};

export const foreignDataViews: SystemTables = {
  _pg_foreign_data_wrappers: standardView(wrappers, WRAPPER_COLUMNS),
  _pg_foreign_servers: standardView(servers, SERVER_COLUMNS),
  _pg_foreign_table_columns: standardView(columns, {
    nspname: ({ relation }, session) => schemaName(session, relation),
    relname: ({ relation }) => relation.name,
    attname: ({ column }) => column.name,
    attfdwoptions: ({ column }) => textArray(column.foreignOptions),
  }),
  _pg_foreign_tables: standardView(tables, TABLE_COLUMNS),
  _pg_user_mappings: standardView(mappings, MAPPING_COLUMNS),
  column_options: optionView(columns, COLUMN_NAMES, ({ column }) => column.foreignOptions),
  foreign_data_wrapper_options: optionView(wrappers, WRAPPER_COLUMNS, ({ options }) => options),
  foreign_data_wrappers: standardView(wrappers, WRAPPER_COLUMNS),
  foreign_server_options: optionView(servers, SERVER_COLUMNS, ({ options }) => options),
  foreign_servers: standardView(servers, SERVER_COLUMNS),
  foreign_table_options: optionView(tables, TABLE_COLUMNS, (table) => foreignOf(table)?.options),
  foreign_tables: standardView(tables, TABLE_COLUMNS),
  user_mapping_options: optionView(
    mappings,
    MAPPING_COLUMNS,
    ({ options }) => options,
    (mapping, session) => maySeeOptions(session, mapping),
  ),
  user_mappings: standardView(mappings, MAPPING_COLUMNS),
};
