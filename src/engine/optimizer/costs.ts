/** What a plan costs to run once, with each join done in the cheapest way. */
import type { Expression } from '../bound/expression.ts';
import { isSubset } from '../plan/columns.ts';
import { joinKeyOf } from '../plan/equality.ts';
import type { Join, JoinKey, JoinMethod, JoinType, Operator } from '../plan/operators.ts';
import { columnsOf, isDependent, isVolatile, isVolatilePlan, outputsOf } from '../plan/properties.ts';
import { hasSubplan, inputsOf } from '../plan/traverse.ts';
import { bestAccess } from './access-paths.ts';
import { COST } from './cost-units.ts';
import { Pushdown, split } from './pushdown.ts';
import type { Optimization } from './step.ts';

export interface Side {
  readonly rows: number;
  /** The number of its columns. */
  readonly width: number;
  readonly cost: number;
}

/** Estimates err, and a lookup for each row suffers more from that than a hash table does. */
const LOOKUP_RISK = 1.5;

/** The cost of a hash join, apart from its result, and which side it should store. */
export function hashCost(
  type: JoinType,
  left: Side,
  right: Side,
  hasKeys: boolean,
): { cost: number; build: 'left' | 'right' } {
  const inputs = left.cost + right.cost + (hasKeys ? 0 : left.rows * right.rows * COST.passRow);
  const storing = (stored: Side, probing: Side) =>
    inputs + stored.rows * (COST.storeRow + stored.width * COST.storeValue) + probing.rows * COST.probeRow;
  // Storing the left side gives the rows in another order than PostgreSQL would, so it must be clearly better.
  const maySwap = type !== 'single' && type !== 'full' && hasKeys && right.rows > Math.max(2 * left.rows, 100);
  return maySwap ? { cost: storing(left, right), build: 'left' } : { cost: storing(right, left), build: 'right' };
}

export const lookupCost = (left: Side, perLookup: number): number => left.cost + left.rows * perLookup * LOOKUP_RISK;

export class Costs {
  private readonly known = new Map<Operator, number>();

  constructor(private readonly optimization: Optimization) {}

  of(plan: Operator): number {
    const cost = this.known.get(plan) ?? this.compute(plan);
    this.known.set(plan, cost);
    return cost;
  }

  sideOf(plan: Operator): Side {
    return { rows: this.optimization.estimator.rows(plan), width: outputsOf(plan).size, cost: this.of(plan) };
  }

  /** The right input with the join's conditions inside it, where an index can use them, and the conditions that stay. */
  asLookup(
    right: Operator,
    conditions: readonly Expression[],
  ): { right: Operator; conditions: Expression[] } | undefined {
    const { catalog } = this.optimization;
    const [moving, kept] = split(conditions, (condition) => !hasSubplan(condition) && !isVolatile(catalog, condition));
    if (moving.length === 0 || !hasFewJoins(right) || isVolatilePlan(catalog, right)) return undefined;
    return { right: new Pushdown(catalog, 'conditionsOnly').into(right, moving), conditions: kept };
  }

  /** The join as it should run. An index join has its conditions within its right input. */
  cheapest(join: Join): { join: Join & { method: JoinMethod }; cost: number } {
    const [left, right] = [this.sideOf(join.left), this.sideOf(join.right)];
    const lookup = join.type === 'full' ? undefined : this.asLookup(join.right, join.conditions);
    if (isDependent(join))
      return { join: { ...join, method: { kind: 'dependent' } }, cost: left.cost + left.rows * right.cost };
    const { keys, residual } = this.keysOf(join);
    const { cost, build } = hashCost(join.type, left, right, keys.length > 0);
    const byLookup =
      lookup && this.of(lookup.right) < right.cost ? lookupCost(left, this.of(lookup.right)) : Number.POSITIVE_INFINITY;
    if (byLookup < cost) return { join: { ...join, ...lookup, method: { kind: 'index' } }, cost: byLookup };
    // A stored side is kept for the next run, so its keys must not read the rows around the join.
    const leftColumns = outputsOf(join.left);
    const side = keys.every((key) => isSubset(columnsOf(key.left), leftColumns)) ? build : 'right';
    return { join: { ...join, method: { kind: 'hash', build: side, keys, residual } }, cost };
  }

  private keysOf({ conditions, right }: Join): { keys: JoinKey[]; residual: Expression[] } {
    const rightColumns = outputsOf(right);
    const keys = conditions.map((condition) => joinKeyOf(this.optimization.catalog, condition, rightColumns));
    return { keys: keys.filter((key) => key !== undefined), residual: conditions.filter((_, at) => !keys[at]) };
  }

  private compute(plan: Operator): number {
    const { estimator } = this.optimization;
    if (plan.kind === 'scan') return bestAccess(this.optimization, plan).cost;
    const output = estimator.rows(plan) * COST.passRow;
    if (plan.kind === 'join') return this.cheapest(plan).cost + output;
    const perInputRow = plan.kind === 'groupBy' || plan.kind === 'sort' || plan.kind === 'window' ? COST.storeRow : 0;
    return inputsOf(plan).reduce(
      (total, input) => total + this.of(input) + estimator.rows(input) * perInputRow,
      output,
    );
  }
}

const MAX_LOOKUP_JOINS = 4;

/** Trying conditions in an input with many joins would make costing exponential. */
function hasFewJoins(plan: Operator): boolean {
  const count = (operator: Operator): number =>
    inputsOf(operator).reduce((total, input) => total + count(input), operator.kind === 'join' ? 1 : 0);
  return count(plan) < MAX_LOOKUP_JOINS;
}
