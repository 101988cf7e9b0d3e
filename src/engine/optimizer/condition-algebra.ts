/** Equivalent forms of conditions, in which later steps can find more. */
import { and, conjunctsOf, constant, not, or } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isVolatile } from '../plan/properties.ts';
import { hasSubplan } from '../plan/traverse.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';

const MICROSECONDS_PER_DAY = 86_400_000_000;

export function connect(kind: 'and' | 'or', parts: readonly Expression[]): Expression {
  const args = parts.flatMap((part) => (part.kind === kind ? part.args : part));
  return args.length > 1
    ? { kind, args, type: TYPE.bool, typmod: -1, collation: 0 }
    : (kind === 'and' ? and : or)(...args);
}

export function negate(catalog: Catalog, condition: Expression): Expression {
  switch (condition.kind) {
    case 'constant':
      return constant(condition.value === null ? null : !condition.value, condition);
    case 'not':
      return condition.operand;
    case 'and':
    case 'or':
      return connect(
        condition.kind === 'and' ? 'or' : 'and',
        condition.args.map((part) => negate(catalog, part)),
      );
    case 'nullTest':
      return condition.fieldwise ? not(condition) : { ...condition, negated: !condition.negated };
    case 'booleanTest':
      return { ...condition, negated: !condition.negated };
    case 'operator': {
      const { negator } = catalog.get('operator', condition.operator);
      if (negator === 0 || negator >= FIRST_USER_OID) return not(condition);
      return { ...condition, operator: negator, routine: catalog.get('operator', negator).routine };
    }
    default:
      return not(condition);
  }
}

/** A date compared with a midnight is compared with that day, with no conversion for each row. */
export function asDateComparison(catalog: Catalog, call: ExpressionOf<'operator'>): Expression {
  const [left, right] = call.args;
  if (call.type !== TYPE.bool || left.type !== TYPE.date || right?.type !== TYPE.timestamp) return call;
  if (call.operator >= FIRST_USER_OID || right.kind !== 'constant') return call;
  if (typeof right.value !== 'number' || right.value % MICROSECONDS_PER_DAY !== 0) return call;
  const operator = catalog
    .named('operator', catalog.get('operator', call.operator).name)
    .find((candidate) => candidate.left === TYPE.date && candidate.right === TYPE.date);
  const day = constant(right.value / MICROSECONDS_PER_DAY + 0, TYPE.date);
  return operator ? { ...call, operator: operator.oid, routine: operator.routine, args: [left, day] } : call;
}

/** A condition as conjuncts, with what all arms of an OR share taken out of it. */
export function factoredConjuncts(catalog: Catalog, condition: Expression): Expression[] {
  return conjunctsOf(condition).flatMap((conjunct) => {
    if (conjunct.kind === 'constant') return conjunct.value === true ? [] : conjunct;
    if (conjunct.kind !== 'or') return conjunct;
    const arms = conjunct.args.map(conjunctsOf);
    const isIn = (list: readonly Expression[], part: Expression) => list.some((other) => sameExpression(other, part));
    const shared = arms[0].filter(
      (part) => !hasSubplan(part) && !isVolatile(catalog, part) && arms.every((arm) => isIn(arm, part)),
    );
    if (shared.length === 0) return conjunct;
    const rests = arms.map((arm) => arm.filter((part) => hasSubplan(part) || !isIn(shared, part)));
    if (rests.some((rest) => rest.length === 0)) return shared;
    return [
      ...shared,
      connect(
        'or',
        rests.map((rest) => connect('and', rest)),
      ),
    ];
  });
}
