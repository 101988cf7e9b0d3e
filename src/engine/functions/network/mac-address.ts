import { PgError } from '../../errors.ts';
import { widenMacAddress } from '../../types/network/mac-address.ts';
import type { FunctionFamily } from '../implementation.ts';

function ofOneType(type: string): FunctionFamily {
  return {
    [`${type}_not`]: (bytes: Uint8Array) => bytes.map((byte) => ~byte),
    [`${type}_and`]: (left: Uint8Array, right: Uint8Array) => left.map((byte, index) => byte & right[index]),
    [`${type}_or`]: (left: Uint8Array, right: Uint8Array) => left.map((byte, index) => byte | right[index]),
    [`trunc(${type})`]: (bytes: Uint8Array) => bytes.map((byte, index) => (index < 3 ? byte : 0)),
  };
}

export const macAddressFunctions: FunctionFamily = {
  ...ofOneType('macaddr'),
  ...ofOneType('macaddr8'),
  macaddr8_set7bit: (bytes: Uint8Array) => bytes.map((byte, index) => (index === 0 ? byte | 2 : byte)),
  'macaddr8(macaddr)': widenMacAddress,
  'macaddr(macaddr8)'(bytes: Uint8Array) {
    if (bytes[3] === 0xff && bytes[4] === 0xfe) return bytes.filter((_, index) => index < 3 || index > 4);
    throw new PgError('numeric_value_out_of_range', 'macaddr8 data out of range to convert to macaddr', {
      hint: 'Only addresses that have FF and FE as values in the 4th and 5th bytes from the left, for example xx:xx:xx:ff:fe:xx:xx:xx, are eligible to be converted from macaddr8 to macaddr.',
    });
  },
};
