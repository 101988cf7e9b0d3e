/** OpenPGP's text form of a message: headers, Base64 and a checksum (RFC 4880, section 6). */
import { PgError } from '../../errors.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { givingRows } from '../../pg-catalog/functions/describing.ts';
import { asBuffer } from '../../types/binary-form.ts';
import type { ArrayValue, Datum } from '../../types/datum.ts';
import { cryptoError } from './openpgp.ts';

const ARMORED = /^-----BEGIN.*-----\r?\n((?:.+\r?\n)*?)\r?\n([\s\S]*?)^=(.{4})\s+^-----END.*-----/m;

function checksum(data: Uint8Array): string {
  let crc = 0xb704ce;
  for (const byte of data) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x800000 ? (crc << 1) ^ 0x1864cfb : crc << 1;
  }
  return Buffer.of(crc >> 16, crc >> 8, crc).toString('base64');
}

function headerPart(text: Datum, role: 'key' | 'value'): string {
  if (typeof text !== 'string')
    throw new PgError('null_value_not_allowed', `null value not allowed for header ${role}`);
  const forbidden = /\P{ASCII}/u.test(text)
    ? 'non-ASCII characters'
    : role === 'key' && text.includes(': ')
      ? '": "'
      : text.includes('\n') && 'newlines';
  if (forbidden) throw new PgError('invalid_parameter_value', `header ${role} must not contain ${forbidden}`);
  return text;
}

function headerLines(keys: ArrayValue, values: ArrayValue): string {
  if (keys.dimensions.length > 1 || keys.dimensions.length !== values.dimensions.length)
    throw new PgError('array_subscript_error', 'wrong number of array subscripts');
  if (keys.elements.length !== values.elements.length)
    throw new PgError('array_subscript_error', 'mismatched array dimensions');
  return keys.elements
    .map((key, index) => `${headerPart(key, 'key')}: ${headerPart(values.elements[index], 'value')}\n`)
    .join('');
}

function partsOf(text: string) {
  const [, headers, body, sum] = ARMORED.exec(text) ?? [];
  if (sum === undefined) throw cryptoError('Corrupt ascii-armor');
  return { headers, body, sum };
}

export const armorFunctions: FunctionFamily = {
  pg_armor(data: Uint8Array, keys?: ArrayValue, values?: ArrayValue) {
    const body = asBuffer(data)
      .toString('base64')
      .replace(/.{1,76}/g, '$&\n');
    return `-----BEGIN PGP MESSAGE-----\n${keys && values ? headerLines(keys, values) : ''}\n${body}=${checksum(data)}\n-----END PGP MESSAGE-----\n`;
  },
  pg_dearmor(text: string) {
    const { body, sum } = partsOf(text);
    const data = Buffer.from(body, 'base64');
    if (checksum(data) !== sum) throw cryptoError('Corrupt ascii-armor');
    return data;
  },
  pgp_armor_headers: givingRows((_, text: string) =>
    Array.from(partsOf(text).headers.matchAll(/^(.*?): (.*)/gm), ([, key, value]) => [key, value]),
  ),
};
