/**
 * Computes what is known before the query runs. An error on the way is the query's error, as in PostgreSQL, even if no
 * row would have reached the expression; but a branch that a constant rules out is dropped unseen.
 */

import { BOOLEAN, constant, FALSE, not, TRUE, typeOf } from '../bound/build.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { mapOperands, operandsOf } from '../bound/operands.ts';
import { findOperand } from '../bound/walk.ts';
import { rowProgram } from '../codegen/program.ts';
import { TYPE } from '../facts/oids.ts';
import { type Operator, singleRow } from '../plan/operators.ts';
import { scalarSubplan } from '../plan/projection.ts';
import { isPlainComputation } from '../plan/properties.ts';
import { inlineCall } from '../routines/inline.ts';
import { bindCall } from '../runtime/operators/call-site.ts';
import type { Session } from '../runtime/session.ts';
import { runNow } from '../runtime/task.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { type Datum, listToArray } from '../types/datum.ts';
import { reinterpretation } from '../types/reinterpretation.ts';
import { asDateComparison, connect, negate } from './condition-algebra.ts';

type Constant = ExpressionOf<'constant'>;

const isConstant = (expression: Expression): expression is Constant => expression.kind === 'constant';
const isNull = (expression: Expression) => isConstant(expression) && expression.value === null;

/** `known` is the value of the placeholder, where that is a constant. */
export function simplify(session: Session, expression: Expression, known?: Constant): Expression {
  switch (expression.kind) {
    case 'constant':
    case 'column':
    case 'parameter':
      return expression;
    case 'placeholder':
      return known ?? expression;
    case 'and':
    case 'or':
      return simplifyConnective(session, expression, known);
    case 'case':
      return simplifyCase(session, expression, known);
    case 'coalesce':
      return simplifyCoalesce(session, expression, known);
    case 'arrayCast':
      return fold(session, { ...expression, operand: simplify(session, expression.operand, known) }, 1);
    default: {
      const inner = expression.kind === 'subscript' || expression.kind === 'fieldUpdate' ? undefined : known;
      return simplifyNode(
        session,
        mapOperands(expression, (operand) => simplify(session, operand, inner)),
      );
    }
  }
}

/** An index's or a partition key's expression as a query would have it, with users' SQL functions inlined. */
export function asInQueries(session: Session, stored: Expression): Expression {
  const callsUsers = findOperand(stored, (node) => 'routine' in node && node.routine >= FIRST_USER_OID);
  return callsUsers ? simplify(session, stored) : stored;
}

function simplifyNode(session: Session, expression: Expression): Expression {
  const { catalog } = session;
  switch (expression.kind) {
    case 'call':
    case 'operator':
      return simplifyCall(session, expression);
    case 'not':
      return negate(catalog, expression.operand);
    case 'relabel':
    case 'collate':
      if (reinterpretation(session, expression.operand.type, expression.type)) return fold(session, expression);
      return isConstant(expression.operand) ? constant(expression.operand.value, expression) : expression;
    case 'array': {
      const { elements, elementType, nested } = expression;
      if (nested || !elements.every(isConstant)) return fold(session, expression);
      return constant(
        listToArray(
          elementType,
          elements.map(({ value }) => value),
        ),
        expression,
      );
    }
    case 'subquery':
      return asNegatedAny(session, expression);
    case 'distinct':
    case 'nullIf':
    case 'arrayComparison':
    case 'nullTest':
    case 'booleanTest':
    case 'extremum':
    case 'subscript':
    case 'textCast':
      return fold(session, expression);
    default:
      return expression;
  }
}

/** Evaluates a node of built-in immutable functions whose first `count` operands are constants. */
function fold(session: Session, expression: Expression, count?: number): Expression {
  if (!operandsOf(expression).slice(0, count).every(isConstant) || !isPlainComputation(session.catalog, expression))
    return expression;
  return constant(runNow(rowProgram(session, [expression])([]))[0], expression);
}

function simplifyCall(session: Session, call: ExpressionOf<'call' | 'operator'>): Expression {
  const routine = session.catalog.get('routine', call.routine);
  const { args } = call;
  if (routine.returnsSet || call.type === TYPE.record) return call;
  if (routine.strict && args.some(isNull)) return constant(null, call);
  const inlined = inlineCall(session, call, (body) => simplify(session, body));
  if (inlined) return inlined;
  if (!args.every(isConstant)) return call.kind === 'operator' ? asDateComparison(session.catalog, call) : call;
  if (routine.volatility !== 'i' || routine.acl) return call;
  const bound = bindCall(session, call);
  return bound.kind === 'scalar'
    ? constant(bound.call(...args.map(({ value }) => value)) as Datum, call)
    : computedOnce(call);
}

const COMPUTED_ONCE = 'computed once';

export const isComputedOnce = (plan: Operator): boolean =>
  plan.kind === 'map' && plan.computed[0]?.column.name === COMPUTED_ONCE;

/** A function that runs SQL cannot run while the plan is made, so it runs once, as a subquery would. */
const computedOnce = (call: Expression): Expression => scalarSubplan(singleRow(), call, COMPUTED_ONCE);

/** `x <> ALL (...)` is `NOT x = ANY (...)`, which can be hashed. */
function asNegatedAny({ catalog }: Session, subquery: ExpressionOf<'subquery'>): Expression {
  const test = subquery.form === 'all' && subquery.test ? negate(catalog, subquery.test) : undefined;
  if (test?.kind !== 'operator' || !catalog.get('operator', test.operator).canHash) return subquery;
  return not({ ...subquery, form: 'any', test });
}

function simplifyConnective(
  session: Session,
  { kind, args }: ExpressionOf<'and' | 'or'>,
  known?: Constant,
): Expression {
  const decisive = kind === 'or';
  const kept: Expression[] = [];
  for (const argument of args) {
    const simple = simplify(session, argument, known);
    if (isConstant(simple) && simple.value === decisive) return decisive ? TRUE : FALSE;
    if (!isConstant(simple) || simple.value === null) kept.push(simple);
  }
  return kept.length > 0 && kept.every(isNull) ? constant(null, BOOLEAN) : connect(kind, kept);
}

function simplifyCase(session: Session, expression: ExpressionOf<'case'>, known?: Constant): Expression {
  const operand = expression.operand && simplify(session, expression.operand, known);
  const tested = operand ? (isConstant(operand) ? operand : undefined) : known;
  const branches: ExpressionOf<'case'>['branches'][number][] = [];
  let fallback = expression.otherwise;
  for (const branch of expression.branches) {
    const when = simplify(session, branch.when, tested);
    if (!isConstant(when)) branches.push({ when, result: simplify(session, branch.result, known) });
    else if (when.value === true) {
      fallback = branch.result;
      break;
    }
  }
  const otherwise = simplify(session, fallback, known);
  return branches.length > 0 ? { ...expression, operand, branches, otherwise } : retyped(otherwise, expression);
}

function simplifyCoalesce(session: Session, expression: ExpressionOf<'coalesce'>, known?: Constant): Expression {
  const args: Expression[] = [];
  for (const argument of expression.args) {
    const simple = simplify(session, argument, known);
    if (isNull(simple)) continue;
    args.push(simple);
    if (isConstant(simple)) break;
  }
  return args.length > 1 ? { ...expression, args } : retyped(args[0] ?? constant(null, expression), expression);
}

/** A branch in place of the whole, whose collation may have come from another branch. */
function retyped(operand: Expression, whole: Expression): Expression {
  if (isConstant(operand)) return constant(operand.value, whole);
  const isAlike = operand.type === whole.type && operand.collation === whole.collation;
  return isAlike ? operand : { kind: 'relabel', operand, syntax: 'implicitCast', ...typeOf(whole) };
}
