/**
 * json and jsonb have the same functions over different nodes: a piece of the original text, or a part of a tree.
 * A flavor hides which.
 */
import type { Datum } from '../../types/datum.ts';
import { JsonReader, parseJsonTree } from '../../types/json/reader.ts';
import {
  entriesOf,
  isJsonArray,
  isJsonObject,
  type Jsonb,
  type JsonKind,
  type JsonValue,
  kindOf,
  memberOf,
} from '../../types/json/value.ts';
import { formatJson } from '../../types/json/writer.ts';

export interface Flavor<Node, Document extends Datum = Datum> {
  readonly name: 'json' | 'jsonb';
  open(document: Document): Node;
  close(node: Node): Document;
  kindOf(node: Node): JsonKind;
  /** These three find nothing in a node of another kind. */
  items(node: Node): readonly Node[];
  entries(node: Node): readonly (readonly [string, Node])[];
  member(node: Node, key: string): Node | undefined;
  format(node: Node): string;
  /** As `->>` gives it: a string without its quotes, and null for JSON's null. */
  text(node: Node): string | null;
}

const KINDS: Readonly<Record<string, JsonKind | undefined>> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

function entriesOfText(text: string): [string, string][] {
  const entries: [string, string][] = [];
  const reader = new JsonReader(text);
  if (reader.token === '{') reader.eachMember((key) => entries.push([key, reader.skip()]));
  return entries;
}

export const JSON_TEXT: Flavor<string, string> = {
  name: 'json',
  open: (text) => text.trim(),
  close: (text) => text,
  kindOf: (text) => KINDS[text[0]] ?? 'number',
  items(text) {
    const items: string[] = [];
    const reader = new JsonReader(text);
    if (reader.token === '[') reader.eachItem(() => items.push(reader.skip()));
    return items;
  },
  entries: entriesOfText,
  member: (text, key) => entriesOfText(text).findLast(([other]) => other === key)?.[1],
  format: (text) => text,
  text: (text) => (text === 'null' ? null : text.startsWith('"') ? String(parseJsonTree(text)) : text),
};

export const JSON_TREE: Flavor<JsonValue, Jsonb> = {
  name: 'jsonb',
  open: ({ root }) => root,
  close: (root) => ({ root }),
  kindOf,
  items: (value) => (isJsonArray(value) ? value : []),
  entries: (value) => (isJsonObject(value) ? entriesOf(value) : []),
  member: (value, key) => (isJsonObject(value) ? memberOf(value, key) : undefined),
  format: (value) => formatJson(value),
  text: (value) => (value === null || typeof value === 'string' ? value : formatJson(value)),
};
