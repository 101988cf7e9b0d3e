/** Indexes and partition keys, which describe their keys alike. */

import { relationKindOf } from '../../ddl/relation-kinds.ts';
import type { Session } from '../../runtime/session.ts';
import { toastedTableOid, toastRelationsOf } from '../../schema/implied-objects.ts';
import { isImplied } from '../../schema/object-base.ts';
import type { KeyPart } from '../../schema/relation.ts';
import { childrenOf, indexesOf } from '../../schema/table-info.ts';
import type { Oid } from '../../types/datum.ts';
import { everyRelation } from '../relation-sources.ts';
import { objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { int2vector, oidvector } from '../values.ts';

const DESCENDING = 1;
const NULLS_FIRST = 2;

const attnumsOf = (keys: readonly KeyPart[]) =>
  keys.map(({ expression }) => (expression.kind === 'column' ? expression.attnum : 0));
const collationsOf = (keys: readonly KeyPart[]) => oidvector(keys.map(({ collation }) => collation));
const classesOf = (keys: readonly KeyPart[]) => oidvector(keys.map(({ operatorClass }) => operatorClass));

function expressionsOf(keys: readonly KeyPart[]) {
  const expressions = keys.map(({ expression }) => expression).filter(({ kind }) => kind !== 'column');
  return expressions.length > 0 ? expressions : null;
}

function indexesOn({ catalog }: Session, table: Oid) {
  const toasted = isImplied(table) ? catalog.find('relation', toastedTableOid(table)) : undefined;
  return toasted ? toastRelationsOf(catalog, toasted) : indexesOf(catalog, table);
}

const indexRelations = everyRelation({
  indexrelid: objectByOid('relation'),
  indrelid: { rows: 4, find: indexesOn },
});

const pg_index = systemTable(
  partsOf(indexRelations, 0.5, (relation) => (relation.form === 'index' ? [relation] : [])),
  {
    indexrelid: ({ oid }) => oid,
    indrelid: ({ table }) => table,
    indnatts: ({ keys, included }) => keys.length + included.length,
    indnkeyatts: ({ keys }) => keys.length,
    indisunique: ({ unique }) => unique,
    indnullsnotdistinct: ({ nullsNotDistinct }) => nullsNotDistinct,
    indisprimary: ({ primary }) => primary,
    indisexclusion: ({ exclusionOperators }) => exclusionOperators !== undefined,
    indimmediate: ({ immediate }) => immediate,
    indisclustered: ({ clustered }) => clustered ?? false,
    indisvalid: ({ valid }) => valid,
    indcheckxmin: false,
    indisready: (index, { catalog }) => index.valid || relationKindOf(catalog, index) === 'I',
    indislive: true,
    indisreplident: ({ replicaIdentity }) => replicaIdentity ?? false,
    indkey: ({ keys, included }) => int2vector([...attnumsOf(keys), ...included]),
    indcollation: ({ keys }) => collationsOf(keys),
    indclass: ({ keys }) => classesOf(keys),
    indoption: ({ keys }) =>
      int2vector(keys.map((key) => (key.descending ? DESCENDING : 0) | (key.nullsFirst ? NULLS_FIRST : 0))),
    indexprs: ({ keys }) => expressionsOf(keys),
    indpred: ({ predicate }) => predicate,
  },
);

const pg_partitioned_table = systemTable(
  partsOf(objectsOf('relation', { partrelid: objectByOid('relation') }), 0.02, (table) =>
    table.form === 'table' && table.partitionKey ? [{ oid: table.oid, ...table.partitionKey }] : [],
  ),
  {
    partrelid: ({ oid }) => oid,
    partstrat: ({ strategy }) => strategy[0],
    partnatts: ({ parts }) => parts.length,
    partdefid: ({ oid }, { catalog }) =>
      childrenOf(catalog, oid).find((child) => child.partitionBound?.kind === 'default')?.oid ?? 0,
    partattrs: ({ parts }) => int2vector(attnumsOf(parts)),
    partclass: ({ parts }) => classesOf(parts),
    partcollation: ({ parts }) => collationsOf(parts),
    partexprs: ({ parts }) => expressionsOf(parts),
  },
);

export const indexTables: SystemTables = { pg_index, pg_partitioned_table };
