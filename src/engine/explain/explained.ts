import type { Profile } from '../codegen/compiler.ts';
import type { Planned } from '../plan/translation.ts';

/** A statement's plans, as the formats get them. */
export interface Explained {
  readonly command: 'select' | 'insert' | 'update' | 'delete' | 'merge';
  /** The table that the statement writes. */
  readonly target: string | undefined;
  /** The names of a SELECT's result. */
  readonly columnNames: readonly string[];
  /** The statement's own is the last; data-modifying WITH items and rules add others. INSERT of one row has none. */
  readonly plans: readonly Planned[];
  readonly profile: Profile | undefined;
}
