/** The clauses that all SQL/JSON syntax shares: FORMAT JSON on a value, and RETURNING. */
import type { JsonFormat, JsonOutput, JsonValueExpr } from 'libpg-query';
import { constant } from '../../bound/build.ts';
import type { Expression, Typed } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { baseType, typedAs } from '../../schema/type-info.ts';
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

/** A call of a built-in function that the syntax implies. */
export function impliedCall(
  { catalog }: Scope,
  name: string,
  args: readonly Expression[],
  type: Oid,
): Expression & { kind: 'call' } {
  const [{ oid: routine, returnsSet }] = catalog.named('routine', name);
  return {
    kind: 'call',
    routine,
    args,
    inputCollation: 0,
    syntax: 'implicitCast',
    returnsSet,
    variadicArray: false,
    ...typedAs(catalog, type),
  };
}

export function castTo(
  scope: Scope,
  value: Expression,
  type: Oid,
  typmod = -1,
  context: 'explicit' | 'assignment' = 'explicit',
): Expression {
  const converted = coerce(scope.session, value, type, typmod, context);
  if (converted) return converted;
  const [from, to] = [value.type, type].map((oid) => formatType(scope.session, oid));
  throw new PgError('cannot_coerce', `cannot cast type ${from} to ${to}`, { location: startOf(value) });
}

export function textOfBytes(scope: Scope, value: Expression, format?: JsonFormat): Expression {
  if (value.type === TYPE.bytea) {
    const encoding = saysEncoding(format) ? format?.encoding?.replace('JS_ENC_', '') : undefined;
    return impliedCall(scope, 'convert_from', [value, constant(encoding ?? 'UTF8', TYPE.name)], TYPE.text);
  }
  if (!saysEncoding(format)) return value;
  throw new PgError('datatype_mismatch', 'JSON ENCODING clause is only allowed for bytea input type', {
    location: format?.location,
  });
}

/** With FORMAT JSON, a string is JSON text and not a JSON string. `implied` is for places where that goes without saying. */
export function bindJsonValue(scope: Scope, { raw_expr, format }: JsonValueExpr = {}, implied = false): Expression {
  const given = withKnownType(scope.session, scope.bind(raw_expr));
  if (!implied && !saysFormat(format)) return given;
  const value = textOfBytes(scope, given, format);
  if (isJsonType(value.type)) return value;
  if (isString(scope, value.type)) return castTo(scope, value, TYPE.json);
  const message = `cannot use non-string types with ${saysFormat(format) ? 'explicit' : 'implicit'} FORMAT JSON clause`;
  throw new PgError('datatype_mismatch', message, { location: startOf(value) });
}

/** A document, in whichever type it comes, as `type`. */
export function bindDocument(scope: Scope, { raw_expr, format }: JsonValueExpr = {}, type: Oid): Expression {
  return castTo(scope, textOfBytes(scope, withKnownType(scope.session, scope.bind(raw_expr)), format), type);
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

export function convertToReturning(scope: Scope, json: Expression, returning: Typed | undefined): Expression {
  if (!returning) return json;
  if (baseType(scope.catalog, returning.type) !== TYPE.bytea)
    return castTo(scope, json, returning.type, returning.typmod, 'assignment');
  const bytes = impliedCall(
    scope,
    'convert_to',
    [castTo(scope, json, TYPE.text), constant('UTF8', TYPE.name)],
    TYPE.bytea,
  );
  return castTo(scope, bytes, returning.type);
}
