/** What a table gains when it becomes a partition, whether by CREATE TABLE or by ATTACH. */

import { PgError } from '../../errors.ts';
import { defaultPartitionOf } from '../../schema/partition-bounds.ts';
import type { Table } from '../../schema/relation.ts';
import { ancestorsOf, indexesOf } from '../../schema/table-info.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import { inheritForeignKey, nameReferencedCopies } from '../constraint/partition-foreign-keys.ts';
import { inheritIndex } from '../index/create-index.ts';
import type { SchemaChange } from '../schema-change.ts';
import { inheritTrigger } from '../trigger.ts';

export function joinPartition(change: SchemaChange, parent: Table, partition: Table): void {
  const { session, catalog } = change;
  const fallback = defaultPartitionOf(session, parent);
  if (fallback) change.lock(fallback.oid, 'accessExclusive');
  change.rows.partitions.add(partition.oid);
  const indexes = indexesOf(catalog, parent.oid);
  if (partition.foreign && indexes.some(({ unique }) => unique)) {
    throw new PgError(
      'wrong_object_type',
      `cannot make foreign table "${partition.name}" a partition of "${parent.name}"`,
      {
        detail: `Partitioned table "${parent.name}" contains unique indexes.`,
      },
    );
  }
  for (const index of partition.foreign ? [] : indexes) inheritIndex(change, index, partition, true);
  for (const trigger of catalog.linked('trigger', 'subject', parent.oid)) inheritTrigger(change, trigger, partition);
  for (const key of constraintsOfForm(catalog, parent.oid, 'foreignKey')) inheritForeignKey(change, key, partition);
  for (const { oid } of [parent, ...ancestorsOf(catalog, parent)])
    for (const key of catalog.linked('constraint', 'references', oid))
      if (key.form === 'foreignKey') nameReferencedCopies(change, key);
}
