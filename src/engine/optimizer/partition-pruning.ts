import type { Operator, Scan } from '../plan/operators.ts';
import { compareOf } from '../runtime/operators/comparators.ts';
import type { Session } from '../runtime/session.ts';
import { partitionFinder, partitionsInOrder } from '../schema/partition-bounds.ts';
import type { PartitionBound, RangeBoundValue, Table } from '../schema/relation.ts';
import type { ArrayValue, Datum } from '../types/datum.ts';
import { type Bound, boundsOf, boundsOnKey } from './restrictions.ts';

export const hasPartitions = (plan: Operator): plan is Scan & { relation: Table } =>
  plan.kind === 'scan' && plan.relation.form === 'table' && plan.relation.partitionKey !== undefined;

/** Leaves out the partitions whose bounds contradict a comparison with a constant. */
export function prunePartitions(session: Session, scan: Scan & { relation: Table }): Scan {
  const bounds = boundsOf(session.catalog, scan).filter(
    ({ value }) => value.kind === 'constant' && value.value !== null,
  );
  const leavesOf = (table: Table): Table[] =>
    table.partitionKey ? possiblePartitions(session, scan, table, bounds).flatMap(leavesOf) : [table];
  const scanned = new Set(scan.tables.map(({ oid }) => oid));
  return bounds.length === 0
    ? scan
    : { ...scan, tables: leavesOf(scan.relation).filter(({ oid }) => scanned.has(oid)) };
}

const constantOf = ({ value }: Bound): Datum => (value.kind === 'constant' ? value.value : null);

function possiblePartitions(session: Session, scan: Scan, table: Table, bounds: readonly Bound[]): readonly Table[] {
  const parts = table.partitionKey?.parts ?? [];
  const partitions = partitionsInOrder(session, table);
  if (!parts.every(({ operatorClass }) => session.catalog.get('operatorClass', operatorClass).isDefault))
    return partitions;
  const byPart = parts.map((part) => boundsOnKey(session, scan, table, part, bounds));
  // A hash function takes only its own type's range of values.
  const isUsable = (bound: Bound) =>
    table.partitionKey?.strategy !== 'hash' || bound.name === 'in' || bound.value.type === bound.subject.type;
  const equalities = byPart.map((list) => list.find((bound) => bound.name === '=' && isUsable(bound)));
  const find = partitionFinder(session, table);
  if (equalities.every((bound) => bound !== undefined)) return [find(equalities.map(constantOf)) ?? []].flat();
  if (table.partitionKey?.strategy === 'hash') return partitions;
  const list = parts.length === 1 && byPart[0].find(({ name }) => name === 'in');
  if (list) {
    const found = new Set(
      (constantOf(list) as ArrayValue).elements.map((element) => element !== null && find([element])),
    );
    return partitions.filter((partition) => found.has(partition));
  }
  return partitions.filter(({ partitionBound }) =>
    byPart[0].every((bound) => !partitionBound || mayHold(session, partitionBound, bound)),
  );
}

/** Whether a partition can have a row whose first key is within the bound. */
function mayHold(session: Session, partition: PartitionBound, bound: Bound): boolean {
  if (bound.name === 'in') return true;
  const compare = compareOf(session, bound.domain);
  const orderOf = (edge: RangeBoundValue) =>
    edge === 'minvalue' ? -1 : edge === 'maxvalue' ? 1 : compare(edge.value, constantOf(bound));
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
