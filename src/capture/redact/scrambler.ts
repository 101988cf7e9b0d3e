// A keyed permutation of words that keeps their shape: a letter stays a letter of the same case and script, and a digit
// a digit. Equal words stay equal and different ones stay different, so joins and unique constraints behave as they
// did. It is a Feistel network over the characters. The key is random and is never stored.
import { createHash, randomBytes } from 'node:crypto';

const ROUNDS = 6;
const MAX_CACHED = 50_000;
const MAX_CACHED_LENGTH = 64;

/** The run of code points that a character may move within. */
interface Alphabet {
  readonly first: number;
  readonly size: number;
}

const ALPHABETS: readonly Alphabet[] = [
  { first: 0x30, size: 10 },
  { first: 0x41, size: 26 },
  { first: 0x61, size: 26 },
  { first: 0xc0, size: 23 }, // Latin-1's letters, either side of × and ÷
  { first: 0xd8, size: 7 },
  { first: 0xdf, size: 24 },
  { first: 0xf8, size: 8 },
  { first: 0x4e00, size: 0x5200 }, // Han
  { first: 0xac00, size: 11172 }, // Hangul
];
const BLOCK_SIZE = 32;

function alphabetOf(code: number): Alphabet {
  const known = ALPHABETS.find(({ first, size }) => code >= first && code < first + size);
  if (known) return known;
  return code < 0x100 ? { first: code, size: 1 } : { first: code - (code % BLOCK_SIZE), size: BLOCK_SIZE };
}

export class Scrambler {
  readonly #cache = new Map<string, string>();

  constructor(private readonly key: Buffer = randomBytes(32)) {}

  /** Punctuation stays in place. Words that differ only in case still do afterwards. */
  text(text: string): string {
    const cached = this.#cache.get(text);
    if (cached !== undefined) return cached;
    const codes = Array.from(text, (character) => character.codePointAt(0) ?? 0);
    const alphabets = codes.map(alphabetOf);
    const moving = [...alphabets.keys()].filter((index) => alphabets[index].size > 1);
    const symbols = this.#permute(
      moving.map((index) => codes[index] - alphabets[index].first),
      moving.map((index) => alphabets[index].size),
    );
    for (const [order, index] of moving.entries()) codes[index] = alphabets[index].first + symbols[order];
    const scrambled = codes.map((code) => String.fromCodePoint(code)).join('');
    if (this.#cache.size >= MAX_CACHED) this.#cache.clear();
    if (text.length <= MAX_CACHED_LENGTH) this.#cache.set(text, scrambled);
    return scrambled;
  }

  /** Scrambles until the result `fits`, as the text itself must. That is a permutation of the texts that fit. */
  textWithin(text: string, fits: (candidate: string) => boolean): string {
    let candidate = this.text(text);
    while (candidate !== text && !fits(candidate)) candidate = this.text(candidate);
    return candidate;
  }

  bytes(bytes: Buffer): Buffer {
    return Buffer.from(this.#permute([...bytes], new Array(bytes.length).fill(256)));
  }

  /** A secret number below `limit` that is the same for the whole capture. */
  constant(limit: number): number {
    return this.#noise([], 1).readUInt32BE() % limit;
  }

  #permute(symbols: number[], sizes: readonly number[]): number[] {
    const middle = symbols.length >> 1;
    for (let round = 0; round < ROUNDS; round++) {
      const [start, end] = round % 2 === 0 ? [0, middle] : [middle, symbols.length];
      const noise = this.#noise(
        [round, symbols.length, ...symbols.slice(0, start), ...symbols.slice(end)],
        end - start,
      );
      for (let at = start; at < end; at++)
        symbols[at] = (symbols[at] + noise.readUInt32BE(4 * (at - start))) % sizes[at];
    }
    return symbols;
  }

  #noise(input: readonly number[], count: number): Buffer {
    return createHash('shake256', { outputLength: 4 * count })
      .update(this.key)
      .update(Uint32Array.from(input))
      .digest();
  }
}
