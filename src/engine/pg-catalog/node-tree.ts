/**
 * A pg_node_tree is text, since SQL may compare it and cast it to text. Ours wraps the serialised bound tree, which only
 * pg_get_expr reads. The type has no input function, so every value comes from here.
 */

import { deserialize, serialize } from 'node:v8';
import { BoundedMap } from '../../bounded-map.ts';
import type { Expression } from '../bound/expression.ts';
import type { PartitionBound, RuleAction } from '../schema/relation.ts';
import type { Datum, Oid } from '../types/datum.ts';

/** A bound's values can be read only with the key of the partitioned table. */
export interface StoredBound {
  readonly parent: Oid;
  readonly bound: PartitionBound;
}

/** A string in a list is SQL text, which is all that is known of a built-in routine's defaults. */
export type NodeTree =
  Expression | readonly (Expression | string)[] | StoredBound | { readonly statements: readonly RuleAction[] };

/** What a column holds where it may not be null and there is no tree. */
export const NO_TREE = '<>';

const PREFIX = '{BOUND :tree ';
const REMEMBERED_TREES = 1000;

const texts = new WeakMap<object, string>();
const trees = new BoundedMap<string, NodeTree>(REMEMBERED_TREES);

export function nodeTreeText(tree: Datum | undefined): Datum | undefined {
  if (typeof tree !== 'object' || tree === null) return tree;
  const text = texts.get(tree) ?? `${PREFIX}${serialize(tree).toString('base64')}}`;
  texts.set(tree, text);
  return text;
}

export function readNodeTree(text: string): NodeTree | undefined {
  if (!text.startsWith(PREFIX)) return undefined;
  const tree: NodeTree = trees.get(text) ?? deserialize(Buffer.from(text.slice(PREFIX.length, -1), 'base64'));
  trees.set(text, tree);
  return tree;
}
