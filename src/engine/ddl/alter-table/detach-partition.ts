import { nodeAs } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { runNow } from '../../runtime/task.ts';
import { defaultPartitionOf } from '../../schema/partition-bounds.ts';
import type { Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { ancestorsOf, constraintsOf, indexesOf } from '../../schema/table-info.ts';
import { validateUnreferenced } from '../../writes/validate.ts';
import { dropAddresses } from '../drop.ts';
import { unwrap } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { type Action, type Forms, wrongState } from './alteration.ts';
import { shareIdentity } from './attach-partition.ts';
import { keepBoundAsCheck } from './bound-check.ts';
import { unlinkFromParent } from './inheritance.ts';

function openPartition({ change, relation, command }: Action<Table>): Table {
  const partition = lookupRelation(change.session, unwrap(command.def, 'PartitionCmd').name ?? {});
  change.lock(partition.oid, 'accessExclusive');
  if (partition.form === 'table' && partition.parents.includes(relation.oid)) return partition;
  throw new PgError(
    'undefined_table',
    `relation "${partition.name}" is not a partition of relation "${relation.name}"`,
  );
}

/** The partition's indexes and keys become its own; its copies of triggers go. */
function releaseCopies(change: SchemaChange, partition: Table): void {
  const { catalog } = change;
  for (const index of indexesOf(catalog, partition.oid)) change.update(index, { parent: undefined });
  for (const constraint of constraintsOf(catalog, partition.oid).filter(({ parent }) => parent)) {
    change.update(constraint, { parent: undefined, local: true, inheritCount: 0 });
  }
  const triggers = catalog.linked('trigger', 'subject', partition.oid).filter(({ parent }) => parent);
  const released = triggers.map((trigger) => change.update(trigger, { parent: undefined }));
  dropAddresses(change, released, { cascade: false });
}

function detach(action: Action<Table>): void {
  const { change, relation, command } = action;
  const { session, catalog } = change;
  const fallback = defaultPartitionOf(session, relation);
  const { concurrent } = unwrap(command.def, 'PartitionCmd');
  if (concurrent) {
    change.concurrently('ALTER TABLE ... DETACH CONCURRENTLY');
    if (fallback) throw wrongState('cannot detach partitions concurrently when a default partition exists');
  }
  if (fallback) change.lock(fallback.oid, 'accessExclusive');
  const partition = openPartition(action);
  for (const { subject } of [relation, ...ancestorsOf(catalog, relation)].flatMap(({ oid }) =>
    catalog.linked('constraint', 'references', oid),
  )) {
    change.lock(subject, 'share');
  }
  runNow(validateUnreferenced(session, partition));
  if (concurrent) keepBoundAsCheck(change, partition);
  unlinkFromParent(change, partition, relation);
  shareIdentity(change, change.update(partition, { partitionBound: undefined }), undefined);
  releaseCopies(change, partition);
}

export const detachPartitionForms: Forms = {
  AT_DetachPartition: {
    words: 'DETACH PARTITION',
    kinds: 'p',
    lock: ({ def }) => (nodeAs(def, 'PartitionCmd')?.concurrent ? 'shareUpdateExclusive' : 'accessExclusive'),
    apply: detach,
  },
  AT_DetachPartitionFinalize: {
    words: 'DETACH PARTITION ... FINALIZE',
    kinds: 'p',
    lock: 'shareUpdateExclusive',
    // A concurrent detach is one transaction here, so an interrupted one leaves nothing to finish.
    apply(action: Action<Table>) {
      throw wrongState(
        `cannot complete detaching partition "${openPartition(action).name}"`,
        "There's no pending concurrent detach.",
      );
    },
  },
};
