/** The parse tree wraps each node in an object with one key, its tag. These take the wrappers off. */
import type { Node } from 'libpg-query';

type TagOf<Wrapped> = Wrapped extends unknown ? keyof Wrapped : never;
export type NodeTag = TagOf<Node>;
export type NodeOf<Tag extends NodeTag> = Extract<Node, Record<Tag, unknown>>[Tag];

export function nodeAs<Tag extends NodeTag>(node: Node | undefined, tag: Tag): NodeOf<Tag> | undefined {
  return (node as Partial<Record<Tag, NodeOf<Tag>>> | undefined)?.[tag];
}

/** The list's nodes of one kind. */
export function nodesOf<Tag extends NodeTag>(nodes: readonly Node[] | undefined, tag: Tag): NodeOf<Tag>[] {
  return nodes?.map((node) => nodeAs(node, tag)).filter((inner) => inner !== undefined) ?? [];
}

export const itemsOf = (node: Node | undefined): Node[] => nodeAs(node, 'List')?.items ?? [];

/** A list of names, or the parts of a dotted one, which may end in `*`. */
export function stringsOf(nodes: readonly Node[] | undefined): string[] {
  const strings: string[] = [];
  for (const node of nodes ?? []) {
    if ('String' in node) strings.push(node.String.sval ?? '');
    else if ('A_Star' in node) strings.push('*');
  }
  return strings;
}

export const stringNodes = (names: readonly string[]): Node[] => names.map((sval) => ({ String: { sval } }));
