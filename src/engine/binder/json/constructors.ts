/** JSON_OBJECT, JSON_ARRAY, their aggregates, JSON(), JSON_SCALAR, JSON_SERIALIZE and IS JSON. */
import type {
  JsonAggConstructor,
  JsonArrayAgg,
  JsonArrayConstructor,
  JsonArrayQueryConstructor,
  JsonIsPredicate,
  JsonObjectAgg,
  JsonObjectConstructor,
  JsonOutput,
  JsonParseExpr,
  JsonScalarExpr,
  JsonSerializeExpr,
  Node,
} from 'libpg-query';
import { nodesOf, stringNodes } from '../../../sql/index.ts';
import { visibleTargets } from '../../bound/build.ts';
import type { Expression } from '../../bound/expression.ts';
import type { JsonConstructorOptions } from '../../bound/json-syntax.ts';
import { PgError, required } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { baseType, typedAs } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import type { Scope } from '../scope.ts';
import { bindSelectSubquery } from '../subquery.ts';
import {
  bindJsonValue,
  bindOperand,
  convertToReturning,
  isJsonType,
  isString,
  isText,
  readAsJson,
  returningType,
} from './formats.ts';

/** Dates, intervals, arrays, composites and records: their JSON may depend on settings. */
const UNSTABLE_CATEGORIES = 'DTACP';

function intrinsic(
  scope: Scope,
  name: string,
  args: readonly Expression[],
  type: Oid,
  options: JsonConstructorOptions,
  location?: number,
): Expression {
  const dependsOnSettings = args.some((arg) =>
    UNSTABLE_CATEGORIES.includes(scope.catalog.get('type', arg.type).category),
  );
  return {
    kind: 'intrinsic',
    name,
    args,
    options,
    volatility: dependsOnSettings ? 's' : 'i',
    location,
    ...typedAs(scope.catalog, type),
  };
}

/** Without RETURNING, one jsonb among the inputs makes the result jsonb. */
function resultOfConstructor(scope: Scope, output: JsonOutput | undefined, inputs: readonly Expression[]) {
  const returning = returningType(scope, output, true);
  const isJsonb = returning ? returning.type === TYPE.jsonb : inputs.some(({ type }) => type === TYPE.jsonb);
  return { returning, type: isJsonb ? TYPE.jsonb : TYPE.json };
}

export function bindJsonObject(
  scope: Scope,
  { exprs, output, absent_on_null, unique, location }: JsonObjectConstructor,
): Expression {
  const args = nodesOf(exprs, 'JsonKeyValue').flatMap(({ key, value }) => [
    scope.bind(key),
    bindJsonValue(scope, value),
  ]);
  const { returning, type } = resultOfConstructor(scope, output, args);
  const options = { absentOnNull: absent_on_null, uniqueKeys: unique };
  return convertToReturning(
    scope,
    intrinsic(scope, 'sql_json_object', args, type, options, location),
    returning,
    output,
  );
}

export function bindJsonArray(
  scope: Scope,
  { exprs, output, absent_on_null, location }: JsonArrayConstructor,
): Expression {
  const args = nodesOf(exprs, 'JsonValueExpr').map((value) => bindJsonValue(scope, value));
  const { returning, type } = resultOfConstructor(scope, output, args);
  return convertToReturning(
    scope,
    intrinsic(scope, 'sql_json_array', args, type, { absentOnNull: absent_on_null }, location),
    returning,
    output,
  );
}

/** It stands for `(SELECT JSON_ARRAYAGG(a) FROM (query) q(a))`. */
export function bindJsonArrayQuery(
  scope: Scope,
  { query, output, format, absent_on_null, location }: JsonArrayQueryConstructor,
): Expression {
  if (visibleTargets(bindSelectSubquery(scope, query)).length !== 1) {
    throw new PgError('syntax_error', 'subquery must return only one column', { location });
  }
  const arg = { raw_expr: { ColumnRef: { fields: stringNodes(['q', 'a']) } }, format };
  const val: Node = { JsonArrayAgg: { arg, absent_on_null, constructor: { output, location } } };
  const fromClause = [{ RangeSubselect: { subquery: query, alias: { aliasname: 'q', colnames: stringNodes(['a']) } } }];
  const subselect: Node = { SelectStmt: { targetList: [{ ResTarget: { val } }], fromClause, op: 'SETOP_NONE' } };
  return scope.bind({ SubLink: { subLinkType: 'EXPR_SUBLINK', subselect, location } });
}

/** Each variant is an ordinary aggregate, such as `jsonb_object_agg_unique_strict`. */
function bindAggregate(
  scope: Scope,
  suffix: string,
  args: Node[],
  { output, agg_filter, agg_order, over, location }: JsonAggConstructor,
): Expression {
  const { returning, type } = resultOfConstructor(scope, output, output ? [] : args.map((arg) => scope.bind(arg)));
  const funcname = stringNodes(['pg_catalog', (type === TYPE.jsonb ? 'jsonb' : 'json') + suffix]);
  return convertToReturning(
    scope,
    scope.bind({ FuncCall: { funcname, args, agg_filter, agg_order, over, location } }),
    returning,
    output,
  );
}

export function bindJsonObjectAggregate(scope: Scope, node: JsonObjectAgg): Expression {
  const { key, value = {} } = node.arg ?? {};
  const suffix = `_object_agg${node.unique ? '_unique' : ''}${node.absent_on_null ? '_strict' : ''}`;
  return bindAggregate(scope, suffix, [required(key, 'a key'), { JsonValueExpr: value }], node.constructor ?? {});
}

export function bindJsonArrayAggregate(scope: Scope, node: JsonArrayAgg): Expression {
  return bindAggregate(
    scope,
    node.absent_on_null ? '_agg_strict' : '_agg',
    [{ JsonValueExpr: node.arg ?? {} }],
    node.constructor ?? {},
  );
}

export function bindJsonParse(scope: Scope, { expr, unique_keys, location }: JsonParseExpr): Expression {
  const value = bindOperand(scope, expr?.raw_expr);
  if (unique_keys && !isText(scope, value.type)) {
    throw new PgError('datatype_mismatch', 'cannot use non-string types with WITH UNIQUE KEYS clause', { location });
  }
  const json = readAsJson(scope, value, expr?.format, TYPE.json);
  return intrinsic(scope, 'sql_json_parse', [json], TYPE.json, { uniqueKeys: unique_keys }, location);
}

export function bindJsonScalar(scope: Scope, { expr, location }: JsonScalarExpr): Expression {
  return intrinsic(scope, 'sql_json_scalar', [bindOperand(scope, expr)], TYPE.json, {}, location);
}

export function bindJsonSerialize(scope: Scope, { expr, output, location }: JsonSerializeExpr): Expression {
  const json = bindJsonValue(scope, expr, true);
  const returning = returningType(scope, output, false);
  if (returning && returning.type !== TYPE.bytea && !isString(scope, returning.type)) {
    const name = formatType(scope.session, returning.type);
    throw new PgError('datatype_mismatch', `cannot use type ${name} in RETURNING clause of JSON_SERIALIZE()`, {
      hint: 'Try returning a string type or bytea.',
    });
  }
  return convertToReturning(
    scope,
    intrinsic(scope, 'sql_json_serialize', [json], TYPE.text, {}, location),
    returning,
    output,
  );
}

const WANTED_KINDS = {
  JS_TYPE_ANY: undefined,
  JS_TYPE_OBJECT: 'object',
  JS_TYPE_ARRAY: 'array',
  JS_TYPE_SCALAR: 'scalar',
} as const;

export function bindIsJson(
  scope: Scope,
  { expr, item_type = 'JS_TYPE_ANY', unique_keys, location }: JsonIsPredicate,
): Expression {
  const operand = bindOperand(scope, expr);
  if (!isText(scope, operand.type) && !isJsonType(baseType(scope.catalog, operand.type))) {
    throw new PgError(
      'datatype_mismatch',
      `cannot use type ${formatType(scope.session, operand.type)} in IS JSON predicate`,
    );
  }
  return intrinsic(
    scope,
    'sql_json_is',
    [operand],
    TYPE.bool,
    { wanted: WANTED_KINDS[item_type], uniqueKeys: unique_keys },
    location,
  );
}
