/** What is known of a table comes from a sample of its rows, taken when first needed and again when its size has moved. */
import type { Expression } from '../bound/expression.ts';
import { rowProgram } from '../codegen/program.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { keyDomain } from '../plan/equality.ts';
import type { Session } from '../runtime/session.ts';
import { runNow } from '../runtime/task.ts';
import type { MaterializedView, Table } from '../schema/relation.ts';
import type { Heap } from '../storage/storage.ts';
import type { HashKey } from '../types/behaviour.ts';
import type { Row } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

const SAMPLE_SIZE = 1024;
const STALE_RATIO = 1.25;

export class TableSample {
  readonly rowCount: number;
  readonly rows: readonly Row[];
  private readonly distinctCounts = new Map<number, number>();

  constructor(
    private readonly session: Session,
    readonly table: Table | MaterializedView,
    heap: Heap,
  ) {
    this.rowCount = heap.rowCount;
    this.rows = heap.sample(SAMPLE_SIZE);
  }

  distinctValues(attnum: number): number {
    const count = this.distinctCounts.get(attnum) ?? Math.max(1, this.estimateDistinct(attnum));
    this.distinctCounts.set(attnum, count);
    return count;
  }

  /** Which rows of the sample pass a condition over OWN_ROW. A row on which it fails counts as passing. */
  passing(condition: Expression): boolean[] {
    const test = rowProgram(this.session, [condition]);
    return this.rows.map((row) => {
      try {
        return runNow(test(row))[0] === true;
      } catch (error) {
        if (error instanceof PgError) return true;
        throw error;
      }
    });
  }

  /** Haas and Stokes's estimator, from the number of values seen only once. Integers cannot outnumber their range. */
  private estimateDistinct(attnum: number): number {
    const { type, collation } = this.table.columns[attnum - 1];
    const { hashKey } = behaviourOf(this.session, type, collation);
    const values = this.rows.map((row) => row[attnum - 1]).filter((value) => value !== null);
    if (!hashKey || values.length === 0) return values.length;
    const counts = new Map<HashKey, number>();
    for (const key of values.map((value) => hashKey(value))) counts.set(key, (counts.get(key) ?? 0) + 1);
    const singles = [...counts.values()].filter((count) => count === 1).length;
    const total = Math.max(values.length, (this.rowCount * values.length) / this.rows.length);
    const estimate = (values.length * counts.size) / (values.length - singles + (singles * values.length) / total);
    if (keyDomain(this.session.catalog, type) !== TYPE.int8 && type !== TYPE.date) return estimate;
    const numbers = values.map(Number);
    return Math.min(estimate, Math.max(...numbers) - Math.min(...numbers) + 1 || estimate);
  }
}

const samples = new WeakMap<Heap, TableSample>();

export function sampleOf(session: Session, table: Table | MaterializedView): TableSample {
  const heap = session.storage.heap(table);
  const known = samples.get(heap);
  if (known && heap.rowCount <= known.rowCount * STALE_RATIO && heap.rowCount >= known.rowCount / STALE_RATIO)
    return known;
  const sample = new TableSample(session, table, heap);
  samples.set(heap, sample);
  return sample;
}
