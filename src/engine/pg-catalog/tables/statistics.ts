/** The statistics of analysed tables' columns, worked out from a sample of their rows when asked for. */

import { TYPE } from '../../facts/oids.ts';
import { isRowSecurityActive } from '../../rewrite/row-security.ts';
import type { Session } from '../../runtime/session.ts';
import { hasColumnPrivilege } from '../../schema/privileges.ts';
import type { Column, ColumnStatistics, Relation } from '../../schema/relation.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { defaultOperators } from '../../schema/type-info.ts';
import type { HashKey } from '../../types/behaviour.ts';
import { type Datum, listToArray, type Row } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { namespacedColumns, schemaName } from '../identity.ts';
import { averageWidth, isStored } from '../sizes.ts';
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

interface Slot {
  readonly kind: number;
  readonly values?: string;
  readonly numbers?: string;
  readonly operator?: 'equal' | 'less';
}

interface Entry {
  readonly table: Relation;
  readonly column: Column;
  readonly inherited: boolean;
  readonly values: ColumnStatistics;
}

const DEFAULT_TARGET = 100;
const SAMPLED_ROWS = 3000;
/** Above this share of the rows, a count of distinct values is given as a negative fraction. */
const PROPORTIONAL_SHARE = 0.1;
/** How pg_statistic holds the columns of pg_stats, in the order in which it fills its slots. */
const SLOTS: readonly Slot[] = [
  { kind: 1, values: 'most_common_vals', numbers: 'most_common_freqs', operator: 'equal' },
  { kind: 2, values: 'histogram_bounds', operator: 'less' },
  { kind: 3, numbers: 'correlation', operator: 'less' },
  { kind: 4, values: 'most_common_elems', numbers: 'most_common_elem_freqs', operator: 'equal' },
  { kind: 5, numbers: 'elem_count_histogram', operator: 'equal' },
  { kind: 7, values: 'range_bounds_histogram' },
  { kind: 6, values: 'range_length_histogram', numbers: 'range_empty_frac' },
];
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

/** How far the rows' order follows the values', from -1 to 1. */
function correlation(session: Session, column: Column, values: readonly Datum[]): number | null {
  const { compare } = behaviourOf(session, column.type, column.collation);
  const count = values.length;
  if (!compare || count < 2) return null;
  const byValue = [...values.keys()].sort((left, right) => compare(values[left], values[right]));
  const squares = byValue.reduce((sum, position, rank) => sum + (position - rank) ** 2, 0);
  return Math.fround(1 - (6 * squares) / (count * (count ** 2 - 1)));
}

function statisticsOf(
  session: Session,
  column: Column,
  sample: { rows: readonly Row[]; rowCount: number },
): ColumnStatistics {
  const values = sample.rows.map((row) => row[column.attnum - 1]).filter((value) => value !== null);
  const { seen, singles, common, bounds } = distribution(session, column, values);
  // A value that the sample has only once stands for others that it missed.
  const distinct = Math.round(
    seen + singles * (sample.rowCount / sample.rows.length - 1) * (singles / Math.max(1, values.length)),
  );
  // The values of an array column cannot be the elements of another array.
  const listOf = (list: readonly Datum[]) =>
    session.catalog.get('type', column.type).array ? arrayOrNull(column.type, list) : null;
  const commonValues = listOf(common.map(({ value }) => value));
  const frequencies = common.map(({ count }) => Math.fround(count / sample.rows.length));
  return {
    null_frac: Math.fround(1 - values.length / sample.rows.length),
    avg_width: averageWidth(session, column, values),
    n_distinct: distinct > sample.rowCount * PROPORTIONAL_SHARE ? -Math.fround(distinct / sample.rowCount) : distinct,
    most_common_vals: commonValues,
    most_common_freqs: commonValues && arrayOrNull(TYPE.float4, frequencies),
    histogram_bounds: listOf(bounds),
    correlation: correlation(session, column, values),
  };
}

export function statisticsOfTable(table: Relation, session: Session): Entry[] {
  const heap = isStored(table) ? session.storage.heap(table) : undefined;
  const rows = heap?.activity.analyses.count ? heap.sample(SAMPLED_ROWS) : [];
  const measure = (column: Column) =>
    heap && rows.length > 0 && column.statisticsTarget !== 0 && column.generated !== 'virtual'
      ? statisticsOf(session, column, { rows, rowCount: heap.rowCount })
      : null;
  return liveColumns(table).flatMap((column) => {
    const { own = measure(column), inherited } = column.statedStatistics ?? {};
    return [own, inherited].flatMap((values, position) =>
      values ? { table, column, inherited: position > 0, values } : [],
    );
  });
}

function slotColumns(position: number): Columns<Entry> {
  const filled =
    (read: (slot: Slot, entry: Entry, session: Session) => Datum | undefined, otherwise: Datum) =>
    (entry: Entry, session: Session) => {
      const used = SLOTS.filter(({ values, numbers }) => (entry.values[values ?? numbers ?? ''] ?? null) !== null);
      const slot = used.at(position - 1);
      return (slot && read(slot, entry, session)) ?? otherwise;
    };
  return {
    [`stakind${position}`]: filled(({ kind }) => kind, 0),
    [`staop${position}`]: filled(
      ({ operator }, { column }, { catalog }) => operator && defaultOperators(catalog, column.type)[operator],
      0,
    ),
    [`stacoll${position}`]: filled((_, { column }) => column.collation, 0),
    [`stanumbers${position}`]: filled(({ numbers = '' }, { values }) => {
      const value = values[numbers];
      return typeof value === 'number' ? listToArray(TYPE.float4, [value]) : value;
    }, null),
    [`stavalues${position}`]: filled((slot, { values }) => values[slot.values ?? ''], null),
  };
}

const statistic = (name: string) => (entry: Entry) => entry.values[name];

const pg_statistic = systemTable(
  partsOf(objectsOf('relation', { starelid: objectByOid('relation') }), 2, statisticsOfTable),
  {
    starelid: ({ table }) => table.oid,
    staattnum: ({ column }) => column.attnum,
    stainherit: ({ inherited }) => inherited,
    stanullfrac: statistic('null_frac'),
    stawidth: statistic('avg_width'),
    stadistinct: statistic('n_distinct'),
    ...Object.fromEntries(
      Array.from({ length: SLOT_COUNT }, (_, index) => Object.entries(slotColumns(index + 1))).flat(),
    ),
  },
);

/** Statistics hold the table's values, so they are for those who may read all of them. */
const readableStatistics = someOf(
  partsOf(objectsOf('relation', { tablename: objectsByName('relation') }), 2, statisticsOfTable),
  1,
  ({ table, column }, session) =>
    hasColumnPrivilege(session.catalog, session.currentUser, table, column.attnum, 'r') &&
    !isRowSecurityActive(session, table, session.currentUser),
);

const pg_stats = systemTable(readableStatistics, {
  schemaname: ({ table }, session) => schemaName(session, table),
  tablename: ({ table }) => table.name,
  attname: ({ column }) => column.name,
  inherited: ({ inherited }) => inherited,
  ...Object.fromEntries(
    [
      'null_frac',
      'avg_width',
      'n_distinct',
      ...SLOTS.flatMap(({ values = [], numbers = [] }) => [values, numbers].flat()),
    ].map((name) => [name, statistic(name)]),
  ),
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
  pg_stats,
};
