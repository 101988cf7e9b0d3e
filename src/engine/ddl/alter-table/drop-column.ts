import { PgError } from '../../errors.ts';
import type { Address } from '../../schema/dependencies.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import { findColumn } from '../../schema/table-info.ts';
import { dropAddresses } from '../drop.ts';
import { isSystemColumn, lookupColumn } from '../lookup.ts';
import type { SchemaChange } from '../schema-change.ts';
import { attnumsIn } from '../stored-expression.ts';
import { alterableChildren } from '../table/alterable.ts';
import { cascades, type Forms, invalidDefinition, WITHOUT_ONLY } from './alteration.ts';
import { requireUntyped, typedTablesOf } from './row-type-users.ts';

export function requireOutsidePartitionKey(relation: Relation, column: Column, verb: string): void {
  const parts = relation.form === 'table' ? (relation.partitionKey?.parts ?? []) : [];
  if (!parts.some(({ expression }) => attnumsIn(expression).includes(column.attnum))) return;
  throw invalidDefinition(
    `cannot ${verb} column "${column.name}" because it is part of the partition key of relation "${relation.name}"`,
  );
}

/** A child keeps a column that it also has by itself or from another parent. */
function columnsToDrop(change: SchemaChange, relation: Relation, column: Column, recurse: boolean): Address[] {
  requireOutsidePartitionKey(relation, column, 'drop');
  const below = alterableChildren(change, relation).flatMap((member) => {
    const child = change.current(member);
    if (!recurse && child.partitionBound) {
      throw invalidDefinition('cannot drop column from only the partitioned table when partitions exist', WITHOUT_ONLY);
    }
    const own = lookupColumn(child, column.name);
    if (recurse && own.inheritCount === 1 && !own.local) return columnsToDrop(change, child, own, true);
    change.updateColumn(child, own.attnum, { inheritCount: own.inheritCount - 1, local: own.local || !recurse });
    return [];
  });
  return [...below, { kind: 'relation', oid: relation.oid, attnum: column.attnum }];
}

export const dropColumnForms: Forms = {
  AT_DropColumn: {
    words: 'DROP COLUMN',
    kinds: 'rpcf',
    pass: 'drop',
    apply({ change, relation, command, recurse }) {
      const { name = '' } = command;
      const cascade = cascades(command);
      requireUntyped(relation, 'drop column from');
      for (const member of [relation, ...typedTablesOf(change, relation, cascade)]) {
        if (command.missing_ok && !findColumn(member, name) && !isSystemColumn(member, name)) {
          change.session.notice(`column "${name}" of relation "${member.name}" does not exist, skipping`);
          continue;
        }
        const column = lookupColumn(member, name, 'drop');
        if (column.inheritCount > 0)
          throw new PgError('invalid_table_definition', `cannot drop inherited column "${name}"`);
        dropAddresses(change, columnsToDrop(change, member, column, recurse || member !== relation), { cascade });
      }
    },
  },
};
