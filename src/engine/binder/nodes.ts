import type { Node } from 'libpg-query';
import type { NodeOf, NodeTag } from '../runtime/statement.ts';

/** The bodies of a list whose nodes the grammar guarantees to be of one kind. */
export function bodiesOf<Tag extends NodeTag>(nodes: readonly Node[] | undefined, tag: Tag): NodeOf<Tag>[] {
  return nodes?.map((node) => Reflect.get(node, tag) as NodeOf<Tag>) ?? [];
}

export function itemsOf(node: Node | undefined): Node[] {
  return node && 'List' in node ? (node.List.items ?? []) : [];
}

export const nameNodes = (...names: string[]): Node[] => names.map((sval) => ({ String: { sval } }));
