/** Writes DOM nodes as libxml does, since PostgreSQL shows its layout and its choice of references. */
import type { DocumentType, Element, Node } from '@xmldom/xmldom';
import { splitDeclaration } from '../../types/xml/declaration.ts';
import { isWellFormed } from '../../types/xml/well-formed.ts';
import { asAscii, escapeAttribute, escapeText, escapeValue } from './escaping.ts';
import {
  descendantsOf,
  isElement,
  isNamespaceDeclaration,
  isText,
  NODE,
  parseDocument,
  stringValueOf,
} from './tree.ts';

const XMLNS_URI = 'http://www.w3.org/2000/xmlns/';

/** Where characters beyond ASCII become references. */
interface Style {
  readonly asciiText?: boolean;
  readonly asciiAttributes?: boolean;
}

/** White space between elements is layout, unless the parent holds other text too. */
function withoutLayout(children: readonly Node[]): readonly Node[] {
  const markup = children.filter((child) => child.nodeType !== NODE.text || /[^ \t\n]/.test(child.nodeValue ?? ''));
  return markup.length === 0 || markup.some(isText) ? children : markup;
}

const WIDEST_INDENT = 60;

const lineAt = (indent: string) => `\n${indent.slice(0, WIDEST_INDENT)}`;

function writeElement(element: Element, style: Style, indent: string | undefined, inherited = ''): string {
  const attributes = [...element.attributes];
  const write = (wanted: boolean) =>
    attributes
      .filter((attribute) => isNamespaceDeclaration(attribute) === wanted)
      .map(
        ({ name, value }) =>
          ` ${name}="${style.asciiAttributes ? asAscii(escapeAttribute(value)) : escapeAttribute(value)}"`,
      )
      .join('');
  const start = `<${element.nodeName}${write(true)}${inherited}${write(false)}`;
  const children = indent === undefined ? [...element.childNodes] : withoutLayout([...element.childNodes]);
  if (children.length === 0) return `${start}/>`;
  const content =
    indent === undefined || children.some(isText)
      ? children.map((child) => writeNode(child, style)).join('')
      : `${children.map((child) => lineAt(`${indent}  `) + writeNode(child, style, `${indent}  `)).join('')}${lineAt(indent)}`;
  return `${start}>${content}</${element.nodeName}>`;
}

function writeDoctype({ name, publicId, systemId, internalSubset }: DocumentType): string {
  const external = publicId ? ` PUBLIC ${publicId} ${systemId}` : systemId && ` SYSTEM ${systemId}`;
  return `<!DOCTYPE ${name}${external}${internalSubset ? ` [${internalSubset}]` : ''}>`;
}

function writeNode(node: Node, style: Style, indent?: string): string {
  if (isElement(node)) return writeElement(node, style, indent);
  const text = node.nodeValue ?? '';
  switch (node.nodeType) {
    case NODE.cdata:
      return `<![CDATA[${text}]]>`;
    case NODE.comment:
      return `<!--${text}-->`;
    case NODE.instruction:
      return `<?${node.nodeName}${text && ` ${text}`}?>`;
    case NODE.doctype:
      return writeDoctype(node as DocumentType);
    case NODE.document:
      return Array.from(node.childNodes, (child) => `${writeNode(child, style, indent)}\n`).join('');
    default:
      return style.asciiText ? asAscii(escapeText(text)) : escapeText(text);
  }
}

/** The declarations that an element needs to stand alone, which its ancestors make. */
function inheritedNamespaces(root: Element): string {
  const declarations = new Map<string, string>();
  for (const element of descendantsOf(root)) {
    if (!isElement(element)) continue;
    for (const { prefix, namespaceURI } of [element, ...element.attributes]) {
      if (!namespaceURI || prefix === 'xml' || namespaceURI === XMLNS_URI) continue;
      const name = prefix ? `xmlns:${prefix}` : 'xmlns';
      let holder = element;
      while (holder !== root && !holder.hasAttribute(name)) holder = holder.parentNode as Element;
      if (!holder.hasAttribute(name)) declarations.set(name, ` ${name}="${escapeAttribute(namespaceURI)}"`);
    }
  }
  return [...declarations.values()].join('');
}

/** What an XPath result is as a value of type xml. */
export function nodeAsXml(node: Node): string {
  if (isElement(node)) return writeElement(node, { asciiAttributes: true }, undefined, inheritedNamespaces(node));
  const isMarkup = [NODE.cdata, NODE.comment, NODE.instruction, NODE.document].some((kind) => kind === node.nodeType);
  return isMarkup ? writeNode(node, {}) : escapeValue(stringValueOf(node));
}

export function indentXml(value: string, isDocument: boolean): string {
  const { version, standalone, body } = splitDeclaration(value);
  const style = { asciiText: !(isDocument && version) };
  if (isDocument || !isWellFormed(`<content>${body}</content>`, true)) {
    const declaration = version
      ? `<?xml version="${version}" encoding="UTF-8"${standalone ? ` standalone="${standalone}"` : ''}?>\n`
      : '';
    const text = declaration + writeNode(parseDocument(value), style, '');
    return isDocument ? text.trimEnd() : text;
  }
  const [wrapper] = parseDocument(`<content>${body}</content>`).childNodes;
  return withoutLayout([...wrapper.childNodes])
    .map((node, index) => (index > 0 && node.nodeType !== NODE.text ? '\n' : '') + writeNode(node, style, ''))
    .join('');
}
