/** The cheapest way to find a scan's rows. */
import { conjunctsOf } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import { type Expression, type ExpressionOf, type OrderedExpression, SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { ACCESS_METHOD } from '../facts/oids.ts';
import { systemStatistics } from '../pg-catalog/scan.ts';
import { unlabelled } from '../plan/equality.ts';
import { isNeverNull } from '../plan/nulls.ts';
import type { Access, IndexLookup, Scan } from '../plan/operators.ts';
import { isVolatile } from '../plan/properties.ts';
import { hasSubplan } from '../plan/traverse.ts';
import { implies } from '../rewrite/implication.ts';
import type { Session } from '../runtime/session.ts';
import type { Index, Relation, SystemRelation } from '../schema/relation.ts';
import { indexesOf } from '../schema/table-info.ts';
import { collatorOf } from '../types/text/collation.ts';
import { asInQueries } from './constant-folding.ts';
import { COST, cacheMissFactor } from './cost-units.ts';
import { shareAfterPruning } from './partition-pruning.ts';
import { type Bound, boundsOf, boundsOnKey, overScan } from './restrictions.ts';
import type { Optimization } from './step.ts';

export interface AccessPath {
  readonly access?: Access;
  readonly cost: number;
}

/** A table this small may be about to grow, and its dead versions are not counted, so a key is still looked up. */
const MIN_ASSUMED_ROWS = 1000;
const MAX_UNION_ARMS = 100;

export function bestAccess(optimization: Optimization, scan: Scan): AccessPath {
  const { catalog, estimator } = optimization;
  if (scan.pinned) return { cost: COST.indexRow };
  const bounds = scan.sample ? [] : boundsOf(catalog, scan);
  if (scan.relation.form === 'system') return systemAccess(optimization, scan, scan.relation, bounds);
  const rows = estimator.tableRows(scan);
  const row = bounds.find((bound) => bound.name === '=' && attnumOf(scan, bound) === SYSTEM_ATTNUMS.ctid);
  if (row) return { access: { kind: 'rowId', row: row.value }, cost: COST.indexRow };
  const best = cheaper<Access>(bestLookup(optimization, scan, bounds), bestUnion(optimization, scan));
  const isLookup = best?.access.kind === 'index' && best.access.equal.length > 0;
  const sequential = COST.openScan + rows * COST.scanRow;
  const isBetter = best && best.cost < (isLookup ? Math.max(sequential, MIN_ASSUMED_ROWS * COST.scanRow) : sequential);
  const share = shareAfterPruning(optimization.session, scan);
  return isBetter ? { ...best, cost: best.cost * share } : { cost: sequential * share };
}

interface Path<Kind extends Access> {
  readonly access: Kind;
  readonly cost: number;
}

const cheaper = <Kind extends Access>(first: Path<Kind> | undefined, second: Path<Kind> | undefined) =>
  !first || (second && second.cost < first.cost) ? second : first;

function bestLookup(optimization: Optimization, scan: Scan, bounds: readonly Bound[]): Path<IndexLookup> | undefined {
  if (bounds.length === 0) return undefined;
  return usableIndexes(optimization.session, scan)
    .map((indexes) => indexPath(optimization, scan, indexes, bounds))
    .reduce(cheaper, undefined);
}

/** For an OR of which every arm can use an index. */
function bestUnion(optimization: Optimization, scan: Scan): Path<Access> | undefined {
  const { catalog, estimator } = optimization;
  const disjunctions = scan.restrictions.filter((condition) => condition.kind === 'or');
  if (disjunctions.length === 0 || scan.tables.length !== 1 || scan.sample) return undefined;
  if (estimator.tableRows(scan) < MIN_ASSUMED_ROWS) return undefined;
  const pathOf = ({ args }: ExpressionOf<'or'>): Path<Access> | undefined => {
    const arms: Path<IndexLookup>[] = [];
    for (const arm of args.length <= MAX_UNION_ARMS ? args : []) {
      const part = { ...scan, restrictions: conjunctsOf(arm) };
      const path = bestLookup(optimization, part, boundsOf(catalog, part));
      if (!path) return undefined;
      arms.push(path);
    }
    const cost = arms.reduce((total, arm) => total + arm.cost, 0);
    return arms.length > 0
      ? { access: { kind: 'indexUnion', arms: arms.map(({ access }) => access) }, cost }
      : undefined;
  };
  return disjunctions.map(pathOf).reduce(cheaper, undefined);
}

const attnumOf = (scan: Scan, { subject }: Bound) => scan.columns.find(({ column }) => column === subject)?.attnum;

function systemAccess(
  { session, estimator }: Optimization,
  scan: Scan,
  relation: SystemRelation,
  bounds: readonly Bound[],
): AccessPath {
  const { keys } = systemStatistics(session, relation);
  const equal = bounds.flatMap((bound) => {
    const attnum = attnumOf(scan, bound) ?? 0;
    const isExact = bound.domain.collation === 0 || collatorOf(session, bound.domain.collation).deterministic;
    return bound.name === '=' && attnum > 0 && isExact ? { attnum, value: bound.value } : [];
  });
  const rows = Math.min(
    estimator.tableRows(scan),
    ...equal.map(({ attnum }) => keys.get(attnum) ?? Number.POSITIVE_INFINITY),
  );
  const hasKey = equal.some(({ attnum }) => keys.has(attnum));
  return { access: hasKey ? { kind: 'systemKeys', equal } : undefined, cost: COST.indexLookup + rows * COST.systemRow };
}

function isUsable(session: Session, scan: Scan, table: Relation, index: Index): boolean {
  if (!index.valid || (index.accessMethod !== ACCESS_METHOD.btree && index.accessMethod !== ACCESS_METHOD.hash))
    return false;
  const required = conjunctsOf(index.predicate && asInQueries(session, index.predicate)).map((conjunct) =>
    overScan(scan, table, conjunct),
  );
  const follows = (conjunct: Expression) => (known: Expression) =>
    sameExpression(known, conjunct) ||
    (!hasSubplan(known) && !isVolatile(session.catalog, known) && implies(session, known, conjunct));
  return required.every((conjunct) => scan.restrictions.some(follows(conjunct)));
}

/** Lists of an index for each of the scan's tables, all with the same keys. */
function usableIndexes(session: Session, scan: Scan): Index[][] {
  const { catalog } = session;
  const [first, ...others] = scan.tables;
  // The indexes of system tables are only listed: they hold no entries, and give no order.
  if (!first || first.form === 'system') return [];
  const usable = (table: Relation) =>
    indexesOf(catalog, table.oid).filter((index) => isUsable(session, scan, table, index));
  return usable(first).flatMap((index) => {
    const isAlike = (table: Relation, { keys }: Index) =>
      keys.length === index.keys.length &&
      keys.every(({ expression, collation }, at) => {
        const wanted = index.keys[at];
        return (
          collation === wanted.collation &&
          sameExpression(overScan(scan, table, expression), overScan(scan, first, wanted.expression))
        );
      });
    const alike = others.map((table) => usable(table).find((candidate) => isAlike(table, candidate)));
    return alike.every((candidate) => candidate !== undefined) ? [[index, ...alike]] : [];
  });
}

/** Equalities on the first keys, and a list or a range on the next. */
function matchIndex(
  { session }: Optimization,
  scan: Scan,
  indexes: readonly Index[],
  bounds: readonly Bound[],
): { access: IndexLookup; used: Bound[] } {
  const used: Bound[] = [];
  for (const key of indexes[0].keys) {
    const onKey = boundsOnKey(session, scan, scan.tables[0], key, bounds);
    const named = (...names: Bound['name'][]) => onKey.find(({ name }) => names.includes(name));
    const equality = named('=');
    if (equality) {
      used.push(equality);
      continue;
    }
    const prefix = { kind: 'index', indexes, equal: used.map(({ value }) => value) } as const;
    const list = named('in');
    if (list) return { access: { ...prefix, anyOf: list.value }, used: [...used, list] };
    const limits = [named('>', '>='), named('<', '<=')];
    const [lower, upper] = limits.map((bound) => bound && { value: bound.value, inclusive: bound.name.endsWith('=') });
    return { access: { ...prefix, lower, upper }, used: [...used, ...limits.filter((bound) => bound !== undefined)] };
  }
  return { access: { kind: 'index', indexes, equal: used.map(({ value }) => value) }, used };
}

function indexPath(
  optimization: Optimization,
  scan: Scan,
  indexes: readonly Index[],
  bounds: readonly Bound[],
): Path<IndexLookup> | undefined {
  const { estimator } = optimization;
  const { access, used } = matchIndex(optimization, scan, indexes, bounds);
  if (used.length === 0) return undefined;
  const isUnique = indexes[0].unique && access.equal.length === indexes[0].keys.length;
  const rows = isUnique
    ? 1
    : estimator.tableRows(scan) * estimator.scanSelectivity(scan, [...new Set(used.map(({ condition }) => condition))]);
  return {
    access,
    cost:
      cacheMissFactor(estimator.tableRows(scan)) *
      (indexes.length * COST.indexLookup + rows * (access.anyOf ? COST.indexLookup : COST.indexRow)),
  };
}

/** An index that gives the scan's rows in this order, if reading `wanted` of them so is cheaper than sorting all. */
export function orderedAccess(
  optimization: Optimization,
  scan: Scan,
  order: readonly OrderedExpression[],
  wanted: number,
): Access | undefined {
  const { catalog, estimator } = optimization;
  if (scan.tables.length !== 1 || scan.pinned || scan.sample) return undefined;
  const bounds = boundsOf(catalog, scan);
  const [{ descending }] = order;
  for (const indexes of usableIndexes(optimization.session, scan)) {
    const { access, used } = matchIndex(optimization, scan, indexes, bounds);
    const givesOrder = order.every((wantedKey, position) => {
      const key = indexes[0].keys[access.equal.length + position];
      const { expression } = wantedKey;
      if (
        !key ||
        wantedKey.operator !== undefined ||
        wantedKey.descending !== descending ||
        key.collation !== expression.collation
      )
        return false;
      const isSame = sameExpression(
        unlabelled(catalog, overScan(scan, scan.tables[0], key.expression)),
        unlabelled(catalog, expression),
      );
      return isSame && (wantedKey.nullsFirst === descending || isNeverNull(catalog, scan, expression));
    });
    if (!givesOrder || access.anyOf) continue;
    const unused = scan.restrictions.filter((restriction) => !used.some(({ condition }) => condition === restriction));
    const cost = COST.indexLookup + (wanted / estimator.scanSelectivity(scan, unused)) * COST.indexRow;
    if (cost < bestAccess(optimization, scan).cost + estimator.rows(scan) * COST.storeRow)
      return { ...access, order: descending ? 'backward' : 'forward' };
  }
  return undefined;
}
