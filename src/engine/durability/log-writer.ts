/** Appends to the log with group commit: all the records that arrive while one frame is being synced form the next. */
import { closeSync, fdatasync, fdatasyncSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { PgError } from '../errors.ts';
import { encodeFrame } from './frames.ts';

export interface LogEntry {
  readonly parts: readonly Buffer[];
  /** Absent if nobody waits. Such an entry is already visible, so after a failed write it is tried again. */
  readonly settle?: (failure: PgError | undefined) => void;
}

/** Writing into space that exists makes a sync about twice as fast, since the file's size need not be synced too. */
const GROWTH_BYTES = 1 << 20;
const RETRY_MILLISECONDS = 1000;

export function storageFailure(action: string, error: unknown): PgError {
  const { code, message } = error as NodeJS.ErrnoException;
  const isFull = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  return new PgError(isFull ? 'disk_full' : 'io_error', `could not ${action}: ${message}`);
}

function writeFully(descriptor: number, bytes: Buffer, position: number): void {
  for (let written = 0; written < bytes.length; ) {
    written += writeSync(descriptor, bytes, written, bytes.length - written, position + written);
  }
}

export class LogWriter {
  position = 0;
  private descriptor = -1;
  private allocated = 0;
  private queue: LogEntry[] = [];
  private isSyncing = false;
  /** After a failed sync nothing is known of the file, and only recovery can tell. */
  private brokenBy: PgError | undefined;
  private readonly pauses: ((failure: PgError | undefined) => void)[] = [];
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly syncs: boolean) {}

  /** Continues a file at the end of its last whole frame. */
  open(path: string, position: number): void {
    const descriptor = openSync(path, 'r+');
    ftruncateSync(descriptor, position);
    fdatasyncSync(descriptor);
    if (this.descriptor >= 0) closeSync(this.descriptor);
    this.descriptor = descriptor;
    this.position = position;
    this.allocated = position;
  }

  append(entry: LogEntry): void {
    this.queue.push(entry);
    if (!this.isSyncing) this.writeNext();
  }

  /** Runs an action between two frames, when exactly what has been written is visible. */
  betweenFrames<T>(action: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      this.pauses.push((failure) => {
        try {
          if (failure) throw failure;
          resolve(action());
        } catch (error) {
          reject(error);
        }
      });
      if (!this.isSyncing) this.writeNext();
    });
  }

  close(): void {
    clearTimeout(this.retry);
    if (!this.brokenBy) ftruncateSync(this.descriptor, this.position);
    closeSync(this.descriptor);
    this.brokenBy = new PgError('admin_shutdown', 'the server is shutting down');
  }

  private writeNext(): void {
    // Entries that are already visible go before a pause; the others wait until after it.
    const hasVisible = this.pauses.length > 0 && this.queue.some((entry) => !entry.settle);
    if (this.pauses.length > 0 && !hasVisible) for (const pause of this.pauses.splice(0)) pause(this.brokenBy);
    if (this.queue.length === 0) return;
    const batch = this.queue;
    this.queue = [];
    const frame = encodeFrame(
      batch.flatMap((entry) => entry.parts),
      this.position,
    );
    const failure = this.brokenBy ?? this.write(frame);
    if (failure) {
      this.fail(batch, failure);
      return;
    }
    this.isSyncing = true;
    const synced = (error?: Error | null) => this.finish(batch, frame.length, error);
    if (this.syncs) fdatasync(this.descriptor, synced);
    else setImmediate(synced);
  }

  private write(frame: Buffer): PgError | undefined {
    const end = this.position + frame.length;
    try {
      writeFully(this.descriptor, frame, this.position);
    } catch (error) {
      this.discardTail();
      return storageFailure('write to the log', error);
    }
    if (end > this.allocated) this.reserveFrom(end);
    return undefined;
  }

  private reserveFrom(end: number): void {
    this.allocated = end;
    try {
      writeFully(this.descriptor, Buffer.alloc(GROWTH_BYTES), end);
      this.allocated += GROWTH_BYTES;
    } catch {
      // The disk is nearly full. Commits go on until one does not fit.
    }
  }

  private discardTail(): void {
    try {
      ftruncateSync(this.descriptor, this.position);
      this.allocated = this.position;
    } catch (error) {
      this.brokenBy ??= storageFailure('repair the log', error);
    }
  }

  private finish(batch: readonly LogEntry[], length: number, error: Error | null | undefined): void {
    if (error) {
      this.brokenBy = storageFailure('sync the log', error);
      this.brokenBy.fields.hint = 'No commit can succeed until the server is restarted.';
      this.discardTail();
    } else {
      this.position += length;
    }
    for (const { settle } of batch) settle?.(this.brokenBy);
    this.isSyncing = false;
    this.writeNext();
  }

  private fail(batch: readonly LogEntry[], failure: PgError): void {
    for (const { settle } of batch) settle?.(failure);
    if (!this.brokenBy) this.queue.unshift(...batch.filter((entry) => !entry.settle));
    for (const pause of this.pauses.splice(0)) pause(failure);
    clearTimeout(this.retry);
    if (this.queue.length > 0) this.retry = setTimeout(() => this.isSyncing || this.writeNext(), RETRY_MILLISECONDS);
  }
}
