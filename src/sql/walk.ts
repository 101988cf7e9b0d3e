import type { Node } from './nodes.ts';
import { type NodeOf, type NodeTag, nodesOf } from './read-nodes.ts';

/** Every node of one type in a tree, outermost first. It keeps its own stack, since a tree can be very deep. */
export function findNodes<Type extends NodeTag>(tree: unknown, type: Type): NodeOf<Type>[] {
  const found: NodeOf<Type>[] = [];
  const stack = [tree];
  while (stack.length > 0) {
    const value = stack.pop();
    if (typeof value !== 'object' || value === null) continue;
    if (type in value) found.push((value as Record<Type, NodeOf<Type>>)[type]);
    for (const child of Object.values(value).reverse()) stack.push(child);
  }
  return found;
}

/** The parts of a qualified name. A `*` is left out. */
export function nameParts(parts: readonly Node[] | undefined): string[] {
  return nodesOf(parts, 'String').map(({ sval = '' }) => sval);
}

export function lastName(parts: readonly Node[] | undefined): string {
  return nameParts(parts).at(-1) ?? '';
}
