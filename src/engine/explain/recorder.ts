import type { Modification } from '../bound/query.ts';
import type { Profile } from '../codegen/compiler.ts';
import { observationOf, type PlanObserver } from '../codegen/plan-observer.ts';
import { STEPS } from '../optimizer/optimize.ts';
import type { Step } from '../optimizer/step.ts';
import type { Planned } from '../plan/translation.ts';
import type { Session } from '../runtime/session.ts';
import type { Write } from './explained.ts';
import type { ExplainOptions } from './options.ts';

/** Gathers the plans that are made while it is the session's observer. */
export class Recorder implements PlanObserver {
  readonly steps: readonly Step[];
  readonly profile: Profile | undefined;
  readonly writes: Write[] = [];
  /** Those that no write has claimed. */
  readonly plans: Planned[] = [];

  constructor(
    private readonly session: Session,
    { stepCount, analyze }: ExplainOptions,
    /** If given, it steps down at the plan that follows this many writes. Later ones belong to functions and triggers. */
    private readonly expectedWrites?: number,
  ) {
    this.steps = STEPS.slice(0, stepCount);
    this.profile = analyze ? new Map() : undefined;
  }

  onPlan(planned: Planned): void {
    this.plans.push(planned);
    if (this.writes.length === this.expectedWrites) observationOf(this.session).observer = undefined;
  }

  onWrite({ kind, target }: Modification): Write {
    const table = this.session.catalog.get('relation', target.relation).name;
    const write = { command: kind, table, plans: this.plans.splice(0), rows: 0 };
    this.writes.push(write);
    return write;
  }
}
