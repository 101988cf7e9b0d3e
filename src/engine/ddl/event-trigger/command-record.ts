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

export interface Affected {
  readonly address: Address;
  readonly tag: string;
  readonly inExtension?: boolean;
}

/** What a running command has done so far, kept only in a database that has event triggers. */
export interface CommandRecord {
  readonly tag: string;
  readonly dropped: DroppedObject[];
  /** What it says that it acts on, where that cannot be told from the objects that it changes. */
  readonly subjects: Address[];
  /** Set for the triggers at its end. */
  affected: readonly Affected[];
  /** The event whose triggers are running. */
  event?: string;
  rewrite?: Rewrite;
  beforeRewrite(rewrite: Rewrite): Task<void>;
}

const RECORDS = Symbol('DDL commands');

/** Innermost last. */
export const commandRecords = (session: Session): CommandRecord[] => session.local(RECORDS, () => []);

export const currentCommand = (session: Session): CommandRecord | undefined => commandRecords(session).at(-1);

export function noteSubject(session: Session, { kind, oid }: Address, attnum?: number): void {
  const subjects = currentCommand(session)?.subjects;
  // A definition starts again after it has waited for a lock.
  if (!subjects?.some((subject) => subject.oid === oid)) subjects?.push({ kind, oid, attnum });
}
