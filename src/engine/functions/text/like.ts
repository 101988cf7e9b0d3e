/**
 * LIKE. A pattern is cut at its percent signs into pieces of fixed length. The first and the last are anchored, and each
 * other one is taken at the earliest place it fits, which is never a wrong choice.
 */

import { PgError } from '../../errors.ts';
import { asBuffer } from '../../types/binary-form.ts';
import { C_COLLATOR, type Collator } from '../../types/text/collation.ts';
import { lowerCase } from '../../types/text/letter-case.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { checkEscapeCharacter } from '../regex/similar.ts';
import { collatorAt } from './call-collation.ts';

type Matcher = (text: string) => boolean;

/** A run of literal text, or null for an underscore. */
type Piece = (string | null)[];

function piecesOf(pattern: string): { pieces: Piece[]; endsInEscape: boolean } {
  const pieces: Piece[] = [[]];
  let endsInEscape = false;
  for (const [token] of pattern.matchAll(/[%_]|(?:\\.|[^%_\\])+|\\/gsu)) {
    if (token === '%') pieces.push([]);
    else if (token === '\\') endsInEscape = true;
    else pieces.at(-1)?.push(token === '_' ? null : token.replace(/\\(.)/gsu, '$1'));
  }
  return { pieces, endsInEscape };
}

const widthAt = (text: string, position: number): number => ((text.codePointAt(position) ?? 0) > 0xffff ? 2 : 1);

/** Where the piece ends if it starts at `start`, or -1. */
function matchPiece(text: string, start: number, piece: Piece): number {
  let position = start;
  for (const literal of piece) {
    if (literal === null ? position >= text.length : !text.startsWith(literal, position)) return -1;
    position += literal === null ? widthAt(text, position) : literal.length;
  }
  return position;
}

/** The end of the piece's earliest match from `from` on, or -1. */
function findPiece(text: string, from: number, piece: Piece, atEnd: boolean): number {
  const [first] = piece;
  if (atEnd && first !== null && piece.length <= 1) {
    const suffix = first ?? '';
    return text.length - suffix.length >= from && text.endsWith(suffix) ? text.length : -1;
  }
  for (let start = from; start <= text.length; start += widthAt(text, start)) {
    if (first) start = text.indexOf(first, start);
    if (start < 0) return -1;
    const end = matchPiece(text, start, piece);
    if (atEnd ? end === text.length : end >= 0) return end;
  }
  return -1;
}

function exactMatcher(pieces: readonly Piece[]): Matcher {
  return (text) => {
    let position = matchPiece(text, 0, pieces[0]);
    for (let index = 1; index < pieces.length && position >= 0; index++) {
      position = findPiece(text, position, pieces[index], index === pieces.length - 1);
    }
    return position === text.length;
  };
}

/** Under a nondeterministic collation, a literal may equal text of any length. So all reachable positions are kept. */
function collatedMatcher(pieces: readonly Piece[], { compare }: Collator): Matcher {
  return (text) => {
    const characters = [...text];
    const everywhere = Array.from({ length: characters.length + 1 }, (_, position) => position);
    let reached = [0];
    for (const [index, piece] of pieces.entries()) {
      if (index > 0 && reached.length > 0) reached = everywhere.slice(reached[0]);
      for (const literal of piece) {
        const fits = (start: number, end: number): boolean =>
          literal === null
            ? end === start + 1
            : end >= start && compare(characters.slice(start, end).join(''), literal) === 0;
        reached = everywhere.filter((end) => reached.some((start) => fits(start, end)));
      }
    }
    return reached.includes(characters.length);
  };
}

function compileLike(pattern: string, collator: Collator): Matcher {
  const { pieces, endsInEscape } = piecesOf(pattern);
  if (endsInEscape) {
    pieces.at(-1)?.push(null);
    pieces.push([]);
  }
  const matches = collator.deterministic ? exactMatcher(pieces) : collatedMatcher(pieces, collator);
  if (!endsInEscape) return matches;
  // The stray escape is an error only for text that gets as far as it.
  return (text) => {
    if (matches(text)) throw new PgError('invalid_escape_sequence', 'LIKE pattern must not end with escape character');
    return false;
  };
}

function likeUnder(collator: Collator): (text: string, pattern: string) => boolean {
  let last = { pattern: '', matches: compileLike('', collator) };
  return (text, pattern) => {
    if (last.pattern !== pattern) last = { pattern, matches: compileLike(pattern, collator) };
    return last.matches(text);
  };
}

const like = (wanted: boolean): Implementation =>
  atSite((site) => {
    const matches = likeUnder(collatorAt(site, 'LIKE'));
    return wanted ? matches : (text: string, pattern: string) => !matches(text, pattern);
  });

const caselessLike = (wanted: boolean): Implementation =>
  atSite((site) => {
    const collator = collatorAt(site, 'ILIKE');
    const matches = likeUnder(collator);
    return (text: string, pattern: string) => {
      if (collator.deterministic) return matches(lowerCase(text, collator), lowerCase(pattern, collator)) === wanted;
      throw new PgError('feature_not_supported', 'nondeterministic collations are not supported for ILIKE');
    };
  });

const asLatin1 = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1');

const bytesLike = (wanted: boolean): Implementation =>
  atSite(() => {
    const matches = likeUnder(C_COLLATOR);
    return (bytes: Uint8Array, pattern: Uint8Array) => matches(asLatin1(bytes), asLatin1(pattern)) === wanted;
  });

/** Rewrites a pattern so that its escape character is the backslash. */
function likeEscape(pattern: string, escapeCharacter: string): string {
  checkEscapeCharacter(escapeCharacter);
  let rewritten = '';
  let escaped = false;
  for (const character of pattern) {
    const escapes: boolean = !escaped && character === escapeCharacter;
    rewritten += escapes ? '\\' : character === '\\' && !escaped ? '\\\\' : character;
    escaped = escapes;
  }
  return rewritten;
}

export const likeFunctions: FunctionFamily = {
  textlike: like(true),
  textnlike: like(false),
  namelike: like(true),
  namenlike: like(false),
  texticlike: caselessLike(true),
  texticnlike: caselessLike(false),
  nameiclike: caselessLike(true),
  nameicnlike: caselessLike(false),
  bytealike: bytesLike(true),
  byteanlike: bytesLike(false),
  like_escape: likeEscape,
  like_escape_bytea: (pattern: Uint8Array, escapeByte: Uint8Array) =>
    Buffer.from(likeEscape(asLatin1(pattern), asLatin1(escapeByte)), 'latin1'),
};
