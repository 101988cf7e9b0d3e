/**
 * General unnesting, after Neumann and Kemper ("Unnesting Arbitrary Queries", 2015). A correlated subquery need only
 * run for the distinct values of the outer columns that it reads: its domain. A join with the domain is pushed down the
 * subquery's plan until nothing below it is correlated, and each operator on the way learns to keep the domain's values
 * apart. The result is joined back to the outer rows on those values.
 */
import { BOOLEAN, constant, not } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { type Column, type Columns, newColumn, overlaps } from '../plan/columns.ts';
import { keyDomain } from '../plan/equality.ts';
import { type GroupBy, type Join, joined, mapped, type Operator } from '../plan/operators.ts';
import { freeColumnsOf, isDependent } from '../plan/properties.ts';
import { mapExpressions, substitute, substituteInPlan } from '../plan/traverse.ts';
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { defaultOperators } from '../schema/type-info.ts';
import { collatorOf } from '../types/text/collation.ts';

/** A plan that no longer reads the outer columns, and the columns that stand for them in its rows. */
export interface Decorrelated {
  readonly plan: Operator;
  readonly stand: readonly Column[];
}

const IDENTICAL_IF_EQUAL: readonly number[] = [
  TYPE.int8,
  TYPE.oid,
  TYPE.bool,
  TYPE.char,
  TYPE.uuid,
  TYPE.date,
  TYPE.timestamp,
  TYPE.timestamptz,
];
const COUNTING_AGGREGATES = ['count', 'regr_count'];

/** One value can stand for all that equal it only if nothing can tell them apart, as something can 1.0 and 1.00. */
export function canFormDomain(session: Session, { type, typmod, collation }: Column): boolean {
  const domain = keyDomain(session.catalog, type);
  if (domain === TYPE.text) return collation !== 0 && collatorOf(session, collation).deterministic;
  return IDENTICAL_IF_EQUAL.includes(domain) || (type === TYPE.numeric && typmod >= 0);
}

export function notDistinct({ catalog }: Session, left: readonly Column[], right: readonly Column[]): Expression[] {
  return left.map((column, position) => {
    const { oid, routine } = catalog.get(
      'operator',
      defaultOperators(catalog, keyDomain(catalog, column.type)).equal ?? 0,
    );
    return not({
      kind: 'distinct',
      operator: oid,
      routine,
      args: [column, right[position]],
      inputCollation: column.collation,
      ...BOOLEAN,
    });
  });
}

export class Decorrelation {
  private readonly correlated: Columns;

  constructor(
    private readonly session: Session,
    private readonly outer: readonly Column[],
    /** A new scan of the domain each time. */
    private readonly domain: () => Decorrelated,
  ) {
    this.correlated = new Set(outer);
  }

  /** Undefined if the plan holds an operator, such as LIMIT, that the domain cannot pass. */
  of(plan: Operator): Decorrelated | undefined {
    if (!this.isCorrelated(plan)) {
      const domain = this.domain();
      return { plan: joined('inner', plan, domain.plan), stand: domain.stand };
    }
    switch (plan.kind) {
      case 'filter':
      case 'map':
      case 'expand':
      case 'sort':
        return this.above(plan, (rewritten) => rewritten);
      case 'distinct':
        return this.above(plan, (rewritten, stand) => ({ ...rewritten, keys: [...rewritten.keys, ...stand] }));
      case 'window':
        return this.above(plan, (rewritten, stand) => ({
          ...rewritten,
          window: { ...rewritten.window, partitionBy: [...stand, ...rewritten.window.partitionBy] },
        }));
      case 'groupBy':
        return this.ofGrouping(plan);
      case 'join':
        return this.ofJoin(plan);
      case 'append':
      case 'setOperation': {
        const parts = plan.branches.map((branch) => this.of(branch.plan));
        if (!parts.every((part) => part !== undefined)) return undefined;
        const branches = parts.map((part, at) => ({
          plan: part.plan,
          outputs: [
            ...plan.branches[at].outputs.map((output) => substitute(output, this.standingFor(part.stand))),
            ...part.stand,
          ],
        }));
        const stand = this.newStand();
        return { plan: { ...plan, columns: [...plan.columns, ...stand], branches }, stand };
      }
      default:
        return undefined;
    }
  }

  private isCorrelated(plan: Operator): boolean {
    return overlaps(freeColumnsOf(plan), this.correlated);
  }

  private newStand(): Column[] {
    return this.outer.map((column) => newColumn(column.name, column));
  }

  private standingFor(stand: readonly Column[]): Map<Column, Expression> {
    return new Map(this.outer.map((column, position) => [column, stand[position]]));
  }

  private renamed<Plan extends Operator>(plan: Plan, stand: readonly Column[]): Plan {
    const substitution = this.standingFor(stand);
    return mapExpressions(plan, (expression) => substitute(expression, substitution));
  }

  private above<Plan extends Operator & { input: Operator }>(
    plan: Plan,
    adapt: (rewritten: Plan, stand: readonly Column[]) => Operator,
  ): Decorrelated | undefined {
    if (plan.kind === 'window' && ('offset' in plan.window.start || 'offset' in plan.window.end)) return undefined;
    const below = this.of(plan.input);
    return (
      below && {
        plan: adapt({ ...this.renamed(plan, below.stand), input: below.plan }, below.stand),
        stand: below.stand,
      }
    );
  }

  private ofJoin(join: Join): Decorrelated | undefined {
    if (join.type === 'full') return undefined;
    const needsRight = this.isCorrelated(join.right) && !isDependent(join);
    if (needsRight && join.type === 'inner' && !this.isCorrelated(join.left)) {
      const right = this.of(join.right);
      return right && { plan: { ...this.renamed(join, right.stand), right: right.plan }, stand: right.stand };
    }
    const left = this.of(join.left);
    if (!left) return undefined;
    const rewritten = { ...this.renamed(join, left.stand), left: left.plan };
    const right = needsRight ? this.of(join.right) : undefined;
    if (!right)
      return {
        plan: { ...rewritten, right: substituteInPlan(join.right, this.standingFor(left.stand)) },
        stand: left.stand,
      };
    const conditions = [...notDistinct(this.session, left.stand, right.stand), ...rewritten.conditions];
    return { plan: { ...rewritten, right: right.plan, conditions }, stand: left.stand };
  }

  private ofGrouping(plan: GroupBy): Decorrelated | undefined {
    const routines = plan.aggregates.map(({ call }) => this.session.catalog.get('routine', call.routine));
    const hasKnownEmptyResults = routines.every(
      ({ oid, aggregate }) => oid < FIRST_USER_OID && aggregate?.form === 'n',
    );
    const below = !plan.groupingSets && hasKnownEmptyResults ? this.of(plan.input) : undefined;
    if (!below) return undefined;
    const stand = this.newStand();
    const rewritten = this.renamed(plan, below.stand);
    const keys = [
      ...rewritten.keys,
      ...stand.map((column, position) => ({ column, expression: below.stand[position] })),
    ];
    if (plan.keys.length > 0) return { plan: { ...rewritten, input: below.plan, keys }, stand };
    // Without keys there is a row even for a value that nothing matches, and its counts are zero.
    const aggregates = rewritten.aggregates.map(({ column, call }) => ({
      column: newColumn(column.name, column),
      call,
    }));
    const results = plan.aggregates.map(({ column }, position) => {
      const found = aggregates[position].column;
      const orZero: Expression = {
        kind: 'coalesce',
        args: [found, constant(0, column)],
        type: column.type,
        typmod: -1,
        collation: 0,
      };
      return { column, expression: COUNTING_AGGREGATES.includes(routines[position].name) ? orZero : found };
    });
    const domain = this.domain();
    const groups: Operator = { ...rewritten, input: below.plan, keys, aggregates };
    return {
      plan: mapped(joined('left', domain.plan, groups, notDistinct(this.session, domain.stand, stand)), results),
      stand: domain.stand,
    };
  }
}
