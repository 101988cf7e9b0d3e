/**
 * A region of joins, taken apart so that it can be put together in another order. Sets of leaves are bit masks. The
 * right input of an outer, semi or anti join is a leaf that brings its join along: it can be attached to any tree that
 * holds the leaves which its conditions read. A lateral input likewise waits for the leaves that it reads.
 */

import type { Expression } from '../bound/expression.ts';
import { type Column, type Computed, overlaps } from '../plan/columns.ts';
import { filtered, type Join, type JoinType, joined, mapped, type Operator } from '../plan/operators.ts';
import { columnsOfAll, freeColumnsOf, isVolatile, outputsOf } from '../plan/properties.ts';
import { mapChildren, mapNestedPlans } from '../plan/traverse.ts';
import type { Catalog } from '../schema/catalog.ts';
import { type Equivalence, equivalencesAmong } from './equivalences.ts';

const MAX_LEAVES = 30;

export interface Leaf {
  readonly plan: Operator;
  readonly type: JoinType;
  /** Those of its own join; an inner join has none. */
  readonly conditions: readonly Expression[];
  readonly requires: number;
  readonly isLateral: boolean;
}

export interface Edge {
  readonly condition: Expression;
  readonly leaves: number;
  /** Of the edges that share one, a join needs only one. */
  readonly equivalence?: Equivalence;
}

export type JoinTree = number | readonly [left: JoinTree, right: JoinTree];

export const maskOf = (tree: JoinTree): number =>
  typeof tree === 'number' ? 1 << tree : maskOf(tree[0]) | maskOf(tree[1]);

export const covers = (mask: number, part: number): boolean => (part & ~mask) === 0;

export class JoinGraph {
  readonly leaves: Leaf[];
  edges: readonly Edge[];
  private readonly parts: Omit<Leaf, 'requires' | 'isLateral'>[] = [];
  private readonly conditions: Expression[] = [];
  /** Maps that nothing in the region reads go above it, innermost first. */
  private readonly maps: (readonly Computed[])[] = [];

  constructor(
    private readonly catalog: Catalog,
    root: Join,
    private readonly mapChild: (plan: Operator) => Operator,
  ) {
    this.collect(root, new Set());
    const parts = this.parts.map((part) => ({ ...part, plan: mapChild(part.plan) }));
    const outputs = parts.map(({ plan }) => outputsOf(plan));
    const leavesWith = (columns: Iterable<Column>) =>
      outputs.reduce((mask, own, leaf) => (overlaps(columns, own) ? mask | (1 << leaf) : mask), 0);
    this.leaves = parts.map((part, leaf) => {
      const lateral = leavesWith(freeColumnsOf(part.plan));
      return {
        ...part,
        requires: (lateral | leavesWith(columnsOfAll(part.conditions))) & ~(1 << leaf),
        isLateral: lateral !== 0,
      };
    });
    this.edges = this.conditions.map((condition) => ({
      condition,
      leaves: (!isVolatile(catalog, condition) && leavesWith(columnsOfAll([condition]))) || this.all,
    }));
  }

  get all(): number {
    return 2 ** this.parts.length - 1;
  }

  /** Whether the leaf can only be the right input of a join. */
  isAttached(leaf: number): boolean {
    return this.leaves[leaf].type !== 'inner' || this.leaves[leaf].isLateral;
  }

  canAttach(mask: number, leaf: number): boolean {
    return (mask & (1 << leaf)) === 0 && covers(mask, this.leaves[leaf].requires);
  }

  /** The conditions that can first be tested when two trees are joined. */
  edgesBetween(left: number, right: number): Edge[] {
    const isOpen = (leaves: number, mask: number) =>
      !covers(mask, leaves) || ((mask & (mask - 1)) === 0 && this.isAttached(31 - Math.clz32(mask)));
    const between = this.edges.filter(
      ({ leaves }) => covers(left | right, leaves) && !covers(left, leaves) && isOpen(leaves, right),
    );
    return between.filter(
      ({ equivalence }, position) =>
        !equivalence || between.findIndex((edge) => edge.equivalence === equivalence) === position,
    );
  }

  /** From a = b and b = c, adds a = c, so that any two of their leaves can be joined first. */
  addImpliedEdges(isEligible: (condition: Expression) => boolean): void {
    const leafOf = (column: Column) =>
      this.leaves.findIndex(({ plan }, leaf) => !this.isAttached(leaf) && outputsOf(plan).has(column));
    for (const equivalence of equivalencesAmong(this.catalog, this.conditions.filter(isEligible))) {
      const { columns, conditions } = equivalence;
      const leaves = columns.map(leafOf);
      if (leaves.includes(-1) || new Set(leaves).size < leaves.length) continue;
      const pairs = columns.flatMap((left, first) =>
        columns.slice(0, first).map((right, second) => ({
          condition: { ...conditions[0], args: [right, left] },
          leaves: (1 << leaves[first]) | (1 << leaves[second]),
          equivalence,
        })),
      );
      this.edges = [
        ...this.edges.filter(({ condition }) => !conditions.some((replaced) => replaced === condition)),
        ...pairs,
      ];
    }
    // Several conditions between the same leaves may form a key, so they are preferred.
    const { edges } = this;
    const weightOf = ({ leaves, equivalence }: Edge) =>
      equivalence ? edges.filter((edge) => edge.leaves === leaves).length : Number.MAX_SAFE_INTEGER;
    this.edges = edges.toSorted((left, right) => weightOf(right) - weightOf(left));
  }

  /** A leaf with the conditions that read only it. */
  planOf(leaf: number): Operator {
    const own = this.isAttached(leaf) ? [] : this.edges.filter(({ leaves }) => leaves === 1 << leaf);
    return filtered(
      this.leaves[leaf].plan,
      own.map(({ condition }) => condition),
    );
  }

  build(tree: JoinTree): Operator {
    return this.maps.reduce(mapped, this.buildJoins(tree));
  }

  private buildJoins(tree: JoinTree): Operator {
    if (typeof tree === 'number') return this.planOf(tree);
    const [left, right] = tree.map((side) => this.buildJoins(side));
    const conditions = this.edgesBetween(maskOf(tree[0]), maskOf(tree[1])).map(({ condition }) => condition);
    const leaf = typeof tree[1] === 'number' ? this.leaves[tree[1]] : undefined;
    if (!leaf || leaf.type === 'inner') return joined('inner', left, right, conditions);
    return filtered(joined(leaf.type, left, right, leaf.conditions), conditions);
  }

  /** `read` are the columns that the region's joins and filters above `plan` read. */
  private collect(plan: Operator, read: Set<Column>, room = MAX_LEAVES): void {
    if (isReorderable(plan) && room > 1) {
      const below = columnsOfAll(plan.conditions, new Set([...read, ...freeColumnsOf(plan.right)]));
      const { conditions } = mapNestedPlans(plan, this.mapChild);
      const before = this.parts.length;
      this.collect(plan.left, below, room - 1);
      const isLateral = overlaps(freeColumnsOf(plan.right), outputsOf(plan.left));
      if (plan.type === 'inner' && !isLateral) this.collect(plan.right, below, room - (this.parts.length - before));
      else this.parts.push({ plan: plan.right, type: plan.type, conditions: plan.type === 'inner' ? [] : conditions });
      if (plan.type === 'inner') this.conditions.push(...conditions);
    } else if (
      plan.kind === 'filter' &&
      leadsToJoin(plan) &&
      !plan.conditions.some((part) => isVolatile(this.catalog, part))
    ) {
      this.collect(plan.input, columnsOfAll(plan.conditions, new Set(read)), room);
      this.conditions.push(...mapNestedPlans(plan, this.mapChild).conditions);
    } else if (
      plan.kind === 'map' &&
      plan.computed.every(({ column, expression }) => !read.has(column) && !isVolatile(this.catalog, expression))
    ) {
      this.collect(plan.input, read, room);
      this.maps.push(mapNestedPlans(plan, this.mapChild).computed);
    } else {
      this.parts.push({ plan, type: 'inner', conditions: [] });
    }
  }
}

const isReorderable = (plan: Operator): plan is Join => plan.kind === 'join' && plan.type !== 'full' && !plan.method;

const leadsToJoin = (plan: Operator): boolean =>
  isReorderable(plan) || ((plan.kind === 'filter' || plan.kind === 'map') && leadsToJoin(plan.input));

/** Replaces each region of joins, the innermost first. */
export function mapJoinRegions(catalog: Catalog, root: Operator, arrange: (graph: JoinGraph) => JoinTree): Operator {
  const visit = (plan: Operator): Operator => {
    if (!isReorderable(plan)) return mapChildren(plan, visit);
    const graph = new JoinGraph(catalog, plan, visit);
    return graph.build(arrange(graph));
  };
  return visit(root);
}
