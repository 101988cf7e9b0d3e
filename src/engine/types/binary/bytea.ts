import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { asBuffer } from '../binary-form.ts';

export function decodeHex(text: string): Buffer {
  const plain = Buffer.from(text, 'hex');
  if (plain.length * 2 === text.length && Buffer.byteLength(text) === text.length) return plain;
  const digits = text.replace(/[ \t\r\n]*(.{0,2})/gsu, (_, pair: string) => {
    const wrong = /[^\da-fA-F]/u.exec(pair);
    if (wrong) throw new PgError('invalid_parameter_value', `invalid hexadecimal digit: "${wrong[0]}"`);
    if (pair.length === 1)
      throw new PgError('invalid_parameter_value', 'invalid hexadecimal data: odd number of digits');
    return pair;
  });
  return Buffer.from(digits, 'hex');
}

export function decodeEscaped(text: string): Buffer {
  const raw = Buffer.from(text).toString('latin1');
  const bytes = raw.replace(/\\(\\|[0-3][0-7][0-7])?/g, (_, code?: string) => {
    if (code === undefined) throw new PgError('invalid_text_representation', 'invalid input syntax for type bytea');
    return code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8));
  });
  return Buffer.from(bytes, 'latin1');
}

/** Doubles backslashes, and writes in octal the other bytes that `special` matches. */
export function encodeEscaped(bytes: Uint8Array, special: RegExp): string {
  const inOctal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return asBuffer(bytes).toString('latin1').replaceAll('\\', '\\\\').replace(special, inOctal);
}

function bytea({ session }: TypeSite): TypeBehaviour<Uint8Array> {
  return {
    parse: (text) => (text.startsWith('\\x') ? decodeHex(text.slice(2)) : decodeEscaped(text)),
    format: (value) =>
      session.settings.get('bytea_output') === 'hex'
        ? `\\x${asBuffer(value).toString('hex')}`
        : encodeEscaped(value, /[^ -~]/g),
    // A copy, so that the value does not keep a whole message alive.
    receive: (bytes) => Buffer.from(bytes),
    send: (value) => value,
    compare: Buffer.compare,
    hashKey: (value) => asBuffer(value).toString('latin1'),
  };
}

export const byteaTypes: TypeFamily = { bytea };
