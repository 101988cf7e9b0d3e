import type { Operator, Scan } from '../plan/operators.ts';
import { hasSubplan } from '../plan/traverse.ts';
import { compareOf } from '../runtime/operators/comparators.ts';
import type { Session } from '../runtime/session.ts';
import { partitionFinder, partitionsInOrder } from '../schema/partition-bounds.ts';
import type { PartitionBound, RangeBoundValue, Table } from '../schema/relation.ts';
import type { ArrayValue, Datum } from '../types/datum.ts';
import { type Bound, boundsOf, boundsOnKey } from './restrictions.ts';

type PartitionedScan = Scan & { relation: Table };

export const hasPartitions = (plan: Operator): plan is PartitionedScan =>
  plan.kind === 'scan' && plan.relation.form === 'table' && plan.relation.partitionKey !== undefined;

/** From the values of a list of bounds, none of them null, to the tables that may have rows within those bounds. */
type Pruner = (values: readonly Datum[]) => readonly Table[];

/** Leaves out the partitions whose bounds contradict a comparison with a constant. */
export function prunePartitions(session: Session, scan: PartitionedScan): Scan {
  const constantOf = ({ value }: Bound) => (value.kind === 'constant' ? value.value : null);
  const bounds = boundsOf(session.catalog, scan).filter((bound) => constantOf(bound) !== null);
  if (bounds.length === 0) return scan;
  const scanned = new Set(scan.tables.map(({ oid }) => oid));
  const leaves = leafPruner(session, scan, scan.relation, bounds)(bounds.map(constantOf));
  return { ...scan, tables: leaves.filter(({ oid }) => scanned.has(oid)) };
}

/** The bounds on partition keys whose values are known when the scan starts, such as parameters and outer columns. */
function lateBounds(session: Session, scan: PartitionedScan): Bound[] {
  if (scan.tables.length < 2 || scan.pinned) return [];
  const bounds = boundsOf(session.catalog, scan).filter(({ value }) => value.kind !== 'constant' && !hasSubplan(value));
  if (bounds.length === 0) return [];
  const onKeys = (table: Table): Bound[] =>
    table.partitionKey
      ? [
          ...table.partitionKey.parts.flatMap((part) => boundsOnKey(session, scan, table, part, bounds)),
          ...partitionsInOrder(session, table).flatMap(onKeys),
        ]
      : [];
  return [...new Set(onKeys(scan.relation))];
}

/** Lets the scan choose among its partitions each time that it runs. */
export function withLatePruning(session: Session, scan: PartitionedScan): Scan {
  const bounds = lateBounds(session, scan);
  if (bounds.length === 0) return scan;
  const leavesOf = leafPruner(session, scan, scan.relation, bounds);
  const choose = (values: readonly Datum[]) => (values.includes(null) ? [] : leavesOf(values));
  return { ...scan, pruning: { values: bounds.map(({ value }) => value), choose } };
}

/** The share of its tables that a scan is likely to read. */
export function shareAfterPruning(session: Session, scan: Scan): number {
  const findsOne = hasPartitions(scan) && lateBounds(session, scan).some(({ name }) => name === '=');
  return findsOne ? 1 / scan.tables.length : 1;
}

function leafPruner(session: Session, scan: Scan, table: Table, bounds: readonly Bound[]): Pruner {
  const partitionsOf = partitionPruner(session, scan, table, bounds);
  const below = new Map<Table, Pruner>();
  return (values) =>
    partitionsOf(values).flatMap((partition) => {
      if (!partition.partitionKey) return partition;
      const pruner = below.get(partition) ?? leafPruner(session, scan, partition, bounds);
      below.set(partition, pruner);
      return pruner(values);
    });
}

function partitionPruner(session: Session, scan: Scan, table: Table, bounds: readonly Bound[]): Pruner {
  const parts = table.partitionKey?.parts ?? [];
  const partitions = partitionsInOrder(session, table);
  if (!parts.every(({ operatorClass }) => session.catalog.get('operatorClass', operatorClass).isDefault))
    return () => partitions;
  const byPart = parts.map((part) => boundsOnKey(session, scan, table, part, bounds));
  // A hash function takes only its own type's range of values.
  const isUsable = (bound: Bound) => table.partitionKey?.strategy !== 'hash' || bound.value.type === bound.subject.type;
  const equalities = byPart.map((list) => list.find((bound) => bound.name === '=' && isUsable(bound)));
  const find = partitionFinder(session, table);
  const valueIn = (values: readonly Datum[], bound: Bound) => values[bounds.indexOf(bound)];
  if (equalities.every((bound) => bound !== undefined))
    return (values) => [find(equalities.map((bound) => valueIn(values, bound))) ?? []].flat();
  if (table.partitionKey?.strategy === 'hash') return () => partitions;
  const list = parts.length === 1 && byPart[0].find(({ name }) => name === 'in');
  if (list) {
    return (values) => {
      const { elements } = valueIn(values, list) as ArrayValue;
      const found = new Set(elements.map((element) => element !== null && find([element])));
      return partitions.filter((partition) => found.has(partition));
    };
  }
  return (values) =>
    partitions.filter(({ partitionBound }) =>
      byPart[0].every((bound) => !partitionBound || mayHold(session, partitionBound, bound, valueIn(values, bound))),
    );
}

/** Whether a partition can have a row whose first key is within the bound. */
function mayHold(session: Session, partition: PartitionBound, bound: Bound, limit: Datum): boolean {
  if (bound.name === 'in') return true;
  const compare = compareOf(session, bound.domain);
  const orderOf = (edge: RangeBoundValue) =>
    edge === 'minvalue' ? -1 : edge === 'maxvalue' ? 1 : compare(edge.value, limit);
  const reaches = (least: number, greatest: number) =>
    ({
      '<': least < 0,
      '<=': least <= 0,
      '=': least <= 0 && greatest >= 0,
      '>=': greatest >= 0,
      '>': greatest > 0,
      in: true,
    })[bound.name];
  if (partition.kind === 'list')
    return partition.values.some((value) => value !== null && reaches(orderOf({ value }), orderOf({ value })));
  if (partition.kind !== 'range') return true;
  const upper = orderOf(partition.to[0]);
  return reaches(orderOf(partition.from[0]), upper === 0 && partition.to.length === 1 ? -1 : upper);
}
