import type { ExpressionBinders } from '../expression.ts';
import {
  bindIsJson,
  bindJsonArray,
  bindJsonArrayAggregate,
  bindJsonArrayQuery,
  bindJsonObject,
  bindJsonObjectAggregate,
  bindJsonParse,
  bindJsonScalar,
  bindJsonSerialize,
} from './constructors.ts';
import { bindJsonValue } from './formats.ts';
import { bindJsonQueryFunction } from './query-functions.ts';

export const JSON_BINDERS: ExpressionBinders = {
  JsonArrayAgg: bindJsonArrayAggregate,
  JsonArrayConstructor: bindJsonArray,
  JsonArrayQueryConstructor: bindJsonArrayQuery,
  JsonFuncExpr: bindJsonQueryFunction,
  JsonIsPredicate: bindIsJson,
  JsonObjectAgg: bindJsonObjectAggregate,
  JsonObjectConstructor: bindJsonObject,
  JsonParseExpr: bindJsonParse,
  JsonScalarExpr: bindJsonScalar,
  JsonSerializeExpr: bindJsonSerialize,
  JsonValueExpr: bindJsonValue,
};
