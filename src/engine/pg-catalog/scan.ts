import { unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { PG_CATALOG } from '../schema/object-base.ts';
import type { SystemRelation } from '../schema/relation.ts';
import type { Datum, Row } from '../types/datum.ts';
import { PG_CATALOG_RELATIONS } from './relations.ts';
import type { SystemTable } from './system-table.ts';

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

function tableOf(relation: SystemRelation): SystemTable {
  const table = relation.namespace === PG_CATALOG ? PG_CATALOG_RELATIONS[relation.name] : undefined;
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

export function* scanSystemRelation(session: Session, relation: SystemRelation, scan: SystemScan): Iterable<Row> {
  const table = tableOf(relation);
  const read = scan.attnums.flatMap((attnum) => {
    const name = relation.columns[attnum - 1]?.name;
    if (name === undefined) return [];
    if (!Object.hasOwn(table.columns, name)) throw new Error(`${relation.name}.${name} has no definition`);
    return { index: attnum - 1, value: table.columns[name] };
  });
  for (const item of itemsOf(session, relation, table, scan)) {
    const row: Row = new Array(relation.columns.length).fill(null);
    for (const { index, value } of read)
      row[index] = typeof value === 'function' ? (value(item as never, session) ?? null) : value;
    yield row;
  }
}

export function systemStatistics(session: Session, relation: SystemRelation): SystemStatistics {
  const { estimate, keys = {} } = tableOf(relation);
  const keyed = relation.columns.flatMap(({ name, attnum }) =>
    Object.hasOwn(keys, name) ? [[attnum, keys[name].rows] as const] : [],
  );
  return { rowCount: estimate?.(session) ?? USUAL_ROW_COUNT, keys: new Map(keyed) };
}
