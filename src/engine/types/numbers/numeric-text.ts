import type { Numeric } from '../datum.ts';
import { invalidSyntax, trimSpace } from '../text-input.ts';
import { formatSignificant } from './float-text.ts';
import { absExact, negateExact, toInt64 } from './int64.ts';
import { readInteger } from './integer.ts';
import {
  applyNumericTypmod,
  checkedNumeric,
  isFiniteNumeric,
  MAX_SCALE,
  MAX_WHOLE_DIGITS,
  NUMERIC_NAN,
  NUMERIC_ZERO,
  numericOf,
  numericOverflow,
  shiftLeft,
} from './numeric.ts';

const SHORT_DECIMAL = /^-?\d+(?:\.\d+)?$/;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d+(?:_\d+)*)?(?:\.(\d+(?:_\d+)*)?)?(?:e([+-]?\d+(?:_\d+)*))?$/i;

function parseDecimal(match: RegExpExecArray): Numeric {
  const [, sign, whole, fraction, exponent] = match.map((part) => part?.replaceAll('_', '') ?? '');
  const power = Number(exponent);
  const scale = (fraction?.length ?? 0) - power;
  const magnitude = toInt64(BigInt(`${whole}${fraction}`));
  if (Math.abs(power) >= 2 ** 30) throw numericOverflow();
  if (magnitude === 0 && scale <= 0) return NUMERIC_ZERO;
  if (-scale > MAX_WHOLE_DIGITS || scale > MAX_WHOLE_DIGITS) throw numericOverflow();
  const digits = sign === '-' ? negateExact(magnitude) : magnitude;
  return checkedNumeric(shiftLeft(digits, Math.max(-scale, 0)), Math.max(scale, 0));
}

function parseUnconstrained(text: string): Numeric {
  if (text.length <= 18 && SHORT_DECIMAL.test(text)) {
    const point = text.indexOf('.');
    const digits = Number(point < 0 ? text : text.slice(0, point) + text.slice(point + 1)) + 0;
    if (Number.isSafeInteger(digits)) return numericOf(digits, point < 0 ? 0 : text.length - point - 1);
  }
  const trimmed = trimSpace(text);
  const decimal = DECIMAL.exec(trimmed);
  if (decimal) return parseDecimal(decimal);
  if (/^nan$/i.test(trimmed)) return NUMERIC_NAN;
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return numericOf(trimmed.startsWith('-') ? -Infinity : Infinity);
  const integer = readInteger(trimmed);
  if (integer === undefined) throw invalidSyntax('numeric', text);
  return checkedNumeric(integer, 0);
}

export function parseNumeric(text: string, typmod = -1): Numeric {
  const value = applyNumericTypmod(parseUnconstrained(text), typmod);
  if (value.scale > MAX_SCALE) throw numericOverflow();
  return value;
}

export function formatNumeric(value: Numeric): string {
  const { digits, scale } = value;
  if (scale === 0 || !isFiniteNumeric(value)) return `${digits}`;
  const text = `${absExact(digits)}`.padStart(scale + 1, '0');
  return `${digits < 0 ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** As the cast does: with the 15 digits that a float8 is sure of, or 6 for a float4. */
export function floatToNumeric(value: number, significantDigits = 15): Numeric {
  return parseUnconstrained(formatSignificant(value, significantDigits));
}
