/** What VACUUM, ANALYZE and the storage's counters say of a relation. */

import type { Session } from '../runtime/session.ts';
import type { Relation, StatedSize } from '../schema/relation.ts';
import { descendantsOf } from '../schema/table-info.ts';
import type { Activity } from '../storage/activity.ts';
import { isStored, pageCount } from './sizes.ts';

export function activityOf({ catalog, storage }: Session, relation: Relation): Activity | undefined {
  if (isStored(relation)) return storage.heap(relation).activity;
  return relation.form === 'index' && isStored(catalog.get('relation', relation.table))
    ? storage.index(relation).activity
    : undefined;
}

const storageOf = (relation: Relation) => ('storage' in relation ? relation.storage : undefined);

export const statedSize = (relation: Relation): StatedSize =>
  (relation.statedSize?.storage === storageOf(relation) && relation.statedSize) || {};

export function stateSize({ catalog }: Session, relation: Relation, size: StatedSize): void {
  catalog.put({ ...relation, statedSize: { ...statedSize(relation), ...size, storage: storageOf(relation) } });
}

/** As `reltuples`: -1 until the table is first measured. */
export function measuredRows(session: Session, relation: Relation): number {
  const { catalog } = session;
  if (relation.form === 'sequence') return 1;
  if (relation.form === 'index') {
    const table = catalog.get('relation', relation.table);
    return isStored(table) ? Math.max(0, measuredRows(session, table)) : 0;
  }
  if (relation.form !== 'table' || !relation.partitionKey) return activityOf(session, relation)?.measuredRows ?? -1;
  const leaves = descendantsOf(catalog, relation)
    .filter(isStored)
    .map((leaf) => session.storage.heap(leaf).activity);
  const isAnalysed = leaves.length > 0 && leaves.every(({ analyses }) => analyses.count > 0);
  return isAnalysed ? leaves.reduce((sum, leaf) => sum + (leaf.measuredRows ?? 0), 0) : -1;
}

/** As `relpages`. */
export function measuredPages(session: Session, relation: Relation): number {
  const rows = measuredRows(session, relation);
  if (relation.form === 'table' && relation.partitionKey) return rows < 0 ? 0 : -1;
  const pages = rows > 0 || relation.form === 'index' ? pageCount(session, relation) : 0;
  return rows > 0 ? pages : Math.min(pages, 1);
}
