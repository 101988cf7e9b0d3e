import type { Expression } from '../bound/expression.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import type { InputRow } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import { type Task, waitFor } from '../runtime/task.ts';
import type { MaterializedView, Table } from '../schema/relation.ts';
import { getTable, holdsRows, indexesOf } from '../schema/table-info.ts';
import type { Oid, Row } from '../types/datum.ts';
import { buildIndex } from '../writes/indexes.ts';
import { validateConstraint, validatePartitionBound } from '../writes/validate.ts';
import { currentCommand } from './event-trigger/command-record.ts';

/** Visits the rows that are committed now, or are this transaction's own. */
export function* eachRow(
  session: Session,
  table: Table | MaterializedView,
  visit: (row: InputRow) => Task<void>,
): Task<void> {
  const heap = session.storage.heap(table);
  for (const item of heap.scan(session.transaction.snapshot('latest'))) {
    const { firstRowId, count, offsets } = item instanceof Promise ? yield* waitFor(item) : item;
    for (let position = 0; position < count; position++) {
      const id = firstRowId + (offsets ? offsets[position] : position);
      yield* visit(Object.assign(heap.read(id), { tableoid: table.oid, ctid: id }));
    }
    if (session.shouldYield()) yield undefined;
  }
}

export interface Rewrite {
  /** The table as its stored rows know it. */
  readonly before: Table;
  /** By attnum, new values computed from the old row. */
  readonly values: Map<number, Expression>;
  /** The generated columns to compute again from the new row. */
  readonly regenerated: Set<number>;
  /** Why, as the bits of pg_event_trigger_table_rewrite_reason. */
  reasons: number;
}

export const REWRITE_REASON = { persistence: 1, defaultValue: 2, columnType: 4, accessMethod: 8 } as const;

/** What a definition must do to stored rows. It is gathered first, so a table is rewritten once for many actions. */
export class RowWork {
  readonly rewrites = new Map<Oid, Rewrite>();
  /** To be built. */
  readonly indexes = new Set<Oid>();
  /** To be validated. */
  readonly constraints = new Set<Oid>();
  /** Partitions whose rows, and whose default sibling's, must be checked against the bound. */
  readonly partitions = new Set<Oid>();

  constructor(private readonly session: Session) {}

  /** To be called before the table's column types change. */
  rewrite(table: Table, reason: number): Rewrite {
    const rewrite = this.rewrites.get(table.oid) ?? {
      before: table,
      values: new Map(),
      regenerated: new Set(),
      reasons: 0,
    };
    rewrite.reasons |= reason;
    this.rewrites.set(table.oid, rewrite);
    return rewrite;
  }

  *finish(): Task<void> {
    const rewrites = [...this.rewrites.values()].filter(({ before, reasons }) => reasons !== 0 && holdsRows(before));
    const rewritten = new Set(rewrites.map(({ before }) => before.oid));
    yield* this.buildIndexes((table) => !rewritten.has(table));
    for (const rewrite of rewrites) yield* this.rewriteTable(rewrite);
    yield* this.validate(['notNull', 'check']);
    yield* this.buildIndexes((table) => rewritten.has(table));
    for (const oid of this.partitions) yield* validatePartitionBound(this.session, getTable(this.session.catalog, oid));
    yield* this.validate(['foreignKey']);
  }

  private *buildIndexes(isReady: (table: Oid) => boolean): Task<void> {
    for (const oid of this.indexes) {
      const index = this.session.catalog.find('relation', oid);
      if (index?.form === 'index' && index.valid && isReady(index.table)) yield* buildIndex(this.session, index);
    }
  }

  private *validate(forms: readonly string[]): Task<void> {
    const { catalog } = this.session;
    for (const form of forms) {
      for (const oid of this.constraints) {
        const constraint = catalog.find('constraint', oid);
        if (constraint?.form !== form || !holdsRows(getTable(catalog, constraint.subject))) continue;
        yield* validateConstraint(this.session, constraint);
      }
    }
  }

  private *rewriteTable(rewrite: Rewrite): Task<void> {
    const { session } = this;
    const { catalog, storage } = session;
    const command = currentCommand(session);
    if (command) yield* command.beforeRewrite(rewrite);
    const altered = getTable(catalog, rewrite.before.oid);
    const convert = rowConverter(session, rewrite, altered);
    const columns = altered.columns.map(({ missingValue: _, ...column }) => column);
    const heap = storage.heap(catalog.put({ ...altered, columns, storage: storage.create() }));
    const snapshot = session.transaction.snapshot();
    yield* eachRow(session, rewrite.before, function* (row) {
      heap.insert(yield* convert(row), snapshot);
    });
    storage.drop(rewrite.before.storage);
    for (const index of indexesOf(catalog, altered.oid)) {
      storage.drop(index.storage);
      catalog.put({ ...index, storage: storage.create() });
      this.indexes.add(index.oid);
    }
  }
}

function assigner(session: Session, values: readonly (readonly [number, Expression])[]) {
  const compute = compileRowFunction(
    session,
    values.map(([, expression]) => expression),
  );
  return function* assign(source: InputRow, target: Row): Task<void> {
    const results = yield* compute(source);
    for (const [position, [attnum]] of values.entries()) target[attnum - 1] = results[position];
  };
}

function rowConverter(session: Session, { before, values, regenerated }: Rewrite, after: Table) {
  const convert = assigner(session, [...values]);
  const generate = assigner(
    session,
    after.columns.flatMap(({ attnum, default: own }) =>
      own && regenerated.has(attnum) ? [[attnum, own.expression] as const] : [],
    ),
  );
  return function* convertRow(old: InputRow): Task<Row> {
    const row: InputRow = after.columns.map((column, position) => {
      if (column.dropped) return null;
      return (position < before.columns.length ? old[position] : column.missingValue) ?? null;
    });
    yield* convert(old, row);
    yield* generate(Object.assign([...row], { tableoid: after.oid }), row);
    return row;
  };
}
