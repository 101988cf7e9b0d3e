/**
 * The files under `--data`. `checkpoint-N` holds everything up to the start of `log-N`; later logs follow while a newer
 * checkpoint is being written. A file gets its name only once it is whole, by a rename.
 */
import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '../../user-error.ts';
import { isLockFile, lockDirectory } from './directory-lock.ts';
import { fileHeader } from './frames.ts';

export type FileKind = 'checkpoint' | 'log';

const FILE_NAME = /^(checkpoint|log)-(\d{10})(\.tmp)?$/;
/** What file systems and desktops put in any folder. */
const BYSTANDERS = /^(lost\+found|\..*|Thumbs\.db)$/;
export const PRIVATE_FILE = 0o600;

export class DataDirectory {
  private constructor(
    readonly path: string,
    readonly unlock: () => Promise<void>,
  ) {}

  static async open(given: string): Promise<DataDirectory> {
    const path = resolve(given);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const names = readdirSync(path).filter((name) => !BYSTANDERS.test(name) && !isLockFile(name));
    if (names.length > 0 && !names.some((name) => FILE_NAME.test(name))) {
      throw new UserError(`${path} is neither empty nor a pgparity data directory`);
    }
    const directory = new DataDirectory(path, await lockDirectory(path));
    for (const name of readdirSync(path)) if (FILE_NAME.exec(name)?.[3]) rmSync(join(path, name));
    return directory;
  }

  pathOf(kind: FileKind, number: number): string {
    return join(this.path, `${kind}-${String(number).padStart(10, '0')}`);
  }

  /** Ascending. */
  numbersOf(kind: FileKind): number[] {
    const matches = readdirSync(this.path).map((name) => FILE_NAME.exec(name));
    return matches
      .flatMap((match) => (match?.[1] === kind && !match[3] ? Number(match[2]) : []))
      .sort((left, right) => left - right);
  }

  createLog(number: number): string {
    const path = this.pathOf('log', number);
    writeFileSync(`${path}.tmp`, fileHeader(), { mode: PRIVATE_FILE });
    syncPath(`${path}.tmp`, 'r+');
    this.publish(path);
    return path;
  }

  /** Gives `path.tmp`, which is on disk, its name. */
  publish(path: string): void {
    renameSync(`${path}.tmp`, path);
    if (process.platform !== 'win32') syncPath(this.path, 'r');
  }

  removeBefore(checkpoint: number): void {
    for (const kind of ['checkpoint', 'log'] as const) {
      for (const number of this.numbersOf(kind)) if (number < checkpoint) rmSync(this.pathOf(kind, number));
    }
  }
}

function syncPath(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
