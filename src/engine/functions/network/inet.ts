import { PgError } from '../../errors.ts';
import type { Int64 } from '../../types/datum.ts';
import {
  addressBytes,
  formatHost,
  formatInet,
  formatWithPrefix,
  hostMask,
  type Inet,
  leadingBits,
  networkOf,
} from '../../types/network/inet.ts';
import { fitsInt64, toInt64 } from '../../types/numbers/int64.ts';
import type { FunctionFamily } from '../implementation.ts';

const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);
const resultOutOfRange = (): PgError => new PgError('numeric_value_out_of_range', 'result is out of range');

const agreeOn = (left: Inet, right: Inet, bits: number): boolean =>
  left.width === right.width && leadingBits(left, bits) === leadingBits(right, bits);

const containsOrEquals = (outer: Inet, inner: Inet): boolean =>
  outer.prefix <= inner.prefix && agreeOn(outer, inner, outer.prefix);
const contains = (outer: Inet, inner: Inet): boolean =>
  outer.prefix < inner.prefix && agreeOn(outer, inner, outer.prefix);

const complement = ({ width }: Inet, address: bigint): bigint => BigInt.asUintN(width, ~address);
const asHost = ({ width }: Inet, address: bigint): Inet => ({ width, address, prefix: width });

function withPrefix(value: Inet, length: number): Inet {
  if (length < -1 || length > value.width) throw invalid(`invalid mask length: ${length}`);
  return { ...value, prefix: length === -1 ? value.width : length };
}

const bitwise =
  (name: string, operate: (left: bigint, right: bigint) => bigint) =>
  (left: Inet, right: Inet): Inet => {
    if (left.width !== right.width) throw invalid(`cannot ${name} inet values of different sizes`);
    return { ...left, address: operate(left.address, right.address), prefix: Math.max(left.prefix, right.prefix) };
  };

function offset(value: Inet, distance: bigint): Inet {
  const address = value.address + distance;
  if (BigInt.asUintN(value.width, address) !== address) throw resultOutOfRange();
  return { ...value, address };
}

/** Leaves out the parts of the address that the prefix does not reach. */
function abbreviateNetwork(value: Inet): string {
  const { width, prefix } = value;
  if (width === 32)
    return `${addressBytes(value)
      .subarray(0, Math.max(Math.ceil(prefix / 8), 1))
      .join('.')}/${prefix}`;
  if (prefix === 0) return '::/0';
  const bytes = addressBytes(value);
  const words = Array.from({ length: Math.max(Math.ceil(prefix / 16), 2) }, (_, index) =>
    bytes.readUInt16BE(2 * index),
  );
  if (words.length === 8) return formatWithPrefix(value);
  const text = words.map((word) => word.toString(16)).join(':');
  const runs = text.match(/(?:^|:)0(?::0)*(?::|$)/g) ?? [];
  const longest = runs.reduce((best, run) => (run.split('0').length > best.split('0').length ? run : best), '');
  return `${longest ? text.replace(longest, '::') : text}/${prefix}`;
}

function merge(left: Inet, right: Inet): Inet {
  if (left.width !== right.width) throw invalid('cannot merge addresses from different families');
  let prefix = Math.min(left.prefix, right.prefix);
  while (!agreeOn(left, right, prefix)) prefix--;
  return networkOf({ ...left, prefix });
}

export const inetFunctions: FunctionFamily = {
  network_sub: (inner: Inet, outer: Inet) => contains(outer, inner),
  network_subeq: (inner: Inet, outer: Inet) => containsOrEquals(outer, inner),
  network_sup: contains,
  network_supeq: containsOrEquals,
  network_overlap: (left: Inet, right: Inet) => agreeOn(left, right, Math.min(left.prefix, right.prefix)),
  inet_same_family: (left: Inet, right: Inet) => left.width === right.width,
  inet_merge: merge,

  'text(inet)': formatWithPrefix,
  'cidr(inet)': networkOf,
  'abbrev(inet)': formatInet,
  'abbrev(cidr)': abbreviateNetwork,
  host: formatHost,
  family: ({ width }: Inet) => (width === 32 ? 4 : 6),
  masklen: ({ prefix }: Inet) => prefix,
  network: networkOf,
  broadcast: (value: Inet) => ({ ...value, address: value.address | hostMask(value) }),
  netmask: (value: Inet) => asHost(value, complement(value, hostMask(value))),
  hostmask: (value: Inet) => asHost(value, hostMask(value)),
  'set_masklen(inet,int4)': withPrefix,
  'set_masklen(cidr,int4)': (value: Inet, length: number) => networkOf(withPrefix(value, length)),

  inetnot: (value: Inet) => ({ ...value, address: complement(value, value.address) }),
  inetand: bitwise('AND', (left, right) => left & right),
  inetor: bitwise('OR', (left, right) => left | right),
  inetpl: (value: Inet, distance: Int64) => offset(value, BigInt(distance)),
  int8pl_inet: (distance: Int64, value: Inet) => offset(value, BigInt(distance)),
  inetmi_int8: (value: Inet, distance: Int64) => offset(value, -BigInt(distance)),
  inetmi(left: Inet, right: Inet) {
    if (left.width !== right.width) throw invalid('cannot subtract inet values of different sizes');
    const difference = left.address - right.address;
    if (!fitsInt64(difference)) throw resultOutOfRange();
    return toInt64(difference);
  },
};
