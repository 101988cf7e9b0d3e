import type { Task } from '../runtime/task.ts';
import type { CatalogChange } from '../schema/catalog-layer.ts';
import type { WriteSet } from '../storage/write-set.ts';
import type { Oid } from '../types/datum.ts';
import type { Change } from './records.ts';

/** All that a committing transaction has changed. */
export interface CommitContents {
  readonly database: Oid;
  readonly catalog: readonly CatalogChange[];
  readonly writes: WriteSet;
  readonly copiedDatabase: { readonly oid: Oid; readonly template: Oid } | undefined;
}

export interface Journal {
  /** Calls `publish` once the commit is safe, or fails and leaves no trace of it. */
  commit(contents: CommitContents, waitsForDisk: boolean, publish: () => void): Task<void>;
  /** Logs a change that belongs to no transaction, and whose loss in a crash does no harm. */
  note(database: Oid, change: Change): void;
  checkpoint(): Promise<void>;
  close(): Promise<void>;
}
