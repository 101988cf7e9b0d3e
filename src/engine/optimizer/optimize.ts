import { pruneColumns } from '../plan/prune-columns.ts';
import type { TranslatedQuery } from '../plan/translate-select.ts';
import type { Planned } from '../plan/translation.ts';
import type { Session } from '../runtime/session.ts';
import { Estimator } from './estimator.ts';
import type { Step } from './step.ts';
import { DISABLED_STEPS_SETTING, parseStepNames } from './step-names.ts';
import { commonSubtreeElimination } from './steps/common-subtree-elimination.ts';
import { earlyProbing } from './steps/early-probing.ts';
import { expressionSimplification } from './steps/expression-simplification.ts';
import { initialJoinTree } from './steps/initial-join-tree.ts';
import { noOptimizations } from './steps/no-optimizations.ts';
import { operatorReordering } from './steps/operator-reordering.ts';
import { physicalOperatorMapping } from './steps/physical-operator-mapping.ts';
import { predicatePushdown } from './steps/predicate-pushdown.ts';
import { sidewayInformationPassing } from './steps/sideway-information-passing.ts';
import { unnesting } from './steps/unnesting.ts';

/** Each keeps the plan's meaning and assumes nothing of the others, so any may be left out. */
export const STEPS: readonly Step[] = [
  noOptimizations,
  expressionSimplification,
  unnesting,
  predicatePushdown,
  initialJoinTree,
  sidewayInformationPassing,
  operatorReordering,
  earlyProbing,
  commonSubtreeElimination,
  physicalOperatorMapping,
];

export function optimize(session: Session, { plan, outputs, features }: TranslatedQuery, steps = STEPS): Planned {
  const { catalog } = session;
  const disabled = parseStepNames(session.settings.get(DISABLED_STEPS_SETTING));
  const optimization = { session, catalog, estimator: new Estimator(session), outputs };
  let result = plan;
  for (const step of steps) {
    const isWanted = !disabled.includes(step.name) && (step.needs?.some((feature) => features[feature]) ?? true);
    if (isWanted) result = step.apply(result, optimization);
  }
  return { plan: features.joins || features.subplans ? pruneColumns(catalog, result, outputs) : result, outputs };
}
