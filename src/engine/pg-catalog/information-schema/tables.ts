/** Tables, views, sequences and their columns. */
import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { deparseExpression } from '../../deparse/deparse.ts';
import { hasInsteadTrigger } from '../../rewrite/view-updatability.ts';
import type { Session } from '../../runtime/session.ts';
import { findIdentitySequence } from '../../schema/identity-sequence.ts';
import type { Relation, Sequence } from '../../schema/relation.ts';
import { liveColumns, optionOf } from '../../schema/table-info.ts';
import { OWN_RELATION, referencesOf } from '../../schema/tree-references.ts';
import { EVENT_BITS, isUpdatable, writableEvents } from '../functions/updatability.ts';
import { relationsOfKinds } from '../relation-sources.ts';
import { type Columns, type ItemSource, partsOf, type SystemTables, someOf } from '../system-table.ts';
import type { Attribute } from '../tables/attribute.ts';
import { definitionOf, isOthersTemporary } from '../views/relations.ts';
import { collationColumns, facetColumns, typeNameColumns, underDomain } from './data-types.ts';
import { itself, mayUseColumn, mayUseTable, owned, qualified, standardView, usable, yesOrNo } from './standard-view.ts';

export const reachable = (kinds: string, nameColumn = 'table_name'): ItemSource<Relation> =>
  someOf(relationsOfKinds(kinds, nameColumn), 1, ({ namespace }, session) => !isOthersTemporary(session, namespace));

export const attributesOf = (relations: ItemSource<Relation>): ItemSource<Attribute> =>
  partsOf(relations, 10, (relation) => liveColumns(relation).map((column) => ({ relation, column })));

export const usableColumns = someOf(attributesOf(reachable('rvfp')), 1, ({ relation, column }, session) =>
  mayUseColumn(session, relation, column.attnum),
);

export const COLUMN_NAMES: Columns<Attribute> = {
  ...qualified<Attribute>('table', ({ relation }) => relation),
  column_name: ({ column }) => column.name,
};

const TABLE_TYPES: Readonly<Record<string, string>> = { r: 'BASE TABLE', p: 'BASE TABLE', v: 'VIEW', f: 'FOREIGN' };

const isInsertable = (relation: Relation, { catalog }: Session) =>
  yesOrNo(writableEvents(catalog, relation, { withTriggers: false }) & EVENT_BITS.insert);

const typeOfTable = (table: Relation, { catalog }: Session) =>
  table.form === 'table' ? catalog.find('type', table.ofType ?? 0) : undefined;

const tables = standardView(someOf(reachable('rvfp'), 1, mayUseTable), {
  ...qualified<Relation>('table', itself),
  ...qualified('user_defined_type', typeOfTable),
  table_type: (table, { catalog }) =>
    table.persistence === 'temporary' ? 'LOCAL TEMPORARY' : TABLE_TYPES[relationKindOf(catalog, table)],
  is_insertable_into: isInsertable,
  is_typed: (table, session) => yesOrNo(typeOfTable(table, session)),
});

const triggered =
  (event: 'insert' | 'update' | 'delete') =>
  (view: Relation, { catalog }: Session) =>
    yesOrNo(hasInsteadTrigger(catalog, view.oid, event));

const views = standardView(someOf(reachable('v'), 1, mayUseTable), {
  ...qualified<Relation>('table', itself),
  view_definition: (view, session) => (owned(view, session) ? definitionOf(view, session) : null),
  check_option: (view) => optionOf(view, 'check_option')?.toUpperCase() ?? 'NONE',
  is_updatable: (view, { catalog }) => yesOrNo(isUpdatable(catalog, view, { withTriggers: false })),
  is_insertable_into: isInsertable,
  is_trigger_updatable: triggered('update'),
  is_trigger_deletable: triggered('delete'),
  is_trigger_insertable_into: triggered('insert'),
});

const defaultText = ({ relation, column }: Attribute, session: Session) =>
  column.default && deparseExpression(session, column.default.expression, { table: relation });

function domainOf({ column }: Attribute, { catalog }: Session) {
  const type = catalog.get('type', column.type);
  return type.domain ? type : undefined;
}

const plainType = ({ column }: Attribute, session: Session) => underDomain(session, column);

const ATTRIBUTE_COLUMNS: Columns<Attribute> = {
  ...facetColumns(plainType),
  ...collationColumns<Attribute>(({ column }) => column.collation),
  ordinal_position: ({ column }) => column.attnum,
  is_nullable: (attribute, session) =>
    yesOrNo(!attribute.column.notNull && !domainOf(attribute, session)?.domain?.notNull),
  dtd_identifier: ({ column }) => String(column.attnum),
};

function identitySequence({ relation, column }: Attribute, { catalog }: Session): Sequence | undefined {
  const isPartition = relation.form === 'table' && relation.partitionBound;
  return column.identity && !isPartition ? findIdentitySequence(catalog, relation, column.name) : undefined;
}

const ofIdentity = (field: 'start' | 'increment' | 'maximum' | 'minimum') => (attribute: Attribute, session: Session) =>
  identitySequence(attribute, session)?.[field].toString();

const columns = standardView(usableColumns, {
  ...COLUMN_NAMES,
  ...ATTRIBUTE_COLUMNS,
  ...typeNameColumns<Attribute>('udt', (attribute, session) => plainType(attribute, session).type),
  ...qualified('domain', domainOf),
  column_default: (attribute, session) => (attribute.column.generated ? null : defaultText(attribute, session)),
  is_self_referencing: 'NO',
  is_identity: ({ column }) => yesOrNo(column.identity),
  identity_generation: ({ column: { identity } }) =>
    identity && { always: 'ALWAYS', byDefault: 'BY DEFAULT' }[identity],
  identity_start: ofIdentity('start'),
  identity_increment: ofIdentity('increment'),
  identity_maximum: ofIdentity('maximum'),
  identity_minimum: ofIdentity('minimum'),
  identity_cycle: (attribute, session) => yesOrNo(identitySequence(attribute, session)?.cycle),
  is_generated: ({ column }) => (column.generated ? 'ALWAYS' : 'NEVER'),
  generation_expression: (attribute, session) => attribute.column.generated && defaultText(attribute, session),
  is_updatable: ({ relation, column }, { catalog }) =>
    yesOrNo(isUpdatable(catalog, relation, { withTriggers: false, attnums: [column.attnum] })),
});

export const usableAttributes = attributesOf(
  someOf(relationsOfKinds('c', 'udt_name'), 1, ({ rowType }, session) =>
    usable('U')(session.catalog.get('type', rowType), session),
  ),
);

const attributes = standardView(usableAttributes, {
  ...qualified<Attribute>('udt', ({ relation }) => relation),
  ...ATTRIBUTE_COLUMNS,
  ...typeNameColumns<Attribute>('attribute_udt', ({ column }) => column.type),
  attribute_name: ({ column }) => column.name,
  is_derived_reference_attribute: 'NO',
});

/** The columns whose type, as `typeOf` sees it, the user owns. */
function typeUsage(prefix: string, typeOf: typeof domainOf) {
  const isOwn = (attribute: Attribute, session: Session) => {
    const type = typeOf(attribute, session);
    return type !== undefined && owned(type, session);
  };
  return standardView(someOf(attributesOf(relationsOfKinds('rvfp', 'table_name')), 1, isOwn), {
    ...COLUMN_NAMES,
    ...qualified(prefix, typeOf),
  });
}

const column_column_usage = standardView(
  partsOf(
    attributesOf(someOf(relationsOfKinds('rfp', 'table_name'), 1, owned)),
    0.1,
    ({ relation, column: dependent }) =>
      (dependent.generated && dependent.default ? referencesOf(dependent.default.expression) : []).flatMap(
        ({ oid, attnum }) =>
          oid === OWN_RELATION && attnum && attnum > 0
            ? { relation, column: relation.columns[attnum - 1], dependent }
            : [],
      ),
  ),
  { ...COLUMN_NAMES, dependent_column: ({ dependent }) => dependent.name },
);

const plainSequences = partsOf(someOf(reachable('S', 'sequence_name'), 1, usable('rwU')), 1, (sequence) =>
  sequence.form === 'sequence' && !sequence.ownedBy?.identity ? [sequence] : [],
);

const sequences = standardView(plainSequences, {
  ...qualified<Sequence>('sequence', itself),
  ...facetColumns<Sequence>(({ dataType }) => ({ type: dataType, typmod: -1 })),
  ...typeNameColumns<Sequence>('udt', ({ dataType }) => dataType),
  start_value: ({ start }) => String(start),
  minimum_value: ({ minimum }) => String(minimum),
  maximum_value: ({ maximum }) => String(maximum),
  increment: ({ increment }) => String(increment),
  cycle_option: ({ cycle }) => yesOrNo(cycle),
});

export const tableViews: SystemTables = {
  attributes,
  column_column_usage,
  column_domain_usage: typeUsage('domain', domainOf),
  column_udt_usage: typeUsage('udt', (attribute, session) =>
    session.catalog.get('type', plainType(attribute, session).type),
  ),
  columns,
  sequences,
  tables,
  views,
};
