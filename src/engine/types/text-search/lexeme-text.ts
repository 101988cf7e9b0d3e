/** Lexemes as tsvector and tsquery both write them. */
import { PgError } from '../../errors.ts';
import { atLeast } from '../binary-form.ts';
import { decodeUtf8 } from '../text/characters.ts';

/** By number: D is 0 and A is 3. */
export const WEIGHT_LETTERS = 'DCBA';
export const MAX_LEXEME_BYTES = 2046;

export const quoteLexeme = (word: string): string => `'${word.replace(/['\\]/g, '$&$&')}'`;

export function searchSyntaxError(typeName: string, text: string): PgError {
  return new PgError('syntax_error', `syntax error in ${typeName}: "${text}"`);
}

const QUOTED = /'((?:[^'\\]|\\.|'')+)'/sy;
const BARE = { tsvector: /(?:[^\\]|\\.)(?:[^\s:\\]|\\.)*/sy, tsquery: /(?:[^!&|()<\\]|\\.)(?:[^\s:!&|()<\\]|\\.)*/sy };

export function readLexeme(typeName: keyof typeof BARE, text: string, start: number): { word: string; end: number } {
  const quoted = text[start] === "'";
  const pattern = quoted ? QUOTED : BARE[typeName];
  pattern.lastIndex = start;
  const match = pattern.exec(text);
  if (!match) throw searchSyntaxError(typeName, text);
  const word = quoted ? match[1].replace(/\\(.)|'(')/gs, '$1$2') : match[0].replace(/\\(.)/gs, '$1');
  const bytes = Buffer.byteLength(word);
  if (bytes <= MAX_LEXEME_BYTES) return { word, end: pattern.lastIndex };
  throw new PgError('program_limit_exceeded', `word is too long (${bytes} bytes, max ${MAX_LEXEME_BYTES} bytes)`);
}

export const lexemeBytes = (word: string): Buffer => Buffer.from(`${word}\0`);

export const uint16Bytes = (...values: number[]): Buffer => Buffer.from(values.flatMap((value) => [value >> 8, value]));

/** Reads the binary forms, whose lexemes end in a zero byte. */
export class SearchReader {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  unsigned(size: number): number {
    this.position += size;
    return atLeast(this.bytes, this.position).readUIntBE(this.position - size, size);
  }

  word(): string {
    const start = this.position;
    this.position = this.bytes.indexOf(0, start) + 1;
    if (this.position === 0) throw new PgError('protocol_violation', 'invalid string in message');
    return decodeUtf8(this.bytes.subarray(start, this.position - 1));
  }

  finish<T>(value: T): T {
    if (this.position === this.bytes.length) return value;
    throw new PgError('invalid_binary_representation', 'incorrect binary data format');
  }
}
