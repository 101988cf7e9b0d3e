/**
 * Turns subqueries into joins. EXISTS and IN whose correlation is in their own WHERE become semi or anti joins as they
 * stand; other correlated ones go through their domain. A subquery stays where it is if running it for every row could
 * be noticed: under CASE, under LIMIT, or if it is volatile.
 */
import { conjunctsOf } from '../../bound/build.ts';
import type { Expression } from '../../bound/expression.ts';
import { mapOperands } from '../../bound/operands.ts';
import { type Column, isSubplan, newColumn, overlaps, type Subplan } from '../../plan/columns.ts';
import { joinKeyOf } from '../../plan/equality.ts';
import { isNeverNull } from '../../plan/nulls.ts';
import { filtered, type JoinType, joined, mapped, type Operator, type OperatorOf } from '../../plan/operators.ts';
import { columnsOfAll, freeColumnsOf, isVolatile, outputsOf } from '../../plan/properties.ts';
import { hasSubplan, mapInputs, mapNestedPlans } from '../../plan/traverse.ts';
import { canFormDomain, Decorrelation, notDistinct } from '../decorrelation.ts';
import { pullCorrelation, withoutLateralJoins } from '../lateral-joins.ts';
import { Pushdown } from '../pushdown.ts';
import type { Optimization, Step } from '../step.ts';

/** For fewer outer rows, running the subquery for each is as cheap. */
const MIN_OUTER_ROWS = 20;
/** A list this much smaller than the rows that it filters is better used to look them up. */
const DRIVING_RATIO = 50;

export const unnesting: Step = {
  name: 'Unnesting',
  needs: ['subplans', 'laterals'],
  apply: (plan, optimization) => new Unnesting(optimization).within(plan, 'all'),
};

/** How much of an operator's result is used: every row and value, every row but perhaps not each value, or the first rows. */
type Demand = 'all' | 'rows' | 'some';

class Unnesting {
  constructor(private readonly optimization: Optimization) {}

  /** Other conditions go first, since they cannot pass into the rows that a domain is taken from. */
  within(plan: Operator, demand: Demand): Operator {
    const { catalog } = this.optimization;
    return this.of(new Pushdown(catalog, 'aroundSubplans').into(withoutLateralJoins(catalog, plan)), demand);
  }

  private of(original: Operator, demand: Demand): Operator {
    if (original.kind === 'share') this.optimization.estimator.noteShared(original);
    const plan = mapInputs(original, (input) => this.of(input, demandOnInputs(original, demand)));
    if (plan.kind === 'filter') return this.ofFilter(plan, demand);
    if (plan.kind === 'map' && demand === 'all') return this.ofMap(plan);
    return this.nested(plan);
  }

  private nested(plan: Operator): Operator {
    return mapNestedPlans(plan, (nested) => this.within(nested, freeColumnsOf(nested).size > 0 ? 'some' : 'rows'));
  }

  private ofFilter({ input, conditions }: OperatorOf<'filter'>, demand: Demand): Operator {
    let plan = input;
    const remaining = conditions.filter((condition) => {
      const join = this.asSemiJoin(plan, condition);
      plan = join ?? plan;
      return !join;
    });
    for (const condition of remaining) {
      plan = this.nested(
        (demand !== 'some' && this.filterThroughDomain(plan, condition)) || filtered(plan, [condition]),
      );
    }
    return plan;
  }

  private filterThroughDomain(input: Operator, condition: Expression): Operator | undefined {
    const subplan = condition.kind === 'not' ? condition.operand : condition;
    if (isSubplan(subplan) && (subplan.form === 'exists' || (subplan.form === 'any' && subplan === condition))) {
      return this.joinThroughDomain(input, subplan, subplan === condition ? 'semi' : 'anti');
    }
    const unnested = this.throughDomain(input, condition);
    return unnested && filtered(unnested.plan, [unnested.expression]);
  }

  private ofMap({ input, computed }: OperatorOf<'map'>): Operator {
    let plan = input;
    const results = computed.map(({ column, expression }) => {
      const unnested = this.throughDomain(plan, expression);
      plan = unnested?.plan ?? plan;
      return { column, expression: unnested?.expression ?? expression };
    });
    return this.nested(mapped(plan, results));
  }

  private asSemiJoin(left: Operator, condition: Expression): Operator | undefined {
    const { catalog } = this.optimization;
    const isNegated = condition.kind === 'not';
    const subplan = isNegated ? condition.operand : condition;
    if (!isSubplan(subplan) || (subplan.form !== 'exists' && subplan.form !== 'any') || isVolatile(catalog, subplan))
      return undefined;
    const outer = outputsOf(left);
    const pulled = pullCorrelation(subplan.form === 'exists' ? forExistence(subplan.plan) : subplan.plan, outer);
    const tests = conjunctsOf(subplan.test);
    if (!pulled || !overlaps(columnsOfAll([...pulled.conditions, ...tests]), outer)) return undefined;
    const keys = tests.map((test) => joinKeyOf(catalog, test, new Set(subplan.outputs)));
    const hasNoNulls = keys.every(
      (key) => key && isNeverNull(catalog, left, key.left) && isNeverNull(catalog, subplan.plan, key.right),
    );
    if (isNegated && !hasNoNulls) return undefined;
    const right = this.within(pulled.plan, 'rows');
    const conditions = [...pulled.conditions, ...tests];
    return this.nested(isNegated ? joined('anti', left, right, conditions) : this.semiJoin(left, right, conditions));
  }

  /** With its duplicates removed, a small right side makes an inner join, which may go in either order. */
  private semiJoin(left: Operator, right: Operator, conditions: readonly Expression[]): Operator {
    const { catalog, estimator } = this.optimization;
    const keys = conditions.map((condition) => joinKeyOf(catalog, condition, outputsOf(right)));
    const isPlain = keys.every(
      (key) => key && key.right.kind === 'column' && key.right.collation === key.domain.collation,
    );
    if (!isPlain || estimator.rows(right) * DRIVING_RATIO > estimator.rows(left))
      return joined('semi', left, right, conditions);
    return joined(
      'inner',
      left,
      { kind: 'distinct', input: right, keys: keys.flatMap((key) => key?.right ?? []) },
      conditions,
    );
  }

  /** Joins the results of the expression's subqueries to `input`, and gives the expression over them. */
  private throughDomain(
    input: Operator,
    expression: Expression,
  ): { plan: Operator; expression: Expression } | undefined {
    if (!hasSubplan(expression)) return undefined;
    let plan = input;
    const replace = (part: Expression): Expression => {
      if (!isSubplan(part)) return evaluatesAllOperands(part) ? mapOperands(part, replace) : part;
      const join = part.form === 'scalar' ? this.joinThroughDomain(plan, part, 'single') : undefined;
      plan = join ?? plan;
      return join ? part.outputs[0] : part;
    };
    return { expression: replace(expression), plan };
  }

  private joinThroughDomain(input: Operator, subplan: Subplan, type: JoinType): Operator | undefined {
    const inner = subplan.form === 'exists' ? forExistence(subplan.plan) : subplan.plan;
    const { session, catalog, estimator } = this.optimization;
    const columns = [...outputsOf(input)];
    const outer = columns.filter((column) => freeColumnsOf(inner).has(column));
    if (outer.length === 0 || estimator.rows(input) < MIN_OUTER_ROWS) return undefined;
    if (!outer.every((column) => canFormDomain(session, column)) || isVolatile(catalog, subplan)) return undefined;
    const [table, expectedRows] = [newColumn('outer rows'), estimator.rows(input)];
    const scan = (sources: readonly Column[], as: readonly Column[]): Operator => ({
      kind: 'sharedScan',
      table,
      columns: sources.map((source, position) => ({ column: as[position], attnum: columns.indexOf(source) + 1 })),
      expectedRows,
    });
    const domain = () => {
      const stand = outer.map((column) => newColumn(column.name, column));
      for (const [position, column] of stand.entries()) estimator.noteCopy(column, outer[position]);
      return { plan: { kind: 'distinct', input: scan(outer, stand), keys: stand } as const, stand };
    };
    const result = new Decorrelation(session, outer, domain).of(inner);
    if (!result) return undefined;
    const join = joined(type, scan(columns, columns), this.within(result.plan, 'rows'), [
      ...notDistinct(session, outer, result.stand),
      ...conjunctsOf(subplan.test),
    ]);
    return { kind: 'share', table, definition: { plan: input, outputs: columns }, input: join };
  }
}

function demandOnInputs(plan: Operator, demand: Demand): Demand {
  switch (plan.kind) {
    case 'sort':
    case 'window':
    case 'groupBy':
      return 'all';
    case 'limit':
    case 'recursion':
    case 'lock':
      return 'some';
    case 'map':
    case 'distinct':
      return demand;
    default:
      return demand === 'some' ? 'some' : 'rows';
  }
}

const evaluatesAllOperands = ({ kind }: Expression): boolean =>
  kind === 'call' ||
  kind === 'operator' ||
  kind === 'not' ||
  kind === 'relabel' ||
  kind === 'nullTest' ||
  kind === 'distinct';

/** Without the operators that cannot change whether there is a row. */
function forExistence(plan: Operator): Operator {
  const isPositive = (count?: Expression) =>
    count?.kind === 'constant' && (count.value === null || Number(count.value) > 0);
  if (plan.kind === 'limit') return !plan.offset && isPositive(plan.count) ? forExistence(plan.input) : plan;
  return plan.kind === 'map' || plan.kind === 'sort' || plan.kind === 'distinct' ? forExistence(plan.input) : plan;
}
