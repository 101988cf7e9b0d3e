import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { partitionConstraintText } from '../../deparse/definitions/partition-constraint.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { describing, givingRows, withSession } from './describing.ts';

/** The partitioned table or index that this is a partition of. */
function partitionedParent(relation: Relation): Oid | undefined {
  if (relation.form === 'index') return relation.parent;
  return relation.form === 'table' && relation.partitionBound ? relation.parents[0] : undefined;
}

const isPartitioned = (catalog: Catalog, relation: Relation) => 'pI'.includes(relationKindOf(catalog, relation));

function findInTree(catalog: Catalog, oid: Oid): Relation | undefined {
  const relation = catalog.find('relation', oid);
  return relation && (partitionedParent(relation) || isPartitioned(catalog, relation)) ? relation : undefined;
}

/** From the relation itself up to the root. */
function lineage(catalog: Catalog, oid: Oid): Oid[] {
  const relation = findInTree(catalog, oid);
  return relation ? [oid, ...lineage(catalog, partitionedParent(relation) ?? 0)] : [];
}

function treeRows(catalog: Catalog, oid: Oid) {
  const top = findInTree(catalog, oid);
  const members = top ? [{ relation: top, level: 0 }] : [];
  for (const { relation, level } of members) {
    for (const child of catalog.linked('relation', 'parent', relation.oid))
      members.push({ relation: child, level: level + 1 });
  }
  return members.map(({ relation, level }) => [
    relation.oid,
    partitionedParent(relation) ?? null,
    !isPartitioned(catalog, relation),
    level,
  ]);
}

export const partitionFunctions: FunctionFamily = {
  pg_get_partition_constraintdef: describing('relation', (session, table) =>
    table.form === 'table' ? partitionConstraintText(session, table) : null,
  ),
  pg_partition_ancestors: returningSet(
    ({ session }) =>
      (oid: Oid) =>
        lineage(session.catalog, oid),
  ),
  pg_partition_root: withSession(({ catalog }, oid: Oid) => lineage(catalog, oid).at(-1)),
  pg_partition_tree: givingRows(({ catalog }, oid: Oid) => treeRows(catalog, oid)),
};
