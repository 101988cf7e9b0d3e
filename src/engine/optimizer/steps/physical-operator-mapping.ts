/** Chooses how each operator runs: hash, index or nested-loop joins, index scans, and sorts that keep only the first rows. */

import type { Expression } from '../../bound/expression.ts';
import { isSubset } from '../../plan/columns.ts';
import { joinKeyOf } from '../../plan/equality.ts';
import { type Join, joined, type Operator, type OperatorOf, type Scan, singleRow } from '../../plan/operators.ts';
import { columnsOf, freeColumnsOf, isLeakproof, isVolatile, isVolatilePlan, outputsOf } from '../../plan/properties.ts';
import { mapChildren } from '../../plan/traverse.ts';
import { requireFullJoinKey } from '../../plan/unimplementable.ts';
import { bestAccess, orderedAccess } from '../access-paths.ts';
import { Costs } from '../costs.ts';
import { extremesByIndex } from '../extremes.ts';
import { withoutDeterminedKeys } from '../group-keys.ts';
import { hasPartitions, withLatePruning } from '../partition-pruning.ts';
import { split } from '../pushdown.ts';
import type { Optimization, Step } from '../step.ts';

const MIN_PREFILTERED_ROWS = 100;
const UNKNOWN_LIMIT = 100;

export const physicalOperatorMapping: Step = {
  name: 'PhysicalOperatorMapping',
  apply: (plan, optimization) => new Mapping(optimization).of(plan),
};

class Mapping {
  private readonly costs: Costs;

  constructor(private readonly optimization: Optimization) {
    this.costs = new Costs(optimization);
  }

  readonly of = (plan: Operator): Operator => {
    switch (plan.kind) {
      case 'scan': {
        const scan = mapChildren(plan, this.of);
        return this.ofScan(hasPartitions(scan) ? withLatePruning(this.optimization.session, scan) : scan);
      }
      case 'filter':
        return this.asKeyedLookup(plan.input, plan.conditions) ?? mapChildren(plan, this.of);
      case 'join':
        return this.ofJoin(plan);
      case 'limit':
        return mapChildren({ ...plan, input: this.bounded(plan, plan.input) }, this.of);
      case 'groupBy':
        return mapChildren(
          extremesByIndex(this.optimization, plan) ?? withoutDeterminedKeys(this.optimization.catalog, plan),
          this.of,
        );
      case 'share':
        this.optimization.estimator.noteShared(plan);
        return mapChildren(plan, this.of);
      default:
        return mapChildren(plan, this.of);
    }
  };

  private ofJoin(join: Join): Operator {
    if (join.type === 'full') requireFullJoinKey(this.optimization.catalog, join);
    return mapChildren(join.method ? join : this.costs.cheapest(join).join, this.of);
  }

  private ofScan(scan: Scan): Operator {
    if (scan.access) return scan;
    const { access } = bestAccess(this.optimization, scan);
    if (access) return { ...scan, access };
    const lookup =
      scan.pinned || scan.earlyProbes || scan.pruning
        ? undefined
        : this.asKeyedLookup({ ...scan, restrictions: [] }, scan.restrictions);
    const hasTests = scan.restrictions.length > 0 || scan.earlyProbes !== undefined;
    const isLarge =
      scan.relation.form !== 'system' && this.optimization.estimator.tableRows(scan) >= MIN_PREFILTERED_ROWS;
    return lookup ?? { ...scan, prefiltered: hasTests && isLarge && !scan.pinned };
  }

  /**
   * Rows that are filtered again and again by an equality with an outer column, and have no index for it, get a hash
   * table: as the stored side of a join with a single row, they are read only once.
   */
  private asKeyedLookup(input: Operator, conditions: readonly Expression[]): Operator | undefined {
    const { catalog } = this.optimization;
    if (conditions.length === 0) return undefined;
    const own = outputsOf(input);
    const keys = conditions.map((condition) => {
      const key = isSubset(columnsOf(condition), own) ? undefined : joinKeyOf(catalog, condition, own);
      return key && isLeakproof(catalog, key.right, own) ? key : undefined;
    });
    if (keys.every((key) => key === undefined) || isVolatilePlan(catalog, input)) return undefined;
    if (input.kind !== 'sharedScan' && freeColumnsOf(input).size > 0) return undefined;
    const others = conditions.filter((_, position) => !keys[position]);
    const [stored, residual] = split(
      others,
      (condition) =>
        input.kind === 'scan' &&
        isSubset(columnsOf(condition), own) &&
        isLeakproof(catalog, condition, own) &&
        !isVolatile(catalog, condition),
    );
    const right = input.kind === 'scan' ? { ...input, restrictions: stored } : input;
    const method = { kind: 'hash', build: 'right', keys: keys.filter((key) => key !== undefined), residual } as const;
    const join: Join = {
      ...joined(
        'inner',
        singleRow(),
        right,
        conditions.filter((condition) => !stored.includes(condition)),
      ),
      method,
    };
    return mapChildren(join, this.of);
  }

  /** The input of a LIMIT, told how few rows are wanted. */
  private bounded(limit: OperatorOf<'limit'>, plan: Operator): Operator {
    const { count, offset } = limit;
    if (!count || limit.ties || [count, offset].some((part) => part && isVolatile(this.optimization.catalog, part)))
      return plan;
    if (plan.kind === 'map') return { ...plan, input: this.bounded(limit, plan.input) };
    const rowsOf = (part?: Expression) =>
      !part ? 0 : part.kind === 'constant' ? Number(part.value ?? Number.POSITIVE_INFINITY) : UNKNOWN_LIMIT;
    const wanted = rowsOf(count) + rowsOf(offset);
    if (plan.kind === 'lock' && plan.source.plan.kind === 'sort') {
      return {
        ...plan,
        source: {
          ...plan.source,
          plan: this.inIndexOrder(plan.source.plan, plan.source.plan.input, wanted) ?? plan.source.plan,
        },
      };
    }
    if (plan.kind !== 'sort') return plan;
    return this.inIndexOrder(plan, plan.input, wanted) ?? { ...plan, bound: count, skipped: offset };
  }

  private inIndexOrder(sort: OperatorOf<'sort'>, plan: Operator, wanted: number): Operator | undefined {
    if (plan.kind === 'map') {
      const input = this.inIndexOrder(sort, plan.input, wanted);
      return input && { ...plan, input };
    }
    const access = plan.kind === 'scan' && orderedAccess(this.optimization, plan, sort.keys, wanted);
    return access ? { ...plan, access } : undefined;
  }
}
