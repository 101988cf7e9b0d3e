/**
 * Decimal text for floats. JavaScript's own conversions are exact but differ from PostgreSQL's at ties: they round a
 * half up where C rounds it to even, and their shortest form may lie exactly between two floats, which PostgreSQL avoids.
 */

const scratch = new DataView(new ArrayBuffer(8));

/** A finite, non-negative double as `mantissa * 2^exponent`. */
function decompose(value: number): { mantissa: bigint; exponent: number } {
  scratch.setFloat64(0, value);
  const bits = scratch.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const fraction = BigInt.asUintN(52, bits);
  return { mantissa: biased === 0 ? fraction : fraction | (1n << 52n), exponent: Math.max(biased, 1) - 1075 };
}

/** `|value| * 10^places`, rounded half to even from the double's exact value. */
export function scaledFloat(value: number, places: number): bigint {
  const { mantissa, exponent } = decompose(Math.abs(value));
  const numerator = (mantissa << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(places, 0));
  const denominator = (1n << BigInt(Math.max(-exponent, 0))) * 10n ** BigInt(Math.max(-places, 0));
  const quotient = numerator / denominator;
  const twice = 2n * (numerator % denominator);
  return twice > denominator || (twice === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** The first digit stands for `10^exponent`. */
export interface Digits {
  readonly digits: string;
  readonly exponent: number;
}

function splitExponential(text: string): Digits {
  const mark = text.indexOf('e');
  return { digits: text.slice(0, mark).replace('.', ''), exponent: Number(text.slice(mark + 1)) };
}

/** The magnitude of a finite value, to `count` significant digits. */
export function significantDigits(value: number, count: number): Digits {
  const magnitude = Math.abs(value);
  const longer = splitExponential(magnitude.toExponential(Math.min(count, 100)));
  if (count <= 100 && longer.digits[count] < '5')
    return { digits: longer.digits.slice(0, count), exponent: longer.exponent };
  if (count <= 100 && longer.digits[count] > '5') return splitExponential(magnitude.toExponential(count - 1));
  const digits = `${scaledFloat(magnitude, count - 1 - longer.exponent)}`.padEnd(count, '0');
  return { digits: digits.slice(0, count), exponent: longer.exponent + digits.length - count };
}

function layOut(value: number, { digits: padded, exponent }: Digits, fixedBelow: number): string {
  const sign = value < 0 ? '-' : '';
  const digits = padded.replace(/0+$/, '');
  if (exponent < -4 || exponent >= fixedBelow) {
    const mantissa = digits.length > 1 ? `${digits[0]}.${digits.slice(1)}` : digits;
    return `${sign}${mantissa}e${exponent < 0 ? '-' : '+'}${`${Math.abs(exponent)}`.padStart(2, '0')}`;
  }
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  if (digits.length <= exponent + 1) return sign + digits.padEnd(exponent + 1, '0');
  return `${sign}${digits.slice(0, exponent + 1)}.${digits.slice(exponent + 1)}`;
}

const isSpecial = (value: number): boolean => value === 0 || !Number.isFinite(value);
const formatSpecial = (value: number): string => (Object.is(value, -0) ? '-0' : `${value}`);

/** C's `%g`. */
export function formatSignificant(value: number, count: number): string {
  return isSpecial(value) ? formatSpecial(value) : layOut(value, significantDigits(value, count), count);
}

/** Whether the digits are exactly halfway between `magnitude` and the next float of `precision` bits. */
function isHalfway({ digits, exponent }: Digits, magnitude: number, precision: number): boolean {
  if (magnitude < 2 ** precision) return false;
  const exact = BigInt(magnitude);
  const distance = BigInt(digits.padEnd(exponent + 1, '0').slice(0, exponent + 1)) - exact;
  const halfGap = 1n << BigInt(exact.toString(2).length - precision - 1);
  return distance === halfGap || distance === -halfGap;
}

export function formatFloat8(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-4 && magnitude < 1e15) return `${value}`;
  if (isSpecial(value)) return formatSpecial(value);
  let shortest = splitExponential(magnitude.toExponential());
  for (let count = shortest.digits.length + 1; isHalfway(shortest, magnitude, 53); count++) {
    shortest = significantDigits(magnitude, count);
  }
  return layOut(value, shortest, 15);
}

export function formatFloat4(value: number): string {
  if (isSpecial(value)) return formatSpecial(value);
  if (Number.isInteger(value) && Math.abs(value) < 1e6) return `${value}`;
  const magnitude = Math.abs(value);
  // Unless the value is subnormal, a form shorter than six digits is the six-digit one without its zeros.
  for (let count = magnitude < 2 ** -126 ? 1 : 6; count < 9; count++) {
    const text = magnitude.toExponential(count - 1);
    if (nearestFloat4(Number(text), text) !== magnitude) continue;
    const digits = significantDigits(magnitude, count);
    if (!isHalfway(digits, magnitude, 24)) return layOut(value, digits, 6);
  }
  return layOut(value, significantDigits(magnitude, 9), 6);
}

/** Rounds decimal text to a float4, given its double. Rounding twice errs if the double lands on a tie. */
export function nearestFloat4(double: number, text: string): number {
  const rounded = Math.fround(double);
  const other = 2 * double - rounded;
  if (rounded === double || !Number.isFinite(rounded) || Math.fround(other) !== other) return rounded;
  const [, whole = '', fraction = '', power = '0'] = /^[+-]?(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  if (whole + fraction === '') return rounded;
  const finestPlace = 200;
  const given = BigInt(whole + fraction) * 10n ** BigInt(finestPlace);
  const tie = scaledFloat(double, finestPlace + fraction.length - Number(power));
  return given !== tie && given > tie === Math.abs(other) > Math.abs(rounded) ? other : rounded;
}

/** C's `rint`: to the nearest integer, and to the even one at a tie. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
