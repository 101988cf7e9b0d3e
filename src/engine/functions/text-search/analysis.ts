/** From a document to its lexemes. The configuration `simple` only folds case; `english` also stems and drops stop words. */
import { stem } from 'porter2';
import { unsupported } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { collatorOf } from '../../types/text/collation.ts';
import { MAX_LEXEME_BYTES } from '../../types/text-search/lexeme-text.ts';
import { atSite, type Implementation } from '../implementation.ts';
import { type SearchToken, TOKEN_TYPES, tokensOf } from './tokenizer.ts';

const ENGLISH_STOP_WORDS = new Set(
  `a about above after again against all am an and any are as at be because been before being below between both but by
  can did do does doing don down during each few for from further had has have having he her here hers herself him
  himself his how i if in into is it its itself just me more most my myself no nor not now of off on once only or other
  our ours ourselves out over own s same she should so some such t than that the their theirs them themselves then there
  these they this those through to too under until up very was we were what when where which while who whom why will
  with you your yours yourself yourselves`.split(/\s+/),
);

/** The empty string for a stop word. */
type Lexizer = (token: string) => string;

export function lexizerOf(session: Session, dictionary: Oid): Lexizer {
  const { name, template, initOptions = '' } = session.catalog.get('textSearchDictionary', dictionary);
  const options = Object.fromEntries(
    Array.from(initOptions.matchAll(/(\w+) = '?(\w+)/g), ([, key, value]) => [key, value.toLowerCase()]),
  );
  const { language = 'english', stopwords, ...others } = options;
  const kind = session.catalog.get('textSearchTemplate', template).name;
  const isEnglish = language === 'english' && (stopwords ?? 'english') === 'english';
  if (!['simple', 'snowball'].includes(kind) || !isEnglish || Object.keys(others).length > 0) {
    throw unsupported(`text search dictionary "${name}"`);
  }
  const ascii = collatorOf(session, 0).characters === 'ascii';
  return (token) => {
    const word = ascii ? token.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : token.toLowerCase();
    if (stopwords && ENGLISH_STOP_WORDS.has(word)) return '';
    return kind === 'snowball' ? stem(word) : word;
  };
}

export interface AnalyzedToken extends SearchToken {
  /** Absent for a token that takes no position, and empty for a stop word. */
  readonly lexeme?: string;
}

export type Analyzer = (document: string) => AnalyzedToken[];

/** These dictionaries recognise every word, so only the first of a list is ever asked. */
export function analyzerOf(session: Session, configuration: Oid): Analyzer {
  const lexizers = session.catalog.derive(`text search configuration ${configuration}`, () => {
    const { mappings } = session.catalog.get('textSearchConfiguration', configuration);
    return new Map(
      mappings.map(({ tokenType, dictionaries }) => [TOKEN_TYPES[tokenType - 1], lexizerOf(session, dictionaries[0])]),
    );
  });
  return (document) =>
    Array.from(tokensOf(document), (token) =>
      Buffer.byteLength(token.text) > MAX_LEXEME_BYTES
        ? token
        : { ...token, lexeme: lexizers.get(token.type)?.(token.text) },
    );
}

/** One for each position, with empty ones for stop words. */
export const lexemesOf = (analyze: Analyzer, document: string): string[] =>
  analyze(document).flatMap(({ lexeme }) => lexeme ?? []);

export const defaultConfiguration = (session: Session): Oid =>
  Number(behaviourOf(session, TYPE.regconfig).parse(session.settings.get('default_text_search_config'), -1));

export interface SearchContext {
  readonly session: Session;
  readonly analyze: Analyzer;
}

/** A function whose first argument, the configuration, may be left out. */
export function configured(compute: (context: SearchContext, ...args: never[]) => Datum): Implementation {
  return atSite(({ session, argumentTypes }) => {
    const run = (configuration: Oid, ...args: never[]) =>
      compute({ session, analyze: analyzerOf(session, configuration) }, ...args);
    return argumentTypes[0] === TYPE.regconfig
      ? run
      : (...args: never[]) => run(defaultConfiguration(session), ...args);
  });
}
