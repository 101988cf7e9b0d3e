import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { atLeast, exactly } from '../binary-form.ts';
import { compareCodePoints } from '../text/characters.ts';

export function fitBit(bits: string, length: number, explicit = false): string {
  if (length <= 0 || bits.length === length) return bits;
  if (explicit) return bits.slice(0, length).padEnd(length, '0');
  throw new PgError(
    'string_data_length_mismatch',
    `bit string length ${bits.length} does not match type bit(${length})`,
  );
}

export function fitVarbit(bits: string, limit: number, explicit = false): string {
  if (limit <= 0 || bits.length <= limit) return bits;
  if (explicit) return bits.slice(0, limit);
  throw new PgError('string_data_right_truncation', `bit string too long for type bit varying(${limit})`);
}

function parseBits(text: string): string {
  const hexadecimal = /^x/i.test(text);
  const digits = text.replace(/^[bx]/i, '');
  const wrong = (hexadecimal ? /[^\da-fA-F]/u : /[^01]/u).exec(digits);
  if (wrong) {
    const base = hexadecimal ? 'hexadecimal' : 'binary';
    throw new PgError('invalid_text_representation', `"${wrong[0]}" is not a valid ${base} digit`);
  }
  return hexadecimal
    ? digits.replace(/./g, (digit) => Number.parseInt(digit, 16).toString(2).padStart(4, '0'))
    : digits;
}

function receiveBits(bytes: Buffer): string {
  const length = atLeast(bytes, 4).readInt32BE();
  if (length < 0) throw new PgError('invalid_binary_representation', 'invalid length in external bit string');
  const packed = exactly(bytes, 4 + Math.ceil(length / 8)).subarray(4);
  return Array.from(packed, (byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .slice(0, length);
}

function sendBits(bits: string): Uint8Array {
  const bytes = Buffer.alloc(4 + Math.ceil(bits.length / 8));
  bytes.writeInt32BE(bits.length);
  for (let index = 0; index < bits.length; index++)
    if (bits[index] === '1') bytes[4 + (index >> 3)] |= 0x80 >> (index & 7);
  return bytes;
}

const bitType = (fit: (bits: string, typmod: number) => string): TypeBehaviour<string> => ({
  parse: (text, typmod) => fit(parseBits(text), typmod),
  format: (bits) => bits,
  receive: (bytes, typmod) => fit(receiveBits(bytes), typmod),
  send: sendBits,
  compare: compareCodePoints,
  hashKey: (bits) => bits,
});

export const bitTypes: TypeFamily = { bit: bitType(fitBit), varbit: bitType(fitVarbit) };
