/** Removes cross products that a condition can avoid, keeping as close to the written order as that allows. */
import { type JoinGraph, type JoinTree, mapJoinRegions, maskOf } from '../join-graph.ts';
import type { Step } from '../step.ts';

export const initialJoinTree: Step = {
  name: 'InitialJoinTree',
  needs: ['joins'],
  apply: (plan, { catalog }) => mapJoinRegions(catalog, plan, connectedTree),
};

export function connectedTree(graph: JoinGraph): JoinTree {
  let tree: JoinTree = 0;
  for (let mask = 1; mask !== graph.all; mask = maskOf(tree)) {
    const ready = [...graph.leaves.keys()].filter((leaf) => graph.canAttach(mask, leaf));
    const isConnected = (leaf: number) => graph.isAttached(leaf) || graph.edgesBetween(mask, 1 << leaf).length > 0;
    tree = [tree, ready.find(isConnected) ?? ready[0]];
  }
  return tree;
}
