/** From a document to its lexemes: each token goes to the first dictionary for its type that recognises it. */
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { MAX_LEXEME_BYTES } from '../../types/text-search/lexeme-text.ts';
import { atSite, type Implementation } from '../implementation.ts';
import { dictionaryOf, hasPlainLocale, lexize } from './dictionaries.ts';
import type { Dictionary, Meaning } from './meaning.ts';
import { type SearchToken, TOKEN_TYPES, type TokenType, tokensOf } from './tokenizer.ts';

export interface AnalyzedToken extends SearchToken {
  /** One for each position that the token takes. The first token of a phrase takes them all. */
  meanings: readonly Meaning[];
  /** For the later tokens of a phrase, what the first one holds. */
  phrase?: readonly Meaning[];
}

export type Analyzer = (document: string) => AnalyzedToken[];

function isIndexable(session: Session, { text }: SearchToken): boolean {
  if (Buffer.byteLength(text) <= MAX_LEXEME_BYTES) return true;
  const detail = `Words longer than ${MAX_LEXEME_BYTES} bytes are ignored.`;
  session.notice('word is too long to be indexed', { condition: 'program_limit_exceeded', detail });
  return false;
}

export function analyzerOf(session: Session, configuration: Oid): Analyzer {
  const { byType, loaded } = session.catalog.derive(`text search configuration ${configuration}`, () => {
    const { mappings } = session.catalog.get('textSearchConfiguration', configuration);
    return {
      byType: new Map(mappings.map(({ tokenType, dictionaries }) => [TOKEN_TYPES[tokenType - 1], dictionaries])),
      loaded: new Map<TokenType, Dictionary[]>(),
    };
  });
  // A dictionary that cannot be loaded matters only to the kinds of token that go to it.
  const dictionariesFor = (type: TokenType) => {
    const dictionaries = loaded.get(type) ?? byType.get(type)?.map((oid) => dictionaryOf(session, oid)) ?? [];
    loaded.set(type, dictionaries);
    return dictionaries;
  };
  const isPlain = hasPlainLocale(session);
  return (document) => {
    const tokens: AnalyzedToken[] = Array.from(tokensOf(document, isPlain), (token) => ({ ...token, meanings: [] }));
    const words = tokens.filter((token) => isIndexable(session, token) && byType.has(token.type));
    for (let index = 0; index < words.length; ) {
      const word = words[index];
      const found = lexize(dictionariesFor(word.type), word.text, (distance, dictionary) => {
        const later = words.at(index + distance);
        return later && dictionariesFor(later.type).includes(dictionary) ? later.text : undefined;
      });
      if (found) word.meanings = found.meanings;
      if (found && found.length > 1)
        for (const later of tokens.slice(tokens.indexOf(word) + 1, tokens.indexOf(words[index + found.length - 1]) + 1))
          later.phrase = found.meanings;
      index += found?.length ?? 1;
    }
    return tokens;
  };
}

/** One for each position, stop words included. */
export const meaningsOf = (analyze: Analyzer, document: string): Meaning[] =>
  analyze(document).flatMap(({ meanings }) => meanings);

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
