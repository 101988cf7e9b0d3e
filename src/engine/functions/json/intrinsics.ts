/** What SQL/JSON syntax runs. binder/json/ emits these; they see nulls. */
import type { JsonConstructorOptions, JsonExtractOptions } from '../../bound/json-syntax.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { asBuffer } from '../../types/binary-form.ts';
import type { Datum } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import type { JsonPath } from '../../types/json/path.ts';
import { validateJson } from '../../types/json/reader.ts';
import type { Jsonb } from '../../types/json/value.ts';
import { behaviourOf } from '../../types/registry.ts';
import { decodeUtf8 } from '../../types/text/characters.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { attempt } from './attempt.ts';
import { arrayBuilder, JSON_OUTPUT, JSONB_OUTPUT, type Output, objectBuilder } from './building.ts';
import { jsonEncoder, TEXT_BUILDER } from './encoding.ts';
import { environmentFrom, extractor } from './extraction.ts';
import { JSON_TEXT, JSON_TREE } from './flavor.ts';
import { jsonTable } from './json-table.ts';
import { PathEvaluation } from './path/evaluation.ts';

const constructing = (create: typeof arrayBuilder) =>
  atSite(({ session, argumentTypes, resultType, options }) => {
    const output: Output<unknown> = resultType === TYPE.jsonb ? JSONB_OUTPUT : JSON_OUTPUT;
    const build = create(session, argumentTypes, output, options);
    return (...values: Datum[]) => build(values);
  });

type JsonSource = string | Uint8Array | Jsonb;

function textOf(source: JsonSource): string {
  if (typeof source === 'string') return source;
  return source instanceof Uint8Array ? decodeUtf8(asBuffer(source)) : JSON_TREE.format(source.root);
}

/** Every conversion between these types goes through the text. */
const convert = atSite(({ session, argumentTypes: [given], resultType, resultTypmod }) => {
  const { parse } = behaviourOf(session, resultType);
  const check = domainCheck(session, resultType);
  return (source: JsonSource | null) => {
    if (source === null || (given === resultType && resultTypmod < 0)) return check(source);
    return resultType === TYPE.bytea ? Buffer.from(textOf(source)) : check(parse(textOf(source), resultTypmod));
  };
});

const isJson = atSite(({ options }) => {
  const { wanted, uniqueKeys } = options as JsonConstructorOptions;
  return (source: JsonSource | null) => {
    if (source === null) return null;
    const text = textOf(source);
    if (attempt(() => validateJson(text, { uniqueKeys, keepsEscapes: !uniqueKeys })) instanceof PgError) return false;
    const kind = JSON_TEXT.kindOf(JSON_TEXT.open(text));
    return !wanted || wanted === (kind === 'array' || kind === 'object' ? kind : 'scalar');
  };
});

const extract = atSite((site) => {
  const options = site.options as JsonExtractOptions;
  const run = extractor(site.session, options);
  const environmentOf = environmentFrom(site, options.variables);
  return (...args: Datum[]) => {
    const [document, path] = args as [Jsonb | null, JsonPath | null];
    return run(document && path ? new PathEvaluation(environmentOf(args), path, document.root) : undefined, args);
  };
});

export const jsonIntrinsics: FunctionFamily = {
  sql_json_object: constructing(objectBuilder),
  sql_json_array: constructing(arrayBuilder),
  sql_json_parse: atSite(({ options }) => {
    const { uniqueKeys } = options as JsonConstructorOptions;
    return (text: string | null) => (text !== null && uniqueKeys ? validateJson(text, { uniqueKeys }) : text);
  }),
  sql_json_scalar: atSite(({ session, argumentTypes: [type] }) => {
    const encode = jsonEncoder(session, type, TEXT_BUILDER);
    return (value: Datum) => (value === null ? null : encode(value));
  }),
  sql_json_serialize: convert,
  sql_json_format: convert,
  sql_json_returning: convert,
  sql_json_is: isJson,
  sql_json_extract: extract,
  sql_json_table: jsonTable,
};
