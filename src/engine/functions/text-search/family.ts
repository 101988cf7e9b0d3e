import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type Datum, listToArray, type Oid } from '../../types/datum.ts';
import type { TsQuery } from '../../types/text-search/query.ts';
import type { TsVector } from '../../types/text-search/vector.ts';
import { atSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { type JsonBuilder, TEXT_BUILDER, TREE_BUILDER } from '../json/encoding.ts';
import { type Flavor, JSON_TEXT, JSON_TREE } from '../json/flavor.ts';
import { rebuild } from '../json/rebuilding.ts';
import { configured, defaultConfiguration, lexizerOf } from './analysis.ts';
import { headline } from './headline.ts';
import { matches } from './matching.ts';
import { plainQuery, queryFunctions } from './query-building.ts';
import { rankingFunctions } from './ranking.ts';
import { TOKEN_TYPES, tokensOf } from './tokenizer.ts';
import { updateTrigger } from './update-trigger.ts';
import { tsvectorFunctions, vectorOfTexts } from './vector-functions.ts';

const match = ({ lexemes }: TsVector, { root }: TsQuery) => root !== null && matches(root, lexemes);

const parseDocument = returningSet(({ resultFields: fields }) => (parser: string, document: string) => {
  if (!/^(pg_catalog\.)?default$/i.test(parser))
    throw new PgError('undefined_object', `text search parser "${parser}" does not exist`);
  return Array.from(tokensOf(document), ({ type, text }) => ({
    type: TYPE.record,
    values: [TOKEN_TYPES.indexOf(type) + 1, text],
    fields,
  }));
});

function headlineFunctions(type: string, compute: Parameters<typeof configured>[0]): FunctionFamily {
  const signatures = ['', 'regconfig,'].flatMap((first) =>
    ['', ',text'].map((last) => `${first}${type},tsquery${last}`),
  );
  return Object.fromEntries(signatures.map((types) => [`ts_headline(${types})`, configured(compute)]));
}

/** Each string of the document gets its own headline. */
const jsonHeadlines = <Node>(flavor: Flavor<Node>, builder: JsonBuilder<Node>) =>
  headlineFunctions(flavor.name, (context, document: Datum, query: TsQuery, options?: string) =>
    rebuild(flavor, builder, document, { string: (text) => headline(context, text, query, options) }),
  );

export const textSearchFunctions: FunctionFamily = {
  ...queryFunctions,
  ...rankingFunctions,
  ...tsvectorFunctions,
  ...headlineFunctions('text', headline),
  ...jsonHeadlines(JSON_TEXT, TEXT_BUILDER),
  ...jsonHeadlines(JSON_TREE, TREE_BUILDER),
  tsvector_update_trigger: updateTrigger(false),
  tsvector_update_trigger_column: updateTrigger(true),
  ts_match_vq: match,
  ts_match_qv: (query: TsQuery, vector: TsVector) => match(vector, query),
  ts_match_tq: configured((context, text: string, query: TsQuery) => match(vectorOfTexts(context, [text]), query)),
  ts_match_tt: configured((context, text: string, query: string) =>
    match(vectorOfTexts(context, [text]), plainQuery(context, query)),
  ),
  'ts_parse(text,text)': parseDocument,
  ts_lexize: atSite(
    ({ session }) =>
      (dictionary: Oid, token: string) =>
        listToArray(TYPE.text, [lexizerOf(session, dictionary)(token)].filter(Boolean)),
  ),
  get_current_ts_config: atSite(
    ({ session }) =>
      () =>
        defaultConfiguration(session),
  ),
};
