/** Folds constants, flattens conditions, and drops the inputs of a filter that no row can pass. */
import type { Expression } from '../../bound/expression.ts';
import { filtered, type Operator } from '../../plan/operators.ts';
import { outputsOf } from '../../plan/properties.ts';
import { mapChildren, mapExpressions } from '../../plan/traverse.ts';
import { factoredConjuncts } from '../condition-algebra.ts';
import { isComputedOnce, simplify } from '../constant-folding.ts';
import type { Optimization, Step } from '../step.ts';

export const expressionSimplification: Step = { name: 'ExpressionSimplification', apply: simplifyPlan };

const nothing = (plan: Operator): Operator => ({ kind: 'values', columns: [...outputsOf(plan)], rows: [] });
const neverHolds = (conditions: readonly Expression[]) => conditions.some(({ kind }) => kind === 'constant');

/** An operator's own expressions come first, so that a subquery in a branch that is dropped is never looked at. */
function simplifyPlan(original: Operator, optimization: Optimization): Operator {
  const { session, catalog } = optimization;
  if (isComputedOnce(original)) return original;
  const own = mapExpressions(original, (expression) => simplify(session, expression));
  const plan = mapChildren(own, (child) => simplifyPlan(child, optimization));
  if (plan.kind !== 'filter' && plan.kind !== 'join') return plan;
  const conditions = plan.conditions.flatMap((condition) => factoredConjuncts(catalog, condition));
  if (plan.kind === 'filter') return neverHolds(conditions) ? nothing(plan) : filtered(plan.input, conditions);
  if (!neverHolds(conditions) || plan.type === 'full') return { ...plan, conditions };
  return plan.type === 'inner' ? nothing(plan) : { ...plan, right: nothing(plan.right), conditions: [] };
}
