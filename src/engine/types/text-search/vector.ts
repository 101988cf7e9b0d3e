import { PgError } from '../../errors.ts';
import type { TypeBehaviour } from '../behaviour.ts';
import { int32Bytes, skipSpace } from '../part.ts';
import { compareCodePoints } from '../text/characters.ts';
import {
  lexemeBytes,
  quoteLexeme,
  readLexeme,
  SearchReader,
  searchSyntaxError,
  uint16Bytes,
  WEIGHT_LETTERS,
} from './lexeme-text.ts';

export interface Occurrence {
  readonly position: number;
  readonly weight: number;
}

export interface Lexeme {
  readonly word: string;
  /** In order. None in a stripped vector. */
  readonly occurrences: readonly Occurrence[];
}

export interface TsVector {
  /** Distinct, and in byte order. */
  readonly lexemes: readonly Lexeme[];
}

const POSITION_BITS = 14;
const MAX_POSITION = 2 ** POSITION_BITS - 1;
const MAX_OCCURRENCES = 256;

function distinctOccurrences(occurrences: readonly Occurrence[]): Occurrence[] {
  return occurrences
    .map(({ position, weight }) => ({ position: Math.min(position, MAX_POSITION), weight }))
    .sort((left, right) => left.position - right.position || right.weight - left.weight)
    .filter(({ position }, index, all) => position !== all[index - 1]?.position)
    .slice(0, MAX_OCCURRENCES);
}

/** Merges repeated words. At a repeated position, the higher weight counts. */
export function vectorOf(lexemes: Iterable<Lexeme>): TsVector {
  const byWord = new Map<string, Occurrence[]>();
  for (const { word, occurrences } of lexemes) {
    const known = byWord.get(word);
    if (known) known.push(...occurrences);
    else byWord.set(word, [...occurrences]);
  }
  const merged = Array.from(byWord, ([word, occurrences]) => ({ word, occurrences: distinctOccurrences(occurrences) }));
  return { lexemes: merged.sort((left, right) => compareCodePoints(left.word, right.word)) };
}

const OCCURRENCES = /:(\d+[a-d*]?(?:,\d+[a-d*]?)*)(?=\s|$)/iy;

function* readLexemes(text: string): Iterable<Lexeme> {
  for (let start = skipSpace(text, 0); start < text.length; ) {
    const { word, end } = readLexeme('tsvector', text, start);
    OCCURRENCES.lastIndex = end;
    const match = OCCURRENCES.exec(text);
    if (!match && text[end] === ':') throw searchSyntaxError('tsvector', text);
    const occurrences = (match?.[1].toUpperCase().replaceAll('*', 'A').split(',') ?? []).map((item) => {
      const position = Number.parseInt(item, 10);
      if (position === 0) throw new PgError('syntax_error', `wrong position info in tsvector: "${text}"`);
      return { position, weight: Math.max(WEIGHT_LETTERS.indexOf(item.slice(-1)), 0) };
    });
    yield { word, occurrences };
    start = skipSpace(text, end + (match?.[0].length ?? 0));
  }
}

function formatVector({ lexemes }: TsVector): string {
  const formatOccurrence = ({ position, weight }: Occurrence) => position + (weight > 0 ? WEIGHT_LETTERS[weight] : '');
  return lexemes
    .map(
      ({ word, occurrences }) =>
        quoteLexeme(word) + (occurrences.length > 0 ? `:${occurrences.map(formatOccurrence)}` : ''),
    )
    .join(' ');
}

function receiveVector(bytes: Buffer): TsVector {
  const reader = new SearchReader(bytes);
  const lexemes: Lexeme[] = [];
  for (let left = reader.unsigned(4); left > 0; left--) {
    const word = reader.word();
    const packed = Array.from({ length: reader.unsigned(2) }, () => reader.unsigned(2));
    lexemes.push({
      word,
      occurrences: packed.map((bits) => ({ position: bits & MAX_POSITION, weight: bits >> POSITION_BITS })),
    });
  }
  return reader.finish(vectorOf(lexemes));
}

function sendVector({ lexemes }: TsVector): Buffer {
  const parts = lexemes.flatMap(({ word, occurrences }) => [
    lexemeBytes(word),
    uint16Bytes(occurrences.length, ...occurrences.map(({ position, weight }) => (weight << POSITION_BITS) | position)),
  ]);
  return Buffer.concat([int32Bytes(lexemes.length), ...parts]);
}

/** PostgreSQL orders vectors by their stored size first. */
function storedSize({ lexemes }: TsVector): number {
  return lexemes.reduce((size, { word, occurrences: { length } }) => {
    const withWord = size + Buffer.byteLength(word);
    return length === 0 ? withWord : withWord + (withWord % 2) + 2 + 2 * length;
  }, 4 * lexemes.length);
}

function compareLexemes(left: Lexeme, right: Lexeme): number {
  const [ones, others] = [left.occurrences, right.occurrences];
  return ones.reduce(
    (order, { position, weight }, index) => order || others[index].position - position || others[index].weight - weight,
    Math.sign(others.length) - Math.sign(ones.length) ||
      compareCodePoints(left.word, right.word) ||
      others.length - ones.length,
  );
}

export const tsvector: TypeBehaviour<TsVector> = {
  parse: (text) => vectorOf(readLexemes(text)),
  format: formatVector,
  receive: receiveVector,
  send: sendVector,
  compare: (left, right) =>
    Math.sign(
      left.lexemes.reduce(
        (order, lexeme, index) => order || compareLexemes(lexeme, right.lexemes[index]),
        storedSize(left) - storedSize(right) || left.lexemes.length - right.lexemes.length,
      ),
    ),
  hashKey: formatVector,
};
