/** Checks of the rows that a table already has, for DDL. */

import { OWN_ROW } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { type Task, waitFor } from '../runtime/task.ts';
import { defaultPartitionOf } from '../schema/partition-bounds.ts';
import type { CheckConstraint, Constraint, ForeignKey, NotNullConstraint, Table } from '../schema/relation.ts';
import { descendantsOf, getTable, holdsRows } from '../schema/table-info.ts';
import type { Row } from '../types/datum.ts';
import { enforcerOf } from './foreign-key.ts';
import { columnValue, rowFunctionOf } from './own-row.ts';
import { partitionLineage, partitionParentOf, partitionTestOf } from './partition-router.ts';
import { describeColumns, keyText, tableFields } from './row-description.ts';
import { convertAttnums, rowConverter } from './row-layout.ts';
import { keysReferringTo } from './row-reactions.ts';

const leavesOf = (session: Session, table: Table): Table[] =>
  [table, ...descendantsOf(session.catalog, table)].filter(holdsRows);

/** The first of the table's latest rows that fails the test. */
function* findOffender(session: Session, table: Table, passes: (row: Row) => Task<boolean>): Task<Row | undefined> {
  if (!holdsRows(table)) return undefined;
  const heap = session.storage.heap(table);
  for (const pending of heap.scan(session.transaction.snapshot('latest'))) {
    const { firstRowId, count, offsets } = pending instanceof Promise ? yield* waitFor(pending) : pending;
    for (let position = 0; position < count; position++) {
      const row = heap.read(firstRowId + (offsets?.[position] ?? position));
      if (!(yield* passes(row))) return row;
    }
    if (session.shouldYield()) yield;
  }
  return undefined;
}

function* validateCheck(session: Session, table: Table, { name, expression }: CheckConstraint): Task<void> {
  const test = rowFunctionOf(session, table, [expression]);
  const offender = yield* findOffender(session, table, function* (row) {
    return (yield* test(row))[0] !== false;
  });
  if (!offender) return;
  const message = `check constraint "${name}" of relation "${table.name}" is violated by some row`;
  throw new PgError('check_violation', message, { ...tableFields(session, table), constraint: name });
}

function* validateNotNull(session: Session, table: Table, { attnums }: NotNullConstraint): Task<void> {
  const column = table.columns[attnums[0] - 1];
  const compute = column.generated === 'virtual' && rowFunctionOf(session, table, [columnValue(OWN_ROW, column)]);
  const offender = yield* findOffender(session, table, function* (row) {
    return (compute ? (yield* compute(row))[0] : row[column.attnum - 1]) !== null;
  });
  if (!offender) return;
  const message = `column "${column.name}" of relation "${table.name}" contains null values`;
  throw new PgError('not_null_violation', message, { ...tableFields(session, table), column: column.name });
}

function* validateForeignKey(session: Session, table: Table, key: ForeignKey): Task<void> {
  const enforcer = enforcerOf(session, key);
  if (yield* enforcer.validateAtOnce()) return;
  yield* findOffender(session, table, function* (row) {
    yield* enforcer.check(key.attnums.map((attnum) => row[attnum - 1]));
    return true;
  });
}

/** Checks the constraint's own table, without its children. Building its index checks a key or an exclusion. */
export function* validateConstraint(session: Session, constraint: Constraint): Task<void> {
  const table = getTable(session.catalog, constraint.subject);
  if (constraint.form === 'check') yield* validateCheck(session, table, constraint);
  if (constraint.form === 'notNull') yield* validateNotNull(session, table, constraint);
  if (constraint.form === 'foreignKey' && holdsRows(table)) yield* validateForeignKey(session, table, constraint);
}

function* findStray(session: Session, partition: Table): Task<Table | undefined> {
  const belongs = partitionTestOf(session, partition);
  for (const leaf of leavesOf(session, partition)) {
    const toPartition = rowConverter(leaf, partition);
    if (belongs && (yield* findOffender(session, leaf, (row) => belongs(toPartition(row))))) return leaf;
  }
  return undefined;
}

/** For a partition that the catalog already shows attached: its rows must fit it, and the default's must not. */
export function* validatePartitionBound(session: Session, partition: Table): Task<void> {
  const stray = yield* findStray(session, partition);
  if (stray) {
    const message = `partition constraint of relation "${stray.name}" is violated by some row`;
    throw new PgError('check_violation', message, tableFields(session, stray));
  }
  const parent = partitionParentOf(session, partition);
  const fallback = parent && defaultPartitionOf(session, parent);
  const displaced = fallback && fallback.oid !== partition.oid ? yield* findStray(session, fallback) : undefined;
  if (!displaced) return;
  const message = `updated partition constraint for default partition "${displaced.name}" would be violated by some row`;
  throw new PgError('check_violation', message, tableFields(session, displaced));
}

/** Before a partition is detached or dropped: no foreign key may need one of its rows. */
export function* validateUnreferenced(session: Session, partition: Table): Task<void> {
  const keys = partitionLineage(session, partition)
    .slice(1)
    .flatMap((ancestor) => keysReferringTo(session, ancestor));
  for (const key of keys) {
    const enforcer = enforcerOf(session, key);
    const { referenced, referencing } = enforcer.queries;
    for (const leaf of leavesOf(session, partition)) {
      const attnums = convertAttnums(referenced.table, leaf, key.referencedAttnums);
      const valuesOf = (row: Row) => attnums.map((attnum) => row[attnum - 1]);
      const needed = yield* findOffender(session, leaf, function* (row) {
        return !(yield* enforcer.isReferenced(valuesOf(row)));
      });
      if (!needed) continue;
      const described = describeColumns(session, referencing.table, key.attnums, valuesOf(needed));
      const constraint = enforcer.nameFor(partition);
      throw new PgError(
        'foreign_key_violation',
        `removing partition "${partition.name}" violates foreign key constraint "${constraint}"`,
        {
          detail: described && `Key ${keyText(described)} is still referenced from table "${referencing.table.name}".`,
          ...tableFields(session, referencing.table),
          constraint,
        },
      );
    }
  }
}
