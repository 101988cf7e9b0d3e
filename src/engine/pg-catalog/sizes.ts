/** The engine has no pages. Sizes are what the rows would take in PostgreSQL's, estimated from a sample. */
import { relationKindOf } from '../ddl/relation-kinds.ts';
import type { Session } from '../runtime/session.ts';
import type { Column, MaterializedView, Relation, Table } from '../schema/relation.ts';
import { indexesOf, liveColumns } from '../schema/table-info.ts';
import type { Datum } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

export const PAGE_SIZE = 8192;
const PAGE_HEADER = 24;
/** A header and a line pointer. */
const ROW_OVERHEAD = { table: 28, index: 12 };
const INDEX_FILL = 0.9;
const SAMPLED_ROWS = 32;

export type StoredRelation = Table | MaterializedView;

export const isStored = (relation: Relation): relation is StoredRelation =>
  relation.form === 'materializedView' || (relation.form === 'table' && !relation.partitionKey && !relation.foreign);

export function averageWidth(session: Session, { type }: Pick<Column, 'type'>, values: readonly Datum[]): number {
  const { length } = session.catalog.get('type', type);
  if (length > 0) return length;
  const { format } = behaviourOf(session, type);
  const total = values.reduce(
    (sum: number, value) => sum + (value === null ? 0 : Buffer.byteLength(format(value)) + 1),
    0,
  );
  return Math.floor(total / Math.max(1, values.length));
}

function pagesFor(session: Session, table: StoredRelation, columns: readonly Column[], overhead: number): number {
  const { rowCount } = session.storage.heap(table);
  if (rowCount === 0) return 0;
  const rows = session.storage.heap(table).sample(SAMPLED_ROWS);
  const width = columns.reduce(
    (sum, column) =>
      sum +
      averageWidth(
        session,
        column,
        rows.map((row) => row[column.attnum - 1]),
      ),
    0,
  );
  return Math.ceil((rowCount * (Math.ceil(width / 8) * 8 + overhead)) / (PAGE_SIZE - PAGE_HEADER));
}

export function pageCount(session: Session, relation: Relation): number {
  if (isStored(relation)) return pagesFor(session, relation, liveColumns(relation), ROW_OVERHEAD.table);
  if (relation.form !== 'index') return relation.form === 'sequence' ? 1 : 0;
  const table = session.catalog.get('relation', relation.table);
  if (!isStored(table)) return relationKindOf(session.catalog, relation) === 'I' ? 0 : 1;
  const attnums = [
    ...relation.keys.flatMap(({ expression }) => (expression.kind === 'column' ? expression.attnum : [])),
    ...relation.included,
  ];
  const pages = pagesFor(
    session,
    table,
    attnums.map((attnum) => table.columns[attnum - 1]),
    ROW_OVERHEAD.index,
  );
  return 1 + (pages > 1 ? Math.ceil(pages / INDEX_FILL) : pages);
}

export const indexPageCount = (session: Session, { oid }: Relation): number =>
  indexesOf(session.catalog, oid).reduce((pages, index) => pages + pageCount(session, index), 0);
