/** The bounds of a partitioned table's partitions: their order, their overlaps, and which one holds a key. */

import { quoteLiteral } from '../../sql/quote.ts';
import { PgError, required } from '../errors.ts';
import { COLLATION, TYPE } from '../facts/oids.ts';
import { directCaller } from '../routines/invoke.ts';
import type { Session } from '../runtime/session.ts';
import type { Datum, Int64 } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';
import { FIRST_USER_OID } from './object-base.ts';
import type { KeyPart, PartitionBound, RangeBoundValue, Table } from './relation.ts';

type Compare = (left: Datum, right: Datum) => number;
type BoundOf<Kind extends PartitionBound['kind']> = Extract<PartitionBound, { kind: Kind }>;

interface Bounded<Kind extends PartitionBound['kind']> {
  readonly table: Table;
  readonly bound: BoundOf<Kind>;
}

const COMPARE_SUPPORT = 1;
const SEEDED_HASH_SUPPORT = 2;
const HASH_SEED = 0x7a5b22367996dcfdn;

const keyPartsOf = (parent: Table): readonly KeyPart[] => required(parent.partitionKey, 'a partition key').parts;

function supportCaller(session: Session, part: KeyPart, number: number): (...args: Datum[]) => Datum {
  const { catalog } = session;
  const { family, inputType } = catalog.get('operatorClass', part.operatorClass);
  const member = catalog
    .get('operatorFamily', family)
    .routines.find((entry) => entry.number === number && entry.left === inputType && entry.right === inputType);
  const routine = catalog.get('routine', required(member, `support function ${number}`).routine);
  const { type } = part.expression;
  const argumentTypes = [type, number === COMPARE_SUPPORT ? type : TYPE.int8];
  return directCaller(session, routine, { argumentTypes, collation: part.collation });
}

function comparatorOf(session: Session, part: KeyPart): Compare {
  if (part.operatorClass >= FIRST_USER_OID) return supportCaller(session, part, COMPARE_SUPPORT) as Compare;
  const bytewise = session.catalog.get('operatorClass', part.operatorClass).name.endsWith('_pattern_ops');
  const behaviour = behaviourOf(session, part.expression.type, bytewise ? COLLATION.C : part.collation);
  return required(behaviour.compare, 'the ordering of a partition key');
}

const comparatorsOf = (session: Session, parent: Table): Compare[] =>
  keyPartsOf(parent).map((part) => comparatorOf(session, part));

/** The number whose remainder picks a hash partition. It is PostgreSQL's, so that dumps restore into the same ones. */
export function partitionHasher(session: Session, parent: Table): (key: readonly Datum[]) => bigint {
  const hashers = keyPartsOf(parent).map((part) => supportCaller(session, part, SEEDED_HASH_SUPPORT));
  return (key) => {
    let total = 0n;
    for (const [position, hasher] of hashers.entries()) {
      if (key[position] === null) continue;
      const hash = BigInt(hasher(key[position], HASH_SEED) as Int64);
      total = BigInt.asUintN(64, total ^ (hash + 0x49a0f4dd15e5a8e3n + (total << 54n) + (total >> 7n)));
    }
    return total;
  };
}

const infinityOf = (value: RangeBoundValue): number => (value === 'minvalue' ? -1 : value === 'maxvalue' ? 1 : 0);

function compareBounds(compares: Compare[], left: readonly RangeBoundValue[], right: readonly RangeBoundValue[]) {
  for (const [position, compare] of compares.entries()) {
    const one = left[position];
    const other = right[position];
    // What follows an infinite column does not count.
    if (typeof one === 'string' || typeof other === 'string') return infinityOf(one) - infinityOf(other);
    const order = compare(one.value, other.value);
    if (order !== 0) return order;
  }
  return 0;
}

function compareBoundToKey(compares: Compare[], bound: readonly RangeBoundValue[], key: readonly Datum[]): number {
  for (let position = 0; position < compares.length; position++) {
    const value = bound[position];
    const order = typeof value === 'string' ? infinityOf(value) : compares[position](value.value, key[position]);
    if (order !== 0) return order;
  }
  return 0;
}

/** The last entry for which `isAtMost` holds, in a list where those come first. */
function lastAtMost<Entry>(entries: readonly Entry[], isAtMost: (entry: Entry) => boolean): Entry | undefined {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isAtMost(entries[middle])) low = middle + 1;
    else high = middle;
  }
  return entries[low - 1];
}

function partitionsWith<Kind extends PartitionBound['kind']>(session: Session, parent: Table, kind: Kind) {
  return session.catalog
    .linked('relation', 'parent', parent.oid)
    .flatMap((table): Bounded<Kind>[] =>
      table.form === 'table' && table.partitionBound?.kind === kind
        ? [{ table, bound: table.partitionBound as BoundOf<Kind> }]
        : [],
    );
}

export function defaultPartitionOf(session: Session, parent: Table): Table | undefined {
  return partitionsWith(session, parent, 'default').at(0)?.table;
}

/** One strategy's view of the partitions other than the default. */
interface Layout {
  readonly inOrder: readonly Table[];
  find(key: readonly Datum[]): Table | undefined;
}

function listLayout(session: Session, parent: Table): Layout {
  const [compare] = comparatorsOf(session, parent);
  const all = partitionsWith(session, parent, 'list').flatMap(({ table, bound }) =>
    bound.values.map((value) => ({ table, value })),
  );
  const nulls = all.filter(({ value }) => value === null);
  const values = all.filter(({ value }) => value !== null).sort((left, right) => compare(left.value, right.value));
  return {
    inOrder: [...new Set([...values, ...nulls].map(({ table }) => table))],
    find([key]) {
      if (key === null) return nulls.at(0)?.table;
      const entry = lastAtMost(values, ({ value }) => compare(value, key) <= 0);
      return entry && compare(entry.value, key) === 0 ? entry.table : undefined;
    },
  };
}

function sortedRanges(session: Session, parent: Table, compares: Compare[]): Bounded<'range'>[] {
  return partitionsWith(session, parent, 'range').sort((left, right) =>
    compareBounds(compares, left.bound.from, right.bound.from),
  );
}

function rangeLayout(session: Session, parent: Table): Layout {
  const compares = comparatorsOf(session, parent);
  const ranges = sortedRanges(session, parent, compares);
  return {
    inOrder: ranges.map(({ table }) => table),
    find(key) {
      if (key.includes(null)) return undefined;
      const entry = lastAtMost(ranges, ({ bound }) => compareBoundToKey(compares, bound.from, key) <= 0);
      return entry && compareBoundToKey(compares, entry.bound.to, key) > 0 ? entry.table : undefined;
    },
  };
}

function sortedHashes(session: Session, parent: Table): Bounded<'hash'>[] {
  return partitionsWith(session, parent, 'hash').sort(
    ({ bound: left }, { bound: right }) => left.modulus - right.modulus || left.remainder - right.remainder,
  );
}

function hashLayout(session: Session, parent: Table): Layout {
  const partitions = sortedHashes(session, parent);
  // Every modulus divides the greatest.
  const greatest = BigInt(partitions.at(-1)?.bound.modulus ?? 1);
  let hashOf: ReturnType<typeof partitionHasher> | undefined;
  return {
    inOrder: partitions.map(({ table }) => table),
    find(key) {
      hashOf ??= partitionHasher(session, parent);
      const remainder = Number(hashOf(key) % greatest);
      return partitions.find(({ bound }) => remainder % bound.modulus === bound.remainder)?.table;
    },
  };
}

const LAYOUTS = { list: listLayout, range: rangeLayout, hash: hashLayout };

function layoutOf(session: Session, parent: Table): Layout {
  const { strategy } = required(parent.partitionKey, 'a partition key');
  return session.catalog.derive(`partitions of ${parent.oid}`, () => LAYOUTS[strategy](session, parent));
}

/** The direct partitions by their bounds, with the default last. */
export function partitionsInOrder(session: Session, parent: Table): readonly Table[] {
  const { inOrder } = layoutOf(session, parent);
  const fallback = defaultPartitionOf(session, parent);
  return fallback ? [...inOrder, fallback] : inOrder;
}

/** Finds the direct partition that holds a key. */
export function partitionFinder(session: Session, parent: Table): (key: readonly Datum[]) => Table | undefined {
  const { find } = layoutOf(session, parent);
  const fallback = defaultPartitionOf(session, parent);
  return (key) => find(key) ?? fallback;
}

function describeRangeBound(session: Session, parent: Table, bound: readonly RangeBoundValue[]): string {
  const values = keyPartsOf(parent).map(({ expression: { type } }, position) => {
    const entry = bound[position];
    if (typeof entry === 'string') return entry.toUpperCase();
    const text = behaviourOf(session, type).format(entry.value);
    return type === TYPE.int4 && !text.startsWith('-') ? text : quoteLiteral(text);
  });
  return `(${values.join(', ')})`;
}

function overlappingRange(session: Session, parent: Table, name: string, { from, to }: BoundOf<'range'>) {
  const compares = comparatorsOf(session, parent);
  if (compareBounds(compares, from, to) >= 0) {
    const [lower, upper] = [from, to].map((bound) => describeRangeBound(session, parent, bound));
    throw new PgError('invalid_object_definition', `empty range bound specified for partition "${name}"`, {
      detail: `Specified lower bound ${lower} is greater than or equal to upper bound ${upper}.`,
    });
  }
  return sortedRanges(session, parent, compares).find(
    ({ bound }) => compareBounds(compares, bound.from, to) < 0 && compareBounds(compares, from, bound.to) < 0,
  )?.table;
}

function overlappingHash(session: Session, parent: Table, { modulus, remainder }: BoundOf<'hash'>) {
  const partitions = sortedHashes(session, parent);
  const smaller = partitions.findLast(({ bound }) => bound.modulus <= modulus);
  const larger = partitions.find(({ bound }) => bound.modulus > modulus);
  const misfit = (relation: string, { table, bound }: Bounded<'hash'>) =>
    new PgError(
      'invalid_object_definition',
      'every hash partition modulus must be a factor of the next larger modulus',
      {
        detail: `The new modulus ${modulus} is not ${relation} ${bound.modulus}, the modulus of existing partition "${table.name}".`,
      },
    );
  if (smaller && modulus % smaller.bound.modulus !== 0) throw misfit('divisible by', smaller);
  if (larger && larger.bound.modulus % modulus !== 0) throw misfit('a factor of', larger);
  return partitions
    .filter(({ bound }) => (remainder - bound.remainder) % Math.min(modulus, bound.modulus) === 0)
    .sort((left, right) => left.bound.remainder - right.bound.remainder)
    .at(0)?.table;
}

function overlappingPartition(session: Session, parent: Table, name: string, bound: PartitionBound) {
  switch (bound.kind) {
    case 'default':
      return defaultPartitionOf(session, parent);
    case 'list':
      return bound.values.map((value) => layoutOf(session, parent).find([value])).find((table) => table);
    case 'range':
      return overlappingRange(session, parent, name, bound);
    case 'hash':
      return overlappingHash(session, parent, bound);
  }
}

/** Fails unless `parent` can take a new partition with this bound. */
export function checkNewBound(session: Session, parent: Table, name: string, bound: PartitionBound): void {
  const other = overlappingPartition(session, parent, name, bound);
  if (!other) return;
  const clash = bound.kind === 'default' ? 'conflicts with existing default' : 'would overlap';
  throw new PgError('invalid_object_definition', `partition "${name}" ${clash} partition "${other.name}"`);
}
