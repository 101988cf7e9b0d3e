/** Turns LATERAL into ordinary joins, where only conditions and select lists read the other side. */

import type { Expression } from '../bound/expression.ts';
import { type Columns, overlaps } from '../plan/columns.ts';
import { filtered, isSingleRow, type Join, joined, mapped, type Operator } from '../plan/operators.ts';
import { columnsOf, freeColumnsOf, isDependent, isLeakproof, isVolatilePlan, outputsOf } from '../plan/properties.ts';
import { mapInputs } from '../plan/traverse.ts';
import type { Catalog } from '../schema/catalog.ts';
import { split } from './pushdown.ts';

export function withoutLateralJoins(catalog: Catalog, original: Operator): Operator {
  const plan = mapInputs(original, (input) => withoutLateralJoins(catalog, input));
  if (plan.kind !== 'join' || plan.method || !isDependent(plan) || isVolatilePlan(catalog, plan.right)) return plan;
  if (plan.type === 'inner') return filtered(lifted(plan.left, plan.right), plan.conditions);
  return (plan.type === 'left' && asPlainLeftJoin(catalog, plan)) || plan;
}

/** The product of both sides, with the operators of `right` that read `left` moved above it. */
function lifted(left: Operator, right: Operator): Operator {
  if (isSingleRow(right)) return left;
  if (!isDependent({ left, right })) return joined('inner', left, right);
  if (right.kind === 'filter' || right.kind === 'map') return { ...right, input: lifted(left, right.input) };
  if (right.kind === 'join' && right.type === 'inner' && !right.method)
    return filtered(lifted(lifted(left, right.left), right.right), right.conditions);
  if (right.kind === 'values' && right.rows.length === 1)
    return mapped(
      left,
      right.columns.map((column, position) => ({ column, expression: right.rows[0][position] })),
    );
  return joined('inner', left, right);
}

/** The select list will meet rows that match nothing, so it must be unable to fail. */
function asPlainLeftJoin(catalog: Catalog, join: Join): Join | undefined {
  const cannotFail = (plan: Operator): boolean =>
    plan.kind === 'map'
      ? plan.computed.every(({ expression }) => isLeakproof(catalog, expression, outputsOf(plan))) &&
        cannotFail(plan.input)
      : plan.kind !== 'filter' || cannotFail(plan.input);
  const pulled = cannotFail(join.right) ? pullCorrelation(join.right, outputsOf(join.left)) : undefined;
  return pulled && { ...join, right: pulled.plan, conditions: [...pulled.conditions, ...join.conditions] };
}

/** The plan without the conditions that read `outer`, if nothing else in it does. */
export function pullCorrelation(
  plan: Operator,
  outer: Columns,
): { plan: Operator; conditions: Expression[] } | undefined {
  if (!overlaps(freeColumnsOf(plan), outer)) return { plan, conditions: [] };
  if (plan.kind !== 'filter' && plan.kind !== 'map') return undefined;
  const below = pullCorrelation(plan.input, outer);
  if (!below) return undefined;
  if (plan.kind === 'map') {
    const isCorrelated = plan.computed.some(({ expression }) => overlaps(columnsOf(expression), outer));
    return isCorrelated ? undefined : { plan: { ...plan, input: below.plan }, conditions: below.conditions };
  }
  const [correlated, own] = split(plan.conditions, (condition) => overlaps(columnsOf(condition), outer));
  return { plan: filtered(below.plan, own), conditions: [...below.conditions, ...correlated] };
}
