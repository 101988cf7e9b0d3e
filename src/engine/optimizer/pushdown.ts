/** Moves conditions as far towards the scans as they can go. */
import type { Expression } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import { type Column, type Columns, type Computed, isColumn, overlaps } from '../plan/columns.ts';
import { rejectsNulls } from '../plan/nulls.ts';
import { type Branch, filtered, type Join, type Operator } from '../plan/operators.ts';
import { columnsOf, isLeakproof, isVolatile, outputsOf } from '../plan/properties.ts';
import { hasSubplan, mapInputs, mapNestedPlans, type Substitution, substitute } from '../plan/traverse.ts';
import type { Catalog } from '../schema/catalog.ts';

const SUBPLAN_COST = 1000;
/** Through layers of views that each repeat a column, a condition would grow exponentially. */
const MAX_GROWTH = 500;

function sizeOf(expression: Expression, definitions?: Substitution): number {
  const definition = isColumn(expression) && definitions?.get(expression);
  return definition
    ? sizeOf(definition)
    : operandsOf(expression).reduce((size, operand) => size + sizeOf(operand, definitions), 1);
}

export function split<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

function evaluationCost(catalog: Catalog, expression: Expression): number {
  let cost = 'routine' in expression ? catalog.get('routine', expression.routine).cost : 0;
  if (expression.kind === 'subquery') cost += SUBPLAN_COST;
  if (expression.kind === 'textCast') cost += 2;
  for (const operand of operandsOf(expression)) cost += evaluationCost(catalog, operand);
  return cost;
}

/** PostgreSQL's order: the cheaper first, and otherwise as written. Queries rely on it to guard a division or a cast. */
function inCostOrder(catalog: Catalog, conditions: readonly Expression[]): readonly Expression[] {
  if (conditions.length < 2) return conditions;
  return conditions.toSorted((left, right) => evaluationCost(catalog, left) - evaluationCost(catalog, right));
}

export class Pushdown {
  /**
   * `aroundSubplans` leaves subplans as they are, and the conditions that hold them where they are. `conditionsOnly`
   * changes nothing off the path of the conditions that it is given.
   */
  constructor(
    private readonly catalog: Catalog,
    private readonly mode: 'everywhere' | 'aroundSubplans' | 'conditionsOnly' = 'everywhere',
  ) {}

  into(original: Operator, conditions: readonly Expression[] = []): Operator {
    if (this.mode === 'conditionsOnly' && conditions.length === 0) return original;
    const { catalog } = this;
    const plan = this.mode === 'everywhere' ? mapNestedPlans(original, (nested) => this.into(nested)) : original;
    switch (plan.kind) {
      case 'filter': {
        const [held, moving] = split(
          plan.conditions,
          (condition) => this.mode === 'aroundSubplans' && hasSubplan(condition),
        );
        return filtered(this.into(plan.input, [...moving, ...conditions]), held);
      }
      case 'scan':
        return conditions.length === 0
          ? plan
          : { ...plan, restrictions: inCostOrder(catalog, [...plan.restrictions, ...conditions]) };
      case 'join':
        return this.intoJoin(plan, conditions);
      case 'map':
      case 'expand':
        return this.through(plan, conditions, plan.kind === 'map' ? plan.computed : [], outputsOf(plan.input));
      case 'groupBy': {
        const sets = plan.groupingSets?.sets ?? [];
        const keys = plan.keys.filter((_, position) => sets.every((set) => set.includes(position)));
        return keys.length > 0
          ? this.through(plan, conditions, [...keys, ...plan.carried], new Set())
          : this.stop(plan, conditions);
      }
      case 'window':
        return this.through(plan, conditions, [], new Set(plan.window.partitionBy.filter(isColumn)));
      case 'distinct':
        return this.through(plan, conditions, [], new Set(plan.keys.filter(isColumn)));
      case 'sort':
      case 'share':
        return this.intoInput(plan, conditions, []);
      case 'barrier': {
        const rows = outputsOf(plan);
        return this.intoInput(plan, ...split(conditions, (condition) => isLeakproof(catalog, condition, rows)));
      }
      case 'append':
      case 'setOperation': {
        const [moving, kept] = split(conditions, (condition) => this.canRepeat(condition));
        return filtered(
          { ...plan, branches: plan.branches.map((branch) => this.intoBranch(branch, plan.columns, moving)) },
          kept,
        );
      }
      case 'lock': {
        // Rows that fail are not locked, but a row that was updated meanwhile must be tested again.
        const source = this.intoBranch(
          plan.source,
          plan.columns,
          conditions.filter((condition) => this.canRepeat(condition)),
        );
        return filtered({ ...plan, source, recheck: this.intoBranch(plan.recheck, plan.columns, []) }, conditions);
      }
      default:
        return this.stop(plan, conditions);
    }
  }

  private canRepeat(expression: Expression): boolean {
    return !hasSubplan(expression) && !isVolatile(this.catalog, expression);
  }

  private stop(plan: Operator, conditions: readonly Expression[]): Operator {
    return filtered(
      mapInputs(plan, (input) => this.into(input)),
      inCostOrder(this.catalog, conditions),
    );
  }

  private intoInput(
    plan: Operator & { input: Operator },
    moving: readonly Expression[],
    kept: readonly Expression[],
  ): Operator {
    const moved = mapInputs(plan, (input) => this.into(input, input === plan.input ? moving : []));
    return filtered(moved, inCostOrder(this.catalog, kept));
  }

  /** Passes the conditions that read, of the operator's outputs, only `passed` and what `computed` defines. */
  private through(
    plan: Operator & { input: Operator },
    conditions: readonly Expression[],
    computed: readonly Computed[],
    passed: Columns,
  ): Operator {
    if (conditions.length === 0) return this.intoInput(plan, [], []);
    const definitions = new Map(
      computed
        .filter(({ expression }) => this.canRepeat(expression))
        .map(({ column, expression }) => [column, expression]),
    );
    const blocked = new Set([...outputsOf(plan)].filter((column) => !passed.has(column) && !definitions.has(column)));
    const changesRowCount = plan.kind !== 'map';
    const [moving, kept] = split(
      conditions,
      (condition) =>
        !overlaps(columnsOf(condition), blocked) &&
        !(changesRowCount && isVolatile(this.catalog, condition)) &&
        sizeOf(condition, definitions) - sizeOf(condition) <= MAX_GROWTH,
    );
    return this.intoInput(
      plan,
      definitions.size > 0 ? moving.map((condition) => substitute(condition, definitions)) : moving,
      kept,
    );
  }

  private intoBranch({ plan, outputs }: Branch, columns: readonly Column[], conditions: readonly Expression[]): Branch {
    const definitions = new Map(columns.map((column, position) => [column, outputs[position]]));
    return {
      plan: this.into(
        plan,
        conditions.map((condition) => substitute(condition, definitions)),
      ),
      outputs,
    };
  }

  private intoJoin(original: Join, above: readonly Expression[]): Operator {
    const { catalog } = this;
    const join = reduceOuterJoins(catalog, original, above);
    const { type } = join;
    const [leftColumns, rightColumns] = [outputsOf(join.left), outputsOf(join.right)];
    const avoids = (other: Columns) => (condition: Expression) => {
      const columns = columnsOf(condition);
      return !overlaps(columns, other) && (columns.size > 0 || !isVolatile(catalog, condition));
    };
    const [held, own] = split(
      join.conditions,
      (condition) => type === 'full' || (this.mode === 'aroundSubplans' && hasSubplan(condition)),
    );
    const filtersLeft = type === 'inner' || type === 'semi';
    const [aboveToLeft, aboveKept] = split(above, (condition) => type !== 'full' && avoids(rightColumns)(condition));
    const [ownToLeft, rest] = split(
      type === 'inner' ? [...own, ...aboveKept] : own,
      (condition) => filtersLeft && avoids(rightColumns)(condition),
    );
    const [toRight, kept] = split(rest, avoids(leftColumns));
    const conditions = inCostOrder(catalog, [...kept, ...held]);
    const [left, right] = [this.into(join.left, [...ownToLeft, ...aboveToLeft]), this.into(join.right, toRight)];
    return filtered({ ...join, left, right, conditions }, type === 'inner' ? [] : inCostOrder(catalog, aboveKept));
  }
}

/** An outer join whose rows of nulls would be rejected further up need not make them. */
function reduceOuterJoins(catalog: Catalog, join: Join, above: readonly Expression[]): Join {
  const isRejected = (side: Operator) => {
    const columns = outputsOf(side);
    return above.some((condition) => rejectsNulls(catalog, condition, columns));
  };
  if (join.type === 'full' && isRejected(join.left)) return reduceOuterJoins(catalog, { ...join, type: 'left' }, above);
  if (join.type === 'full' && isRejected(join.right))
    return { ...join, type: 'left', left: join.right, right: join.left };
  const type = join.type === 'left' && isRejected(join.right) ? 'inner' : join.type;
  if (type === 'full') return join;
  const within = (side: Operator, conditions: readonly Expression[]) =>
    side.kind === 'join' ? reduceOuterJoins(catalog, side, conditions) : side;
  const all = type === 'inner' || type === 'semi' ? [...above, ...join.conditions] : undefined;
  return { ...join, type, left: within(join.left, all ?? above), right: within(join.right, all ?? join.conditions) };
}
