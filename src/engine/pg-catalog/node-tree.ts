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

const ACTIONS_PREFIX = '({QUERY ';

/** Of a rule's actions it tells only where each output column comes from, which PostgREST reads to find a view's keys. */
export function actionsText(actions: readonly RuleAction[]): string {
  const entries = (action: RuleAction) =>
    (action.kind === 'select' ? action.targets : []).map(
      ({ origin }, position) =>
        `{TARGETENTRY :resno ${position + 1} :resorigtbl ${origin?.relation ?? 0} :resorigcol ${origin?.attnum ?? 0}}`,
    );
  return `${ACTIONS_PREFIX}${actions.map((action) => `:targetList (${entries(action).join(' ')})`).join('} {QUERY ')}})`;
}

export function nodeTreeText(tree: Datum | undefined): Datum | undefined {
  if (typeof tree !== 'object' || tree === null) return tree;
  const text = texts.get(tree) ?? `${PREFIX}${serialize(tree).toString('base64')}}`;
  texts.set(tree, text);
  return text;
}

export function readNodeTree(text: string): NodeTree | undefined {
  if (text.startsWith(ACTIONS_PREFIX)) return { statements: [] };
  if (!text.startsWith(PREFIX)) return undefined;
  const tree: NodeTree = trees.get(text) ?? deserialize(Buffer.from(text.slice(PREFIX.length, -1), 'base64'));
  trees.set(text, tree);
  return tree;
}
