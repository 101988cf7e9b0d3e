/** The functions that show what the parser and the dictionaries make of a text, and which words documents hold. */
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { type Datum, listToArray, type Oid } from '../../types/datum.ts';
import { objectNamed } from '../../types/system/object-names.ts';
import { compareCodePoints } from '../../types/text/characters.ts';
import { WEIGHT_LETTERS } from '../../types/text-search/lexeme-text.ts';
import type { TsVector } from '../../types/text-search/vector.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { rowsOfQuery } from '../query-argument.ts';
import { defaultConfiguration } from './analysis.ts';
import { dictionaryOf, hasPlainLocale, lexize } from './dictionaries.ts';
import type { Phrase } from './meaning.ts';
import { TOKEN_DESCRIPTIONS, TOKEN_TYPES, tokenId, tokensOf } from './tokenizer.ts';

const recordOf = ({ resultFields: fields }: CallSite, values: Datum[]) => ({ type: TYPE.record, values, fields });

const lexemeArray = (found: Phrase | undefined) =>
  found
    ? listToArray(
        TYPE.text,
        found.meanings.flatMap(({ readings }) => readings.flat()),
      )
    : null;

/** Inspection shows a filter's own answer, and gives a thesaurus no further words. */
function lexizeAlone(session: Session, dictionaries: readonly Oid[], word: string) {
  return lexize(
    dictionaries.map((oid) => ({ ...dictionaryOf(session, oid), isFilter: false })),
    word,
    () => undefined,
  );
}

/** Every parser is made of the default one's functions, since there are no others. */
function requireParser(session: Session, parser: Oid | string): void {
  if (typeof parser === 'number') session.catalog.get('textSearchParser', parser);
  else objectNamed('textSearchParser', 'text search parser')(session, parser);
}

function* explainTokens(site: CallSite, configuration: Oid, document: string): Iterable<Datum> {
  const { session } = site;
  const { mappings } = session.catalog.get('textSearchConfiguration', configuration);
  for (const { type, text } of tokensOf(document, hasPlainLocale(session))) {
    const dictionaries = mappings.find(({ tokenType }) => tokenType === tokenId(type))?.dictionaries ?? [];
    const found = lexizeAlone(session, dictionaries, text);
    const tried = listToArray(TYPE.regdictionary, dictionaries);
    const outcome = [found ? dictionaries[found.index] : null, lexemeArray(found)];
    yield recordOf(site, [type, TOKEN_DESCRIPTIONS[type], text, tried, ...outcome]);
  }
}

/** Each word with the number of its documents and of its occurrences. Without weights, all count. */
function countWords(vectors: readonly (TsVector | null)[], weightLetters: string): Datum[][] {
  const weights = [...WEIGHT_LETTERS].map((letter) => weightLetters.toUpperCase().includes(letter));
  const counts = new Map<string, [number, number]>();
  for (const { word, occurrences } of vectors.flatMap((vector) => vector?.lexemes ?? [])) {
    const count = weights.includes(true)
      ? occurrences.filter(({ weight }) => weights[weight]).length
      : occurrences.length || 1;
    const [documents, entries] = counts.get(word) ?? [0, 0];
    if (count > 0) counts.set(word, [documents + 1, entries + count]);
  }
  return [...counts].sort(([left], [right]) => compareCodePoints(right, left)).map((entry) => entry.flat());
}

export const inspectionFunctions: FunctionFamily = {
  ts_token_type: returningSet((site) => (parser: Oid | string) => {
    requireParser(site.session, parser);
    return TOKEN_TYPES.map((type) => recordOf(site, [tokenId(type), type, TOKEN_DESCRIPTIONS[type]]));
  }),
  ts_parse: returningSet((site) => (parser: Oid | string, document: string) => {
    requireParser(site.session, parser);
    return Array.from(tokensOf(document, hasPlainLocale(site.session)), ({ type, text }) =>
      recordOf(site, [tokenId(type), text]),
    );
  }),
  ts_lexize: atSite(
    ({ session }) =>
      (dictionary: Oid, token: string) =>
        lexemeArray(lexizeAlone(session, [dictionary], token)),
  ),
  'ts_debug(regconfig,text)': returningSet((site) => explainTokens.bind(undefined, site)),
  'ts_debug(text)': returningSet(
    (site) => (document: string) => explainTokens(site, defaultConfiguration(site.session), document),
  ),
  ts_stat: {
    kind: 'setTask',
    bind: (site) =>
      function* (sql: string, weights = '') {
        const complaint = 'ts_stat query must return one tsvector column';
        const rows = yield* rowsOfQuery(site.session, sql, [TYPE.tsvector], complaint);
        return countWords(rows.flat() as (TsVector | null)[], weights).map((values) => recordOf(site, values));
      },
  },
};
