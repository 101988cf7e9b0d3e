/** From a document to its lexemes. The configuration `simple` only folds case; `english` also stems and drops stop words. */
import { stem } from 'porter2';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { collatorOf } from '../../types/text/collation.ts';
import { CONFIGURATIONS, DICTIONARIES, findSearchObject } from '../../types/text-search/configurations.ts';
import { MAX_LEXEME_BYTES } from '../../types/text-search/lexeme-text.ts';
import { atSite, type Implementation } from '../implementation.ts';
import { type SearchToken, type TokenType, tokensOf } from './tokenizer.ts';

const ENGLISH_STOP_WORDS = new Set(
  `a about above after again against all am an and any are as at be because been before being below between both but by
  can did do does doing don down during each few for from further had has have having he her here hers herself him
  himself his how i if in into is it its itself just me more most my myself no nor not now of off on once only or other
  our ours ourselves out over own s same she should so some such t than that the their theirs them themselves then there
  these they this those through to too under until up very was we were what when where which while who whom why will
  with you your yours yourself yourselves`.split(/\s+/),
);

const IGNORED: readonly TokenType[] = ['blank', 'tag', 'protocol', 'entity'];
const STEMMED: readonly TokenType[] = ['asciiword', 'word', 'asciihword', 'hword', 'hword_asciipart', 'hword_part'];

/** The empty string for a stop word. */
export function lexize(session: Session, dictionary: Oid, token: string): string {
  const ascii = collatorOf(session, 0).characters === 'ascii';
  const word = ascii ? token.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : token.toLowerCase();
  if (dictionary === DICTIONARIES.simple) return word;
  if (dictionary === DICTIONARIES.english_stem) return ENGLISH_STOP_WORDS.has(word) ? '' : stem(word);
  throw new PgError('internal_error', `cache lookup failed for text search dictionary ${dictionary}`);
}

export interface AnalyzedToken extends SearchToken {
  /** Absent for a token that takes no position, and empty for a stop word. */
  readonly lexeme?: string;
}

export type Analyzer = (document: string) => AnalyzedToken[];

function analyzerOf(session: Session, configuration: Oid): Analyzer {
  if (configuration !== CONFIGURATIONS.english && configuration !== CONFIGURATIONS.simple) {
    throw new PgError('internal_error', `cache lookup failed for text search configuration ${configuration}`);
  }
  return (document) =>
    Array.from(tokensOf(document), (token) => {
      if (IGNORED.includes(token.type) || Buffer.byteLength(token.text) > MAX_LEXEME_BYTES) return token;
      const stems = configuration === CONFIGURATIONS.english && STEMMED.includes(token.type);
      return { ...token, lexeme: lexize(session, stems ? DICTIONARIES.english_stem : DICTIONARIES.simple, token.text) };
    });
}

/** One for each position, with empty ones for stop words. */
export const lexemesOf = (analyze: Analyzer, document: string): string[] =>
  analyze(document).flatMap(({ lexeme }) => lexeme ?? []);

export const defaultConfiguration = (session: Session): Oid =>
  findSearchObject('configuration', session.settings.get('default_text_search_config'));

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
