/** SQL counts characters, and JavaScript counts UTF-16 units. They agree unless a string holds a surrogate pair. */
import { isUtf8 } from 'node:buffer';
import { PgError } from '../../errors.ts';

const SURROGATE = /[\ud800-\udfff]/;

export const hasSurrogates = (text: string): boolean => SURROGATE.test(text);

const isLowSurrogate = (unit: number): boolean => (unit & 0xfc00) === 0xdc00;

export function characterCount(text: string): number {
  if (!hasSurrogates(text)) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; index++) if (!isLowSurrogate(text.charCodeAt(index))) count++;
  return count;
}

/** Like `slice`, in characters. */
export function sliceCharacters(text: string, start: number, end?: number): string {
  return hasSurrogates(text) ? [...text].slice(start, end).join('') : text.slice(start, end);
}

export const codePointOf = (character: string): number => character.codePointAt(0) ?? 0;

/** Moves the surrogates above the rest of the basic plane, where the characters that they spell belong. */
const inCodePointOrder = (unit: number): number => (unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit);

/** The order of the collation C, which is that of the UTF-8 bytes. */
export function compareCodePoints(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const leftUnit = left.charCodeAt(index);
    const rightUnit = right.charCodeAt(index);
    if (leftUnit !== rightUnit) return inCodePointOrder(leftUnit) - inCodePointOrder(rightUnit);
  }
  return Math.sign(left.length - right.length);
}

export function trimPadding(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === 32) end--;
  return end === text.length ? text : text.slice(0, end);
}

export const describeBytes = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(' ');

export function invalidByteSequence(encoding: string, bytes: Uint8Array): PgError {
  const message = `invalid byte sequence for encoding "${encoding}": ${describeBytes(bytes)}`;
  return new PgError('character_not_in_repertoire', message);
}

const sequenceLength = (lead: number): number =>
  lead < 0xc0 || lead >= 0xf8 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

/** Fails on a zero byte or on malformed UTF-8. */
export function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  for (let offset = 0; ; ) {
    const lead = bytes.readUInt8(offset);
    const sequence = bytes.subarray(offset, offset + sequenceLength(lead));
    if (lead === 0 || !isUtf8(sequence)) throw invalidByteSequence('UTF8', sequence);
    offset += sequence.length;
  }
}
