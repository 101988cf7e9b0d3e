/** Proves that one condition follows from another. A proof that it misses only gives false. */

import { constant, not } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression, Typed } from '../bound/expression.ts';
import { connect, negate } from '../optimizer/condition-algebra.ts';
import { simplify } from '../optimizer/constant-folding.ts';
import type { ComparisonName } from '../plan/equality.ts';
import { comparisonOf, mirrored, unlabelled } from '../plan/equality.ts';
import type { Session } from '../runtime/session.ts';
import { elementTypeOf } from '../schema/type-info.ts';
import type { ArrayValue, Datum } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

/** The most elements of an IN list that are looked at one by one. */
const MOST_ALTERNATIVES = 100;

/** With NOT pushed down, `flag = true` as `flag`, and IN lists as comparisons. */
function normalized(session: Session, condition: Expression): Expression {
  const { catalog } = session;
  const again = (part: Expression) => normalized(session, part);
  if (condition.kind === 'and' || condition.kind === 'or') return connect(condition.kind, condition.args.map(again));
  if (condition.kind === 'not') {
    const opposite = negate(catalog, again(condition.operand));
    return opposite.kind === 'not' ? opposite : again(opposite);
  }
  if (condition.kind === 'arrayComparison') {
    const { quantifier, args, ...call } = condition;
    const [subject, list] = args;
    const type = elementTypeOf(catalog, list.type);
    const elements = list.kind === 'constant' && list.value !== null ? (list.value as ArrayValue).elements : [];
    if (!type || elements.length === 0 || elements.length > MOST_ALTERNATIVES) return condition;
    return connect(
      quantifier === 'any' ? 'or' : 'and',
      elements.map((value) => ({ ...call, kind: 'operator', args: [subject, constant(value, type)] })),
    );
  }
  const test = testOf(session, condition);
  if (test?.name !== '=' || typeof test.value !== 'boolean') return condition;
  return test.value ? test.subject : not(test.subject);
}

/** A comparison of something with a constant. */
interface Test {
  readonly name: ComparisonName | '<>';
  readonly subject: Expression;
  readonly value: Datum;
  readonly domain: Typed;
}

function testOf({ catalog }: Session, condition: Expression): Test | undefined {
  const direct = comparisonOf(catalog, condition);
  const comparison = direct ?? comparisonOf(catalog, negate(catalog, condition));
  if (!comparison || (!direct && comparison.name !== '=')) return undefined;
  const { name, left, right, domain } = comparison.left.kind === 'constant' ? mirrored(comparison) : comparison;
  if (right.kind !== 'constant' || right.value === null) return undefined;
  return { name: direct ? name : '<>', subject: unlabelled(catalog, left), value: right.value, domain };
}

/** Whether a value passes each comparison when it is below, at and above the constant. */
const PASSES = {
  '<': [true, false, false],
  '<=': [true, true, false],
  '=': [false, true, false],
  '<>': [true, false, true],
  '>=': [false, true, true],
  '>': [false, false, true],
};

function testImplies(session: Session, known: Test, wanted: Test): boolean {
  const { type, collation } = known.domain;
  if (collation !== wanted.domain.collation || !sameExpression(known.subject, wanted.subject)) return false;
  const order = behaviourOf(session, type, collation).compare?.(known.value, wanted.value);
  if (order === undefined) return false;
  // The two constants cut the values into five stretches at most, and one point stands for each.
  const passes = ({ name }: Test, point: number, limit: number) => PASSES[name][Math.sign(point - limit) + 1];
  return [-3, -2, -1, 0, 1, 2, 3].every(
    (point) => !passes(known, point, 2 * Math.sign(order)) || passes(wanted, point, 0),
  );
}

/** The expression is null whenever `subject` is. */
function isStrictIn(session: Session, expression: Expression, subject: Expression): boolean {
  if (sameExpression(expression, subject)) return true;
  if (expression.kind === 'not' || expression.kind === 'relabel')
    return isStrictIn(session, expression.operand, subject);
  if (expression.kind !== 'operator' && expression.kind !== 'call') return false;
  return (
    session.catalog.get('routine', expression.routine).strict &&
    expression.args.some((operand) => isStrictIn(session, operand, subject))
  );
}

function follows(session: Session, known: Expression, wanted: Expression): boolean {
  if (sameExpression(known, wanted) || (wanted.kind === 'constant' && wanted.value === true)) return true;
  if (wanted.kind === 'and') return wanted.args.every((part) => follows(session, known, part));
  if (known.kind === 'or') return known.args.every((part) => follows(session, part, wanted));
  if (wanted.kind === 'or' && wanted.args.some((part) => follows(session, known, part))) return true;
  if (known.kind === 'and') return known.args.some((part) => follows(session, part, wanted));
  if (wanted.kind === 'nullTest')
    return wanted.negated && !wanted.fieldwise && isStrictIn(session, known, wanted.operand);
  const [knownTest, wantedTest] = [testOf(session, known), testOf(session, wanted)];
  return !!knownTest && !!wantedTest && testImplies(session, knownTest, wantedTest);
}

/** Whether `wanted` is true for every row for which `known` is. */
export function implies(session: Session, known: Expression, wanted: Expression): boolean {
  const [premise, conclusion] = [known, wanted].map((condition) => normalized(session, simplify(session, condition)));
  return follows(session, premise, conclusion);
}
