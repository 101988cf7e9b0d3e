/** From a document to its lexemes: each token goes to the first dictionary for its type that recognises it. */
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { MAX_LEXEME_BYTES } from '../../types/text-search/lexeme-text.ts';
import { atSite, type Implementation } from '../implementation.ts';
import { lexize } from './dictionaries.ts';
import { type SearchToken, TOKEN_TYPES, tokensOf } from './tokenizer.ts';

export interface AnalyzedToken extends SearchToken {
  /** Absent for a token that takes no position, and empty for a stop word. */
  readonly lexeme?: string;
}

export type Analyzer = (document: string) => AnalyzedToken[];

export function analyzerOf(session: Session, configuration: Oid): Analyzer {
  const byType = session.catalog.derive(`text search configuration ${configuration}`, () => {
    const { mappings } = session.catalog.get('textSearchConfiguration', configuration);
    return new Map(mappings.map(({ tokenType, dictionaries }) => [TOKEN_TYPES[tokenType - 1], dictionaries]));
  });
  return (document) =>
    Array.from(tokensOf(document), (token) => {
      if (Buffer.byteLength(token.text) <= MAX_LEXEME_BYTES)
        return { ...token, lexeme: lexize(session, byType.get(token.type) ?? [], token.text)?.lexeme };
      const detail = `Words longer than ${MAX_LEXEME_BYTES} bytes are ignored.`;
      session.notice('word is too long to be indexed', { condition: 'program_limit_exceeded', detail });
      return token;
    });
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
