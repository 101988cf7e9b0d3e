/** A hash join that will drop most rows is tried at their scan, before the joins and groupings that lie between. */
import type { Expression } from '../../bound/expression.ts';
import { isColumn, isSubset } from '../../plan/columns.ts';
import { unlabelled } from '../../plan/equality.ts';
import type { EarlyProbe, Join, Operator } from '../../plan/operators.ts';
import { columnsOfAll, outputsOf } from '../../plan/properties.ts';
import { mapInputs, substitute } from '../../plan/traverse.ts';
import { Costs } from '../costs.ts';
import type { Optimization, Step } from '../step.ts';

/** A probe by whole columns drops out by itself if it removes little; only one for each row needs a forecast. */
const MAX_MATCHED_SHARE = 0.5;
const MIN_SCANNED_ROWS = 100;

export const earlyProbing: Step = {
  name: 'EarlyProbing',
  needs: ['joins', 'subplans'],
  apply(root, optimization) {
    const costs = new Costs(optimization);
    // What runs repeatedly may keep its stored rows between runs, so it must not depend on a table that is built anew.
    const visit = (plan: Operator): Operator => {
      if (plan.kind === 'recursion' || plan.kind === 'lock') return plan;
      if (plan.kind !== 'join') return mapInputs(plan, visit);
      const { join } = costs.cheapest(plan);
      if (join.method.kind !== 'hash') return { ...plan, left: visit(plan.left) };
      return mapInputs(withEarlyProbe(optimization, join) ?? plan, visit);
    };
    return visit(root);
  },
};

function withEarlyProbe(optimization: Optimization, join: Join): Join | undefined {
  const { catalog, estimator } = optimization;
  const { method, type } = join;
  if (method?.kind !== 'hash' || method.keys.length === 0) return undefined;
  const probeSide = method.build === 'left' ? 'right' : 'left';
  if (type === 'full' || (probeSide === 'left' && type !== 'inner' && type !== 'semi')) return undefined;
  const keys = method.keys.map((key) => unlabelled(catalog, key[probeSide]));
  const conditions = join.conditions.filter((condition) => !method.residual.includes(condition));
  if (!keys.every(isColumn)) return undefined;
  const isSelective = estimator.matchedShare({ conditions, right: join[method.build] }) <= MAX_MATCHED_SHARE;
  const id = Symbol('join');
  const probed = attach(optimization, join[probeSide], { join: id, keys, testsRows: false }, isSelective);
  return probed && { ...join, id, [probeSide]: probed };
}

/** Undefined if the probe reaches no scan. */
function attach(
  optimization: Optimization,
  plan: Operator,
  probe: EarlyProbe,
  isSelective: boolean,
): Operator | undefined {
  const has = (input: Operator, keys: readonly Expression[]) => isSubset(columnsOfAll(keys), outputsOf(input));
  switch (plan.kind) {
    case 'scan': {
      const isWorthwhile = has(plan, probe.keys) && optimization.estimator.tableRows(plan) >= MIN_SCANNED_ROWS;
      return isWorthwhile ? { ...plan, earlyProbes: [...(plan.earlyProbes ?? []), probe] } : undefined;
    }
    case 'filter':
    case 'map': {
      const input = attach(optimization, plan.input, probe, isSelective);
      return input && { ...plan, input };
    }
    case 'groupBy': {
      const sources = new Map(
        plan.keys
          .filter(({ expression }) => isColumn(expression))
          .map(({ column, expression }) => [column, expression]),
      );
      if (plan.groupingSets || !isSubset(columnsOfAll(probe.keys), new Set(sources.keys()))) return undefined;
      const input = attach(
        optimization,
        plan.input,
        { ...probe, keys: probe.keys.map((key) => substitute(key, sources)), testsRows: isSelective },
        isSelective,
      );
      return input && { ...plan, input };
    }
    case 'join': {
      const side = has(plan.left, probe.keys) ? 'left' : 'right';
      const input =
        plan.type === 'inner' || (side === 'left' && plan.type !== 'full')
          ? attach(optimization, plan[side], { ...probe, testsRows: isSelective }, isSelective)
          : undefined;
      return input && { ...plan, [side]: input };
    }
    default:
      return undefined;
  }
}
