import { PgError } from '../../errors.ts';
import type { Datum, Int64, Numeric } from '../../types/datum.ts';
import { roundHalfEven, scaledFloat, significantDigits } from '../../types/numbers/float-text.ts';
import { toInt64 } from '../../types/numbers/int64.ts';
import {
  decimalWeight,
  isFiniteNumeric,
  multiplyNumerics,
  numericOf,
  powerOfTen,
  roundNumeric,
} from '../../types/numbers/numeric.ts';
import { formatNumeric, parseNumeric } from '../../types/numbers/numeric-text.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { numericPower } from '../numbers/numeric-powers.ts';
import { NumberReader } from './number-reader.ts';
import { NumberWriter } from './number-writer.ts';
import { LONGEST_ROMAN, toRoman } from './roman.ts';
import { parseTemplate, type Template } from './template.ts';

/** How one type of number is rounded for each kind of template. */
interface Rounding<Value> {
  whole(value: Value): number;
  fixed(value: Value, template: Template): { text: string; places: number };
  /** Undefined for NaN and the infinities. */
  scientific(value: Value, places: number): { mantissa: string; exponent: number } | undefined;
}

const exact: Rounding<Numeric> = {
  whole: (value) => Number(roundNumeric(value, 0).digits),
  fixed(value, { shift, fraction }) {
    return {
      text: formatNumeric(roundNumeric(multiplyNumerics(value, numericOf(powerOfTen(shift))), fraction)),
      places: fraction,
    };
  },
  scientific(value, places) {
    if (!isFiniteNumeric(value)) return undefined;
    const exponent = decimalWeight(value);
    return { mantissa: formatNumeric(roundNumeric(numericOf(value.digits, value.scale + exponent), places)), exponent };
  },
};

const minus = (value: number): string => (value < 0 || Object.is(value, -0) ? '-' : '');

/** A float shows no more places than make up its reliable digits. */
const floating = (reliableDigits: number, narrow: (value: number) => number = Number): Rounding<number> => ({
  whole: roundHalfEven,
  fixed(given, { shift, fraction }) {
    const value = narrow(given * 10 ** shift);
    const finite = Number.isFinite(value);
    const wholeDigits = finite ? `${scaledFloat(value, 0)}` : `${Math.abs(value)}`;
    const places = Math.max(Math.min(fraction, reliableDigits - wholeDigits.length), 0);
    return {
      text:
        minus(value) + (finite ? formatNumeric(numericOf(toInt64(scaledFloat(value, places)), places)) : wholeDigits),
      places,
    };
  },
  scientific(value, places) {
    if (!Number.isFinite(value)) return undefined;
    const { digits, exponent } = significantDigits(value, places + 1);
    return { mantissa: minus(value) + digits.replace(/^.(?=.)/, '$&.'), exponent };
  },
});

function writeRoman(value: number, { tokens, has }: Template): string {
  const numeral = (toRoman(value) ?? '#'.repeat(LONGEST_ROMAN)).padStart(has.has('FM') ? 0 : LONGEST_ROMAN);
  const parts = tokens.map((token) => {
    if (token.kind === 'literal') return token.text;
    return token.name !== 'RN' ? '' : token.lowerCase ? numeral.toLowerCase() : numeral;
  });
  return parts.join('');
}

function write<Value>(value: Value, template: Template, rounding: Rounding<Value>): string {
  if (template.has.has('RN')) return writeRoman(rounding.whole(value), template);
  if (!template.has.has('EEEE')) {
    const { text, places } = rounding.fixed(value, template);
    return new NumberWriter(template, text, places).write();
  }
  const parts = rounding.scientific(value, template.fraction);
  if (!parts) return ` ${'#'.repeat(template.whole)}.${'#'.repeat(template.fraction + 4)}`;
  const { mantissa, exponent } = parts;
  return `${mantissa.startsWith('-') ? '' : ' '}${mantissa}e${exponent < 0 ? '-' : '+'}${`${Math.abs(exponent)}`.padStart(2, '0')}`;
}

function read(text: string, template: Template): Numeric | null {
  if (template.tokens.length === 0) return null;
  if (template.has.has('EEEE')) throw new PgError('feature_not_supported', '"EEEE" not supported for input');
  const { text: digits, places } = new NumberReader(template, text).read();
  const precision = template.has.has('RN') ? LONGEST_ROMAN : template.whole + template.shift + places;
  const value = parseNumeric(digits, ((precision << 16) | places) + 4);
  return template.has.has('V')
    ? multiplyNumerics(value, numericPower(numericOf(10), numericOf(0 - template.shift)))
    : value;
}

/** Parses a template once for as long as it stays the same. */
function templated<Value>(apply: (value: Value, template: Template) => Datum): Implementation {
  return atSite(() => {
    let last = { text: '', template: parseTemplate('') };
    return (value: Value, text: string) => {
      if (last.text !== text) last = { text, template: parseTemplate(text) };
      return apply(value, last.template);
    };
  });
}

export const numberFormatFunctions: FunctionFamily = {
  'to_char(numeric,text)': templated((value: Numeric, template) => write(value, template, exact)),
  'to_char(int8,text)': templated((value: Int64, template) => write(numericOf(value), template, exact)),
  'to_char(int4,text)': templated((value: number, template) =>
    template.has.has('EEEE') ? write(value, template, floating(15)) : write(numericOf(value), template, exact),
  ),
  'to_char(float4,text)': templated((value: number, template) => write(value, template, floating(6, Math.fround))),
  'to_char(float8,text)': templated((value: number, template) => write(value, template, floating(15))),
  to_number: templated(read),
};
