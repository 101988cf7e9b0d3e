/**
 * Keeps one index in step with its table, and enforces its uniqueness or exclusion. Entries point at row versions, so a
 * conflict is another entry whose version is live. While that version's fate is undecided the check waits for its
 * writer and starts again. Nothing else runs between a clean check and the adding of the entry.
 */

import { PgError } from '../errors.ts';
import { ACCESS_METHOD } from '../facts/oids.ts';
import { directCaller } from '../routines/invoke.ts';
import { maintainingAs } from '../runtime/acting-role.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Index, IndexConstraint, MaterializedView, Table } from '../schema/relation.ts';
import type { Heap, IndexEntries, RowId } from '../storage/storage.ts';
import type { Datum, Row } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';
import { attnumsRead, KeyReader, type RowFunction, rowFunctionOf } from './own-row.ts';
import { describeKey, keyText, plainAttnum, tableFields } from './row-description.ts';

export type StoredRelation = Table | MaterializedView;

const ORDERED_METHODS: readonly number[] = [ACCESS_METHOD.btree, ACCESS_METHOD.hash];
const ROWS_BETWEEN_PAUSES = 2048;
const NO_ROW: RowId = -1;

export class IndexWriter {
  readonly constraint: IndexConstraint | undefined;
  /** Whether two rows can conflict in it. */
  readonly restricts: boolean;
  /** Where a row holds the columns that the key and the predicate read. */
  readonly placesRead: readonly number[];
  private readonly keys: KeyReader;
  private readonly predicate: RowFunction | undefined;
  /** Absent for access methods that are only recorded. */
  private readonly entries: IndexEntries | undefined;
  private readonly heap: Heap;
  private readonly exclusionTests: readonly ((...args: Datum[]) => Datum)[] | undefined;
  /** How many leading keys of an exclusion constraint are compared for equality, and so can be looked up. */
  private readonly equalKeys: number;

  constructor(
    private readonly session: Session,
    private readonly table: StoredRelation,
    readonly index: Index,
  ) {
    const { catalog, storage } = session;
    const expressions = index.keys.map(({ expression }) => expression);
    const operators = index.exclusionOperators?.map((oid) => catalog.get('operator', oid));
    const constraint = index.constraint ? catalog.find('constraint', index.constraint) : undefined;
    this.constraint = constraint?.form !== 'foreignKey' && constraint && 'index' in constraint ? constraint : undefined;
    this.restricts = index.unique || operators !== undefined;
    this.placesRead = attnumsRead(table, index.predicate ? [...expressions, index.predicate] : expressions).map(
      (attnum) => attnum - 1,
    );
    this.keys = new KeyReader(session, table, index.keys);
    this.predicate = index.predicate && rowFunctionOf(session, table, [index.predicate]);
    this.heap = storage.heap(table);
    const sortable = () => expressions.every(({ type }) => behaviourOf(session, type).compare);
    const kept = ORDERED_METHODS.includes(index.accessMethod) || (operators !== undefined && sortable());
    this.entries = kept ? storage.index(index) : undefined;
    this.exclusionTests = operators?.map((operator, position) => {
      const { collation, expression } = index.keys[position];
      const argumentTypes = [expression.type, expression.type];
      return directCaller(session, catalog.get('routine', operator.routine), { argumentTypes, collation });
    });
    const firstOther = operators?.findIndex(({ name, canMerge }) => name !== '=' || !canMerge) ?? -1;
    this.equalKeys = firstOther < 0 ? expressions.length : firstOther;
  }

  /** The key, where computing it needs no task: `plainKey(row) ?? (yield* keyOf(row))`. */
  plainKey(row: Row): Row | undefined {
    return this.predicate ? undefined : this.keys.plain(row);
  }

  /** Undefined for a row that a partial index leaves out. */
  *keyOf(row: Row): Task<Row | undefined> {
    if (this.predicate && (yield* this.predicate(row))[0] !== true) return undefined;
    return this.keys.plain(row) ?? (yield* this.keys.compute(row));
  }

  add(key: Row, row: RowId): void {
    this.entries?.insert(key, row);
  }

  /** A quick test that spares most rows the full check. */
  mayConflict(key: Row): boolean {
    if (this.exclusionTests) return true;
    return (this.index.nullsNotDistinct || !key.includes(null)) && (this.entries?.equal(key).length ?? 0) > 0;
  }

  /** A live row other than `own` that the key conflicts with. Without `waits`, an undecided one counts too. */
  *findConflict(key: Row, own: RowId = NO_ROW, waits = true): Task<RowId | undefined> {
    if (this.constraint?.withoutOverlaps) this.requireNonEmptyPeriod(key);
    if (key.includes(null) && !this.index.nullsNotDistinct) return undefined;
    for (;;) {
      const rival = yield* this.firstRival(key, own);
      if (rival === undefined || !waits || this.heap.liveness(rival) === 'live') return rival;
      yield* this.heap.waitForWriter(rival);
    }
  }

  *violation(key: Row, rival: RowId): Task<PgError> {
    const { name } = this.index;
    const described = this.describe(key);
    if (!this.exclusionTests) {
      const message = `duplicate key value violates unique constraint "${name}"`;
      return this.error(message, described && `Key ${described} already exists.`);
    }
    const existing = this.describe((yield* this.keyOf(this.heap.read(rival))) ?? []);
    return this.error(
      `conflicting key value violates exclusion constraint "${name}"`,
      described ? `Key ${described} conflicts with existing key ${existing}.` : 'Key conflicts with existing key.',
    );
  }

  /** Fills the index, which must be empty, from the table. */
  *build(): Task<void> {
    const { heap, session } = this;
    const isWorthSorting = heap.rowCount > ROWS_BETWEEN_PAUSES && !this.exclusionTests;
    const batch = isWorthSorting ? this.entries?.newBatch() : undefined;
    let count = 0;
    for (const id of heap.versions()) {
      const fetching = heap.fetch(id);
      if (fetching) yield fetching;
      const row = this.readKeyColumns(id);
      const key = this.plainKey(row) ?? (yield* this.keyOf(row));
      if (key && batch) batch.add(key, id);
      else if (key && !this.addAtOnce(key, id)) yield* this.addChecked(key, id);
      if (++count % ROWS_BETWEEN_PAUSES === 0 && session.shouldYield()) yield;
    }
    if (!batch) return;
    for (const entry of yield* batch.sorted()) {
      const [key, id] = [batch.keyOf(entry), batch.rowOf(entry)];
      if (!this.addAtOnce(key, id)) yield* this.addChecked(key, id);
      if (++count % ROWS_BETWEEN_PAUSES === 0 && session.shouldYield()) yield;
    }
  }

  /** False if the key needs a check that may wait. */
  private addAtOnce(key: Row, id: RowId): boolean {
    if (this.restricts && this.mayConflict(key) && this.heap.liveness(id) === 'live') return false;
    this.add(key, id);
    return true;
  }

  private *addChecked(key: Row, id: RowId): Task<void> {
    const rival = yield* this.findConflict(key, id);
    if (rival !== undefined) throw yield* this.buildFailure(key, id, rival);
    this.add(key, id);
  }

  private readKeyColumns(id: RowId): Row {
    const row: Row = [];
    for (const place of this.placesRead) row[place] = this.heap.readColumn(id, place + 1);
    return row;
  }

  private *firstRival(key: Row, own: RowId): Task<RowId | undefined> {
    const { heap, entries, exclusionTests, equalKeys } = this;
    const candidates =
      entries && equalKeys > 0
        ? entries.equal(equalKeys < key.length ? key.slice(0, equalKeys) : key)
        : heap.versions();
    for (const id of candidates) {
      if (id === own || heap.liveness(id) === 'dead') continue;
      if (!exclusionTests) return id;
      const other = yield* this.keyOf(this.readKeyColumns(id));
      if (other && !other.includes(null) && exclusionTests.every((test, part) => test(other[part], key[part])))
        return id;
    }
    return undefined;
  }

  private requireNonEmptyPeriod(key: Row): void {
    const { expression } = this.index.keys[key.length - 1];
    const period = key[key.length - 1];
    // Only an empty period fails to overlap itself.
    if (period === null || this.exclusionTests?.at(-1)?.(period, period)) return;
    const column = this.table.columns[(plainAttnum(expression) ?? 1) - 1];
    throw new PgError(
      'check_violation',
      `empty WITHOUT OVERLAPS value found in column "${column.name}" in relation "${this.table.name}"`,
    );
  }

  private *buildFailure(key: Row, own: RowId, rival: RowId): Task<PgError> {
    const { name } = this.index;
    const described = this.describe(key);
    if (!this.exclusionTests) {
      const detail = described ? `Key ${described} is duplicated.` : 'Duplicate keys exist.';
      return this.error(`could not create unique index "${name}"`, detail);
    }
    const other = this.describe((yield* this.keyOf(this.heap.read(rival))) ?? []);
    const [first, second] = own < rival ? [described, other] : [other, described];
    const detail = described ? `Key ${first} conflicts with key ${second}.` : 'Key conflicts exist.';
    return this.error(`could not create exclusion constraint "${name}"`, detail);
  }

  private describe(key: Row): string | undefined {
    const described = describeKey(this.session, this.table, this.index.keys, key);
    return described && keyText(described);
  }

  private error(message: string, detail: string | undefined): PgError {
    const fields = { detail, ...tableFields(this.session, this.table), constraint: this.index.name };
    return new PgError(this.exclusionTests ? 'exclusion_violation' : 'unique_violation', message, fields);
  }
}

/** Fills a new index from its table, and checks uniqueness and exclusion. A partitioned table's index holds nothing. */
export function* buildIndex(session: Session, index: Index): Task<void> {
  const table = session.catalog.get('relation', index.table);
  if (table.form === 'materializedView' || (table.form === 'table' && !table.partitionKey)) {
    const build = function* () {
      yield* new IndexWriter(session, table, index).build();
    };
    const computes = index.predicate || index.keys.some(({ expression }) => expression.kind !== 'column');
    yield* computes ? maintainingAs(session, table.owner, build()) : build();
    const { activity, rowCount } = session.storage.heap(table);
    if (rowCount > 0) activity.measuredRows = rowCount;
  }
}
