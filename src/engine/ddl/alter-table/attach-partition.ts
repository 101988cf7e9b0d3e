import type { PartitionCmd } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { checkNewBound } from '../../schema/partition-bounds.ts';
import type { Index, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { childrenOf, descendantsOf, findColumn, indexesOf, liveColumns } from '../../schema/table-info.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import { attachIndex } from '../index/create-index.ts';
import { copyOfIndex, sameIndexShape } from '../index/index-definition.ts';
import { claimRelation } from '../lookup.ts';
import { unwrap } from '../parse-nodes.ts';
import { requireKind } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { isOthersTemporary, requireIdle } from '../table/alterable.ts';
import { joinPartition } from '../table/join-partition.ts';
import { bindPartitionBound } from '../table/partition-bound.ts';
import { type Forms, wrongKind, wrongState } from './alteration.ts';
import { checkCanBeChild, linkToParent } from './inheritance.ts';

function checkAttachable(change: SchemaChange, parent: Table, table: Table): void {
  const { session, catalog } = change;
  if (table.partitionBound) throw wrongKind(`"${table.name}" is already a partition`);
  if (table.ofType) throw wrongKind('cannot attach a typed table as partition');
  if (table.parents.length > 0) throw wrongKind('cannot attach inheritance child as partition');
  if (!table.partitionKey && childrenOf(catalog, table.oid).length > 0)
    throw wrongKind('cannot attach inheritance parent as partition');
  checkCanBeChild(change, table, parent, 'a partition');
  const [own, other] = [table, parent].map(({ persistence }) =>
    persistence === 'temporary' ? persistence : 'permanent',
  );
  if (own !== other)
    throw wrongKind(`cannot attach a ${own} relation as partition of ${other} relation "${parent.name}"`);
  if (isOthersTemporary(session, table))
    throw wrongKind('cannot attach temporary relation of another session as partition');
  for (const { name, identity } of liveColumns(table)) {
    if (identity) {
      const message = `table "${table.name}" being attached contains an identity column "${name}"`;
      throw wrongState(message, 'The new partition may not contain an identity column.');
    }
    if (!findColumn(parent, name)) {
      throw new PgError(
        'datatype_mismatch',
        `table "${table.name}" contains column "${name}" not found in parent "${parent.name}"`,
        {
          detail: 'The new partition may contain only the columns present in parent.',
        },
      );
    }
  }
  const key = constraintsOfForm(catalog, parent.oid, 'foreignKey').find(
    ({ referencedTable }) => referencedTable === table.oid,
  );
  if (key) {
    const message = `cannot attach table "${table.name}" as a partition because it is referenced by foreign key "${key.name}"`;
    throw new PgError('feature_not_supported', message);
  }
}

/** Gives the columns of the table and of those below it the identity of its parent's, or none. */
export function shareIdentity(change: SchemaChange, table: Table, parent: Table | undefined): void {
  for (const member of [table, ...descendantsOf(change.catalog, table)]) {
    for (const { name, attnum, identity: own } of liveColumns(member)) {
      const identity = parent && findColumn(parent, name)?.identity;
      if (identity !== own) change.updateColumn(member, attnum, { identity });
    }
  }
}

function attachTable(change: SchemaChange, parent: Table, { name = {}, bound = {} }: PartitionCmd): void {
  const { session, catalog } = change;
  const partitionBound = bindPartitionBound(session, parent, bound);
  const named = lookupRelation(session, name);
  requireKind(catalog, named, 'rpf', `ALTER action ATTACH PARTITION cannot be performed on relation "${named.name}"`);
  const table = change.table(claimRelation(change, named, 'accessExclusive').oid);
  for (const member of [table, ...descendantsOf(catalog, table)]) {
    change.lock(member.oid, 'accessExclusive');
    requireIdle(session, member, 'ALTER TABLE');
  }
  checkAttachable(change, parent, table);
  checkNewBound(session, parent, table.name, partitionBound);
  linkToParent(change, table, parent);
  shareIdentity(change, change.update(table, { partitionBound }), parent);
  joinPartition(change, parent, change.current(table));
}

/** A partitioned table's index is valid once each partition has a valid one attached. */
function revalidate(change: SchemaChange, index: Index): void {
  const { catalog } = change;
  const attached = catalog
    .linked('relation', 'parent', index.oid)
    .filter((child) => child.form === 'index' && child.valid);
  if (attached.length < childrenOf(catalog, index.table).length) return;
  change.update(index, { valid: true });
  const parent = catalog.find('relation', index.parent ?? 0);
  if (parent?.form === 'index') revalidate(change, parent);
}

function checkIndexAttachable({ catalog }: SchemaChange, parent: Index, index: Index, table: Table): void {
  const message = `cannot attach index "${index.name}" as a partition of index "${parent.name}"`;
  const invalid = (detail: string) => new PgError('invalid_object_definition', message, { detail });
  if (indexesOf(catalog, table.oid).some((other) => other.parent === parent.oid)) {
    throw wrongState(message, `Another index is already attached for partition "${table.name}".`);
  }
  if (index.parent) throw wrongState(message, `Index "${index.name}" is already attached to another index.`);
  if (!table.parents.includes(parent.table)) {
    throw wrongState(
      message,
      `Index "${index.name}" is not an index on any partition of table "${catalog.get('relation', parent.table).name}".`,
    );
  }
  if (!sameIndexShape(catalog, index, copyOfIndex(catalog, parent, table)))
    throw invalid('The index definitions do not match.');
  if (parent.constraint && !index.constraint) {
    throw invalid(
      `The index "${parent.name}" belongs to a constraint but no constraint exists for index "${index.name}".`,
    );
  }
  const nullable = index.keys
    .map(({ expression }) => table.columns[(plainAttnum(expression) ?? 0) - 1])
    .find((column) => !column?.notNull);
  if (parent.primary && nullable) {
    throw new PgError('invalid_table_definition', 'invalid primary key definition', {
      detail: `Column "${nullable.name}" of relation "${table.name}" is not marked NOT NULL.`,
    });
  }
}

function attachPartitionIndex(change: SchemaChange, parent: Index, { name = {}, bound }: PartitionCmd): void {
  if (bound) throw new PgError('invalid_object_definition', `"${parent.name}" is not a partitioned table`);
  const index = lookupRelation(change.session, name);
  if (index.form !== 'index') throw new PgError('invalid_object_definition', `"${index.name}" is not an index`);
  claimRelation(change, index, 'accessExclusive');
  if (index.parent !== parent.oid) {
    checkIndexAttachable(change, parent, index, change.table(index.table));
    attachIndex(change, index, parent);
  }
  revalidate(change, parent);
}

export const attachPartitionForms: Forms = {
  AT_AttachPartition: {
    words: 'ATTACH PARTITION',
    kinds: 'pI',
    lock: 'shareUpdateExclusive',
    apply({ change, relation, command }) {
      const attachment = unwrap(command.def, 'PartitionCmd');
      if (relation.form === 'index') attachPartitionIndex(change, relation, attachment);
      else attachTable(change, change.table(relation.oid), attachment);
    },
  },
};
