/**
 * What is known on one side of a join is passed to the other, and on into its scans: a constant across an equality,
 * and from an OR over several inputs, what it implies for each alone.
 */
import { conjunctsOf } from '../../bound/build.ts';
import { sameExpression } from '../../bound/equal.ts';
import type { Expression } from '../../bound/expression.ts';
import { TYPE } from '../../facts/oids.ts';
import { type Column, type Columns, isColumn, isSubset } from '../../plan/columns.ts';
import { comparisonOf, mirrored, unlabelled } from '../../plan/equality.ts';
import type { Join, Operator } from '../../plan/operators.ts';
import { columnsOf, isLeakproof, isVolatile, outputsOf } from '../../plan/properties.ts';
import { expressionsOf, hasSubplan, mapChildren, someOperator, substitute } from '../../plan/traverse.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { connect } from '../condition-algebra.ts';
import { Pushdown } from '../pushdown.ts';
import { type Bound, boundsOf } from '../restrictions.ts';
import type { Optimization, Step } from '../step.ts';

export const sidewayInformationPassing: Step = {
  name: 'SidewayInformationPassing',
  needs: ['joins', 'subplans'],
  apply: passSideways,
};

function passSideways(plan: Operator, optimization: Optimization): Operator {
  const visit = (child: Operator) => passSideways(child, optimization);
  if (plan.kind !== 'join' || plan.type === 'full') return mapChildren(plan, visit);
  // What the inputs learn among themselves may pass here, and what passes here may go further within them.
  const join = mapChildren(plan, visit);
  const pushdown = new Pushdown(optimization.catalog, 'conditionsOnly');
  const informed = (side: 'left' | 'right') => {
    const conditions = impliedFor(optimization, join, side);
    return conditions.length === 0 ? join[side] : visit(pushdown.into(join[side], conditions));
  };
  return {
    ...join,
    left: join.type === 'inner' || join.type === 'semi' ? informed('left') : join.left,
    right: informed('right'),
  };
}

/** The equalities and lists that hold for a column in all of a plan's rows. */
function boundsOnColumn(catalog: Catalog, plan: Operator, column: Column): Bound[] {
  if (plan.kind === 'scan') {
    if (!plan.columns.some((source) => source.column === column)) return [];
    return boundsOf(catalog, plan).filter(({ subject, name }) => subject === column && (name === '=' || name === 'in'));
  }
  if (plan.kind === 'join') {
    const sides = plan.type === 'inner' ? [plan.left, plan.right] : plan.type === 'full' ? [] : [plan.left];
    return sides.flatMap((side) => boundsOnColumn(catalog, side, column));
  }
  const passesRows = plan.kind === 'filter' || plan.kind === 'map' || plan.kind === 'barrier' || plan.kind === 'expand';
  return passesRows ? boundsOnColumn(catalog, plan.input, column) : [];
}

function impliedFor({ catalog, estimator }: Optimization, join: Join, side: 'left' | 'right'): Expression[] {
  const [target, source] = side === 'left' ? [join.left, join.right] : [join.right, join.left];
  const targetColumns = outputsOf(target);
  const isNew = (derived: Expression) =>
    !someOperator(target, (operator) => expressionsOf(operator).some((known) => sameExpression(known, derived)));
  return join.conditions.flatMap((condition) => {
    if (condition.kind === 'or') return impliedByDisjunction(catalog, condition.args, targetColumns).filter(isNew);
    const comparison = comparisonOf(catalog, condition);
    if (comparison?.name !== '=') return [];
    return [comparison, mirrored(comparison)].flatMap(({ left, right, domain }) => {
      const [from, to] = [unlabelled(catalog, left), unlabelled(catalog, right)];
      if (!isColumn(from) || !isColumn(to) || !targetColumns.has(to)) return [];
      if (from.type !== to.type && domain.type !== TYPE.oid) return [];
      const known = boundsOnColumn(catalog, target, to);
      return boundsOnColumn(catalog, source, from).flatMap((bound) => {
        if (bound.domain.collation !== domain.collation || columnsOf(bound.value).size > 0 || hasSubplan(bound.value))
          return [];
        if (bound.name === '=') estimator.noteImplied(condition);
        return known.some(({ value }) => sameExpression(value, bound.value))
          ? []
          : substitute(bound.condition, new Map([[from, to]]));
      });
    });
  });
}

/** Only conditions that cannot fail are taken, since they will meet rows that the whole would not have met. */
function impliedByDisjunction(catalog: Catalog, arms: readonly Expression[], columns: Columns): Expression[] {
  const isOwn = (part: Expression) => {
    const read = columnsOf(part);
    return (
      read.size > 0 && isSubset(read, columns) && !isVolatile(catalog, part) && isLeakproof(catalog, part, columns)
    );
  };
  const parts = arms.map((arm) => conjunctsOf(arm).filter(isOwn));
  if (parts.some((own) => own.length === 0)) return [];
  return [
    connect(
      'or',
      parts.map((own) => connect('and', own)),
    ),
  ];
}
