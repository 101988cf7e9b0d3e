import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { HashKey, TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { exactly, written } from '../binary-form.ts';
import { invalidSyntax, trimSpace } from '../text-input.ts';
import { formatFloat4, formatFloat8, formatSignificant, nearestFloat4 } from './float-text.ts';

/** The longest prefix that C reads as a floating-point number. */
export const FLOAT_PREFIX =
  /^[+-]?(?:0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)(?:p[+-]?\d+)?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)/i;

function hexadecimalValue(token: string): number {
  const [, whole = '', fraction = '', exponent = '0'] = /x([\da-f]*)\.?([\da-f]*)(?:p(.+))?/i.exec(token) ?? [];
  const magnitude = Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
  return token.startsWith('-') ? -magnitude : magnitude;
}

/** The value of a match of FLOAT_PREFIX. Fails if the type is too small for it. */
export function floatOfToken(token: string, typeName: 'real' | 'double precision'): number {
  let value = Number(token);
  if (Number.isNaN(value) || !Number.isFinite(value)) {
    if (/nan/i.test(token)) return Number.NaN;
    if (/inf/i.test(token)) return token.startsWith('-') ? -Infinity : Infinity;
    if (/x/i.test(token)) value = hexadecimalValue(token);
  }
  if (typeName === 'real') value = nearestFloat4(value, token);
  if (!Number.isFinite(value) || (value === 0 && /^[^ep]*[1-9]/i.test(token))) {
    throw new PgError('numeric_value_out_of_range', `"${token}" is out of range for type ${typeName}`);
  }
  return value;
}

export function parseFloatText(text: string, typeName: 'real' | 'double precision' = 'double precision'): number {
  const trimmed = trimSpace(text);
  const token = FLOAT_PREFIX.exec(trimmed)?.[0];
  const value = token === undefined ? undefined : floatOfToken(token, typeName);
  if (value === undefined || token !== trimmed) throw invalidSyntax(typeName, text);
  return value;
}

/** NaN equals itself, and is above everything else. */
export function compareFloats(left: number, right: number): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left === right ? 0 : Number(Number.isNaN(left)) - Number(Number.isNaN(right));
}

/** Prints as the session's extra_float_digits says. */
export function floatFormatter(session: Session, type: 'float4' | 'float8'): (value: number) => string {
  const [shortest, digits] = type === 'float4' ? [formatFloat4, 6] : [formatFloat8, 15];
  return (value) => {
    const extra = session.settings.number('extra_float_digits');
    return extra > 0 ? shortest(value) : formatSignificant(value, Math.max(1, digits + extra));
  };
}

const hashKey = (value: number): HashKey => (Number.isNaN(value) ? 'NaN' : value + 0);

export const floatTypes: TypeFamily = {
  float4: ({ session }: TypeSite): TypeBehaviour<number> => ({
    parse: (text) => parseFloatText(text, 'real'),
    format: floatFormatter(session, 'float4'),
    receive: (bytes) => exactly(bytes, 4).readFloatBE(),
    send: (value) => written(4, (buffer) => buffer.writeFloatBE(value)),
    compare: compareFloats,
    hashKey,
  }),
  float8: ({ session }: TypeSite): TypeBehaviour<number> => ({
    parse: (text) => parseFloatText(text),
    format: floatFormatter(session, 'float8'),
    receive: (bytes) => exactly(bytes, 8).readDoubleBE(),
    send: (value) => written(8, (buffer) => buffer.writeDoubleBE(value)),
    compare: compareFloats,
    hashKey,
  }),
};
