/** The type xml holds well-formed text as it was written. Nothing builds or queries it. */
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { TypeFamily } from './behaviour.ts';
import { decodeUtf8 } from './text/characters.ts';

const NAME = String.raw`[\p{L}_:][-\p{L}\p{M}\p{N}_:.·]*`;
const REFERENCE = String.raw`&(?:${NAME}|#\d+|#x[\da-fA-F]+);`;
const ATTRIBUTE = String.raw`\s+(${NAME})\s*=\s*(?:"(?:[^<&"]|${REFERENCE})*"|'(?:[^<&']|${REFERENCE})*')`;
const PIECE = new RegExp(
  [
    String.raw`<(?<opened>${NAME})(?<attributes>(?:${ATTRIBUTE})*)\s*(?<empty>\/)?>`,
    String.raw`<\/(?<closed>${NAME})\s*>`,
    String.raw`(?<text>[^<&]+|${REFERENCE}|<!\[CDATA\[[^]*?\]\]>)`,
    String.raw`(?<doctype><!DOCTYPE\s[^\[>]*(?:\[[^]*?\]\s*)?>)`,
    '<!--(?:[^-]|-[^-])*-->',
    String.raw`<\?(?![xX][mM][lL][\s?])${NAME}(?:\s[^]*?)?\?>`,
  ].join('|'),
  'uy',
);
const ATTRIBUTES = new RegExp(ATTRIBUTE, 'gu');
const DECLARATION =
  /^<\?xml\s+version\s*=\s*["']([^"']*)["'](?:\s+encoding\s*=\s*["'][^"']*["'])?(?:\s+standalone\s*=\s*["'](yes|no)["'])?\s*\?>/;
const UNDECLARED_ENTITY = /&(?!#|(?:lt|gt|amp|quot|apos);)/;

function hasRepeats(attributes: string): boolean {
  const names = Array.from(attributes.matchAll(ATTRIBUTES), ([, name]) => name);
  return new Set(names).size < names.length;
}

/** Content is any balanced text. A document, which a DOCTYPE also asks for, has one root and no text around it. */
function isWellFormed(source: string, isDocument: boolean): boolean {
  const open: string[] = [];
  let [roots, hasLooseText, hasDoctype] = [0, false, false];
  PIECE.lastIndex = DECLARATION.exec(source)?.[0].length ?? 0;
  while (PIECE.lastIndex < source.length) {
    const groups = PIECE.exec(source)?.groups;
    if (!groups) return false;
    const { opened, attributes = '', empty, closed, text = '', doctype } = groups;
    const parsedText = text.startsWith('<') ? '' : text;
    if (doctype && (hasDoctype || roots > 0)) return false;
    if (parsedText.includes(']]>') || hasRepeats(attributes) || (closed && open.pop() !== closed)) return false;
    if (!hasDoctype && UNDECLARED_ENTITY.test(parsedText + attributes)) return false;
    hasDoctype ||= Boolean(doctype);
    hasLooseText ||= open.length === 0 && text.trim() !== '';
    if (opened && open.length === 0) roots++;
    if (opened && !empty) open.push(opened);
  }
  return open.length === 0 && (!(isDocument || hasDoctype) || (roots === 1 && !hasLooseText));
}

export function parseXml(session: Session, text: string): string {
  const option = session.settings.get('xmloption') === 'document' ? 'document' : 'content';
  if (isWellFormed(text, option === 'document')) return text;
  throw new PgError(`invalid_xml_${option}`, `invalid XML ${option}`);
}

/** The declaration loses its encoding, and is left out if it then says nothing but the usual. */
function formatXml(value: string): string {
  const [declaration = '', version = '1.0', standalone] = DECLARATION.exec(value) ?? [];
  const body = value.slice(declaration.length);
  if (version === '1.0' && !standalone) return body.replace(/^\n/, '');
  return `<?xml version="${version}"${standalone ? ` standalone="${standalone}"` : ''}?>${body}`;
}

export const xmlTypes: TypeFamily = {
  xml: ({ session }) => ({
    parse: (text) => parseXml(session, text),
    format: formatXml,
    receive: (bytes) => parseXml(session, decodeUtf8(bytes)),
    send: (value: string) => Buffer.from(formatXml(value)),
  }),
};
