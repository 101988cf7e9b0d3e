import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { atLeast, exactly } from '../binary-form.ts';
import { compareInt64 } from '../numbers/int64.ts';
import { invalidSyntax } from '../text-input.ts';

/** A value of inet or cidr. */
export interface Inet {
  readonly width: 32 | 128;
  readonly address: bigint;
  /** The length of the network part. */
  readonly prefix: number;
}

export const hostMask = ({ width, prefix }: Inet): bigint => (1n << BigInt(width - prefix)) - 1n;

export const networkOf = (value: Inet): Inet => ({ ...value, address: value.address & ~hostMask(value) });

export const leadingBits = ({ width, address }: Inet, count: number): bigint => address >> BigInt(width - count);

export const addressBytes = ({ width, address }: Inet): Buffer =>
  Buffer.from(address.toString(16).padStart(width / 4, '0'), 'hex');

const joinParts = (parts: readonly number[], count: number, bits: bigint): bigint =>
  Array.from({ length: count }, (_, index) => BigInt(parts[index] ?? 0)).reduce((sum, part) => (sum << bits) | part);

/** A cidr without a length gets that of its historical class, or of all the octets written. */
function classfulPrefix(octets: readonly number[]): number {
  const [first] = octets;
  const classBits = first >= 240 ? 32 : first >= 224 ? 8 : first >= 192 ? 24 : first >= 128 ? 16 : 8;
  const prefix = Math.max(classBits, 8 * octets.length);
  return prefix === 8 && first === 224 ? 4 : prefix;
}

function octetsOf(text: string, cidr: boolean): number[] | undefined {
  if (cidr && /^0x[\da-f]+$/i.test(text))
    return text
      .slice(2)
      .match(/..?/g)
      ?.map((pair) => Number.parseInt(pair.padEnd(2, '0'), 16));
  return /^\d+(?:\.\d+)*$/.test(text) ? text.split('.').map(Number) : undefined;
}

function readVersion4(text: string, given: number | undefined, cidr: boolean): Inet | undefined {
  const octets = octetsOf(cidr ? text : text.replace(/\.$/, ''), cidr);
  if (!octets || octets.length > 4 || octets.some((octet) => octet > 255)) return undefined;
  const prefix = given ?? (cidr ? classfulPrefix(octets) : 32);
  if (prefix > 32 || (!cidr && prefix >> 3 > octets.length)) return undefined;
  return { width: 32, address: joinParts(octets, 4, 8n), prefix };
}

function readVersion6(text: string, prefix = 128): Inet | undefined {
  const hexadecimal = text.replace(/(?<=:)(?:(?:0|[1-9]\d*)\.){1,3}(?:0|[1-9]\d*)$/, (dotted) => {
    const embedded = readVersion4(dotted, 0, false);
    return embedded ? addressBytes(embedded).toString('hex').replace(/^..../, '$&:') : dotted;
  });
  const halves = hexadecimal.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const [head, tail = []] = halves;
  const missing = 8 - head.length - tail.length;
  const complete = halves.length === 1 ? missing === 0 : halves.length === 2 && missing > 0;
  if (!complete || prefix > 128 || !halves.flat().every((word) => /^[\da-f]{1,4}$/i.test(word))) return undefined;
  const words = [...head, ...Array<string>(missing).fill('0'), ...tail].map((word) => Number.parseInt(word, 16));
  return { width: 128, address: joinParts(words, 8, 16n), prefix };
}

const HOST_BITS_DETAIL = 'Value has bits set to right of mask.';

function parseInet(text: string, cidr: boolean): Inet {
  const [, host = '', length] = /^([^/]*)(?:\/(\d+))?$/.exec(text) ?? [];
  const prefix = length === undefined ? undefined : Number(length);
  const value = host.includes(':') ? readVersion6(host, prefix) : readVersion4(host, prefix, cidr);
  if (!value) throw invalidSyntax(cidr ? 'cidr' : 'inet', text);
  if (cidr && value.address & hostMask(value)) {
    throw new PgError('invalid_text_representation', `invalid cidr value: "${text}"`, { detail: HOST_BITS_DETAIL });
  }
  return value;
}

/** The longest run of zero words becomes `::`. An IPv4 address inside is written with dots. */
export function formatHost(value: Inet): string {
  const bytes = addressBytes(value);
  if (value.width === 32) return bytes.join('.');
  const words = Array.from({ length: 8 }, (_, index) => bytes.readUInt16BE(2 * index).toString(16));
  const zeros = words.map((word) => (word === '0' ? '0' : ' ')).join('');
  const run = (zeros.match(/00+/g) ?? []).reduce(
    (longest, next) => (next.length > longest.length ? next : longest),
    '',
  );
  if (run === '') return words.join(':');
  const start = zeros.indexOf(run);
  const embeds = start === 0 && (run.length === 6 || (run.length === 5 && words[5] === 'ffff'));
  const tail = embeds ? [...words.slice(run.length, 6), bytes.subarray(12).join('.')] : words.slice(start + run.length);
  return `${words.slice(0, start).join(':')}::${tail.join(':')}`;
}

export const formatWithPrefix = (value: Inet): string => `${formatHost(value)}/${value.prefix}`;

export const formatInet = (value: Inet): string =>
  value.prefix === value.width ? formatHost(value) : formatWithPrefix(value);

function compare(left: Inet, right: Inet): number {
  const shared = Math.min(left.prefix, right.prefix);
  return (
    Math.sign(left.width - right.width) ||
    compareInt64(leadingBits(left, shared), leadingBits(right, shared)) ||
    left.prefix - right.prefix ||
    compareInt64(left.address, right.address)
  );
}

export const familyCode = ({ width }: Inet): number => (width === 32 ? 2 : 3);

function receive(bytes: Buffer, name: string): Inet {
  const invalid = (part: string, detail?: string): PgError =>
    new PgError('invalid_binary_representation', `invalid ${part}external "${name}" value`, { detail });
  const [family, prefix, , length] = atLeast(bytes, 4);
  const width = family === 2 ? 32 : 128;
  if (family !== 2 && family !== 3) throw invalid('address family in ');
  if (prefix > width) throw invalid('bits in ');
  if (length !== width / 8) throw invalid('length in ');
  const value: Inet = { width, address: BigInt(`0x${exactly(bytes, 4 + length).toString('hex', 4)}`), prefix };
  if (name === 'cidr' && value.address & hostMask(value)) throw invalid('', HOST_BITS_DETAIL);
  return value;
}

const networkType = (name: 'inet' | 'cidr'): TypeBehaviour<Inet> => ({
  parse: (text) => parseInet(text, name === 'cidr'),
  format: name === 'cidr' ? formatWithPrefix : formatInet,
  receive: (bytes) => receive(bytes, name),
  send: (value) =>
    Uint8Array.of(familyCode(value), value.prefix, Number(name === 'cidr'), value.width / 8, ...addressBytes(value)),
  compare,
  hashKey: ({ width, address, prefix }) => `${width} ${address} ${prefix}`,
});

export const inetTypes: TypeFamily = { inet: networkType('inet'), cidr: networkType('cidr') };
