// Lines are gathered and written with one synchronous call per turn of the event loop. So nothing queues up in
// memory behind a slow disk (the traffic waits instead), and a killed recorder loses only its last turn. A gzipped
// capture is a series of whole gzip members, written less often so that they compress well.
import { closeSync, fchmodSync, fstatSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { UserError } from '../user-error.ts';
import type { CaptureEvent, CaptureHeader } from './events.ts';
import { formatEvent, formatHeader } from './lines.ts';
import { PasswordFilter } from './password-filter.ts';

const OWNER_ONLY = 0o600;
const MAX_PENDING_CHARACTERS = 512 * 1024;
const GZIP_INTERVAL_MS = 100;

export interface CaptureWriterOptions {
  readonly overwrite?: boolean;
  /** Changes each event before it is stored. If it throws, that counts as a failed write. */
  readonly transform?: (event: CaptureEvent) => CaptureEvent;
  /** Called once if a write fails. Later events are dropped, so the file stays a readable prefix. */
  readonly onFailure?: (error: UserError) => void;
}

/** Writes a capture, with passwords taken out of its SQL and values. */
export class CaptureWriter {
  readonly #descriptor: number;
  readonly #isGzipped: boolean;
  readonly #passwords = new PasswordFilter();
  #pending = '';
  #isScheduled = false;
  #failure: UserError | undefined;

  /** Creates the file, gzipped if its name ends in `.gz`. */
  constructor(
    readonly file: string,
    header: CaptureHeader,
    private readonly options: CaptureWriterOptions = {},
  ) {
    this.#descriptor = createPrivateFile(file, options.overwrite ?? false);
    this.#isGzipped = file.endsWith('.gz');
    this.#pending = formatHeader(header);
    this.flush();
  }

  write(original: CaptureEvent): void {
    if (this.#failure) return;
    try {
      const event = this.options.transform?.(original) ?? original;
      const line = formatEvent(event);
      this.#pending += this.#passwords.mayAppearIn(line) ? formatEvent(this.#passwords.removeFrom(event)) : line;
    } catch (error) {
      this.flush();
      this.#fail(error);
    }
    if (this.#pending.length > MAX_PENDING_CHARACTERS) this.flush();
    else if (!this.#isScheduled) this.#schedule();
  }

  flush(): void {
    if (this.#pending === '') return;
    const text = this.#pending;
    this.#pending = '';
    try {
      const bytes = this.#isGzipped ? gzipSync(text) : Buffer.from(text);
      for (let written = 0; written < bytes.length; ) written += writeSync(this.#descriptor, bytes, written);
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Throws a UserError if any write failed. */
  close(): void {
    this.flush();
    closeSync(this.#descriptor);
    if (this.#failure) throw this.#failure;
  }

  #schedule(): void {
    this.#isScheduled = true;
    if (this.#isGzipped) setTimeout(this.#flushScheduled, GZIP_INTERVAL_MS).unref();
    else setImmediate(this.#flushScheduled);
  }

  readonly #flushScheduled = (): void => {
    this.#isScheduled = false;
    this.flush();
  };

  #fail(cause: unknown): void {
    if (this.#failure) return;
    const reason = cause instanceof Error ? cause.message : String(cause);
    this.#failure = new UserError(`cannot write ${this.file}, so the capture is incomplete: ${reason}`);
    this.options.onFailure?.(this.#failure);
  }
}

export function alreadyExists(file: string): UserError {
  return new UserError(`${file} already exists; choose another name, or pass --force to replace it`);
}

function createPrivateFile(file: string, overwrite: boolean): number {
  try {
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(file, overwrite ? 'w' : 'wx', OWNER_ONLY);
    if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, OWNER_ONLY);
    return descriptor;
  } catch (error) {
    if (!(error instanceof Error && 'code' in error && 'syscall' in error)) throw error;
    if (error.code === 'EEXIST' && error.syscall === 'open') throw alreadyExists(file);
    throw new UserError(`cannot create ${file}: ${error.message}`);
  }
}
