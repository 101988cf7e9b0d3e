import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { internalTriggersOf, toastTableOid } from '../../schema/implied-objects.ts';
import { PG_CATALOG } from '../../schema/object-base.ts';
import type { Relation, Table } from '../../schema/relation.ts';
import { constraintsOf, indexesOf } from '../../schema/table-info.ts';
import { fileNumber } from '../functions/sizes.ts';
import { measuredPages, measuredRows, statedSize } from '../measurements.ts';
import { everyRelation } from '../relation-sources.ts';
import { objectByOid, objectsByName, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray, textArray } from '../values.ts';
import { OLDEST_XID } from './cluster.ts';

const had = ({ formerParts }: Relation, part: 'index' | 'trigger' | 'rule'): boolean => !!formerParts?.includes(part);

const GLOBAL_TABLESPACE = 1664;

const holdsRows = (relation: Relation, { catalog }: Session) => 'rmt'.includes(relationKindOf(catalog, relation));

const ofTable =
  <T>(read: (table: Table) => T | undefined, otherwise: T) =>
  (relation: Relation) =>
    (relation.form === 'table' ? read(relation) : undefined) ?? otherwise;

function parentsOf(relation: Relation): readonly number[] {
  if (relation.form === 'index') return relation.parent ? [relation.parent] : [];
  return relation.form === 'table' ? relation.parents : [];
}

export const hasTriggers = ({ oid }: Relation, { catalog }: Session): boolean =>
  catalog.linked('trigger', 'subject', oid).length > 0 || internalTriggersOf(catalog, oid).length > 0;

/** PostgreSQL must find these catalogs before it can read pg_class, so it keeps their file numbers elsewhere. */
function isMapped(session: Session, relation: Relation): boolean {
  if (relation.form === 'index') return isMapped(session, session.catalog.get('relation', relation.table));
  return relation.form === 'system' && (relation.shared || /^pg_(attribute|class|proc|type)$/.test(relation.name));
}

function replicaIdentityOf(relation: Relation): string {
  if (relation.form === 'table' && !relation.foreign) return relation.replicaIdentity;
  const isStandardTable = relation.form === 'system' && relation.relkind === 'r' && relation.namespace !== PG_CATALOG;
  return isStandardTable || relation.form === 'materializedView' ? 'd' : 'n';
}

const pg_class = systemTable(everyRelation({ oid: objectByOid('relation'), relname: objectsByName('relation') }), {
  oid: ({ oid }) => oid,
  relname: ({ name }) => name,
  relnamespace: ({ namespace }) => namespace,
  reltype: ({ rowType }) => rowType,
  reloftype: ofTable(({ ofType }) => ofType, 0),
  relowner: ({ owner }) => owner,
  relam: (relation, session) => relation.accessMethod ?? (holdsRows(relation, session) ? ACCESS_METHOD.heap : 0),
  relfilenode: (relation, session) => (isMapped(session, relation) ? 0 : fileNumber(session, relation)),
  reltablespace: (relation) =>
    relation.tablespace ?? (relation.form === 'system' && relation.shared ? GLOBAL_TABLESPACE : 0),
  relpages: (relation, session) => statedSize(relation).pages ?? measuredPages(session, relation),
  reltuples: (relation, session) => Math.fround(statedSize(relation).rows ?? measuredRows(session, relation)),
  relallvisible: (relation) => statedSize(relation).visiblePages ?? 0,
  relallfrozen: (relation) => statedSize(relation).frozenPages ?? 0,
  reltoastrelid: (relation, { catalog }) => toastTableOid(catalog, relation),
  relhasindex: (relation, { catalog }) =>
    had(relation, 'index') || indexesOf(catalog, relation.oid).length > 0 || relationKindOf(catalog, relation) === 't',
  relisshared: (relation) => (relation.form === 'system' ? relation.shared : relation.tablespace === GLOBAL_TABLESPACE),
  relpersistence: ({ persistence }) => persistence[0],
  relkind: (relation, { catalog }) => relationKindOf(catalog, relation),
  relnatts: ({ columns }) => columns.length,
  relchecks: ({ oid }, { catalog }) => constraintsOf(catalog, oid).filter(({ form }) => form === 'check').length,
  relhasrules: (relation, { catalog }) =>
    had(relation, 'rule') ||
    'vm'.includes(relationKindOf(catalog, relation)) ||
    catalog.linked('rule', 'subject', relation.oid).length > 0,
  relhastriggers: (relation, session) => had(relation, 'trigger') || hasTriggers(relation, session),
  relhassubclass: ({ oid }, { catalog }) => catalog.linked('relation', 'parent', oid).length > 0,
  relrowsecurity: ofTable(({ rowSecurity }) => rowSecurity, false),
  relforcerowsecurity: ofTable(({ forceRowSecurity }) => forceRowSecurity, false),
  relispopulated: (relation) => relation.form !== 'materializedView' || relation.populated,
  relreplident: replicaIdentityOf,
  relispartition: (relation) =>
    relation.form === 'table' ? relation.partitionBound !== undefined : parentsOf(relation).length > 0,
  relrewrite: 0,
  relfrozenxid: (relation, session) => (holdsRows(relation, session) ? OLDEST_XID : 0),
  relminmxid: (relation, session) => Number(holdsRows(relation, session)),
  relacl: ({ acl }) => aclArray(acl),
  reloptions: ({ options }) => textArray(options),
  relpartbound: (relation) =>
    relation.form === 'table' && relation.partitionBound
      ? { parent: relation.parents[0], bound: relation.partitionBound }
      : null,
});

const inheritors = objectsOf('relation', {
  inhrelid: objectByOid('relation'),
  inhparent: { rows: 2, find: ({ catalog }, parent: number) => catalog.linked('relation', 'parent', parent) },
});

const pg_inherits = systemTable(
  partsOf(inheritors, 0.1, (child) => parentsOf(child).map((parent, index) => ({ child, parent, index }))),
  {
    inhrelid: ({ child }) => child.oid,
    inhparent: ({ parent }) => parent,
    inhseqno: ({ index }) => index + 1,
    inhdetachpending: false,
  },
);

const pg_sequence = systemTable(
  partsOf(objectsOf('relation', { seqrelid: objectByOid('relation') }), 0.2, (relation) =>
    relation.form === 'sequence' ? [relation] : [],
  ),
  {
    seqrelid: ({ oid }) => oid,
    seqtypid: ({ dataType }) => dataType,
    seqstart: ({ start }) => start,
    seqincrement: ({ increment }) => increment,
    seqmax: ({ maximum }) => maximum,
    seqmin: ({ minimum }) => minimum,
    seqcache: ({ cache }) => cache,
    seqcycle: ({ cycle }) => cycle,
  },
);

export const classTables: SystemTables = { pg_class, pg_inherits, pg_sequence };
