import type { Session } from '../../runtime/session.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import type { Type } from '../../schema/signature.ts';
import { hasSystemColumns, SYSTEM_COLUMNS } from '../../schema/system-columns.ts';
import { type Datum, listToArray } from '../../types/datum.ts';
import { everyRelation } from '../relation-sources.ts';
import { objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray, statisticsTarget, textArray } from '../values.ts';

export interface Attribute {
  readonly relation: Relation;
  readonly column: Column;
}

const SYSTEM_ATTRIBUTES: readonly Column[] = SYSTEM_COLUMNS.map((column) => ({
  ...column,
  notNull: true,
  dimensions: 0,
  local: true,
  inheritCount: 0,
}));

function attributesOf(relation: Relation): Attribute[] {
  const columns = hasSystemColumns(relation) ? [...relation.columns, ...SYSTEM_ATTRIBUTES] : relation.columns;
  return columns.map((column) => ({ relation, column }));
}

/** A dropped column's type may be gone. */
const ofType =
  (read: (type: Type) => Datum, otherwise: Datum) =>
  ({ column }: Attribute, { catalog }: Session) => {
    const type = catalog.find('type', column.type);
    return type ? read(type) : otherwise;
  };

const pg_attribute = systemTable(partsOf(everyRelation({ attrelid: objectByOid('relation') }), 12, attributesOf), {
  attrelid: ({ relation }) => relation.oid,
  attname: ({ column }) => column.name,
  atttypid: ({ column }) => (column.dropped ? 0 : column.type),
  attlen: ofType(({ length }) => length, -1),
  attnum: ({ column }) => column.attnum,
  atttypmod: ({ column }) => column.typmod,
  attndims: ({ column }) => column.dimensions,
  attbyval: ofType(({ byValue }) => byValue, false),
  attalign: ofType(({ alignment }) => alignment, 'i'),
  attstorage: ({ relation, column }, { catalog }) =>
    (relation.form === 'system' && relation.relkind === 't' ? 'p' : column.storage) ??
    catalog.find('type', column.type)?.storage ??
    'p',
  attcompression: ({ column }) => column.compression ?? '',
  attnotnull: ({ column }) => column.notNull,
  atthasdef: ({ column }) => column.default !== undefined,
  atthasmissing: ({ column }) => (column.missingValue ?? null) !== null,
  attidentity: ({ column }) => (column.identity ? { always: 'a', byDefault: 'd' }[column.identity] : ''),
  attgenerated: ({ column }) => column.generated?.[0] ?? '',
  attisdropped: ({ column }) => column.dropped ?? false,
  attislocal: ({ column }) => column.local,
  attinhcount: ({ column }) => column.inheritCount,
  attcollation: ({ column }) => column.collation,
  attstattarget: ({ column }, session) => statisticsTarget(session, column.statisticsTarget),
  attacl: ({ relation, column }) => aclArray(column.acl ?? relation.systemColumnAcls?.[column.attnum]),
  attoptions: ({ relation, column }) =>
    textArray(relation.form === 'index' ? relation.keys[column.attnum - 1]?.options : column.options),
  attfdwoptions: ({ column }) => textArray(column.foreignOptions),
  attmissingval: ({ column: { type, missingValue = null } }) =>
    missingValue === null ? null : listToArray(type, [missingValue]),
});

const pg_attrdef = systemTable(
  partsOf(objectsOf('relation', { adrelid: objectByOid('relation') }), 1, (relation) =>
    relation.columns.flatMap(({ attnum, default: value }) => (value ? { relation, attnum, ...value } : [])),
  ),
  {
    oid: ({ oid }) => oid,
    adrelid: ({ relation }) => relation.oid,
    adnum: ({ attnum }) => attnum,
    adbin: ({ expression }) => expression,
  },
);

export const attributeTables: SystemTables = { pg_attribute, pg_attrdef };
