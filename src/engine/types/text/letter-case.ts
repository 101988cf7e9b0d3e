import { codePointOf } from './characters.ts';
import type { CharacterRules, Collator } from './collation.ts';

const NOT_ASCII = /[^\0-\x7f]/;
const DOTTED_CAPITAL_I = 0x130;

function oneForOne(codePoint: number, rules: CharacterRules, convert: (character: string) => string): number {
  if (rules === 'ascii' && codePoint > 0x7f) return codePoint;
  const [first, second] = convert(String.fromCodePoint(codePoint));
  return second === undefined ? codePointOf(first) : codePoint;
}

export function lowerCodePoint(codePoint: number, rules: CharacterRules): number {
  if (codePoint === DOTTED_CAPITAL_I && rules !== 'ascii') return codePointOf('i');
  return oneForOne(codePoint, rules, (character) => character.toLowerCase());
}

export const upperCodePoint = (codePoint: number, rules: CharacterRules): number =>
  oneForOne(codePoint, rules, (character) => character.toUpperCase());

const eachCodePoint = (text: string, convert: (codePoint: number) => number): string =>
  Array.from(text, (character) => String.fromCodePoint(convert(codePointOf(character)))).join('');

export function lowerCase(text: string, { characters, language }: Collator): string {
  if (characters === 'full') return text.toLocaleLowerCase(language ?? 'en');
  return NOT_ASCII.test(text) ? eachCodePoint(text, (each) => lowerCodePoint(each, characters)) : text.toLowerCase();
}

export function upperCase(text: string, { characters, language }: Collator): string {
  if (characters === 'full') return text.toLocaleUpperCase(language ?? 'en');
  return NOT_ASCII.test(text) ? eachCodePoint(text, (each) => upperCodePoint(each, characters)) : text.toUpperCase();
}

/** A form in which strings that differ only in case are the same. */
export function foldCase(text: string, collator: Collator): string {
  if (collator.characters === 'ascii') return lowerCase(text, collator);
  const unfolded = collator.characters === 'simple' ? 'ıİ' : 'ı';
  const fold = (character: string): string => lowerCase(upperCase(lowerCase(character, collator), collator), collator);
  return Array.from(text, (character) => (unfolded.includes(character) ? character : fold(character))).join('');
}

export const WORDS: Readonly<Record<CharacterRules, RegExp>> = {
  ascii: /[a-z\d]+/gi,
  simple: /[\p{Alphabetic}\d]+/gu,
  full: /[\p{Alphabetic}\p{Nd}]+/gu,
};

const DIGRAPH_TITLES: Readonly<Record<string, string>> = { Ǆ: 'ǅ', Ǉ: 'ǈ', Ǌ: 'ǋ', Ǳ: 'ǲ' };

function capitalize(word: string, collator: Collator): string {
  const [first] = word;
  const [capital, ...rest] = upperCase(first, collator);
  const title = collator.characters === 'full' ? (DIGRAPH_TITLES[capital] ?? capital) : capital;
  return (
    title + lowerCase(rest.join(''), collator) + lowerCase(word, collator).slice(lowerCase(first, collator).length)
  );
}

export function titleCase(text: string, collator: Collator): string {
  if (collator.characters !== 'full' || !collator.language) {
    return text.replace(WORDS[collator.characters], (word) => capitalize(word, collator));
  }
  const segments = new Intl.Segmenter(collator.language, { granularity: 'word' }).segment(text);
  return Array.from(segments, ({ segment }) =>
    segment.replace(/[\p{L}\p{N}].*/su, (word) => capitalize(word, collator)),
  ).join('');
}
