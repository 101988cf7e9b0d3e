/** A macaddr or a macaddr8 is held as its bytes. */
import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { asBuffer, exactly } from '../binary-form.ts';
import { invalidSyntax, trimSpace } from '../text-input.ts';

const SEPARATED_OCTETS = /^[\da-f]+([:-])[\da-f]+(?:\1[\da-f]+){4}$/i;
const GROUPED_OCTETS = /^(?:[\da-f]{6}[:-]?[\da-f]{6}|[\da-f]{4}([.-])[\da-f]{4}\1[\da-f]{4})$/i;

function parseSixBytes(text: string): Uint8Array {
  const trimmed = trimSpace(text);
  if (GROUPED_OCTETS.test(trimmed)) return Buffer.from(trimmed.replace(/[.:-]/g, ''), 'hex');
  if (!SEPARATED_OCTETS.test(trimmed)) throw invalidSyntax('macaddr', text);
  const octets = trimmed.split(/[:-]/).map((digits) => Number.parseInt(digits, 16));
  if (octets.every((octet) => octet <= 255)) return Buffer.from(octets);
  throw new PgError('numeric_value_out_of_range', `invalid octet value in "macaddr" value: "${text}"`);
}

export const widenMacAddress = (bytes: Uint8Array): Uint8Array =>
  Buffer.from(bytes.length === 6 ? [...bytes.subarray(0, 3), 0xff, 0xfe, ...bytes.subarray(3)] : bytes);

function parseEightBytes(text: string): Uint8Array {
  const trimmed = trimSpace(text);
  const wellFormed = /^(?:[\da-f]{2}[.:-]?){6}(?:(?:[\da-f]{2}[.:-]?){2})?$/i.test(trimmed);
  if (!wellFormed || new Set(trimmed.match(/[.:-]/g)).size > 1) throw invalidSyntax('macaddr8', text);
  return widenMacAddress(Buffer.from(trimmed.replace(/[.:-]/g, ''), 'hex'));
}

const format = (bytes: Uint8Array): string =>
  asBuffer(bytes)
    .toString('hex')
    .replace(/..(?=.)/g, '$&:');

const shared = { format, send: (bytes: Uint8Array) => bytes, compare: Buffer.compare, hashKey: format };

const macaddr: TypeBehaviour<Uint8Array> = {
  ...shared,
  parse: parseSixBytes,
  receive: (bytes) => Buffer.from(exactly(bytes, 6)),
};

const macaddr8: TypeBehaviour<Uint8Array> = {
  ...shared,
  parse: parseEightBytes,
  receive: (bytes) => widenMacAddress(bytes.length === 6 ? bytes : exactly(bytes, 8)),
};

export const macAddressTypes: TypeFamily = { macaddr, macaddr8 };
