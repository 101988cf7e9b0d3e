/** SQL/XML's mapping of identifiers: a character that an XML name cannot hold becomes `_xHHHH_`. */
import { codePointOf } from '../text/characters.ts';

const BAD_START = String.raw`^[^\p{L}_]`;
const BAD_ANYWHERE = String.raw`[^-\p{L}\p{M}\p{Nd}_:.\xb7]|[^\0-\uffff]|_(?=x)`;
const IN_GIVEN_NAME = new RegExp(`${BAD_START}|${BAD_ANYWHERE}`, 'gu');
const IN_DERIVED_NAME = new RegExp(`${IN_GIVEN_NAME.source}|:|^[xX](?=[mM][lL])`, 'gu');

export const hexCodeOf = (character: string): string => codePointOf(character).toString(16).toUpperCase();

const escaped = (character: string) => `_x${hexCodeOf(character).padStart(4, '0')}_`;

/** For a name written as an XML name, which may have a prefix. */
export const givenXmlName = (name: string): string => name.replace(IN_GIVEN_NAME, escaped);

/** For the name of a column or a table, where a colon or a leading `xml` is an accident. */
export const derivedXmlName = (name: string): string => name.replace(IN_DERIVED_NAME, escaped);

export function sqlNameOf(name: string): string {
  return name.replace(/_x([\dA-F]{4,5})_/g, (_, code: string) => String.fromCodePoint(Number.parseInt(code, 16)));
}
