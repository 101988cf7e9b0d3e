/**
 * Durability by a redo log. Nothing reaches the disk before its commit, so recovery never has to undo. A commit becomes
 * visible only after its record is synced, and keeps its locks until then, so the log's order is the order of commits.
 */
import type { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import type { Cluster } from '../server/cluster.ts';
import type { Oid } from '../types/datum.ts';
import { commitPieces, RecordDraft } from './changes.ts';
import { Checkpoint, countersOf } from './checkpoint.ts';
import type { DataDirectory } from './data-directory.ts';
import { FILE_HEADER_BYTES } from './frames.ts';
import type { CommitContents, Journal } from './journal-contract.ts';
import { LogWriter, storageFailure } from './log-writer.ts';
import { type Change, encodeRecord } from './records.ts';

export interface JournalOptions {
  readonly syncs: boolean;
  /** A checkpoint starts when the log is larger than this and than the last checkpoint. */
  readonly maxLogBytes: number;
}

/** Where recovery left off. */
export interface JournalPosition {
  readonly log: number;
  readonly position: number;
  readonly lastSerial: number;
  readonly checkpointBytes: number;
}

/** A large commit encodes this many records while earlier ones are being synced. */
const RECORDS_IN_FLIGHT = 16;

export class DiskJournal implements Journal {
  private readonly writer: LogWriter;
  private logNumber: number;
  private lastSerial: number;
  private checkpointAt: number;
  private checkpointing: Promise<void> | undefined;
  /** Commits of several records that have begun and not ended. They must not straddle two logs. */
  private readonly longCommits = new Set<Promise<void>>();
  private isClosing = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly directory: DataDirectory,
    { log, position, lastSerial, checkpointBytes }: JournalPosition,
    private readonly options: JournalOptions,
  ) {
    this.writer = new LogWriter(options.syncs);
    this.writer.open(directory.pathOf('log', log), position);
    this.logNumber = log;
    this.lastSerial = lastSerial;
    this.checkpointAt = Math.max(options.maxLogBytes, checkpointBytes);
  }

  *commit(contents: CommitContents, waitsForDisk: boolean, publish: () => void): Task<void> {
    const { database } = contents;
    const inFlight: Promise<void>[] = [];
    let serial = 0;
    let endLongCommit: (() => void) | undefined;
    let draft = new RecordDraft();
    try {
      for (const piece of commitPieces(contents)) {
        if (!draft.add(piece)) continue;
        serial ||= ++this.lastSerial;
        endLongCommit ??= this.beginLongCommit();
        const written = this.append(
          encodeRecord({ database, serial, isLast: false, changes: draft.changes }, draft.mayNestDeeply),
        );
        written.catch(() => {});
        draft = new RecordDraft();
        yield inFlight.push(written) > RECORDS_IN_FLIGHT ? inFlight.shift() : undefined;
      }
      if (inFlight.length > 0) yield Promise.all(inFlight);
      const changes = [...draft.changes, ...this.sequenceChanges(database), countersOf(this.cluster)];
      const parts = encodeRecord({ database, serial, isLast: true, changes }, draft.mayNestDeeply);
      if (waitsForDisk || serial !== 0) {
        yield this.append(parts, publish);
      } else {
        this.writer.append({ parts });
        publish();
      }
    } catch (error) {
      this.cluster.databases.get(database)?.stores.forgetLoggedSequences();
      throw error;
    } finally {
      endLongCommit?.();
    }
    if (this.writer.position > this.checkpointAt && !this.checkpointing) this.checkpointInBackground();
  }

  note(database: Oid, change: Change): void {
    if (!this.isClosing)
      this.writer.append({ parts: encodeRecord({ database, serial: 0, isLast: true, changes: [change] }, false) });
  }

  /** One that is under way does not cover what has been committed since it began. */
  async checkpoint(): Promise<void> {
    while (this.checkpointing) await this.checkpointing.catch(() => {});
    this.checkpointing = this.writeCheckpoint().finally(() => {
      this.checkpointing = undefined;
    });
    await this.checkpointing;
  }

  /** The last frame holds no commit, so that damage to any commit cannot pass for a torn tail. */
  async close(): Promise<void> {
    this.isClosing = true;
    while (this.checkpointing) await this.checkpointing.catch(() => {});
    const finalRecord = (database: Oid, changes: Change[]) =>
      this.append(encodeRecord({ database, serial: 0, isLast: true, changes }, false));
    try {
      for (const database of this.cluster.databases.keys()) {
        const changes = this.sequenceChanges(database);
        if (changes.length > 0) await finalRecord(database, changes);
      }
      await finalRecord(0, [countersOf(this.cluster)]);
    } catch (error) {
      console.error(`pgparity: ${(error as PgError).message}`);
    } finally {
      this.writer.close();
      await this.directory.unlock();
    }
  }

  private append(parts: Buffer[], onSynced?: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const settle = (failure: PgError | undefined) => {
        if (failure) return reject(failure);
        onSynced?.();
        resolve();
      };
      this.writer.append({ parts, settle });
    });
  }

  private beginLongCommit(): () => void {
    let end = () => {};
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.longCommits.add(ended);
    return () => {
      this.longCommits.delete(ended);
      end();
    };
  }

  private sequenceChanges(database: Oid): Change[] {
    const states = this.cluster.database(database).stores.takeUnloggedSequences();
    return states.map(([id, { lastValue, called }]) => ['sequence', id, lastValue, called]);
  }

  private checkpointInBackground(): void {
    this.checkpoint().catch((error: Error) => {
      this.checkpointAt = this.writer.position + this.options.maxLogBytes;
      console.error(`pgparity: ${error.message}`);
    });
  }

  private async writeCheckpoint(): Promise<void> {
    try {
      let checkpoint: Checkpoint | undefined;
      while (!checkpoint) {
        await Promise.all(this.longCommits);
        checkpoint = await this.writer.betweenFrames(() => (this.longCommits.size > 0 ? undefined : this.switchLog()));
      }
      const size = await checkpoint.write(this.directory, this.logNumber);
      this.directory.removeBefore(this.logNumber);
      this.checkpointAt = Math.max(this.options.maxLogBytes, size);
    } catch (error) {
      throw storageFailure('write a checkpoint', error);
    }
  }

  private switchLog(): Checkpoint {
    this.writer.open(this.directory.createLog(this.logNumber + 1), FILE_HEADER_BYTES);
    this.logNumber++;
    return new Checkpoint(this.cluster);
  }
}
