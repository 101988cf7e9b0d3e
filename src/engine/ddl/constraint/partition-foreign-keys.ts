/** Each partition of a referencing table holds a copy of its foreign keys. */

import { isDeepStrictEqual } from 'node:util';
import { PgError } from '../../errors.ts';
import { partitionsInOrder } from '../../schema/partition-bounds.ts';
import type { ForeignKey, Table } from '../../schema/relation.ts';
import { childrenOf, descendantsOf } from '../../schema/table-info.ts';
import type { Oid } from '../../types/datum.ts';
import { chooseName, composeName, constraintExists } from '../default-names.ts';
import type { SchemaChange } from '../schema-change.ts';
import { mapAttnum } from '../stored-expression.ts';
import { requireIdle } from '../table/alterable.ts';
import { constraintsOfForm, findConstraint, INHERITED_ONCE } from './new-constraint.ts';

const essenceOf = (key: ForeignKey) => [
  [key.referencedTable, key.attnums, key.referencedAttnums, key.equalityOperators],
  [key.deferrable, key.initiallyDeferred, key.onUpdate, key.onDelete, key.match],
];

/** Marks a key and its copies valid, and has the rows checked. */
export function validateForeignKey(change: SchemaChange, key: ForeignKey): void {
  change.update(key, { validated: true });
  change.rows.constraints.add(key.oid);
  for (const copy of change.catalog.linked('constraint', 'parent', key.oid)) {
    if (copy.form === 'foreignKey' && !copy.validated) validateForeignKey(change, copy);
  }
}

function adopt(change: SchemaChange, partition: Table, own: ForeignKey, parent: ForeignKey): void {
  if (own.enforced !== parent.enforced) {
    const message = `constraint "${parent.name}" enforceability conflicts with constraint "${own.name}" on relation "${partition.name}"`;
    throw new PgError('invalid_object_definition', message);
  }
  const adopted = change.update(own, { ...INHERITED_ONCE, parent: parent.oid });
  if (parent.validated && !own.validated) validateForeignKey(change, adopted);
}

/** Gives the partition its parent's key: an equal one that it already has, or a copy. */
export function inheritForeignKey(change: SchemaChange, key: ForeignKey, partition: Table): void {
  const { catalog } = change;
  if (partition.foreign)
    throw new PgError('wrong_object_type', 'foreign key constraints are not supported on foreign tables');
  change.lock(partition.oid, 'shareRowExclusive');
  change.lock(key.referencedTable, 'shareRowExclusive');
  requireIdle(change.session, partition, 'ALTER TABLE');
  const map = (attnum: number) => mapAttnum(attnum, change.table(key.subject), partition);
  const wanted = { ...key, attnums: key.attnums.map(map), deleteSetAttnums: key.deleteSetAttnums?.map(map) };
  const own = constraintsOfForm(catalog, partition.oid, 'foreignKey').find(
    (candidate) => !candidate.parent && isDeepStrictEqual(essenceOf(candidate), essenceOf(wanted)),
  );
  if (own) {
    adopt(change, partition, own, key);
    return;
  }
  const name = findConstraint(catalog, partition.oid, key.name)
    ? chooseName(
        key.name,
        [],
        '',
        (other) =>
          other === key.name ||
          Object.values(key.copyNames ?? {}).includes(other) ||
          constraintExists(catalog, partition.namespace, other),
      )
    : key.name;
  const identity = { oid: catalog.newOid(), name, subject: partition.oid, parent: key.oid };
  const copy = catalog.put({
    ...wanted,
    ...identity,
    ...INHERITED_ONCE,
    noInherit: false,
    comment: undefined,
    copyNames: undefined,
  });
  if (copy.validated) change.rows.constraints.add(copy.oid);
  spreadForeignKey(change, copy);
}

export function spreadForeignKey(change: SchemaChange, key: ForeignKey): void {
  if (!change.table(key.subject).partitionKey) return;
  for (const partition of childrenOf(change.catalog, key.subject)) inheritForeignKey(change, key, partition);
}

/** Names the key's copies for the referenced partitions that have none yet, and frees the names of those that have left. */
export function nameReferencedCopies(change: SchemaChange, key: ForeignKey): void {
  const { session, catalog } = change;
  if (key.parent || !change.table(key.referencedTable).partitionKey) return;
  const { namespace } = change.table(key.subject);
  const { copyNames: old = {} } = key;
  const taken = new Set(descendantsOf(catalog, change.table(key.referencedTable)).map(({ oid }) => old[oid]));
  const lastNumbers = new Map<string, number>();
  const freeName = (stem: string): string => {
    for (let number = (lastNumbers.get(stem) ?? 0) + 1; ; number++) {
      const name = composeName(stem, undefined, String(number));
      lastNumbers.set(stem, number);
      if (!taken.has(name) && !constraintExists(catalog, namespace, name)) return name;
    }
  };
  const copyNames: Record<Oid, string> = {};
  // A newcomer and its own partitions are named after the copy of the table that it joins.
  const nameBelow = (table: Table, stem: string): void => {
    for (const partition of table.partitionKey ? partitionsInOrder(session, table) : []) {
      copyNames[partition.oid] = old[partition.oid] ?? freeName(stem);
      nameBelow(partition, old[partition.oid] ?? stem);
    }
  };
  nameBelow(change.table(key.referencedTable), key.name);
  change.update(key, { copyNames });
}
