/** XPath 1.0, by the `xpath` package, which is loaded on first use. */
import { createRequire } from 'node:module';
import type { Node } from '@xmldom/xmldom';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { type ArrayValue, listToArray } from '../../types/datum.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { xmlEncoder } from './encoding.ts';
import { nodeAsXml } from './serialization.ts';
import { descendantsOf, isElement, isNamespaceDeclaration, parseDocument } from './tree.ts';

/** The package's own declarations leave out `parse`, and bring in the browser's globals. */
interface XPathLibrary {
  parse(path: string): {
    evaluate(options: {
      node: Node;
      namespaces(prefix: string): string;
    }): { toUnsortedArray(): Node[] } | { num: number } | { b: boolean } | { str: string };
  };
}

export type Namespaces = ReadonlyMap<string, string>;
export type XPathResult = Node[] | string | number | boolean;

const load = createRequire(import.meta.url);
const XML_URI = 'http://www.w3.org/XML/1998/namespace';

export const invalidXPath = (message: string, cause?: unknown): PgError =>
  new PgError('invalid_argument_for_xquery', message, { detail: cause instanceof Error ? cause.message : undefined });

const positions = new WeakMap<Node, number>();

/** The package sorts by searching among siblings, which is quadratic. Numbering a document once is not. */
function inDocumentOrder(nodes: Node[]): Node[] {
  if (nodes.length < 2) return nodes;
  const document = nodes[0].ownerDocument ?? nodes[0];
  if (!positions.has(document)) {
    let position = 0;
    for (const node of descendantsOf(document))
      for (const each of isElement(node) ? [node, ...node.attributes] : [node]) positions.set(each, position++);
  }
  return nodes.sort((left, right) => (positions.get(left) ?? 0) - (positions.get(right) ?? 0));
}

export function compileXPath(path: string, namespaces: Namespaces): (node: Node) => XPathResult {
  const library: XPathLibrary = load('xpath');
  const resolve = (prefix: string) => {
    const uri = prefix === 'xml' ? XML_URI : namespaces.get(prefix);
    if (uri === undefined) throw new Error('Undefined namespace prefix');
    return uri;
  };
  const failingAs = <T>(message: string, action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw invalidXPath(message, error);
    }
  };
  const compiled = failingAs('invalid XPath expression', () => library.parse(path));
  return (node) => {
    const result = failingAs('could not create XPath object', () => compiled.evaluate({ node, namespaces: resolve }));
    if ('toUnsortedArray' in result)
      return inDocumentOrder(result.toUnsortedArray().filter((found) => !isNamespaceDeclaration(found)));
    return 'num' in result ? result.num : 'b' in result ? result.b : result.str;
  };
}

export function resultAsXml(session: Session, result: XPathResult): string[] {
  if (Array.isArray(result)) return result.map(nodeAsXml);
  const type = typeof result === 'number' ? TYPE.float8 : typeof result === 'boolean' ? TYPE.bool : TYPE.text;
  return [xmlEncoder(session, type)(result)];
}

function namespacesOf({ dimensions, elements }: ArrayValue): Namespaces {
  if (dimensions.length > 0 && (dimensions.length !== 2 || dimensions[1].length !== 2)) {
    throw new PgError('data_exception', 'invalid array for XML namespace mapping', {
      detail: 'The array must be two-dimensional with length of the second axis equal to 2.',
    });
  }
  if (elements.includes(null))
    throw new PgError('null_value_not_allowed', 'neither namespace name nor URI may be null');
  const texts = elements as readonly string[];
  return new Map(texts.flatMap((prefix, index) => (index % 2 === 0 ? [[prefix, texts[index + 1]] as const] : [])));
}

function evaluate(path: string, document: string, mapping?: ArrayValue): XPathResult {
  const namespaces = mapping ? namespacesOf(mapping) : new Map();
  if (path === '') throw invalidXPath('empty XPath expression');
  const root = parseDocument(document);
  return compileXPath(path, namespaces)(root);
}

function exists(path: string, document: string, mapping?: ArrayValue): boolean {
  const result = evaluate(path, document, mapping);
  return !Array.isArray(result) || result.length > 0;
}

export const xpathFunctions: FunctionFamily = {
  xpath: atSite(
    ({ session }) =>
      (path: string, document: string, mapping?: ArrayValue) =>
        listToArray(TYPE.xml, resultAsXml(session, evaluate(path, document, mapping))),
  ),
  xpath_exists: exists,
  xmlexists: exists,
};
