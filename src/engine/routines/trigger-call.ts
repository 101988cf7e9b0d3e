import type { Session } from '../runtime/session.ts';
import type { Relation, Trigger } from '../schema/relation.ts';
import type { Row } from '../types/datum.ts';

export type TriggerEvent = Trigger['events'][number];

/**
 * The one hidden argument of a trigger function. The function's result is the `Row` to go on with, laid out like the
 * table's, or null.
 */
export interface TriggerCall {
  readonly trigger: Trigger;
  readonly relation: Relation;
  readonly event: TriggerEvent;
  readonly oldRow: Row | null;
  readonly newRow: Row | null;
  /** For a BEFORE or INSTEAD OF trigger on rows, the columns that the UPDATE names. */
  readonly updated?: readonly number[];
  /** The transition tables, under the names that the trigger gave them. */
  readonly rowSets?: ReadonlyMap<string, readonly Row[]>;
}

/** The one hidden argument of an event trigger's function. */
export interface EventTriggerCall {
  readonly event: string;
  readonly tag: string;
}

const DEPTH = Symbol('trigger depth');

export const triggerNesting = (session: Session): { depth: number } => session.local(DEPTH, () => ({ depth: 0 }));
