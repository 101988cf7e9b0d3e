/** The functions that turn values of any type into text: concat, format and quoting. */

import { quoteLiteral } from '../../../sql/quote.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import { type ArrayValue, type Datum, listToArray, type Oid } from '../../types/datum.ts';
import { int4 } from '../../types/numbers/integer.ts';
import { behaviourOf } from '../../types/registry.ts';
import { characterCount, trimPadding } from '../../types/text/characters.ts';
import { atSite, type CallSite, type FunctionFamily } from '../implementation.ts';

type Texts = (string | null)[];

/** Prints the variadic arguments, which start at `first`. Gives null for a null VARIADIC array. */
function printerAt(
  { session, argumentTypes, variadicArray }: CallSite,
  first: number,
): (values: Datum[]) => Texts | null {
  if (!variadicArray) {
    const formats = argumentTypes.slice(first).map((type) => behaviourOf(session, type).format);
    return (values) => values.map((value, index) => (value === null ? null : formats[index](value)));
  }
  return ([array]) => {
    if (array === null) return null;
    const { elementType, elements } = array as ArrayValue;
    const { format } = behaviourOf(session, elementType);
    return elements.map((element) => (element === null ? null : format(element)));
  };
}

/** The cast to text, which for a few types is not their output function. */
function textCast({ session }: CallSite, type: Oid): (value: Datum) => string {
  if (type === TYPE.bool) return String;
  const { format } = behaviourOf(session, type);
  if (type === TYPE.bpchar) return (value) => trimPadding(format(value));
  const cast = session.catalog.named('cast', `${type}:${TYPE.text}`).find(({ method }) => method === 'function');
  const implementation = cast && session.implementationOf(session.catalog.get('routine', cast.routine));
  return typeof implementation === 'function' ? (implementation as (value: Datum) => string) : format;
}

const invalid = (message: string, hint?: string): PgError => new PgError('invalid_parameter_value', message, { hint });
const PERCENT_HINT = 'For a single "%" use "%%".';
const SPECIFIER = /%%|%(?:(\d+)\$)?(-*)(?:(\*)(?:(\d+)(\$?))?|(\d+))?(.?)/gsu;

function specifierNumber(digits: string): number {
  if (Number(digits) >= 2 ** 31) throw new PgError('numeric_value_out_of_range', 'number is out of range');
  return Number(digits);
}

function argumentNumber(digits: string | undefined): number | undefined {
  if (digits === undefined) return undefined;
  if (Number(digits) === 0) throw invalid('format specifies argument 0, but arguments are numbered from 1');
  return specifierNumber(digits);
}

function convert(text: string | null, type: string): string {
  if (type === 's') return text ?? '';
  if (type === 'L') return text === null ? 'NULL' : quoteLiteral(text);
  if (text === null)
    throw new PgError('null_value_not_allowed', 'null values cannot be formatted as an SQL identifier');
  return quoteIdentifier(text);
}

function format(template: string, texts: Texts): string {
  let used = 0;
  const take = (number = used + 1): string | null => {
    if (number > texts.length) throw invalid('too few arguments for format()');
    used = number;
    return texts[number - 1];
  };
  return template.replace(SPECIFIER, (specifier: string, ...groups: (string | undefined)[]) => {
    if (specifier === '%%') return '%';
    const [position, flags, star, widthPosition, dollar, digits, type] = groups;
    const valueNumber = argumentNumber(position);
    if (widthPosition && !dollar && type) throw invalid('width argument position must be ended by "$"');
    const widthNumber = argumentNumber(widthPosition);
    const fixedWidth = specifierNumber(digits ?? '0');
    if (!type) throw invalid('unterminated format() type specifier', PERCENT_HINT);
    if (!'sIL'.includes(type)) throw invalid(`unrecognized format() type specifier "${type}"`, PERCENT_HINT);
    const width = star ? Number(int4.parse(take(widthNumber) ?? '0', -1)) : fixedWidth;
    const text = convert(take(valueNumber), type);
    const padding = ' '.repeat(Math.max(specifierNumber(`${Math.abs(width)}`) - characterCount(text), 0));
    return flags || width < 0 ? text + padding : padding + text;
  });
}

const NAME_PART = /[ \t-\r]*(?:"((?:[^"]|"")*)("?)|([a-z_\x80-\uffff][\w$\x80-\uffff]*))?[ \t-\r]*/iy;

function parseIdentifier(text: string, strict: boolean): Datum {
  const fail = (detail?: string): PgError =>
    new PgError('invalid_parameter_value', `string is not a valid identifier: "${text}"`, { detail });
  const names: string[] = [];
  for (let position = 0; ; position++) {
    NAME_PART.lastIndex = position;
    const [consumed = '', quoted, closer, bare] = NAME_PART.exec(text) ?? [];
    position += consumed.length;
    if (closer === '') throw fail('String has unclosed double quotes.');
    if (quoted === '') throw fail('Quoted identifier must not be empty.');
    const name = quoted?.replaceAll('""', '"') ?? bare?.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
    if (name === undefined && text[position] === '.') throw fail('No valid identifier before ".".');
    if (name === undefined) throw fail(names.length > 0 ? 'No valid identifier after ".".' : undefined);
    names.push(name);
    if (text[position] === '.') continue;
    if (strict && position < text.length) throw fail();
    return listToArray(TYPE.text, names);
  }
}

const quoteValue = atSite((site) => {
  const toText = textCast(site, site.argumentTypes[0]);
  return (value: Datum) => (value === null ? 'NULL' : quoteLiteral(toText(value)));
});

export const formattingFunctions: FunctionFamily = {
  concat: atSite((site) => {
    const print = printerAt(site, 0);
    return (...values: Datum[]) => print(values)?.join('') ?? null;
  }),
  concat_ws: atSite((site) => {
    const print = printerAt(site, 1);
    return (separator: string | null, ...values: Datum[]) =>
      separator === null
        ? null
        : (print(values)
            ?.filter((text) => text !== null)
            .join(separator) ?? null);
  }),
  format: atSite((site) => {
    const print = printerAt(site, 1);
    return (template: string | null, ...values: Datum[]) =>
      template === null ? null : format(template, print(values) ?? []);
  }),
  anytextcat: atSite((site) => {
    const toText = textCast(site, site.argumentTypes[0]);
    return (left: Datum, right: string) => toText(left) + right;
  }),
  textanycat: atSite((site) => {
    const toText = textCast(site, site.argumentTypes[1]);
    return (left: string, right: Datum) => left + toText(right);
  }),
  quote_ident: (name: string) => quoteIdentifier(name),
  quote_literal: quoteValue,
  quote_nullable: quoteValue,
  parse_ident: parseIdentifier,
};
