/** JSON_EXISTS, JSON_QUERY and JSON_VALUE. */
import type { JsonBehavior, JsonFuncExpr, Node } from 'libpg-query';
import { nodesOf } from '../../../sql/index.ts';
import type { Expression, Typed } from '../../bound/expression.ts';
import type { JsonExtraction, JsonExtractOptions, JsonFallback } from '../../bound/json-syntax.ts';
import { findExpression, isSetCall } from '../../bound/walk.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { baseTypeAndModifier, typedAs } from '../../schema/type-info.ts';
import { formatType } from '../../types/format-type.ts';
import type { JsonPath } from '../../types/json/path.ts';
import { formatJsonPath } from '../../types/json/path-printer.ts';
import { coerce } from '../coerce.ts';
import { startOf } from '../location.ts';
import type { Scope } from '../scope.ts';
import { bindDocument, bindJsonValue, returningType, saysFormat } from './formats.ts';

type Form = JsonExtraction['form'];
type Clauses = Pick<JsonFuncExpr, 'on_empty' | 'on_error' | 'wrapper' | 'quotes' | 'location'>;

const ALLOWED_FALLBACKS: Readonly<Record<Form, readonly JsonFallback['kind'][]>> = {
  exists: ['error', 'true', 'false', 'unknown'],
  query: ['error', 'null', 'empty array', 'empty object', 'default'],
  value: ['error', 'null', 'default'],
};
const DEFAULT_TYPES = { exists: TYPE.bool, query: TYPE.jsonb, value: TYPE.text };

export function fallbackKind({ btype = 'JSON_BEHAVIOR_NULL' }: JsonBehavior): JsonFallback['kind'] {
  const kind = btype.replace('JSON_BEHAVIOR_', '').replace('_', ' ').toLowerCase();
  return (kind === 'empty' ? 'empty array' : kind) as JsonFallback['kind'];
}

const CASTS = ['relabel', 'textCast', 'arrayCast', 'rowCast', 'domainCast', 'collate'];

function isPlainComputation(value: Expression): boolean {
  if ('operand' in value && value.operand && CASTS.includes(value.kind)) return isPlainComputation(value.operand);
  return ['constant', 'call', 'operator'].includes(value.kind);
}

/** A domain's constraints are left for the moment when the default is used. */
function bindDefault(scope: Scope, node: Node | undefined, returning: Typed): Expression {
  const value = scope.bind(node);
  const location = startOf(value);
  const refuse = (message: string) => new PgError('datatype_mismatch', message, { location });
  if (!isPlainComputation(value))
    throw refuse('can only specify a constant, non-aggregate function, or operator expression for DEFAULT');
  if (findExpression(value, ({ kind }) => kind === 'column'))
    throw refuse('DEFAULT expression must not contain column references');
  if (findExpression(value, isSetCall)) throw refuse('DEFAULT expression must not return a set');
  if (value.collation && returning.collation && value.collation !== returning.collation)
    throw new PgError('collation_mismatch', 'collation of DEFAULT expression conflicts with RETURNING clause', {
      location,
    });
  const { type, typmod } = baseTypeAndModifier(scope.catalog, returning.type, returning.typmod);
  const converted = coerce(
    scope.session,
    value,
    type,
    typmod,
    'SV'.includes(scope.catalog.get('type', type).category) ? 'assignment' : 'explicit',
  );
  if (converted) return converted;
  const [from, to] = [value.type, returning.type].map((oid) => formatType(scope.session, oid));
  throw new PgError('cannot_coerce', `cannot cast behavior expression of type ${from} to ${to}`, { location });
}

/** Appends the DEFAULT expressions to `args`. */
export function bindExtraction(
  scope: Scope,
  form: Form,
  returning: Typed,
  clauses: Clauses,
  args: Expression[],
): JsonExtraction {
  const wrapper =
    clauses.wrapper === 'JSW_CONDITIONAL'
      ? 'conditional'
      : clauses.wrapper === 'JSW_UNCONDITIONAL'
        ? 'unconditional'
        : undefined;
  const omitQuotes = clauses.quotes === 'JS_QUOTES_OMIT';
  if (wrapper && omitQuotes) {
    throw new PgError('syntax_error', 'SQL/JSON QUOTES behavior must not be specified when WITH WRAPPER is used', {
      location: clauses.location,
    });
  }
  const bindFallback = (behavior: JsonBehavior | undefined, clause: string): JsonFallback => {
    if (!behavior) return { kind: form === 'exists' ? 'false' : 'null' };
    const kind = fallbackKind(behavior);
    if (!ALLOWED_FALLBACKS[form].includes(kind))
      throw new PgError('syntax_error', `invalid ON ${clause} behavior`, { location: behavior.location });
    return kind === 'default'
      ? { kind, argument: args.push(bindDefault(scope, behavior.expr, returning)) - 1 }
      : { kind };
  };
  return {
    form,
    returning,
    wrapper,
    omitQuotes,
    onEmpty: bindFallback(clauses.on_empty, 'EMPTY'),
    onError: bindFallback(clauses.on_error, 'ERROR'),
  };
}

export function bindPath(scope: Scope, node: Node | undefined): Expression {
  const given = scope.bind(node);
  const path = coerce(scope.session, given, TYPE.jsonpath, -1, 'explicit');
  if (path) return path;
  const message = `JSON path expression must be of type jsonpath, not of type ${formatType(scope.session, given.type)}`;
  throw new PgError('datatype_mismatch', message, { location: startOf(given) });
}

export function bindPassing(scope: Scope, passing: readonly Node[] | undefined) {
  const written = nodesOf(passing, 'JsonArgument');
  return {
    variables: written.map(({ name = '' }) => name),
    values: written.map(({ val }) => bindJsonValue(scope, val)),
  };
}

/** Dates and times bring in the session's time zone. */
function isImmutable(scope: Scope, path: Expression, values: readonly Expression[]): boolean {
  if (path.kind !== 'constant' || values.some(({ type }) => scope.catalog.get('type', type).category === 'D'))
    return false;
  return path.value === null || !/\.(date|time)\w*\(/.test(formatJsonPath(path.value as JsonPath));
}

export function bindJsonQueryFunction(scope: Scope, node: JsonFuncExpr): Expression {
  const form = node.op === 'JSON_EXISTS_OP' ? 'exists' : node.op === 'JSON_QUERY_OP' ? 'query' : 'value';
  const format = node.output?.returning?.format;
  if (form === 'value' && saysFormat(format)) {
    throw new PgError('syntax_error', 'cannot specify FORMAT JSON in RETURNING clause of JSON_VALUE()', {
      location: format?.location,
    });
  }
  const document = bindDocument(scope, node.context_item, TYPE.jsonb);
  const path = bindPath(scope, node.pathspec);
  const { variables, values } = bindPassing(scope, node.passing);
  const args = [document, path, ...values];
  const returning = returningType(scope, node.output, true) ?? typedAs(scope.catalog, DEFAULT_TYPES[form]);
  const options: JsonExtractOptions = { ...bindExtraction(scope, form, returning, node, args), variables };
  const volatility = isImmutable(scope, path, values) ? 'i' : 's';
  return {
    kind: 'intrinsic',
    name: 'sql_json_extract',
    args,
    options,
    volatility,
    location: node.location,
    ...returning,
  };
}
