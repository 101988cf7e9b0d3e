/** Tells whether text is XML without building a tree, so that storing a value loads no parser. */
import { splitDeclaration } from './declaration.ts';

/** The ranges of XML 1.0, section 2.3. */
const NAME_START = String.raw`:A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}`;
const NAME = String.raw`[${NAME_START}][-.\d\xb7\u0300-\u036f\u203f\u2040${NAME_START}]*`;
const REFERENCE = String.raw`&(?:${NAME}|#\d+|#x[\da-fA-F]+);`;
const quoted = (mark: string) => `${mark}[^<&${mark}]*(?:${REFERENCE}[^<&${mark}]*)*${mark}`;
const ATTRIBUTE = String.raw`\s+(${NAME})\s*=\s*(?:${quoted('"')}|${quoted("'")})`;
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
const ENTITY_USES = new RegExp(`&(${NAME});`, 'gu');
const ENTITY_DECLARATIONS = new RegExp(String.raw`<!ENTITY\s+(${NAME})`, 'gu');
const EXTERNAL_SUBSET = /^[^[]*\s(?:SYSTEM|PUBLIC)\s/;
const PREDEFINED_ENTITIES = ['lt', 'gt', 'amp', 'quot', 'apos'];
const FORBIDDEN_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

function hasRepeats(attributes: string): boolean {
  const names = Array.from(attributes.matchAll(ATTRIBUTES), ([, name]) => name);
  return new Set(names).size < names.length;
}

function hasBadReference(text: string, doctype: string): boolean {
  if (!text.includes('&')) return false;
  const codes = Array.from(text.matchAll(/&#(\w+);/g), ([, digits]) => Number(`0${digits}`));
  if (codes.some((code) => code > 0x10ffff || FORBIDDEN_CHARACTER.test(String.fromCodePoint(code)))) return true;
  if (EXTERNAL_SUBSET.test(doctype)) return false;
  const known = [...PREDEFINED_ENTITIES, ...Array.from(doctype.matchAll(ENTITY_DECLARATIONS), ([, name]) => name)];
  return Array.from(text.matchAll(ENTITY_USES)).some(([, name]) => !known.includes(name));
}

/** Content is any balanced text. A document, which a DOCTYPE also asks for, has one root and no text around it. */
export function isWellFormed(source: string, isDocument: boolean): boolean {
  const { body, version = '1.0' } = splitDeclaration(source);
  if (FORBIDDEN_CHARACTER.test(body) || (isDocument && !version.startsWith('1.'))) return false;
  const open: string[] = [];
  let [roots, hasLooseText, declared] = [0, false, ''];
  PIECE.lastIndex = 0;
  while (PIECE.lastIndex < body.length) {
    const groups = PIECE.exec(body)?.groups;
    if (!groups) return false;
    const { opened, attributes = '', empty, closed, text = '', doctype = '' } = groups;
    const parsedText = text.startsWith('<') ? '' : text;
    if (doctype && (declared || roots > 0)) return false;
    if (parsedText.includes(']]>') || hasRepeats(attributes) || (closed && open.pop() !== closed)) return false;
    if (hasBadReference(parsedText + attributes, declared)) return false;
    declared ||= doctype;
    hasLooseText ||= open.length === 0 && text.trim() !== '';
    if (opened && open.length === 0) roots++;
    if (opened && !empty) open.push(opened);
  }
  return open.length === 0 && (!(isDocument || declared) || (roots === 1 && !hasLooseText));
}
