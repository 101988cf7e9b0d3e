import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { Address } from '../../schema/dependencies.ts';
import type { Identity } from '../identify.ts';
import type { Rewrite } from '../row-work.ts';

export interface DroppedObject extends Identity {
  readonly original: boolean;
  readonly normal: boolean;
  readonly temporary: boolean;
}

/** What a running command has done so far, kept only in a database that has event triggers. */
export interface CommandRecord {
  readonly tag: string;
  readonly dropped: DroppedObject[];
  /** Set for the triggers at its end. */
  affected: readonly { readonly address: Address; readonly tag: string }[];
  /** The event whose triggers are running. */
  event?: string;
  rewrite?: Rewrite;
  beforeRewrite(rewrite: Rewrite): Task<void>;
}

const RECORDS = Symbol('DDL commands');

/** Innermost last. */
export const commandRecords = (session: Session): CommandRecord[] => session.local(RECORDS, () => []);

export const currentCommand = (session: Session): CommandRecord | undefined => commandRecords(session).at(-1);
