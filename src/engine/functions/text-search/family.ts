import type { Datum } from '../../types/datum.ts';
import type { TsQuery } from '../../types/text-search/query.ts';
import type { TsVector } from '../../types/text-search/vector.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { type JsonBuilder, TEXT_BUILDER, TREE_BUILDER } from '../json/encoding.ts';
import { type Flavor, JSON_TEXT, JSON_TREE } from '../json/flavor.ts';
import { rebuild } from '../json/rebuilding.ts';
import { configured, defaultConfiguration } from './analysis.ts';
import { headline } from './headline.ts';
import { inspectionFunctions } from './inspection.ts';
import { matches } from './matching.ts';
import { plainQuery, queryFunctions } from './query-building.ts';
import { rewritingFunctions } from './query-rewriting.ts';
import { rankingFunctions } from './ranking.ts';
import { updateTrigger } from './update-trigger.ts';
import { tsvectorFunctions, vectorOfTexts } from './vector-functions.ts';

const match = ({ lexemes }: TsVector, { root }: TsQuery) => root !== null && matches(root, lexemes);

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
  ...inspectionFunctions,
  ...rankingFunctions,
  ...rewritingFunctions,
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
  get_current_ts_config: atSite(
    ({ session }) =>
      () =>
        defaultConfiguration(session),
  ),
};
