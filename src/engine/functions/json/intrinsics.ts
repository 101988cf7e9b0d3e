/** What SQL/JSON syntax runs. binder/json/ emits these; they see nulls. */
import type { JsonConstructorOptions, JsonExtractOptions } from '../../bound/json-syntax.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Datum } from '../../types/datum.ts';
import type { JsonPath } from '../../types/json/path.ts';
import { validateJson } from '../../types/json/reader.ts';
import type { Jsonb } from '../../types/json/value.ts';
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

const isJson = atSite(({ options }) => {
  const { wanted, uniqueKeys } = options as JsonConstructorOptions;
  return (value: string | Jsonb | null) => {
    if (value === null) return null;
    if (
      typeof value === 'string' &&
      attempt(() => validateJson(value, { uniqueKeys, keepsEscapes: !uniqueKeys })) instanceof PgError
    )
      return false;
    const kind = typeof value === 'string' ? JSON_TEXT.kindOf(JSON_TEXT.open(value)) : JSON_TREE.kindOf(value.root);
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
  sql_json_serialize: (value: string | Jsonb | null) =>
    value === null || typeof value === 'string' ? value : JSON_TREE.format(value.root),
  sql_json_is: isJson,
  sql_json_extract: extract,
  sql_json_table: jsonTable,
};
