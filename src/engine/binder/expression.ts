/** Binds one expression node, by handing it to the file for its construct. */

import type { BoolExpr, BooleanTest, CollateClause, Node, NullTest, ParamRef, SQLValueFunction } from 'libpg-query';
import { type NodeOf, type NodeTag, stringsOf } from '../../sql/index.ts';
import { BOOLEAN } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError, unsupported } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { isRowType, typedAs } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { parseModifiers } from '../types/modifiers.ts';
import { bindGroupingCall } from './aggregate-call.ts';
import { bindCall } from './call.ts';
import { coerceArgument } from './coerce.ts';
import { requireCollatable, resolveCollation } from './collation.ts';
import { sqlValueName } from './column-name.ts';
import { bindColumnReference } from './column-reference.ts';
import { bindCase, bindCoalesce, bindExtremum } from './conditional.ts';
import { bindArray, bindRow, bindTypeCast } from './constructor.ts';
import { bindIndirection } from './indirection.ts';
import { JSON_BINDERS } from './json/syntax.ts';
import { bindLiteral } from './literal.ts';
import { startOfNode } from './location.ts';
import { bindOperatorExpression } from './operator-expression.ts';
import type { Scope } from './scope.ts';
import { bindSubqueryExpression } from './subquery.ts';
import { bindXmlExpression, bindXmlSerialize } from './xml.ts';

export type ExpressionBinders = { readonly [Tag in NodeTag]?: (scope: Scope, node: NodeOf<Tag>) => Expression };

function bindConnective(scope: Scope, { boolop, args = [], location }: BoolExpr): Expression {
  const kind = boolop === 'AND_EXPR' ? 'and' : boolop === 'OR_EXPR' ? 'or' : 'not';
  const operands = args.map((arg) => coerceArgument(scope.session, scope.bind(arg), TYPE.bool, kind.toUpperCase()));
  return kind === 'not'
    ? { kind, operand: operands[0], location, ...BOOLEAN }
    : { kind, args: operands, location, ...BOOLEAN };
}

function bindNullTest(scope: Scope, { arg, nulltesttype, location }: NullTest): Expression {
  const operand = scope.bind(arg);
  const fieldwise = isRowType(scope.catalog, operand.type);
  return { kind: 'nullTest', operand, negated: nulltesttype === 'IS_NOT_NULL', fieldwise, location, ...BOOLEAN };
}

function bindBooleanTest(scope: Scope, { arg, booltesttype = 'IS_TRUE', location }: BooleanTest): Expression {
  const construct = booltesttype.replaceAll('_', ' ');
  const operand = coerceArgument(scope.session, scope.bind(arg), TYPE.bool, construct);
  const value = construct.endsWith('UNKNOWN') ? null : construct.endsWith('TRUE');
  return { kind: 'booleanTest', operand, value, negated: construct.includes('NOT'), location, ...BOOLEAN };
}

function bindCollate(scope: Scope, { arg, collname, location }: CollateClause): Expression {
  const operand = scope.bind(arg);
  requireCollatable(scope.session, operand.type, location);
  const collation = resolveCollation(scope.session, stringsOf(collname), location);
  return { kind: 'collate', operand, location, type: operand.type, typmod: operand.typmod, collation };
}

function bindParameter(scope: Scope, { number = 0, location }: ParamRef): Expression {
  const { environment, parameters } = scope.binding;
  return environment.variables?.positional(number, location) ?? parameters.use(number, location);
}

/** The others, such as CURRENT_USER, are names. */
const SQL_VALUE_TYPES: Readonly<Record<string, Oid>> = {
  current_date: TYPE.date,
  current_time: TYPE.timetz,
  current_timestamp: TYPE.timestamptz,
  localtime: TYPE.time,
  localtimestamp: TYPE.timestamp,
};

function bindSqlValue(scope: Scope, { op, typmod: precision = 0, location }: SQLValueFunction): Expression {
  const name = sqlValueName(op);
  const type = SQL_VALUE_TYPES[name] ?? TYPE.name;
  const typmod = op?.endsWith('_N') ? parseModifiers(scope.session, type, [String(precision)]) : -1;
  return { kind: 'intrinsic', name, args: [], volatility: 's', location, ...typedAs(scope.catalog, type, typmod) };
}

function bindMergeAction(scope: Scope, { location }: NodeOf<'MergeSupportFunc'>): Expression {
  if (scope.levels().some((level) => level.place === 'mergeReturning')) {
    return { kind: 'mergeAction', location, ...typedAs(scope.catalog, TYPE.text) };
  }
  throw new PgError('syntax_error', 'MERGE_ACTION() can only be used in the RETURNING list of a MERGE command', {
    location,
  });
}

const BINDERS: ExpressionBinders = {
  ...JSON_BINDERS,
  A_ArrayExpr: bindArray,
  A_Const: (scope, node) => bindLiteral(scope.session, node),
  A_Expr: bindOperatorExpression,
  A_Indirection: bindIndirection,
  BooleanTest: bindBooleanTest,
  BoolExpr: bindConnective,
  CaseExpr: bindCase,
  CoalesceExpr: bindCoalesce,
  CollateClause: bindCollate,
  ColumnRef: bindColumnReference,
  FuncCall: bindCall,
  GroupingFunc: bindGroupingCall,
  MergeSupportFunc: bindMergeAction,
  MinMaxExpr: bindExtremum,
  NullTest: bindNullTest,
  ParamRef: bindParameter,
  RowExpr: bindRow,
  SetToDefault(_, { location }) {
    throw new PgError('syntax_error', 'DEFAULT is not allowed in this context', { location });
  },
  SQLValueFunction: bindSqlValue,
  SubLink: bindSubqueryExpression,
  TypeCast: bindTypeCast,
  XmlExpr: bindXmlExpression,
  XmlSerialize: bindXmlSerialize,
};

export function bindExpressionNode(scope: Scope, node: Node): Expression {
  const [[tag, body]] = Object.entries(node);
  const binder = BINDERS[tag as NodeTag];
  if (!binder) throw unsupported(`the expression ${tag}`, startOfNode(node));
  return binder(scope, body as never);
}
