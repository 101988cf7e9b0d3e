/** The clauses that all SQL/JSON syntax shares: FORMAT JSON on a value, and RETURNING. */
import type { JsonFormat, JsonOutput, JsonValueExpr, Node } from 'libpg-query';
import { typed } from '../../bound/build.ts';
import type { Expression, Typed } from '../../bound/expression.ts';
import type { JsonFormatOptions } from '../../bound/json-syntax.ts';
import { PgError, unsupported } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { typedAs } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { coerce, withKnownType } from '../coerce.ts';
import { startOf } from '../location.ts';
import type { Scope } from '../scope.ts';
import { resolveTypeName } from '../type-name.ts';

export const isJsonType = (type: Oid): boolean => type === TYPE.json || type === TYPE.jsonb;
export const isString = ({ catalog }: Scope, type: Oid): boolean => catalog.get('type', type).category === 'S';
export const saysFormat = (format?: JsonFormat): boolean => format?.format_type === 'JS_FORMAT_JSON';
const saysEncoding = (format?: JsonFormat) => (format?.encoding ?? 'JS_ENC_DEFAULT') !== 'JS_ENC_DEFAULT';

function castTo(scope: Scope, value: Expression, type: Oid): Expression {
  const converted = coerce(scope.session, value, type, -1, 'explicit');
  if (converted) return converted;
  const [from, to] = [value.type, type].map((oid) => formatType(scope.session, oid));
  throw new PgError('cannot_coerce', `cannot cast type ${from} to ${to}`, { location: startOf(value) });
}

function conversion(name: string, value: Expression, result: Typed, format?: JsonFormat): Expression {
  const encoding = saysEncoding(format) ? ` ENCODING ${format?.encoding?.replace('JS_ENC_', '')}` : '';
  const options: JsonFormatOptions = { clause: saysFormat(format) ? ` FORMAT JSON${encoding}` : '' };
  return { kind: 'intrinsic', name, args: [value], options, volatility: 'i', location: value.location, ...result };
}

export const isText = (scope: Scope, type: Oid): boolean => type === TYPE.bytea || isString(scope, type);

/** Text, bytes or either JSON type, as `type`. Other types need a cast. */
export function readAsJson(scope: Scope, value: Expression, format: JsonFormat | undefined, type: Oid): Expression {
  const location = format?.location;
  if (saysEncoding(format) && value.type !== TYPE.bytea) {
    throw new PgError('datatype_mismatch', 'JSON ENCODING clause is only allowed for bytea input type', { location });
  }
  if (saysEncoding(format) && format?.encoding !== 'JS_ENC_UTF8')
    throw unsupported('a JSON encoding other than UTF8', location);
  if (value.type === type) return value;
  if (!isText(scope, value.type) && !isJsonType(value.type)) return castTo(scope, value, type);
  return conversion('sql_json_format', value, typed(type), format);
}

export const bindOperand = (scope: Scope, node: Node | undefined): Expression =>
  withKnownType(scope.session, scope.bind(node));

/** With FORMAT JSON, a string is JSON text and not a JSON string. `implied` is for places where that goes without saying. */
export function bindJsonValue(scope: Scope, { raw_expr, format }: JsonValueExpr = {}, implied = false): Expression {
  const value = bindOperand(scope, raw_expr);
  if (!implied && !saysFormat(format)) return value;
  if (isJsonType(value.type) || isText(scope, value.type)) {
    return readAsJson(scope, value, format, value.type === TYPE.jsonb ? TYPE.jsonb : TYPE.json);
  }
  const message = `cannot use non-string types with ${saysFormat(format) ? 'explicit' : 'implicit'} FORMAT JSON clause`;
  throw new PgError('datatype_mismatch', message, { location: startOf(value) });
}

export function bindDocument(scope: Scope, { raw_expr, format }: JsonValueExpr = {}, type: Oid): Expression {
  return readAsJson(scope, bindOperand(scope, raw_expr), format, type);
}

export function returningType(
  scope: Scope,
  output: JsonOutput | undefined,
  formatNeedsString: boolean,
): Typed | undefined {
  if (!output?.typeName) return undefined;
  const format = output.returning?.format;
  const refuse = (message: string, hint?: string) =>
    new PgError('feature_not_supported', message, { hint, location: format?.location });
  const { type, typmod } = resolveTypeName(scope.session, output.typeName);
  if (output.typeName.setof) throw refuse('returning SETOF types is not supported in SQL/JSON functions');
  if (scope.catalog.get('type', type).form === 'pseudo')
    throw refuse('returning pseudo-types is not supported in SQL/JSON functions');
  if (formatNeedsString && saysFormat(format) && type !== TYPE.bytea && !isJsonType(type) && !isString(scope, type)) {
    throw refuse('cannot use JSON format with non-string output types');
  }
  if (saysEncoding(format) && type !== TYPE.bytea) throw refuse('cannot set JSON encoding for non-bytea output types');
  if (saysEncoding(format) && format?.encoding !== 'JS_ENC_UTF8')
    throw refuse('unsupported JSON encoding', 'Only UTF8 JSON encoding is supported.');
  return typedAs(scope.catalog, type, typmod);
}

export function convertToReturning(
  scope: Scope,
  json: Expression,
  returning: Typed | undefined,
  output?: JsonOutput,
): Expression {
  const result = returning ?? typedAs(scope.catalog, json.type);
  if (result.type !== TYPE.bytea) castTo(scope, json, result.type);
  return conversion('sql_json_returning', json, result, output?.returning?.format);
}
