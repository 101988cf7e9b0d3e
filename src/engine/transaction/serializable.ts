/**
 * Serializable snapshot isolation (Cahill, Röhm and Fekete, 2008). Transactions run on snapshots, and we note each case
 * of one reading what a concurrent one writes. Every anomaly holds two such edges in a row, reader → pivot → writer,
 * where the writer commits first; on seeing that shape we fail one of the three. Reads are remembered as whole heaps,
 * single rows and ranges of index keys, and only among serializable transactions.
 */
import { PgError } from '../errors.ts';
import type { RowId } from '../storage/storage.ts';
import type { Datum } from '../types/datum.ts';
import type { Xid } from './commit-order.ts';
import type { VersionedTransaction } from './versioned-transaction.ts';

export type KeyTest = (key: readonly Datum[]) => boolean;

/** Past this many rows or ranges of one store, a transaction counts as having read all of it. */
const MAX_PREDICATES = 1024;
const NOT_COMMITTED = Infinity;

function serializationFailure(): PgError {
  const message = 'could not serialize access due to read/write dependencies among transactions';
  return new PgError('serialization_failure', message, { hint: 'The transaction might succeed if retried.' });
}

export class SerializableGraph {
  /** Those that run, and those that have committed while one of them ran. */
  readonly members = new Set<SerializableTransaction>();
  clock = 0;

  join(transaction: VersionedTransaction): SerializableTransaction {
    const member = new SerializableTransaction(this, transaction);
    this.members.add(member);
    return member;
  }

  /** The members that could still make a snapshot that is taken now part of an anomaly. */
  possibleWriters(): SerializableTransaction[] {
    return [...this.members].filter((member) => !member.hasEnded && !member.writesNothing());
  }

  forgetFinished(): void {
    let oldestStart = Infinity;
    for (const member of this.members) {
      if (member.committedAt === NOT_COMMITTED) oldestStart = Math.min(oldestStart, member.startedAt);
    }
    for (const member of this.members) {
      if (member.visibleAt !== NOT_COMMITTED && member.visibleAt <= oldestStart) member.leave();
    }
  }
}

export class SerializableTransaction {
  readonly startedAt: number;
  /** When it passed the point of no return, and when snapshots began to see it. */
  committedAt = NOT_COMMITTED;
  visibleAt = NOT_COMMITTED;
  hasEnded = false;
  private doomed = false;
  /** Those that read something before this one's write to it, and those that wrote something that this one read. */
  private readonly readers = new Set<SerializableTransaction>();
  private readonly writers = new Set<SerializableTransaction>();
  private firstWriterCommit = NOT_COMMITTED;
  private readonly scanned = new Set<object>();
  private readonly rowsRead = new Map<object, Set<RowId>>();
  private readonly rangesRead = new Map<object, KeyTest[]>();
  private readonly written = new Set<object>();

  constructor(
    private readonly graph: SerializableGraph,
    readonly transaction: VersionedTransaction,
  ) {
    this.startedAt = graph.clock;
  }

  readHeap(heap: object): void {
    this.scanned.add(heap);
    for (const other of this.concurrent()) if (other.written.has(heap)) this.addEdge(this, other);
  }

  readRow(heap: object, row: RowId): void {
    const rows = this.rowsRead.get(heap) ?? new Set();
    if (rows.size >= MAX_PREDICATES) this.scanned.add(heap);
    else this.rowsRead.set(heap, rows.add(row));
  }

  readRange(heap: object, index: object, test: KeyTest): void {
    const ranges = this.rangesRead.get(index) ?? [];
    this.rangesRead.set(index, ranges);
    if (ranges.length >= MAX_PREDICATES) this.scanned.add(heap);
    else ranges.push(test);
  }

  /** The snapshot hid this transaction's change to a row that was looked at. */
  missedWriteOf(xid: Xid): void {
    for (const other of this.concurrent()) if (other.transaction.xid === xid) this.addEdge(this, other);
  }

  /** A key that it found absent now turns out to be taken. That is no duplicate, but a reason to try again. */
  metKeyOf(xid: Xid): void {
    for (const writer of this.writers) if (writer.transaction.xid === xid) throw serializationFailure();
  }

  /** `ended` is the version that an update or a delete replaces. */
  writeHeap(heap: object, ended?: RowId): void {
    this.written.add(heap);
    for (const other of this.concurrent()) {
      const wasRead = other.scanned.has(heap) || (ended !== undefined && other.rowsRead.get(heap)?.has(ended));
      if (wasRead) this.addEdge(other, this);
    }
  }

  writeKey(index: object, key: readonly Datum[]): void {
    for (const other of this.concurrent()) {
      if (other.rangesRead.get(index)?.some((test) => test(key))) this.addEdge(other, this);
    }
  }

  /** Fails if the transaction may not commit. Otherwise dooms the pivots that its commit makes dangerous. */
  prepareCommit(): void {
    if (this.doomed) throw serializationFailure();
    this.committedAt = ++this.graph.clock;
    for (const pivot of this.readers) {
      pivot.firstWriterCommit = Math.min(pivot.firstWriterCommit, this.committedAt);
      if (pivot.committedAt === NOT_COMMITTED && pivot.isDangerousPivot()) pivot.doomed = true;
    }
  }

  /** It has committed after missing a write that had been committed by `moment`, so it comes before that write. */
  precedesCommitBefore(moment: number): boolean {
    return this.visibleAt !== NOT_COMMITTED && this.firstWriterCommit <= moment;
  }

  finish(committed: boolean): void {
    this.hasEnded = true;
    if (committed) this.visibleAt = ++this.graph.clock;
    else this.leave();
    this.graph.forgetFinished();
  }

  leave(): void {
    this.graph.members.delete(this);
    for (const writer of this.writers) writer.readers.delete(this);
    for (const reader of this.readers) reader.writers.delete(this);
  }

  private *concurrent(): Iterable<SerializableTransaction> {
    if (this.doomed) throw serializationFailure();
    for (const other of this.graph.members) {
      if (other !== this && !other.doomed && other.visibleAt > this.startedAt) yield other;
    }
  }

  private addEdge(reader: SerializableTransaction, writer: SerializableTransaction): void {
    if (reader.writers.has(writer)) return;
    reader.writers.add(writer);
    writer.readers.add(reader);
    reader.firstWriterCommit = Math.min(reader.firstWriterCommit, writer.committedAt);
    for (const pivot of [writer, reader]) {
      if (!pivot.isDangerousPivot()) continue;
      const victim = pivot.committedAt === NOT_COMMITTED ? pivot : this;
      victim.doomed = true;
      if (victim === this) throw serializationFailure();
    }
  }

  private isDangerousPivot(): boolean {
    const writerCommit = this.firstWriterCommit;
    if (writerCommit === NOT_COMMITTED || this.committedAt < writerCommit) return false;
    return [...this.readers].some((reader) => {
      if (reader.doomed || reader.committedAt < writerCommit) return false;
      // A reader that writes nothing is in an anomaly only if it started after the writer had committed.
      return !reader.writesNothing() || writerCommit <= reader.startedAt;
    });
  }

  writesNothing(): boolean {
    return this.written.size === 0 && (this.committedAt !== NOT_COMMITTED || this.transaction.readOnly);
  }
}
