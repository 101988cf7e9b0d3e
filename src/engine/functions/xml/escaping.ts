/** PostgreSQL and libxml each spell references in their own way, and the results show which of them wrote a piece. */
import { hexCodeOf } from '../../types/xml/names.ts';

const ENTITIES: Readonly<Record<string, string>> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };

const reference = (character: string) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

/** For the text of an SQL value. */
export const escapeValue = (text: string): string => text.replace(/[<>&\r]/g, (found) => ENTITIES[found] ?? '&#x0d;');

export const escapeText = (text: string): string => text.replace(/[<>&\r]/g, reference);

export const escapeQuotable = (text: string): string => text.replace(/[<>&"\r]/g, reference);

export const escapeAttribute = (text: string): string => text.replace(/[<>&"\r\n\t]/g, reference);

export const asAscii = (text: string): string => text.replace(/\P{ASCII}/gu, (found) => `&#x${hexCodeOf(found)};`);
