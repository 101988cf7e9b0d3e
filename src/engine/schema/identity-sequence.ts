import type { Catalog } from './catalog.ts';
import type { Relation, Sequence } from './relation.ts';
import { findColumn } from './table-info.ts';

/** A partition uses the sequence of the table at the top. */
export function findIdentitySequence(catalog: Catalog, table: Relation, columnName: string): Sequence | undefined {
  if (table.form === 'table' && table.partitionBound) {
    return findIdentitySequence(catalog, catalog.get('relation', table.parents[0]), columnName);
  }
  const attnum = findColumn(table, columnName)?.attnum;
  return catalog
    .linked('relation', 'ownedBy', table.oid)
    .filter((relation) => relation.form === 'sequence')
    .find(({ ownedBy }) => ownedBy?.identity && ownedBy.attnum === attnum);
}
