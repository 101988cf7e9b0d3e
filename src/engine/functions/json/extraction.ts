/** JSON_EXISTS, JSON_QUERY and JSON_VALUE, which are also the columns of JSON_TABLE. */
import { FIRST_VARIABLE, type JsonExtraction, type JsonFallback } from '../../bound/json-syntax.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { baseType, baseTypeAndModifier } from '../../schema/type-info.ts';
import type { Datum } from '../../types/datum.ts';
import { domainCheck, isConstrained } from '../../types/domain-check.ts';
import { EMPTY_OBJECT, isContainer, type JsonValue } from '../../types/json/value.ts';
import { formatJson } from '../../types/json/writer.ts';
import { behaviourOf } from '../../types/registry.ts';
import type { CallSite } from '../implementation.ts';
import { attempt } from './attempt.ts';
import { jsonDecoder } from './decoding.ts';
import { isStructured, jsonEncoder, TREE_BUILDER } from './encoding.ts';
import { JSON_TREE } from './flavor.ts';
import type { PathEnvironment, PathEvaluation } from './path/evaluation.ts';
import { type Item, jsonOf } from './path/item.ts';
import { isTemporal, type Temporal } from './path/temporal.ts';

const TEMPORAL_TYPES = ['date', 'time', 'timetz', 'timestamp', 'timestamptz'] as const;

/** Gives the path's variables their values from PASSING. */
export function environmentFrom(
  { session, argumentTypes }: CallSite,
  names: readonly string[],
): (args: readonly Datum[]) => PathEnvironment {
  const converters = names.map((_, index): ((value: Datum) => Item) => {
    const type = baseType(session.catalog, argumentTypes[FIRST_VARIABLE + index]);
    const temporal = TEMPORAL_TYPES.find((name) => TYPE[name] === type);
    if (!temporal) return jsonEncoder(session, type, TREE_BUILDER);
    return (value) => (value === null ? null : ({ temporal, value, offset: 0 } as Temporal));
  });
  return (args) => ({
    session,
    usesZone: true,
    variable(name) {
      const index = names.indexOf(name);
      return index < 0 ? undefined : converters[index](args[FIRST_VARIABLE + index]);
    },
  });
}

/** The conversions into the RETURNING type. They check a domain's constraints. */
function conversionsTo(session: Session, { returning, omitQuotes }: JsonExtraction) {
  const { type, typmod } = baseTypeAndModifier(session.catalog, returning.type, returning.typmod);
  const check = domainCheck(session, returning.type);
  const readsBareText = isConstrained(session.catalog, returning.type);
  const { parse } = behaviourOf(session, type);
  const decode = isStructured(session, type)
    ? jsonDecoder(session, JSON_TREE, returning.type, returning.typmod)
    : undefined;
  const ofText = (text: string) => check(parse(text, typmod));
  return {
    check,
    ofTruth: (truth: boolean) => (type === TYPE.int4 ? check(Number(truth)) : ofText(String(truth))),
    ofJson(value: JsonValue): Datum {
      if (omitQuotes) return ofText(typeof value === 'string' ? value : formatJson(value));
      // The decoder would read a string as the type's own text; here it is a scalar like any other.
      return decode ? decode(isContainer(value) ? value : false) : ofText(formatJson(value));
    },
    ofScalar(item: Item): Datum {
      if (item === null) return check(null);
      if (readsBareText && !isTemporal(item)) return ofText(typeof item === 'string' ? item : formatJson(item));
      if (type === TYPE.json || type === TYPE.jsonb) return ofText(formatJson(jsonOf(item)));
      if (isTemporal(item)) return ofText(behaviourOf(session, TYPE[item.temporal]).format(item.value));
      return ofText(
        typeof item === 'string' ? item : typeof item === 'boolean' ? (item ? 't' : 'f') : formatJson(item),
      );
    },
  };
}

const EMPTY = Symbol('no item');

/** Without an evaluation, the document or the path was null. */
export type Extractor = (evaluation: PathEvaluation | undefined, args: readonly Datum[]) => Datum;

export function extractor(session: Session, extraction: JsonExtraction, column?: string): Extractor {
  const { form, wrapper, onEmpty, onError } = extraction;
  const { check, ofTruth, ofJson, ofScalar } = conversionsTo(session, extraction);
  const subject = `JSON path expression ${column === undefined ? `in JSON_${form.toUpperCase()}` : `for column "${column}"`}`;

  const extract = (evaluation: PathEvaluation): Datum | typeof EMPTY => {
    if (form === 'exists') return ofTruth(evaluation.exists());
    const items = evaluation.items();
    if (items.length === 0) return EMPTY;
    if (form === 'value') {
      if (items.length === 1 && !isContainer(items[0])) return ofScalar(items[0]);
      throw new PgError(
        items.length > 1 ? 'more_than_one_sql_json_item' : 'sql_json_scalar_required',
        `${subject} must return single scalar item`,
      );
    }
    if (wrapper === 'unconditional' || (wrapper && items.length > 1)) return ofJson(items.map(jsonOf));
    if (items.length === 1) return ofJson(jsonOf(items[0]));
    throw new PgError(
      'more_than_one_sql_json_item',
      `${subject} must return single item when no wrapper is requested`,
      {
        hint: 'Use the WITH WRAPPER clause to wrap SQL/JSON items into an array.',
      },
    );
  };

  const substitute = (fallback: JsonFallback, args: readonly Datum[]): Datum => {
    if (fallback.kind === 'default') return check(args[fallback.argument]);
    if (fallback.kind === 'true' || fallback.kind === 'false') return ofTruth(fallback.kind === 'true');
    if (fallback.kind === 'empty array' || fallback.kind === 'empty object')
      return ofJson(fallback.kind === 'empty array' ? [] : EMPTY_OBJECT);
    return check(null);
  };

  const fallBack = (fallback: JsonFallback, clause: string, args: readonly Datum[], failure: () => PgError): Datum => {
    if (fallback.kind === 'error') throw failure();
    const result = attempt(() => substitute(fallback, args));
    if (!(result instanceof PgError)) return result;
    const message = `could not coerce ON ${clause} expression (${fallback.kind.toUpperCase()}) to the RETURNING type`;
    throw new PgError('datatype_mismatch', message, { detail: result.message });
  };

  const nothingFound = () =>
    new PgError(
      'no_sql_json_item',
      `no SQL/JSON item found for specified path${column === undefined ? '' : ` of column "${column}"`}`,
    );

  return (evaluation, args) => {
    const result = attempt(() => (evaluation ? extract(evaluation) : check(null)));
    if (result instanceof PgError) return fallBack(onError, 'ERROR', args, () => result);
    return result === EMPTY ? fallBack(onEmpty, 'EMPTY', args, nothingFound) : result;
  };
}
