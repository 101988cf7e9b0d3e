import { quoteName } from '../../sql/quote.ts';
import { readFacts } from '../facts.ts';

/** In UTF-8 bytes. */
export const MAXIMUM_NAME_LENGTH = 63;

let wordsNeedingQuotes: Set<string> | undefined;

function needsQuotes(name: string): boolean {
  wordsNeedingQuotes ??= new Set(
    readFacts<{ word: string; category: string }>('keywords').flatMap(({ word, category }) =>
      category === 'U' ? [] : word,
    ),
  );
  return !/^[a-z_][a-z0-9_]*$/.test(name) || wordsNeedingQuotes.has(name);
}

export function quoteIdentifier(name: string): string {
  return needsQuotes(name) ? quoteName(name) : name;
}

/** Cuts a name to a number of UTF-8 bytes, between characters. */
export function truncateName(name: string, bytes = MAXIMUM_NAME_LENGTH): string {
  if (Buffer.byteLength(name) <= bytes) return name;
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(bytes));
  return name.slice(0, read);
}

const NAME_BEFORE = {
  '.': /\s*(?:"((?:[^"]|"")*)"|([^\s".][^\s.]*))\s*/y,
  ',': /\s*(?:"((?:[^"]|"")*)"|([^\s",][^\s,]*))\s*/y,
};

/** Splits `a."B".c` or `"$user", public` into names, folded as SQL does. Undefined if the text is malformed. */
export function splitNames(text: string, separator: '.' | ','): string[] | undefined {
  const pattern = NAME_BEFORE[separator];
  const names: string[] = [];
  if (text.trim() === '') return names;
  for (let position = 0; ; position = pattern.lastIndex + 1) {
    pattern.lastIndex = position;
    const [, quoted, bare] = pattern.exec(text) ?? [];
    const name = quoted?.replaceAll('""', '"') ?? bare?.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    if (name === undefined) return undefined;
    names.push(truncateName(name));
    if (pattern.lastIndex === text.length) return names;
    if (text[pattern.lastIndex] !== separator) return undefined;
  }
}
