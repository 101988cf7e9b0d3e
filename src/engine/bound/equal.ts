import type { Expression } from './expression.ts';
import { copyExpression } from './renumber.ts';

/** How something was written does not change what it means. */
const SYNTAX_FIELDS = new Set(['location', 'syntax', 'written']);

type Tree = Readonly<Record<string, unknown>>;

function withCanonicalIds(subquery: unknown): Tree {
  let next = 0;
  return { ...copyExpression(subquery as Expression, () => --next), kind: undefined };
}

function sameFields(left: Tree, right: Tree): boolean {
  for (const field in left) if (!SYNTAX_FIELDS.has(field) && !sameTree(left[field], right[field])) return false;
  for (const field in right) {
    if (left[field] === undefined && right[field] !== undefined && !SYNTAX_FIELDS.has(field)) return false;
  }
  return true;
}

/** Structural equality of bound trees and the datums in them. */
export function sameTree(left: unknown, right: unknown): boolean {
  if (Object.is(left, right)) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return false;
  if (left instanceof Map) return right instanceof Map && sameTree([...left], [...right]);
  if (Array.isArray(left)) {
    return Array.isArray(right) && left.length === right.length && left.every((item, at) => sameTree(item, right[at]));
  }
  if ('form' in left && 'query' in left && 'form' in right && 'query' in right) {
    return sameFields(withCanonicalIds(left), withCanonicalIds(right));
  }
  return sameFields(left as Tree, right as Tree);
}

export function sameExpression(left: Expression, right: Expression): boolean {
  return left.kind === right.kind && left.type === right.type && sameTree(left, right);
}

export function withoutImplicitCasts(expression: Expression): Expression {
  if (!('syntax' in expression) || expression.syntax !== 'implicitCast' || expression.kind === 'row') return expression;
  const operand = expression.kind === 'call' ? expression.args[0] : expression.operand;
  return operand ? withoutImplicitCasts(operand) : expression;
}
