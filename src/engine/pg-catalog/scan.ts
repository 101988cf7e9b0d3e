import { unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { SystemRelation } from '../schema/relation.ts';
import type { Datum, Row } from '../types/datum.ts';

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

export function scanSystemRelation(_session: Session, relation: SystemRelation, _scan: SystemScan): Iterable<Row> {
  throw unsupported(`the system relation ${relation.name}`);
}

export function systemStatistics(_session: Session, _relation: SystemRelation): SystemStatistics {
  return { rowCount: 1000, keys: new Map() };
}
