/** Everything that the grammar files under A_Expr: operators, and the predicates that are made of them. */
import type { A_Expr, A_Expr_Kind, Node } from 'libpg-query';
import { itemsOf, stringNodes, stringsOf } from '../../sql/index.ts';
import { and, BOOLEAN, not, or, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { coerceArgument } from './coerce.ts';
import { resultOf } from './collation.ts';
import { coerceToCommonType, findCommonType } from './common-type.ts';
import { findOwnColumn } from './limit.ts';
import { bindArrayComparison, bindOperator } from './operator.ts';
import { requireAllowed } from './place.ts';
import { bindRowComparison, requireSameWidth } from './row-comparison.ts';
import type { Scope } from './scope.ts';

const isNullLiteral = (node: Node | undefined) =>
  node !== undefined && 'A_Const' in node && node.A_Const.isnull === true;

function compare(
  scope: Scope,
  names: readonly string[],
  left: Expression,
  right: Expression,
  location?: number,
): Expression {
  if (left.kind === 'row' && right.kind === 'row' && left.syntax === 'call' && right.syntax === 'call') {
    return bindRowComparison(scope.session, names, left.args, right.args, location);
  }
  return bindOperatorCall(scope, names, [left, right], location);
}

/** An operator whose function returns a set becomes a call of that function. */
function bindOperatorCall(
  scope: Scope,
  names: readonly string[],
  operands: Expression[],
  location?: number,
): Expression {
  const applied = bindOperator(scope.session, names, operands, location);
  if (!scope.catalog.get('routine', applied.routine).returnsSet) return applied;
  requireAllowed(scope.place, 'set', location);
  const { operator: _, ...invocation } = applied;
  scope.lastSetCall = { ...invocation, kind: 'call', syntax: 'call', returnsSet: true, variadicArray: false };
  return scope.lastSetCall;
}

function bindPlain(scope: Scope, { name, lexpr, rexpr, location }: A_Expr): Expression {
  const names = stringsOf(name);
  if (!lexpr) return bindOperatorCall(scope, names, [scope.bind(rexpr)], location);
  if ('RowExpr' in lexpr && rexpr && 'SubLink' in rexpr && rexpr.SubLink.subLinkType === 'EXPR_SUBLINK') {
    const comparison = { subLinkType: 'ROWCOMPARE_SUBLINK', testexpr: lexpr, operName: name, location } as const;
    return scope.bind({ SubLink: { ...rexpr.SubLink, ...comparison } });
  }
  const nullSide = [lexpr, rexpr].findIndex(isNullLiteral);
  if (nullSide >= 0 && names.join() === '=' && scope.session.settings.isOn('transform_null_equals')) {
    return scope.bind({ NullTest: { arg: nullSide === 0 ? rexpr : lexpr, nulltesttype: 'IS_NULL', location } });
  }
  return compare(scope, names, scope.bind(lexpr), scope.bind(rexpr), location);
}

function bindEquality(scope: Scope, node: A_Expr, operands: readonly Expression[], construct: string) {
  const equality = bindOperator(scope.session, stringsOf(node.name), operands, node.location);
  if (equality.type === TYPE.bool) return equality;
  throw new PgError('datatype_mismatch', `${construct} requires = operator to yield boolean`, {
    location: node.location,
  });
}

function bindDistinct(scope: Scope, node: A_Expr): Expression {
  const { lexpr, rexpr, location } = node;
  const negated = node.kind === 'AEXPR_NOT_DISTINCT';
  if (isNullLiteral(lexpr) || isNullLiteral(rexpr)) {
    const operand = scope.bind(isNullLiteral(rexpr) ? lexpr : rexpr);
    return { kind: 'nullTest', operand, negated: !negated, fieldwise: false, location, ...BOOLEAN };
  }
  const [left, right] = [scope.bind(lexpr), scope.bind(rexpr)];
  const [lefts, rights] = left.kind === 'row' && right.kind === 'row' ? [left.args, right.args] : [[left], [right]];
  requireSameWidth(lefts, rights, location);
  const differences = lefts.map((operand, index): Expression => {
    return { ...bindEquality(scope, node, [operand, rights[index]], 'IS DISTINCT FROM'), kind: 'distinct' };
  });
  return negated ? not(or(...differences)) : or(...differences);
}

function bindNullIf(scope: Scope, node: A_Expr): Expression {
  const equality = bindEquality(scope, node, [scope.bind(node.lexpr), scope.bind(node.rexpr)], 'NULLIF');
  return { ...equality, kind: 'nullIf', ...typeOf(equality.args[0]) };
}

/** The values that read no column of this query level go into one array, if they have a common type. */
function bindIn(scope: Scope, { name, lexpr, rexpr, location }: A_Expr): Expression {
  const { session, catalog } = scope;
  const names = stringsOf(name);
  const negated = names[0] === '<>';
  const left = scope.bind(lexpr);
  let separate = itemsOf(rexpr).map((item) => scope.bind(item));
  const readsOwnColumn = (value: Expression) => findOwnColumn(scope, value) !== undefined;
  const fixed = separate.filter((value) => !readsOwnColumn(value));
  const types = [left, ...fixed].map((value) => value.type);
  const elementType = fixed.length > 1 ? findCommonType(catalog, types) : undefined;
  const arrayType = elementType && elementType !== TYPE.record ? catalog.get('type', elementType).array : 0;

  const tests: Expression[] = [];
  if (elementType && arrayType) {
    const elements = fixed.map((value) => coerceToCommonType(session, value, elementType, 'IN'));
    const array: Expression = {
      kind: 'array',
      elementType,
      elements,
      nested: false,
      ...resultOf(catalog, arrayType, elements),
    };
    tests.push(bindArrayComparison(session, names, negated ? 'all' : 'any', [left, array], location));
    separate = separate.filter(readsOwnColumn);
  }
  for (const value of separate) {
    tests.push(coerceArgument(session, compare(scope, names, left, value, location), TYPE.bool, 'IN'));
  }
  return negated ? and(...tests) : or(...tests);
}

function bindBetween(scope: Scope, { kind, lexpr, rexpr, location }: A_Expr): Expression {
  const negated = kind === 'AEXPR_NOT_BETWEEN' || kind === 'AEXPR_NOT_BETWEEN_SYM';
  const test = (operator: string, bound: Node): Node => ({
    A_Expr: { kind: 'AEXPR_OP', name: stringNodes([operator]), lexpr, rexpr: bound, location },
  });
  const connect = (all: boolean, args: Node[]): Node => ({
    BoolExpr: { boolop: all ? 'AND_EXPR' : 'OR_EXPR', args, location },
  });
  const between = (low: Node, high: Node) =>
    connect(!negated, negated ? [test('<', low), test('>', high)] : [test('>=', low), test('<=', high)]);
  const [low, high] = itemsOf(rexpr);
  const symmetric = kind === 'AEXPR_BETWEEN_SYM' || kind === 'AEXPR_NOT_BETWEEN_SYM';
  return scope.bind(symmetric ? connect(negated, [between(low, high), between(high, low)]) : between(low, high));
}

function bindQuantified(scope: Scope, { kind, name, lexpr, rexpr, location }: A_Expr): Expression {
  const operands = [scope.bind(lexpr), scope.bind(rexpr)];
  return bindArrayComparison(
    scope.session,
    stringsOf(name),
    kind === 'AEXPR_OP_ANY' ? 'any' : 'all',
    operands,
    location,
  );
}

const BINDERS: Record<A_Expr_Kind, (scope: Scope, node: A_Expr) => Expression> = {
  AEXPR_OP: bindPlain,
  AEXPR_LIKE: bindPlain,
  AEXPR_ILIKE: bindPlain,
  AEXPR_SIMILAR: bindPlain,
  AEXPR_OP_ANY: bindQuantified,
  AEXPR_OP_ALL: bindQuantified,
  AEXPR_DISTINCT: bindDistinct,
  AEXPR_NOT_DISTINCT: bindDistinct,
  AEXPR_NULLIF: bindNullIf,
  AEXPR_IN: bindIn,
  AEXPR_BETWEEN: bindBetween,
  AEXPR_NOT_BETWEEN: bindBetween,
  AEXPR_BETWEEN_SYM: bindBetween,
  AEXPR_NOT_BETWEEN_SYM: bindBetween,
};

export function bindOperatorExpression(scope: Scope, node: A_Expr): Expression {
  return BINDERS[node.kind ?? 'AEXPR_OP'](scope, node);
}
