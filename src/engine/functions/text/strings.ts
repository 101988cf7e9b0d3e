import { constants } from 'node:buffer';
import { PgError } from '../../errors.ts';
import { truncateName } from '../../schema/names.ts';
import { outOfRange } from '../../types/numbers/int64.ts';
import {
  characterCount,
  codePointOf,
  compareCodePoints,
  hasSurrogates,
  sliceCharacters,
  trimPadding,
} from '../../types/text/characters.ts';
import { type Collator, collatorOf, refuseComparison } from '../../types/text/collation.ts';
import { foldCase, lowerCase, titleCase, upperCase } from '../../types/text/letter-case.ts';
import { byteOfChar, charOfByte, fitBpchar, fitVarchar, singleByteChar } from '../../types/text/text-types.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';
import { collatorAt } from './call-collation.ts';
import { overlayOf, substringOf, trimmedSpan } from './positions.ts';

function checkLength(length: number): void {
  if (length > constants.MAX_STRING_LENGTH) throw new PgError('program_limit_exceeded', 'requested length too large');
}

const pad =
  (side: 'left' | 'right') =>
  (text: string, length: number, fill = ' '): string => {
    const missing = length - characterCount(text);
    if (missing <= 0 || fill === '') return sliceCharacters(text, 0, Math.max(length, 0));
    checkLength(length * 2);
    const padding = sliceCharacters(fill.repeat(Math.ceil(missing / characterCount(fill))), 0, missing);
    return side === 'left' ? padding + text : text + padding;
  };

const trim =
  (ends: 'left' | 'right' | 'both') =>
  (text: string, removed = ' '): string => {
    const characters = hasSurrogates(removed) ? [...text] : text;
    const kept = characters.slice(...trimmedSpan(characters, new Set(removed), ends));
    return typeof kept === 'string' ? kept : kept.join('');
  };

export function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  const convert = (character: string): string => {
    const index = sources.indexOf(character);
    return index < 0 ? character : (targets[index] ?? '');
  };
  return Array.from(text, convert).join('');
}

function characterOfCode(code: number): string {
  const refuse = (message: string): PgError => new PgError('program_limit_exceeded', message);
  if (code < 0) throw new PgError('invalid_parameter_value', 'character number must be positive');
  if (code === 0) throw refuse('null character not permitted');
  if (code > 0x10ffff) throw refuse(`requested character too large for encoding: ${code}`);
  if (code >= 0xd800 && code <= 0xdfff) throw refuse(`requested character not valid for encoding: ${code}`);
  return String.fromCodePoint(code);
}

const collated = (name: string, convert: (text: string, collator: Collator) => string): Implementation =>
  atSite((site) => {
    const collator = collatorAt(site, `${name}() function`);
    return (text: string) => convert(text, collator);
  });

const equality = (wanted: boolean): Implementation =>
  atSite(({ session, collation }) => {
    if (collation === 0) return refuseComparison;
    const { deterministic, compare } = collatorOf(session, collation);
    if (!deterministic) return (left: string, right: string) => (compare(left, right) === 0) === wanted;
    return wanted ? (left: string, right: string) => left === right : (left: string, right: string) => left !== right;
  });

const same = (text: string): string => text;
const byteLength = (text: string): number => Buffer.byteLength(text);
const substring = substringOf(sliceCharacters);
const overlay = overlayOf(sliceCharacters, characterCount, (parts) => parts.join(''));

export const stringFunctions: FunctionFamily = {
  texteq: equality(true),
  textne: equality(false),
  bttext_pattern_cmp: compareCodePoints,
  btbpchar_pattern_cmp: (left: string, right: string) => compareCodePoints(trimPadding(left), trimPadding(right)),

  textcat: (left: string, right: string) => left + right,
  textlen: characterCount,
  bpcharlen: (text: string) => characterCount(trimPadding(text)),
  textoctetlen: byteLength,
  bpcharoctetlen: byteLength,
  'bit_length(text)': (text: string) => 8 * byteLength(text),
  text_substr: substring,
  text_substr_no_len: substring,
  textoverlay: overlay,
  textoverlay_no_len: overlay,
  left: (text: string, count: number) => sliceCharacters(text, 0, count),
  right: (text: string, count: number) => (count === 0 ? '' : sliceCharacters(text, -count)),
  'reverse(text)': (text: string) => [...text].reverse().join(''),
  lpad: pad('left'),
  rpad: pad('right'),
  btrim: trim('both'),
  ltrim: trim('left'),
  rtrim: trim('right'),
  rtrim1: trimPadding,
  translate,
  repeat(text: string, count: number) {
    checkLength(text.length * count);
    return text.repeat(Math.max(count, 0));
  },
  ascii: codePointOf,
  chr: characterOfCode,
  'lower(text)': collated('lower', lowerCase),
  'upper(text)': collated('upper', upperCase),
  initcap: collated('initcap', titleCase),
  casefold: collated('casefold', foldCase),
  nameconcatoid: (name: string, oid: number) => `${truncateName(name, 62 - `${oid}`.length)}_${oid}`,

  'varchar(varchar,int4,bool)': fitVarchar,
  'bpchar(bpchar,int4,bool)': fitBpchar,
  name_text: same,
  name_bpchar: same,
  text_name: truncateName,
  bpchar_name: (text: string) => trimPadding(truncateName(text)),
  text_char: (text: string) => singleByteChar.parse(text, -1),
  char_text: singleByteChar.format,
  char_bpchar: singleByteChar.format,
  chartoi4: (value: string) => (byteOfChar(value) << 24) >> 24,
  i4tochar(value: number) {
    if (value < -128 || value > 127) throw outOfRange('"char"');
    return charOfByte(value & 0xff);
  },
};
