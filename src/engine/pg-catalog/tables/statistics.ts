/** The statistics of analysed tables' columns, worked out from a sample of their rows when asked for. */
import { TYPE } from '../../facts/oids.ts';
import { isRowSecurityActive } from '../../rewrite/row-security.ts';
import type { Session } from '../../runtime/session.ts';
import { hasColumnPrivilege } from '../../schema/privileges.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { defaultOperators } from '../../schema/type-info.ts';
import type { HashKey } from '../../types/behaviour.ts';
import { type Datum, listToArray, type Row } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { namespacedColumns, schemaName } from '../identity.ts';
import { averageWidth, isStored, type StoredRelation } from '../sizes.ts';
import {
  type Columns,
  namedObjects,
  objectByOid,
  objectsByName,
  objectsOf,
  partsOf,
  type SystemTables,
  someOf,
  systemTable,
} from '../system-table.ts';
import { arrayOrNull, int2vector, statisticsTarget } from '../values.ts';

const DEFAULT_TARGET = 100;
const SAMPLED_ROWS = 3000;
/** Above this share of the rows, a count of distinct values is given as a negative fraction. */
const PROPORTIONAL_SHARE = 0.1;
const SLOT_KINDS = { commonValues: 1, histogram: 2 };
const SLOT_COUNT = 5;

function distribution(session: Session, column: Column, values: readonly Datum[]) {
  const { hashKey, compare } = behaviourOf(session, column.type, column.collation);
  const target = column.statisticsTarget ?? DEFAULT_TARGET;
  const groups = new Map<HashKey, { value: Datum; count: number }>();
  for (const value of hashKey ? values : []) {
    const key = hashKey?.(value) ?? 0;
    groups.set(key, { value, count: (groups.get(key)?.count ?? 0) + 1 });
  }
  const ranked = [...groups.values()].sort(
    (left, right) => right.count - left.count || (compare?.(left.value, right.value) ?? 0),
  );
  const common = ranked.filter(({ count }) => count > 1).slice(0, target);
  const rest = compare
    ? ranked
        .slice(common.length)
        .map(({ value }) => value)
        .sort(compare)
    : [];
  const length = rest.length < 2 ? 0 : Math.min(rest.length, target + 1);
  return {
    seen: ranked.length,
    singles: ranked.filter(({ count }) => count === 1).length,
    common,
    bounds: Array.from({ length }, (_, index) => rest[Math.floor((index * (rest.length - 1)) / (length - 1))]),
  };
}

function statisticsOf(
  session: Session,
  table: StoredRelation,
  column: Column,
  sample: { rows: readonly Row[]; rowCount: number },
) {
  const values = sample.rows.map((row) => row[column.attnum - 1]).filter((value) => value !== null);
  const { seen, singles, common, bounds } = distribution(session, column, values);
  // A value that the sample has only once stands for others that it missed.
  const distinct = Math.round(
    seen + singles * (sample.rowCount / sample.rows.length - 1) * (singles / Math.max(1, values.length)),
  );
  // The values of an array column cannot be the elements of another array.
  const listOf = (list: readonly Datum[]) =>
    session.catalog.get('type', column.type).array ? arrayOrNull(column.type, list) : null;
  return {
    table,
    column,
    nullFraction: Math.fround(1 - values.length / sample.rows.length),
    width: averageWidth(session, column, values),
    distinct: distinct > sample.rowCount * PROPORTIONAL_SHARE ? -Math.fround(distinct / sample.rowCount) : distinct,
    commonValues: listOf(common.map(({ value }) => value)),
    frequencies: arrayOrNull(
      TYPE.float4,
      common.map(({ count }) => Math.fround(count / sample.rows.length)),
    ),
    histogram: listOf(bounds),
  };
}

type ColumnStatistics = ReturnType<typeof statisticsOf>;

function analysedColumns(table: Relation, session: Session): ColumnStatistics[] {
  if (!isStored(table)) return [];
  const heap = session.storage.heap(table);
  const rows = heap.activity.analyses.count > 0 ? heap.sample(SAMPLED_ROWS) : [];
  if (rows.length === 0) return [];
  return liveColumns(table)
    .filter((column) => column.statisticsTarget !== 0 && column.generated !== 'virtual')
    .map((column) => statisticsOf(session, table, column, { rows, rowCount: heap.rowCount }));
}

function slotColumns(slot: number): Columns<ColumnStatistics> {
  const kindOf = (statistics: ColumnStatistics) =>
    (['commonValues', 'histogram'] as const).filter((kind) => statistics[kind]).at(slot - 1);
  const filled =
    (
      read: (statistics: ColumnStatistics, kind: keyof typeof SLOT_KINDS, session: Session) => Datum | undefined,
      otherwise: Datum,
    ) =>
    (statistics: ColumnStatistics, session: Session) => {
      const kind = kindOf(statistics);
      return (kind && read(statistics, kind, session)) ?? otherwise;
    };
  return {
    [`stakind${slot}`]: filled((_, kind) => SLOT_KINDS[kind], 0),
    [`staop${slot}`]: filled(
      ({ column }, kind, { catalog }) =>
        defaultOperators(catalog, column.type)[kind === 'histogram' ? 'less' : 'equal'],
      0,
    ),
    [`stacoll${slot}`]: filled(({ column }) => column.collation, 0),
    [`stanumbers${slot}`]: filled(({ frequencies }, kind) => (kind === 'commonValues' ? frequencies : null), null),
    [`stavalues${slot}`]: filled((statistics, kind) => statistics[kind], null),
  };
}

const pg_statistic = systemTable(
  partsOf(objectsOf('relation', { starelid: objectByOid('relation') }), 2, analysedColumns),
  {
    starelid: ({ table }) => table.oid,
    staattnum: ({ column }) => column.attnum,
    stainherit: false,
    stanullfrac: ({ nullFraction }) => nullFraction,
    stawidth: ({ width }) => width,
    stadistinct: ({ distinct }) => distinct,
    ...Object.fromEntries(
      Array.from({ length: SLOT_COUNT }, (_, index) => Object.entries(slotColumns(index + 1))).flat(),
    ),
  },
);

/** Statistics hold the table's values, so they are for those who may read all of them. */
const readableStatistics = someOf(
  partsOf(objectsOf('relation', { tablename: objectsByName('relation') }), 2, analysedColumns),
  1,
  ({ table, column }, session) =>
    hasColumnPrivilege(session.catalog, session.currentUser, table, column.attnum, 'r') &&
    !isRowSecurityActive(session, table, session.currentUser),
);

const pg_stats = systemTable(readableStatistics, {
  schemaname: ({ table }, session) => schemaName(session, table),
  tablename: ({ table }) => table.name,
  attname: ({ column }) => column.name,
  inherited: false,
  null_frac: ({ nullFraction }) => nullFraction,
  avg_width: ({ width }) => width,
  n_distinct: ({ distinct }) => distinct,
  most_common_vals: ({ commonValues }) => commonValues,
  most_common_freqs: ({ commonValues, frequencies }) => commonValues && frequencies,
  histogram_bounds: ({ histogram }) => histogram,
});

const pg_statistic_ext = systemTable(namedObjects('statistics', 'stxname'), {
  ...namespacedColumns('stx'),
  stxrelid: ({ table }) => table,
  stxkeys: ({ attnums }) => int2vector(attnums),
  stxstattarget: ({ target }, session) => statisticsTarget(session, target),
  stxkind: ({ kinds }) => listToArray(TYPE.char, kinds),
  stxexprs: ({ expressions }) => (expressions.length > 0 ? expressions : null),
});

export const statisticsTables: SystemTables = {
  pg_statistic,
  pg_statistic_ext,
  pg_stats: { ...pg_stats, otherwise: () => null },
};
