import type { Modification } from '../bound/query.ts';
import type { Measurement, Profile } from '../codegen/compiler.ts';
import type { Planned } from '../plan/translation.ts';
import type { Datum } from '../types/datum.ts';

export interface Write extends Measurement {
  readonly command: Modification['kind'];
  readonly table: string;
  /** An INSERT of one row has none. */
  readonly plans: readonly Planned[];
}

/** A statement's plans, as the formats get them. */
export interface Explained {
  /** The plan of a SELECT, and the names of its result. */
  readonly query: Planned | undefined;
  readonly columnNames: readonly string[];
  /** The statement's own, and those of its WITH items and rules. */
  readonly writes: readonly Write[];
  readonly parameters: readonly Datum[];
  /** Present under ANALYZE. */
  readonly profile: Profile | undefined;
  readonly milliseconds: { readonly planning: number; readonly execution?: number };
}
