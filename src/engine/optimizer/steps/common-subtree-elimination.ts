/** Groupings and joins that occur more than once, alike but for the identity of their columns, are computed once. */

import { sameExpression } from '../../bound/equal.ts';
import type { Expression } from '../../bound/expression.ts';
import { type Column, isColumn, newColumn } from '../../plan/columns.ts';
import type { Operator } from '../../plan/operators.ts';
import { freeColumnsOf, isVolatilePlan, outputsOf } from '../../plan/properties.ts';
import { childrenOf, mapChildren, someOperator } from '../../plan/traverse.ts';
import { COST } from '../cost-units.ts';
import { Costs } from '../costs.ts';
import type { Optimization, Step } from '../step.ts';

/** These do not change a plan's rows. */
const IGNORED_FIELDS = new Set(['location', 'syntax', 'written', 'alias', 'query', 'level']);
/** Sharing costs about this many times the storing of a row in a hash table. */
const SHARING_FACTOR = 4;

export const commonSubtreeElimination: Step = {
  name: 'CommonSubtreeElimination',
  needs: ['joins', 'subplans', 'setOperations'],
  apply(root, optimization) {
    const candidates = candidatesIn(root);
    for (const [position, first] of candidates.entries()) {
      const copies = candidates.slice(position + 1).filter((other) => areAlike(first, other, new Map()));
      if (copies.length > 0 && isWorthSharing(optimization, first))
        return this.apply(share(optimization, root, [first, ...copies]), optimization);
    }
    return root;
  },
};

/** The largest first. */
function candidatesIn(plan: Operator): Operator[] {
  const isCandidate = (plan.kind === 'groupBy' || plan.kind === 'join') && freeColumnsOf(plan).size === 0;
  return [...(isCandidate ? [plan] : []), ...childrenOf(plan).flatMap(candidatesIn)];
}

function isWorthSharing(optimization: Optimization, plan: Operator): boolean {
  const { catalog, estimator } = optimization;
  if (
    isVolatilePlan(catalog, plan) ||
    someOperator(plan, (part) => part.kind === 'scan' && part.earlyProbes !== undefined)
  )
    return false;
  return new Costs(optimization).of(plan) > estimator.rows(plan) * COST.storeRow * SHARING_FACTOR;
}

/** `pairs` gathers which column of the right stands for which of the left. Schema objects are alike only if identical. */
function areAlike(left: unknown, right: unknown, pairs: Map<Column, Column>): boolean {
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null)
    return Object.is(left, right);
  const [first, second] = [left as Expression, right as Expression];
  if (isColumn(first) && isColumn(second)) {
    if (!pairs.has(first) && ![...pairs.values()].includes(second)) pairs.set(first, second);
    return pairs.get(first) === second;
  }
  if ('oid' in left || left instanceof Map) return left === right;
  const fields = new Set([...Object.keys(left), ...Object.keys(right)]);
  if (first.kind === 'constant') return second.kind === 'constant' && sameExpression(first, second);
  return [...fields].every(
    (field) => IGNORED_FIELDS.has(field) || areAlike(Reflect.get(left, field), Reflect.get(right, field), pairs),
  );
}

function share({ estimator }: Optimization, root: Operator, occurrences: readonly Operator[]): Operator {
  const [definition] = occurrences;
  const [table, expectedRows] = [newColumn('common subtree'), estimator.rows(definition)];
  const replace = (plan: Operator): Operator => {
    if (!occurrences.includes(plan)) return mapChildren(plan, replace);
    const columns = [...outputsOf(plan)].map((column, position) => ({ column, attnum: position + 1 }));
    return { kind: 'sharedScan', table, columns, expectedRows };
  };
  return {
    kind: 'share',
    table,
    definition: { plan: definition, outputs: [...outputsOf(definition)] },
    input: replace(root),
  };
}
