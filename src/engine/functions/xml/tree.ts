/** XML as a DOM. The parser is loaded on first use, and never reads anything but the text that it is given. */
import { createRequire } from 'node:module';
import type * as Dom from '@xmldom/xmldom';
import { PgError } from '../../errors.ts';
import { splitDeclaration } from '../../types/xml/declaration.ts';
import { isWellFormed } from '../../types/xml/well-formed.ts';

export const NODE = {
  element: 1,
  attribute: 2,
  text: 3,
  cdata: 4,
  instruction: 7,
  comment: 8,
  document: 9,
  doctype: 10,
} as const;

const load = createRequire(import.meta.url);

export const isElement = (node: Dom.Node): node is Dom.Element => node.nodeType === NODE.element;

export const isNamespaceDeclaration = ({ nodeType, nodeName }: Dom.Node): boolean =>
  nodeType === NODE.attribute && /^xmlns(?::|$)/.test(nodeName);

export function parseDocument(value: string): Dom.Document {
  const unparsable = (detail?: string) =>
    new PgError('invalid_xml_document', 'could not parse XML document', { detail });
  if (!isWellFormed(value, true)) throw unparsable();
  const { DOMParser, ParseError }: typeof Dom = load('@xmldom/xmldom');
  // The text is known to be well formed, so only a fatal error, such as an undeclared prefix, matters.
  const parser = new DOMParser({
    locator: false,
    onError() {},
    normalizeLineEndings: (text) => text.replace(/\r\n?/g, '\n'),
  });
  try {
    const document = parser.parseFromString(splitDeclaration(value).body, 'text/xml');
    for (const node of [...document.childNodes]) if (node.nodeType === NODE.text) document.removeChild(node);
    return document;
  } catch (error) {
    throw error instanceof ParseError ? unparsable(error.message) : error;
  }
}

export function* descendantsOf(root: Dom.Node): Iterable<Dom.Node> {
  for (let node: Dom.Node | null = root; node; ) {
    yield node;
    let next: Dom.Node | null = node.firstChild;
    for (let up: Dom.Node | null = node; !next && up && up !== root; up = up.parentNode) next = up.nextSibling;
    node = next;
  }
}

export const isText = ({ nodeType }: Dom.Node): boolean => nodeType === NODE.text || nodeType === NODE.cdata;

export function stringValueOf(node: Dom.Node): string {
  return node.nodeValue ?? Array.from(descendantsOf(node), (inner) => (isText(inner) ? inner.nodeValue : '')).join('');
}
