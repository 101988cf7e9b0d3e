/** Lets EXPLAIN see, and shape, the plans that a statement of any kind compiles. */
import type { Modification } from '../bound/query.ts';
import type { Step } from '../optimizer/step.ts';
import type { Planned } from '../plan/translation.ts';
import type { Session } from '../runtime/session.ts';
import type { Measurement, Profile } from './compiler.ts';

export interface PlanObserver {
  readonly steps: readonly Step[];
  /** Present if the plans are to be measured as they run. */
  readonly profile: Profile | undefined;
  onPlan(planned: Planned): void;
  /** Comes after the plans that the write reads. The caller counts the written rows in the result. */
  onWrite(modification: Modification): Measurement;
}

const OBSERVER = Symbol('plan observer');

export const observationOf = (session: Session): { observer?: PlanObserver } => session.local(OBSERVER, () => ({}));
