import type { Catalog } from '../schema/catalog.ts';
import type { MaterializedView, Table } from '../schema/relation.ts';
import type { Datum } from '../types/datum.ts';
import { type ColumnEncoding, encodingOf } from './encoding.ts';

export interface ColumnLayout {
  readonly form: ColumnEncoding;
  /** What rows written before the column was added hold. */
  readonly missing: Datum;
  readonly dropped: boolean;
}

/** How one version of a table's definition wants its columns stored, by `attnum - 1`. */
export type Layout = readonly ColumnLayout[];

const layouts = new WeakMap<object, Layout>();

/** The same object for the same version of the table, so that a heap can tell at a glance that nothing has changed. */
export function layoutOf(catalog: Catalog, { columns }: Table | MaterializedView): Layout {
  let layout = layouts.get(columns);
  if (!layout) {
    layout = columns.map((column) => ({
      form: encodingOf(catalog, column),
      missing: column.dropped ? null : (column.missingValue ?? null),
      dropped: column.dropped === true,
    }));
    layouts.set(columns, layout);
  }
  return layout;
}

export function sameEncoding(left: ColumnEncoding, right: ColumnEncoding): boolean {
  return left.encoding === right.encoding && left.scale === right.scale && left.boolean === right.boolean;
}
