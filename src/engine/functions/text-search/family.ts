import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { listToArray, type Oid } from '../../types/datum.ts';
import type { TsQuery } from '../../types/text-search/query.ts';
import type { TsVector } from '../../types/text-search/vector.ts';
import { atSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { configured, defaultConfiguration, lexizerOf } from './analysis.ts';
import { headline } from './headline.ts';
import { matches } from './matching.ts';
import { plainQuery, queryFunctions } from './query-building.ts';
import { rankingFunctions } from './ranking.ts';
import { TOKEN_TYPES, tokensOf } from './tokenizer.ts';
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

const HEADLINE_SIGNATURES = [
  'text,tsquery',
  'text,tsquery,text',
  'regconfig,text,tsquery',
  'regconfig,text,tsquery,text',
];

export const textSearchFunctions: FunctionFamily = {
  ...queryFunctions,
  ...rankingFunctions,
  ...tsvectorFunctions,
  ...Object.fromEntries(HEADLINE_SIGNATURES.map((types) => [`ts_headline(${types})`, configured(headline)])),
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
