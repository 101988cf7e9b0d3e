import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { unsupported } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { PG_CATALOG } from '../schema/object-base.ts';
import type { Column, SystemRelation } from '../schema/relation.ts';
import type { Datum, Row } from '../types/datum.ts';
import { INFORMATION_SCHEMA_RELATIONS } from './information-schema/relations.ts';
import { nodeTreeText } from './node-tree.ts';
import { PG_CATALOG_RELATIONS } from './relations.ts';
import { versionStamp } from './row-versions.ts';
import type { RowTable, SystemTable } from './system-table.ts';

export interface SystemScan {
  /** The columns that are read. Others may be left null. */
  readonly attnums: readonly number[];
  /** Non-null values that columns must have: a hint for lookup by key, since the caller still filters. */
  readonly equal: ReadonlyMap<number, Datum>;
}

/** What the optimizer knows of a system relation. */
export interface SystemStatistics {
  /** Roughly; it must be cheap to tell. */
  readonly rowCount: number;
  /** By attnum, the columns for which `equal` avoids computing every row, with the usual rows for one value. */
  readonly keys: ReadonlyMap<number, number>;
}

const USUAL_ROW_COUNT = 100;

function tableOf(relation: SystemRelation): SystemTable | RowTable {
  if (relation.relkind === 't') return { rows: () => [] };
  const table = (relation.namespace === PG_CATALOG ? PG_CATALOG_RELATIONS : INFORMATION_SCHEMA_RELATIONS)[
    relation.name
  ];
  if (!table) throw unsupported(`the system relation ${relation.name}`);
  return table;
}

function itemsOf(
  session: Session,
  relation: SystemRelation,
  table: SystemTable,
  { equal }: SystemScan,
): Iterable<unknown> {
  const lookups = [...equal].flatMap(([attnum, value]) => {
    const key = table.keys?.[relation.columns[attnum - 1]?.name];
    return key ? { key, value } : [];
  });
  const [best] = lookups.sort((left, right) => left.key.rows - right.key.rows);
  return best ? best.key.find(session, best.value as never) : table.items(session);
}

type Reader = (item: never, session: Session) => Datum | undefined;

function readerOf(table: SystemTable, { name, type }: Column): Reader {
  const value = table.columns[name];
  if (typeof value === 'function')
    return type === TYPE.pg_node_tree ? (item, session) => nodeTreeText(value(item, session)) : value;
  const fixed = value === undefined ? table.otherwise?.(type) : value;
  if (fixed === undefined) throw new Error(`the catalog column ${name} has no definition`);
  return () => fixed;
}

export function* scanSystemRelation(session: Session, relation: SystemRelation, scan: SystemScan): Iterable<Row> {
  const table = tableOf(relation);
  if ('rows' in table) return yield* table.rows(session);
  const readers = scan.attnums
    .filter((attnum) => attnum > 0)
    .map((attnum) => ({ index: attnum - 1, read: readerOf(table, relation.columns[attnum - 1]) }));
  const readsSystemColumns = scan.attnums.some((attnum) => attnum < 0 && attnum !== SYSTEM_ATTNUMS.tableoid);
  const blank: Row = relation.columns.map(() => null);
  let position = 0;
  for (const item of itemsOf(session, relation, table, scan)) {
    const row: Row = blank.slice();
    for (const { index, read } of readers) row[index] = read(item as never, session) ?? null;
    yield readsSystemColumns
      ? Object.assign(row, { ctid: ++position, xmin: versionStamp(session, item as object) })
      : row;
  }
}

export function systemStatistics(session: Session, relation: SystemRelation): SystemStatistics {
  const table = tableOf(relation);
  if ('rows' in table) return { rowCount: USUAL_ROW_COUNT, keys: new Map() };
  const { estimate, keys = {} } = table;
  const keyed = relation.columns.flatMap(({ name, attnum }) =>
    Object.hasOwn(keys, name) ? [[attnum, keys[name].rows] as const] : [],
  );
  return { rowCount: estimate?.(session) ?? USUAL_ROW_COUNT, keys: new Map(keyed) };
}
