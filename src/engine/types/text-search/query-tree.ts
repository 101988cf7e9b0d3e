/**
 * A query as a tree whose operators have any number of operands, and the order of such trees. It decides how queries
 * sort, and in what order ts_rewrite prints operands, so it follows PostgreSQL's down to the checksum of a word.
 */
import crc32 from 'crc-32';
import { compareCodePoints } from '../text/characters.ts';
import { type Connective, connect, type QueryNode, type Term } from './query.ts';

export interface Branch {
  readonly kind: Connective['kind'] | 'not';
  readonly distance: number;
  /** The right operand comes first. */
  readonly operands: readonly QueryTree[];
}

export type QueryTree = Term | Branch;

const KIND_ORDER = ['phrase', 'or', 'and', 'not', 'term'];

export function treeOf(node: QueryNode): QueryTree {
  if (node.kind === 'term') return node;
  if (node.kind === 'not') return { kind: 'not', distance: 0, operands: [treeOf(node.operand)] };
  return { kind: node.kind, distance: node.distance, operands: [treeOf(node.right), treeOf(node.left)] };
}

export function nodeOf(tree: QueryTree): QueryNode {
  if (tree.kind === 'term') return tree;
  const { kind, distance } = tree;
  const [first, second, ...others] = tree.operands.map(nodeOf);
  if (kind === 'not') return { kind, operand: first };
  return [second, ...others.reverse()].reduce((right, left) => connect(kind, left, right, distance), first);
}

/** One entry of CRC-32's usual table. */
const crcEntry = (byte: number): number => ~crc32.buf([byte], -1);

/** CRC-32's table, but shifted the other way. */
function checksum(word: string): number {
  return ~Buffer.from(word).reduce((sum, byte) => crcEntry((sum >>> 24) ^ byte) ^ (sum << 8), -1);
}

/** Weights and prefix marks do not count. */
export function compareTrees(left: QueryTree, right: QueryTree): number {
  if (left.kind === 'term' && right.kind === 'term')
    return checksum(right.word) - checksum(left.word) || compareCodePoints(left.word, right.word);
  if (left.kind === 'term' || right.kind === 'term' || left.kind !== right.kind)
    return KIND_ORDER.indexOf(left.kind) - KIND_ORDER.indexOf(right.kind);
  let order = right.operands.length - left.operands.length;
  for (const [index, operand] of left.operands.entries()) order ||= compareTrees(operand, right.operands[index]);
  return order || right.distance - left.distance;
}

export function sortedTree(tree: QueryTree): QueryTree {
  if (tree.kind === 'term') return tree;
  const operands = tree.operands.map(sortedTree);
  return { ...tree, operands: tree.kind === 'phrase' ? operands : operands.sort(compareTrees) };
}

/** Merges nested ANDs, and nested ORs. */
export function flatTree(tree: QueryTree): QueryTree {
  if (tree.kind === 'term') return tree;
  const merges = tree.kind === 'and' || tree.kind === 'or';
  const operands = tree.operands
    .map(flatTree)
    .flatMap((operand) => (merges && operand.kind === tree.kind ? operand.operands : operand));
  return { ...tree, operands };
}
