/** The type xml holds well-formed text as it was written. */

import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { TypeFamily } from '../behaviour.ts';
import { decodeUtf8 } from '../text/characters.ts';
import { joinDeclaration, splitDeclaration } from './declaration.ts';
import { isWellFormed } from './well-formed.ts';

export const wantsDocument = (session: Session): boolean => session.settings.get('xmloption') === 'document';

export function parseXml(text: string, isDocument: boolean): string {
  if (isWellFormed(text, isDocument)) return text;
  if (isDocument) throw new PgError('invalid_xml_document', 'invalid XML document');
  const hasBadDeclaration = /^<\?xml[\s?]/.test(splitDeclaration(text).body);
  throw new PgError(
    'invalid_xml_content',
    `invalid XML content${hasBadDeclaration ? ': invalid XML declaration' : ''}`,
  );
}

function formatXml(value: string): string {
  return joinDeclaration(splitDeclaration(value)).replace(/^\n/, '');
}

export const xmlTypes: TypeFamily = {
  xml: ({ session }) => ({
    parse: (text) => parseXml(text, wantsDocument(session)),
    format: formatXml,
    receive: (bytes) => parseXml(decodeUtf8(bytes), wantsDocument(session)),
    send: (value: string) => Buffer.from(formatXml(value)),
  }),
};
