// Redacts a value whose type is unknown, as a literal's is, so that it stays valid for whatever type it had. The text
// is cut into pieces that are recognised by their shape, and each is replaced by another of that shape. The same
// pieces are found in a literal, a JSON document, an array or a line of COPY, so a value is replaced alike in all.
import type { Scrambler } from './scrambler.ts';

const DAY_MS = 86_400_000;
/** Smaller numbers are mostly counts, flags and the first keys of a sequence, which a replay cannot do without. */
const FIRST_REDACTED_INTEGER = 1000n;
const INTEGER_LIMITS = [2n ** 15n, 2n ** 31n, 2n ** 63n];
const FIRST_REDACTED_FRACTION_DIGITS = 3;

/** Words that the input of booleans, floats, JSON, dates and intervals depends on. */
const SYNTAX_WORDS = new Set(
  `t f y n true false yes no on off null nan inf infinity empty now today tomorrow yesterday epoch utc gmt am pm bc ago
  year years mon mons month months week weeks day days hour hours min mins minute minutes sec secs second seconds
  millisecond milliseconds microsecond microseconds`.split(/\s+/),
);

const TIME = String.raw`\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d){0,2})?`;
const PIECES = new RegExp(
  [
    String.raw`(?<uuid>[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12})`,
    String.raw`(?<hex>(?<=\\x)(?:[\da-fA-F]{2})+\b)`,
    String.raw`(?<unicode>\\u[\da-fA-F]{4})`,
    String.raw`(?<hexGroups>[\da-fA-F]{2}(?::[\da-fA-F]{2}){5}\b|(?:[\da-fA-F]{1,4}:){7}[\da-fA-F]{1,4}\b|(?:[\da-fA-F]{1,4}:)+(?::[\da-fA-F]{1,4})+\b)`,
    String.raw`(?<kept>%[ILs]\b|\\x|\\\\(?!x)|\\[NbfnrtvdDsSwW]|${TIME}|P(?=T?\d)(?:\d+[YMWD])*(?:T(?:[\d.]+[HMS])+)?\b)`,
    String.raw`(?<date>\d{4}-\d\d-\d\d(?:T(?=\d\d:)|\b))`,
    String.raw`(?<ip>\d{1,3}(?:\.\d{1,3}){3}\b(?!\.\d))`,
    String.raw`(?<digitGroups>\d+(?:(?:[-/.]|\)? (?!\d\d?:))\d+){2,}\b|\d+-\d+\b)`,
    String.raw`(?<number>\d+(?:\.\d+)?(?:[eE][+-]?\d{1,3})?(?![\p{L}\p{N}]))`,
    String.raw`(?<foreign>[\udc80-\udcff])`,
    String.raw`[\p{L}\p{M}\p{N}\p{So}]+`,
  ].join('|'),
  'gu',
);

export class TextRedactor {
  /** All dates move back by this many days, so their order and their distances hold. */
  readonly dayShift: number;

  constructor(readonly scrambler: Scrambler) {
    this.dayShift = 400 + scrambler.constant(3000);
  }

  value(text: string): string {
    let result = '';
    let copiedTo = 0;
    for (const { 0: piece, index, groups = {} } of text.matchAll(PIECES)) {
      result += text.slice(copiedTo, index) + this.#piece(piece, groups);
      copiedTo = index + piece.length;
    }
    return result + text.slice(copiedTo);
  }

  /** An unsigned decimal. It keeps its number of digits, and fits the integer types that it fitted. */
  number(text: string): string {
    const [, whole, fraction = '', rest] = /^(\d*)(?:\.(\d*[1-9])?)?(.*)$/s.exec(text) ?? [];
    const scrambledFraction =
      fraction.length < FIRST_REDACTED_FRACTION_DIGITS
        ? fraction
        : this.scrambler.textWithin(fraction, (digits) => !digits.endsWith('0'));
    return this.#integer(whole) + (text[whole.length] === '.' ? '.' : '') + scrambledFraction + rest;
  }

  #piece(piece: string, shape: Partial<Record<string, string>>): string {
    if (shape.kept) return piece;
    if (shape.number) return this.number(piece);
    if (shape.date) return this.#date(piece);
    if (shape.uuid || shape.hex || shape.hexGroups) return this.#hex(piece);
    if (shape.ip) return this.#ipAddress(piece);
    if (shape.unicode) return this.#unicodeEscape(piece);
    // A byte of an unknown encoding may be part of a longer character, so no other high byte is safe in its place.
    if (shape.foreign) return 'x';
    const isOrdinary = (word: string) => !SYNTAX_WORDS.has(word.toLowerCase());
    return isOrdinary(piece) ? this.scrambler.textWithin(piece, isOrdinary) : piece;
  }

  #integer(digits: string): string {
    if (digits === '' || BigInt(digits) < FIRST_REDACTED_INTEGER) return digits;
    const sizeClass = (text: string) => {
      const value = BigInt(text);
      return `${text[0] === '0'} ${value < FIRST_REDACTED_INTEGER} ${INTEGER_LIMITS.findIndex((limit) => value < limit)}`;
    };
    const wanted = sizeClass(digits);
    return this.scrambler.textWithin(digits, (candidate) => sizeClass(candidate) === wanted);
  }

  #date(text: string): string {
    const day = text.slice(0, 10);
    const time = Date.parse(day);
    const isDate = !Number.isNaN(time) && new Date(time).toISOString().startsWith(day);
    if (!isDate) return this.scrambler.text(text);
    // The first years stand for "no date", and cannot move back.
    if (day < '0020') return text;
    return new Date(time - this.dayShift * DAY_MS).toISOString().slice(0, 10) + text.slice(10);
  }

  #hex(text: string): string {
    const digits = text.replace(/[^\da-f]/gi, '');
    const scrambled = this.scrambler
      .bytes(Buffer.from(digits.length % 2 ? `${digits}0` : digits, 'hex'))
      .toString('hex');
    let next = 0;
    return text.replace(/[\da-f]/gi, () => scrambled[next++]);
  }

  /** A zero stays, so that a network's address still has no bits beyond its mask. */
  #ipAddress(text: string): string {
    const octets = text.split('.');
    const isOctet = (digits: string) => Number(digits) > 0 && Number(digits) < 256;
    if (octets.some((digits) => Number(digits) > 255)) return this.scrambler.text(text);
    const scramble = (digits: string) => Number(this.scrambler.textWithin(digits.padStart(3, '0'), isOctet));
    return octets.map((digits) => (isOctet(digits) ? scramble(digits) : digits)).join('.');
  }

  #unicodeEscape(text: string): string {
    const scrambled = this.scrambler.text(String.fromCharCode(Number.parseInt(text.slice(2), 16)));
    return `\\u${scrambled.charCodeAt(0).toString(16).padStart(4, '0')}`;
  }
}
