import type { Column } from '../plan/columns.ts';
import type { Operator } from '../plan/operators.ts';
import type { TranslatedQuery } from '../plan/translate-select.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Estimator } from './estimator.ts';
import type { StepName } from './step-names.ts';

export interface Optimization {
  readonly session: Session;
  readonly catalog: Catalog;
  readonly estimator: Estimator;
  /** What the whole plan must give. */
  readonly outputs: readonly Column[];
}

export interface Step {
  readonly name: StepName;
  /** The step has nothing to do unless the query has one of these. */
  readonly needs?: readonly (keyof TranslatedQuery['features'])[];
  apply(plan: Operator, optimization: Optimization): Operator;
}
