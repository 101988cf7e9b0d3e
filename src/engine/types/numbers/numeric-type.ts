import { PgError } from '../../errors.ts';
import type { HashKey, TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { atLeast, exactly, written } from '../binary-form.ts';
import type { Numeric } from '../datum.ts';
import { absExact, toInt64 } from './int64.ts';
import {
  applyNumericTypmod,
  compareNumerics,
  isFiniteNumeric,
  MAX_SCALE,
  numericOf,
  shiftLeft,
  trimScale,
  truncateNumeric,
} from './numeric.ts';
import { formatNumeric, parseNumeric } from './numeric-text.ts';

const NEGATIVE = 0x4000;
const SPECIAL_SIGNS = new Map([
  [0xc000, Number.NaN],
  [0xd000, Infinity],
  [0xf000, -Infinity],
]);

/** A finite value's magnitude in base 10,000 without zeros at either end, and the place of the first group. */
export function digitGroups({ digits, scale }: Numeric): { groups: number[]; weight: number } {
  if (digits === 0) return { groups: [], weight: 0 };
  const fractionGroups = Math.ceil(scale / 4);
  const text = `${absExact(digits)}${'0'.repeat(fractionGroups * 4 - scale)}`;
  const groups = (text.padStart(Math.ceil(text.length / 4) * 4, '0').match(/..../g) ?? []).map(Number);
  const weight = groups.length - fractionGroups - 1;
  while (groups.at(-1) === 0) groups.pop();
  return { groups, weight };
}

function wordsOf(value: Numeric): number[] {
  for (const [sign, special] of SPECIAL_SIGNS) {
    // PostgreSQL sends an infinity with the scale that its header bits happen to spell.
    if (Object.is(special, value.digits)) return [0, 0, sign, Number.isNaN(special) ? 0 : 32];
  }
  const { groups, weight } = digitGroups(value);
  return [groups.length, weight & 0xffff, value.digits < 0 ? NEGATIVE : 0, value.scale].concat(groups);
}

const invalidPart = (part: string): PgError =>
  new PgError('invalid_binary_representation', `invalid ${part} in external "numeric" value`);

function receive(bytes: Buffer): Numeric {
  const count = atLeast(bytes, 8).readUInt16BE(0);
  const [weight, sign, scale] = [bytes.readInt16BE(2), bytes.readUInt16BE(4), bytes.readUInt16BE(6)];
  const special = SPECIAL_SIGNS.get(sign);
  if (sign !== 0 && sign !== NEGATIVE && special === undefined) throw invalidPart('sign');
  if (scale > MAX_SCALE) throw invalidPart('scale');
  exactly(bytes, 8 + 2 * count);
  if (special !== undefined) return numericOf(special);
  let text = sign === NEGATIVE ? '-0' : '0';
  for (let offset = 8; offset < bytes.length; offset += 2) {
    const group = bytes.readUInt16BE(offset);
    if (group > 9999) throw invalidPart('digit');
    text += `${group}`.padStart(4, '0');
  }
  const places = 4 * (count - weight - 1);
  return truncateNumeric(numericOf(shiftLeft(toInt64(BigInt(text)), Math.max(-places, 0)), Math.max(places, 0)), scale);
}

export function numericHashKey(value: Numeric): HashKey {
  if (!isFiniteNumeric(value)) return `${value.digits}`;
  const { digits, scale } = trimScale(value);
  return scale === 0 ? digits : `${digits}e-${scale}`;
}

export const numeric: TypeBehaviour<Numeric> = {
  parse: parseNumeric,
  format: formatNumeric,
  receive: (bytes, typmod) => applyNumericTypmod(receive(bytes), typmod),
  send(value) {
    const words = wordsOf(value);
    return written(2 * words.length, (buffer) => {
      for (const [index, word] of words.entries()) buffer.writeUInt16BE(word, 2 * index);
    });
  },
  compare: compareNumerics,
  hashKey: numericHashKey,
};

export const numericTypes: TypeFamily = { numeric };
