/** One level of a plan, and walks built on that. */
import type { Expression, ExpressionOf, OrderedExpression } from '../bound/expression.ts';
import { type ExpressionMapper, mapOperands, operandsOf } from '../bound/operands.ts';
import type { FrameBound } from '../bound/query.ts';
import { type Column, type Computed, isColumn, isSubplan, type Subplan } from './columns.ts';
import type { Access, Branch, IndexLookup, JoinMethod, KeyLimit, Operator, Scan } from './operators.ts';

export type PlanMapper = (plan: Operator) => Operator;

export function inputsOf(plan: Operator): readonly Operator[] {
  if (plan.kind === 'join') return [plan.left, plan.right];
  if (plan.kind === 'share') return [plan.definition.plan, plan.input];
  if (plan.kind === 'lock') return [plan.source.plan, plan.recheck.plan];
  if ('branches' in plan) return plan.branches.map((branch) => branch.plan);
  return 'input' in plan ? [plan.input] : [];
}

export function mapInputs<Plan extends Operator>(plan: Plan, map: PlanMapper): Plan;
export function mapInputs(plan: Operator, map: PlanMapper): Operator {
  const mapBranch = (branch: Branch): Branch => ({ plan: map(branch.plan), outputs: branch.outputs });
  if (plan.kind === 'join') return { ...plan, left: map(plan.left), right: map(plan.right) };
  if (plan.kind === 'share') return { ...plan, definition: mapBranch(plan.definition), input: map(plan.input) };
  if (plan.kind === 'lock') return { ...plan, source: mapBranch(plan.source), recheck: mapBranch(plan.recheck) };
  if ('branches' in plan) return { ...plan, branches: plan.branches.map(mapBranch) };
  if (!('input' in plan)) return plan;
  const input = map(plan.input);
  return input === plan.input ? plan : { ...plan, input };
}

const mapAll = (list: readonly Expression[], map: ExpressionMapper) => list.map((expression) => map(expression));

const mapComputed = (list: readonly Computed[], map: ExpressionMapper): Computed[] =>
  list.map(({ column, expression }) => ({ column, expression: map(expression) }));

const mapOrdered = (list: readonly OrderedExpression[], map: ExpressionMapper): OrderedExpression[] =>
  list.map((key) => ({ ...key, expression: map(key.expression) }));

const mapOutputs = (branch: Branch, map: ExpressionMapper): Branch => ({
  plan: branch.plan,
  outputs: mapAll(branch.outputs, map),
});

function mapAccess(access: Access, map: ExpressionMapper): Access {
  if (access.kind === 'rowId') return { ...access, row: map(access.row) };
  if (access.kind === 'systemKeys') {
    return { ...access, equal: access.equal.map(({ attnum, value }) => ({ attnum, value: map(value) })) };
  }
  if (access.kind === 'index') return mapLookup(access, map);
  return { ...access, arms: access.arms.map((arm) => mapLookup(arm, map)) };
}

function mapLookup(access: IndexLookup, map: ExpressionMapper): IndexLookup {
  const mapLimit = (limit?: KeyLimit) => limit && { ...limit, value: map(limit.value) };
  const anyOf = access.anyOf && map(access.anyOf);
  return {
    ...access,
    equal: mapAll(access.equal, map),
    anyOf,
    lower: mapLimit(access.lower),
    upper: mapLimit(access.upper),
  };
}

function mapScan(scan: Scan, map: ExpressionMapper): Scan {
  const { sample, pinned, access, pruning } = scan;
  return {
    ...scan,
    restrictions: mapAll(scan.restrictions, map),
    sample: sample && { ...sample, percent: map(sample.percent), seed: sample.seed && map(sample.seed) },
    pinned: pinned && { table: map(pinned.table), row: map(pinned.row) },
    access: access && mapAccess(access, map),
    pruning: pruning && { ...pruning, values: mapAll(pruning.values, map) },
    earlyProbes: scan.earlyProbes?.map((probe) => ({ ...probe, keys: mapAll(probe.keys, map) })),
  };
}

function mapMethod(method: JoinMethod | undefined, map: ExpressionMapper): JoinMethod | undefined {
  if (method?.kind !== 'hash') return method;
  const keys = method.keys.map((key) => ({ ...key, left: map(key.left), right: map(key.right) }));
  return { ...method, keys, residual: mapAll(method.residual, map) };
}

/** The operator's own expressions. Aggregate, window and set-returning calls stay calls: only their operands are mapped. */
export function mapExpressions<Plan extends Operator>(plan: Plan, map: ExpressionMapper): Plan;
export function mapExpressions(plan: Operator, map: ExpressionMapper): Operator {
  const mapCall = <Call extends Expression>(call: Call) => mapOperands(call, map) as Call;
  switch (plan.kind) {
    case 'scan':
      return mapScan(plan, map);
    case 'values':
      return plan.columns.length === 0 ? plan : { ...plan, rows: plan.rows.map((row) => mapAll(row, map)) };
    case 'suppliedRows':
    case 'sharedScan':
    case 'barrier':
      return plan;
    case 'filter':
      return { ...plan, conditions: mapAll(plan.conditions, map) };
    case 'map':
      return { ...plan, computed: mapComputed(plan.computed, map) };
    case 'expand':
      return {
        ...plan,
        calls: plan.calls.map((item) => ({
          ...item,
          call: returnsSet(item.call) ? mapCall(item.call) : map(item.call),
        })),
      };
    case 'join':
      return { ...plan, conditions: mapAll(plan.conditions, map), method: mapMethod(plan.method, map) };
    case 'groupBy':
      return {
        ...plan,
        keys: mapComputed(plan.keys, map),
        carried: mapComputed(plan.carried, map),
        aggregates: plan.aggregates.map(({ column, call }) => ({ column, call: mapCall(call) })),
      };
    case 'window': {
      const { partitionBy, orderBy, start, end } = plan.window;
      const mapBound = (bound: FrameBound) => ('offset' in bound ? { ...bound, offset: map(bound.offset) } : bound);
      const keys = { partitionBy: mapAll(partitionBy, map), orderBy: mapOrdered(orderBy, map) };
      return {
        ...plan,
        window: { ...plan.window, ...keys, start: mapBound(start), end: mapBound(end) },
        functions: plan.functions.map(({ column, call }) => ({ column, call: mapCall(call) })),
      };
    }
    case 'sort': {
      const { bound, skipped } = plan;
      return {
        ...plan,
        keys: mapOrdered(plan.keys, map),
        bound: bound && map(bound),
        skipped: skipped && map(skipped),
      };
    }
    case 'limit': {
      const { count, offset, ties } = plan;
      return {
        ...plan,
        count: count && map(count),
        offset: offset && map(offset),
        ties: ties && mapOrdered(ties, map),
      };
    }
    case 'distinct':
      return { ...plan, keys: mapAll(plan.keys, map) };
    case 'append':
    case 'setOperation':
    case 'recursion':
      return { ...plan, branches: plan.branches.map((branch) => mapOutputs(branch, map)) };
    case 'share':
      return { ...plan, definition: mapOutputs(plan.definition, map) };
    case 'lock':
      return { ...plan, source: mapOutputs(plan.source, map), recheck: mapOutputs(plan.recheck, map) };
  }
}

export const returnsSet = (expression: Expression): expression is ExpressionOf<'call'> & { returnsSet: true } =>
  expression.kind === 'call' && expression.returnsSet;

const isPlainScan = ({ sample, pinned, access, pruning, earlyProbes }: Scan): boolean =>
  !(sample || pinned || access || pruning || earlyProbes);

/** Every optimizer step asks this of every operator, so the common ones answer without being copied. */
export function expressionsOf(plan: Operator): readonly Expression[] {
  if (plan.kind === 'scan' && isPlainScan(plan)) return plan.restrictions;
  if (plan.kind === 'join' && !plan.method) return plan.conditions;
  if (plan.kind === 'sort' && !plan.bound && !plan.skipped) return plan.keys.map(({ expression }) => expression);
  if (plan.kind === 'filter') return plan.conditions;
  if (plan.kind === 'map') return plan.computed.map(({ expression }) => expression);
  if (plan.kind === 'expand') return plan.calls.map(({ call }) => call);
  const found: Expression[] = plan.kind === 'lock' ? plan.ranges.flatMap(({ table, row }) => [table, row]) : [];
  if (plan.kind === 'sharedScan') found.push(plan.table);
  mapExpressions(plan, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}

/** The subplans in the expressions, but not those within them. */
export function subplansOf(expressions: readonly Expression[], found: Subplan[] = []): Subplan[] {
  for (const expression of expressions) {
    if (isSubplan(expression)) found.push(expression);
    subplansOf(operandsOf(expression), found);
  }
  return found;
}

export const hasSubplan = (expression: Expression): boolean =>
  expression.kind === 'subquery' || operandsOf(expression).some(hasSubplan);

export function mapSubplans(expression: Expression, map: (subplan: Subplan) => Expression): Expression {
  if (!hasSubplan(expression)) return expression;
  const result = mapOperands(expression, (operand) => mapSubplans(operand, map));
  return isSubplan(result) ? map(result) : result;
}

/** Maps the plans of the operator's own subplans. */
export function mapNestedPlans<Plan extends Operator>(plan: Plan, map: PlanMapper): Plan {
  if (!expressionsOf(plan).some(hasSubplan)) return plan;
  return mapExpressions(plan, (root) => mapSubplans(root, (subplan) => ({ ...subplan, plan: map(subplan.plan) })));
}

/** Maps the operator's inputs and subplans. */
export const mapChildren = <Plan extends Operator>(plan: Plan, map: PlanMapper): Plan =>
  mapNestedPlans(mapInputs(plan, map), map);

export const childrenOf = (plan: Operator): Operator[] => [
  ...inputsOf(plan),
  ...subplansOf(expressionsOf(plan)).map((subplan) => subplan.plan),
];

export function rewriteUpwards(plan: Operator, rewrite: PlanMapper): Operator {
  return rewrite(mapChildren(plan, (child) => rewriteUpwards(child, rewrite)));
}

export function someOperator(plan: Operator, test: (plan: Operator) => boolean): boolean {
  return test(plan) || childrenOf(plan).some((child) => someOperator(child, test));
}

export type Substitution = ReadonlyMap<Column, Expression>;

export function substitute(expression: Expression, substitution: Substitution): Expression {
  if (isColumn(expression)) return substitution.get(expression) ?? expression;
  const result = mapOperands(expression, (operand) => substitute(operand, substitution));
  if (!isSubplan(result)) return result;
  const subplan: Subplan = { ...result, plan: substituteInPlan(result.plan, substitution) };
  return subplan;
}

export function substituteInPlan(plan: Operator, substitution: Substitution): Operator {
  return mapExpressions(
    mapInputs(plan, (input) => substituteInPlan(input, substitution)),
    (expression) => substitute(expression, substitution),
  );
}
