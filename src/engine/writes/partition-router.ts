import { PgError, required } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { partitionFinder } from '../schema/partition-bounds.ts';
import type { KeyPart, Relation, Table } from '../schema/relation.ts';
import type { Datum, Oid, Row } from '../types/datum.ts';
import { KeyReader } from './own-row.ts';
import { describeKey, tableFields } from './row-description.ts';
import { type RowConverter, rowConverter } from './row-layout.ts';

export const isPartitioned = (relation: Relation): boolean => relation.form === 'table' && !!relation.partitionKey;

export function partitionParentOf(session: Session, relation: Relation): Table | undefined {
  if (relation.form !== 'table' || !relation.partitionBound) return undefined;
  const parent = session.catalog.get('relation', relation.parents[0]);
  return parent.form === 'table' ? parent : undefined;
}

/** The relation, then the partitioned tables above it. */
export function partitionLineage(session: Session, relation: Relation): Relation[] {
  const parent = partitionParentOf(session, relation);
  return parent ? [relation, ...partitionLineage(session, parent)] : [relation];
}

/** One level of a partition tree. */
class PartitionRouter {
  private readonly parts: readonly KeyPart[];
  private readonly keys: KeyReader;
  private readonly find: (key: readonly Datum[]) => Table | undefined;
  private readonly converters = new Map<Oid, RowConverter>();

  constructor(
    private readonly session: Session,
    private readonly table: Table,
  ) {
    this.parts = required(table.partitionKey, 'a partition key').parts;
    this.keys = new KeyReader(session, table, this.parts);
    this.find = partitionFinder(session, table);
  }

  *partitionFor(row: Row): Task<Table | undefined> {
    return this.find(this.keys.plain(row) ?? (yield* this.keys.compute(row)));
  }

  *leafFor(row: Row): Task<Table> {
    const key = this.keys.plain(row) ?? (yield* this.keys.compute(row));
    const partition = this.find(key);
    if (!partition) throw this.noPartition(key);
    if (!partition.partitionKey) return partition;
    return yield* routerOf(this.session, partition).leafFor(this.converterTo(partition)(row));
  }

  private converterTo(partition: Table): RowConverter {
    const converter = this.converters.get(partition.oid) ?? rowConverter(this.table, partition);
    this.converters.set(partition.oid, converter);
    return converter;
  }

  private noPartition(key: Row): PgError {
    const { session, table } = this;
    const described = describeKey(session, table, this.parts, key);
    return new PgError('check_violation', `no partition of relation "${table.name}" found for row`, {
      detail: described && `Partition key of the failing row contains (${described.names}) = (${described.values}).`,
      ...tableFields(session, table),
    });
  }
}

export function routerOf(session: Session, table: Table): PartitionRouter {
  return session.catalog.derive(`router of ${table.oid}`, () => new PartitionRouter(session, table));
}

export type PartitionTest = (row: Row) => Task<boolean>;

/** A row belongs in a partition if every table above would route it that way. Undefined for other relations. */
export function partitionTestOf(session: Session, relation: Relation): PartitionTest | undefined {
  const parent = partitionParentOf(session, relation);
  if (!parent) return undefined;
  const toParent = rowConverter(relation, parent);
  const router = routerOf(session, parent);
  const belongsInParent = partitionTestOf(session, parent);
  return function* (row) {
    const parentRow = toParent(row);
    if ((yield* router.partitionFor(parentRow))?.oid !== relation.oid) return false;
    return !belongsInParent || (yield* belongsInParent(parentRow));
  };
}
