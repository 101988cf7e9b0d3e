/**
 * Tables are chunks of columns. An update ends one row version and adds another, and a snapshot decides
 * which versions a statement sees. Indexes point at versions and know nothing of visibility. Storage holds values and
 * keys; constraints, triggers and the computing of keys belong to its callers.
 */

import type { RowLockStrength, WaitPolicy } from '../bound/query.ts';
import type { Task } from '../runtime/task.ts';
import type { Index, MaterializedView, Sequence, StorageId, Table } from '../schema/relation.ts';
import type { Datum, Int64, Row } from '../types/datum.ts';
import type { Activity } from './activity.ts';
import type { EntryBatch } from './entry-batch.ts';

/** Names a row version within its heap, and is its ctid. */
export type RowId = number;

export interface Snapshot {
  /** Writes made under this snapshot carry its command number, so it does not see them. */
  readonly command: number;
}

interface VectorBase {
  /** 1 where the row is null. Absent while none is. */
  readonly nulls: Uint8Array | undefined;
}

/**
 * `int32` holds int2, int4 and booleans as 0 and 1. `float64` holds the other types whose values are numbers, and
 * numeric(p, s) as its digits. Where a value has no exact double, `values` has NaN and `overflow` has the datum.
 */
export interface NumberVector extends VectorBase {
  readonly encoding: 'int32' | 'float64';
  readonly values: Int32Array | Float64Array;
  readonly overflow: ReadonlyMap<number, Datum> | undefined;
  /** Bounds on `values`; infinite once there is an overflow or a NaN. */
  readonly minimum: number;
  readonly maximum: number;
}

/** Strings. Entries need not be distinct: a column with few repeats stops looking for them. */
export interface DictionaryVector extends VectorBase {
  readonly encoding: 'dictionary';
  readonly codes: Uint16Array;
  readonly entries: readonly string[];
}

export interface BoxedVector extends VectorBase {
  readonly encoding: 'boxed';
  readonly values: readonly Datum[];
}

export type ColumnVector = NumberVector | DictionaryVector | BoxedVector;

/** The rows of one chunk that a snapshot sees. */
export interface ChunkScan {
  /** Row `offset` has the id `firstRowId + offset`. */
  readonly firstRowId: RowId;
  /** By `attnum - 1`, each in the encoding that `encodingOf` gives its column, also for columns added later. */
  readonly columns: readonly ColumnVector[];
  readonly count: number;
  /** The visible offsets. Absent when they are all of 0 to `count - 1`. */
  readonly offsets: Uint16Array | undefined;
}

export type RowLockResult =
  /** `row` is the locked version; it differs from the one asked for if others updated that and have committed. */
  | { readonly kind: 'locked'; readonly row: RowId }
  | { readonly kind: 'deleted' | 'skipped' }
  /** This transaction has already updated or deleted it, in the given command. */
  | { readonly kind: 'changedBySelf'; readonly command: number };

/** A table's rows as the current transaction uses them. */
export interface Heap {
  /** The number of live rows, roughly. */
  readonly rowCount: number;
  readonly activity: Activity;
  /** A promise is a chunk that is still being fetched. */
  scan(snapshot: Snapshot): Iterable<ChunkScan | Promise<ChunkScan>>;
  isVisible(row: RowId, snapshot: Snapshot): boolean;
  /** A promise if the row's chunk is remote and not cached. Reading the row without waiting for it blocks the server. */
  fetch(row: RowId): Promise<unknown> | undefined;
  read(row: RowId): Row;
  readColumn(row: RowId, attnum: number): Datum;
  /** The system columns xmin, xmax, cmin and cmax. */
  readSystemColumn(row: RowId, attnum: number): number;
  insert(values: Row, snapshot: Snapshot): RowId;
  /** Waits for other writers, and fails with 40001 where the isolation level forbids following their change. */
  lock(row: RowId, strength: RowLockStrength, policy: WaitPolicy, snapshot: Snapshot): Task<RowLockResult>;
  /** These two need the row to be locked. ON CONFLICT's update sets `keepLock`, which shows in the new row's xmax. */
  update(row: RowId, values: Row, snapshot: Snapshot, keepLock?: boolean): RowId;
  delete(row: RowId, snapshot: Snapshot, movedToOtherPartition?: boolean): void;
  /** Whether the version is live for a uniqueness check; `undecided` while another transaction is writing it. */
  liveness(row: RowId): 'live' | 'dead' | 'undecided';
  /** Whether the current transaction made the version. */
  isOwn(row: RowId): boolean;
  /** The version that the snapshot sees of a row that may have been updated since; the row itself if there is none. */
  latestVersion(row: RowId, snapshot: Snapshot): RowId;
  /** Waits for the transaction that makes it undecided. */
  waitForWriter(row: RowId): Task<void>;
  /** Every version that some snapshot may still see, for building an index. */
  versions(): Iterable<RowId>;
  /** For statistics: up to `count` current rows from all over the table, whoever wrote them. */
  sample(count: number): Row[];
}

export interface KeyBound {
  readonly key: readonly Datum[];
  readonly inclusive: boolean;
}

/** Keys are in ascending order with nulls last, whatever the index declares. A key that is looked up may be a prefix. */
export interface IndexEntries {
  readonly activity: Activity;
  /** Counts a query's scan of the index, and gives the index. */
  scanned(): IndexEntries;
  insert(key: readonly Datum[], row: RowId): void;
  newBatch(): EntryBatch;
  equal(key: readonly Datum[]): readonly RowId[];
  between(lower: KeyBound | undefined, upper: KeyBound | undefined, backward?: boolean): Iterable<RowId>;
}

export interface SequenceState {
  readonly lastValue: Int64;
  readonly called: boolean;
}

/** One database's data, as one session uses it. */
export interface Storage {
  /** A new, empty store, which is freed if the transaction rolls back. */
  create(): StorageId;
  /** Frees the store when the transaction commits. */
  drop(id: StorageId): void;
  /** Whether the current subtransaction created the store. */
  isNewInSubtransaction(id: StorageId): boolean;
  heap(table: Table | MaterializedView): Heap;
  index(index: Index): IndexEntries;
  /** Sequences are outside transactions. A new store holds the sequence's start, not yet called. */
  readSequence(sequence: Sequence): SequenceState;
  writeSequence(sequence: Sequence, state: SequenceState): void;
}
