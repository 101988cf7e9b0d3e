/** COPY to and from a file on the server, which only superusers may name. */
import { type FileHandle, open } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { PgError } from '../../errors.ts';
import type { Condition } from '../../facts/sqlstates.ts';
import type { Session } from '../../runtime/session.ts';
import { type Task, waitFor } from '../../runtime/task.ts';
import { isSuperuser } from '../../schema/privileges.ts';

const PIECE_BYTES = 1 << 16;
const READ_BYTES = 1 << 20;

const FAILURES: Readonly<Record<string, readonly [Condition, string]>> = {
  ENOENT: ['undefined_file', 'No such file or directory'],
  EACCES: ['insufficient_privilege', 'Permission denied'],
  EROFS: ['insufficient_privilege', 'Read-only file system'],
  EISDIR: ['wrong_object_type', 'Is a directory'],
  ENOTDIR: ['wrong_object_type', 'Not a directory'],
  ENOSPC: ['disk_full', 'No space left on device'],
};

function* attempt<T>(what: string, action: Promise<T>, hint?: string): Task<T> {
  const outcome = yield* waitFor(
    action.then(
      (value) => ({ value }),
      (error: NodeJS.ErrnoException) => ({ error }),
    ),
  );
  if ('value' in outcome) return outcome.value;
  const [condition, reason] = FAILURES[outcome.error.code ?? ''] ?? ['io_error', outcome.error.message];
  throw new PgError(condition, `could not ${what}: ${reason}`, { hint });
}

export function requireFileAccess(session: Session, isFrom: boolean): void {
  if (isSuperuser(session.catalog, session.currentUser)) return;
  throw new PgError('insufficient_privilege', `permission denied to COPY ${isFrom ? 'from' : 'to'} a file`, {
    detail: 'Only superusers may COPY to or from a file.',
    hint: "Anyone can COPY to stdout or from stdin. psql's \\copy command also works for anyone.",
  });
}

export class ServerFile {
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private unread: Buffer = Buffer.alloc(0);
  /** The next read, which runs while the last is being loaded. */
  private ahead: Promise<Buffer> | undefined;

  private constructor(private readonly handle: FileHandle) {}

  /** Runs `use` on the open file, and closes it however that ends. */
  static *with<T>(path: string, mode: 'reading' | 'writing', use: (file: ServerFile) => Task<T>): Task<T> {
    const reads = mode === 'reading';
    if (!reads && !isAbsolute(path)) throw new PgError('invalid_name', 'relative path not allowed for COPY to file');
    const hint = `COPY ${reads ? 'FROM' : 'TO'} instructs the server process to ${reads ? 'read' : 'write'} a file. You may want a client-side facility such as psql's \\copy.`;
    const handle = yield* attempt(`open file "${path}" for ${mode}`, open(path, reads ? 'r' : 'w'), hint);
    try {
      const file = new ServerFile(handle);
      const result = yield* use(file);
      yield* file.flush();
      return result;
    } finally {
      // Everything has been written and checked, or an error is already on its way.
      handle.close().catch(() => undefined);
    }
  }

  *read(): Task<Buffer | undefined> {
    if (this.unread.length === 0) {
      this.unread = yield* attempt('read from COPY file', this.ahead ?? this.startReading());
      this.ahead = this.unread.length > 0 ? this.startReading() : undefined;
    }
    const piece = this.unread.subarray(0, PIECE_BYTES);
    this.unread = this.unread.subarray(piece.length);
    return piece.length > 0 ? piece : undefined;
  }

  *write(data: Uint8Array | string): Task<void> {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
    if (this.pendingBytes >= PIECE_BYTES) yield* this.flush();
  }

  private startReading(): Promise<Buffer> {
    const reading = this.handle
      .read(Buffer.allocUnsafe(READ_BYTES), 0, READ_BYTES)
      .then(({ buffer, bytesRead }) => buffer.subarray(0, bytesRead));
    // A load that fails never asks for it.
    reading.catch(() => undefined);
    return reading;
  }

  private *flush(): Task<void> {
    if (this.pendingBytes === 0) return;
    const bytes = Buffer.concat(this.pending);
    this.pending = [];
    this.pendingBytes = 0;
    yield* attempt('write to COPY file', this.handle.writeFile(bytes));
  }
}
