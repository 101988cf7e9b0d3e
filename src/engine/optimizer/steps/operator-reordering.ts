/** The cheapest order of each region's joins: by dynamic programming over subsets, or greedily when there are many. */
import type { Expression } from '../../bound/expression.ts';
import { joinKeyOf } from '../../plan/equality.ts';
import { keepsRight, type Operator } from '../../plan/operators.ts';
import { outputsOf } from '../../plan/properties.ts';
import { COST } from '../cost-units.ts';
import { Costs, hashCost, lookupCost, type Side } from '../costs.ts';
import { covers, type Edge, type JoinGraph, type JoinTree, mapJoinRegions } from '../join-graph.ts';
import type { Optimization, Step } from '../step.ts';
import { connectedTree } from './initial-join-tree.ts';

const MAX_EXHAUSTIVE_LEAVES = 8;
/** Below this cost the order is left alone: nothing is gained, and the written order gives the usual order of rows. */
const NEGLIGIBLE_COST = 600;

export const operatorReordering: Step = {
  name: 'OperatorReordering',
  needs: ['joins', 'subplans'],
  apply(plan, optimization) {
    const costs = new Costs(optimization);
    optimization.estimator.rows(plan);
    return mapJoinRegions(optimization.catalog, plan, (graph) => new JoinSearch(optimization, costs, graph).bestTree());
  },
};

interface Candidate extends Side {
  readonly tree: JoinTree;
  readonly mask: number;
}

class JoinSearch {
  private readonly plans: Operator[];
  private readonly singles: Candidate[];
  /** The conditions between the same leaves are estimated together, since they may form one key. */
  private readonly selectivities = new Map<string, number>();
  private readonly equalities = new Set<Expression>();
  private readonly fanOuts: number[];
  private readonly lookups = new Map<string, number>();

  constructor(
    private readonly optimization: Optimization,
    private readonly costs: Costs,
    private readonly graph: JoinGraph,
  ) {
    const { catalog, estimator } = optimization;
    graph.addImpliedEdges((condition) => !estimator.isImplied(condition));
    this.plans = graph.leaves.map((_, leaf) => graph.planOf(leaf));
    this.singles = this.plans.map((plan, leaf) => ({ ...costs.sideOf(plan), tree: leaf, mask: 1 << leaf }));
    this.fanOuts = graph.leaves.map(({ type, conditions }, leaf) =>
      estimator.fanOut({ type, conditions, right: this.plans[leaf] }),
    );
    const noteEqualities = (conditions: readonly Expression[], right: Operator) => {
      for (const condition of conditions)
        if (joinKeyOf(catalog, condition, outputsOf(right))) this.equalities.add(condition);
    };
    for (const [leaf, { conditions }] of graph.leaves.entries()) noteEqualities(conditions, this.plans[leaf]);
    for (const { condition, leaves } of graph.edges) noteEqualities([condition], this.lastPlanIn(leaves));
  }

  bestTree(): JoinTree {
    const written = this.candidateOf(connectedTree(this.graph));
    if (written.cost < NEGLIGIBLE_COST) return written.tree;
    const best = (this.singles.length <= MAX_EXHAUSTIVE_LEAVES && this.searchAll()) || this.searchGreedily();
    return best && best.cost < written.cost - NEGLIGIBLE_COST / 2 ? best.tree : written.tree;
  }

  private candidateOf(tree: JoinTree): Candidate {
    return typeof tree === 'number'
      ? this.singles[tree]
      : this.join(this.candidateOf(tree[0]), this.candidateOf(tree[1]));
  }

  /** Undefined if there is no way without a cross product. */
  private searchAll(): Candidate | undefined {
    const { graph } = this;
    const best: (Candidate | undefined)[] = new Array(graph.all + 1);
    for (const single of this.singles) best[single.mask] = single;
    for (let mask = 3; mask <= graph.all; mask++) {
      for (let part = (mask - 1) & mask; part > 0; part = (part - 1) & mask) {
        const [left, right] = [best[mask ^ part], best[part]];
        if (!left || !right || !this.canJoin(left, right) || !this.areLinked(left, right)) continue;
        const candidate = this.join(left, right);
        if (candidate.cost < (best[mask]?.cost ?? Number.POSITIVE_INFINITY)) best[mask] = candidate;
      }
    }
    return best[graph.all];
  }

  /** From each possible first leaf, always adds the leaf that leaves the fewest rows. */
  private searchGreedily(): Candidate | undefined {
    const lowest = (list: Candidate[], measure: (candidate: Candidate) => number) =>
      list.reduce((best, candidate) => (measure(candidate) < measure(best) ? candidate : best));
    const complete = (start: Candidate): Candidate => {
      const next = this.singles.filter((single) => (start.mask & single.mask) === 0 && this.canJoin(start, single));
      if (next.length === 0) return start;
      const steps = next.map((single) => this.join(start, single));
      return complete(lowest(steps, ({ rows, cost }) => rows * COST.indexLookup + cost));
    };
    const starts = this.singles.filter((_, leaf) => !this.graph.isAttached(leaf));
    return lowest(starts.map(complete), ({ cost }) => cost);
  }

  private areLinked(left: Candidate, right: Candidate): boolean {
    if (typeof right.tree === 'number' && this.graph.isAttached(right.tree)) return true;
    return this.graph.edges.some(
      ({ leaves }) =>
        (leaves & left.mask) !== 0 && (leaves & right.mask) !== 0 && covers(left.mask | right.mask, leaves),
    );
  }

  private canJoin(left: Candidate, right: Candidate): boolean {
    const { graph } = this;
    if (typeof left.tree === 'number' && graph.isAttached(left.tree)) return false;
    return typeof right.tree !== 'number' || covers(left.mask, graph.leaves[right.tree].requires);
  }

  private join(left: Candidate, right: Candidate): Candidate {
    const edges = this.graph.edgesBetween(left.mask, right.mask);
    const leaf = typeof right.tree === 'number' ? right.tree : undefined;
    const {
      type,
      isLateral,
      conditions: own,
    } = leaf === undefined ? { type: 'inner' as const, isLateral: false, conditions: [] } : this.graph.leaves[leaf];
    let rows = left.rows * (leaf === undefined || type === 'inner' ? right.rows : this.fanOuts[leaf]);
    for (const leaves of new Set(edges.map((edge) => edge.leaves)))
      rows *= this.selectivity(edges.filter((edge) => edge.leaves === leaves));
    const conditions = type === 'inner' ? edges.map(({ condition }: Edge) => condition) : own;
    const hasKeys = conditions.some((condition) => this.equalities.has(condition));
    let cost = isLateral ? left.cost + left.rows * right.cost : hashCost(type, left, right, hasKeys).cost;
    if (leaf !== undefined && hasKeys)
      cost = Math.min(cost, lookupCost(left, this.costPerLookup(leaf, type === 'inner' ? edges : [], conditions)));
    return {
      tree: [left.tree, right.tree],
      mask: left.mask | right.mask,
      rows: Math.max(1, rows),
      width: left.width + (keepsRight(type) ? right.width : 0),
      cost: cost + rows * COST.passRow,
    };
  }

  private lastPlanIn(leaves: number): Operator {
    return this.plans[31 - Math.clz32(leaves)];
  }

  private keyOf(edges: readonly Edge[]): string {
    return edges.map((edge) => this.graph.edges.indexOf(edge)).join();
  }

  private selectivity(edges: readonly Edge[]): number {
    const key = this.keyOf(edges);
    const share =
      this.selectivities.get(key) ??
      this.optimization.estimator.joinSelectivity(
        edges.map(({ condition }) => condition),
        this.lastPlanIn(edges[0].leaves),
      );
    this.selectivities.set(key, share);
    return share;
  }

  private costPerLookup(leaf: number, edges: readonly Edge[], conditions: readonly Expression[]): number {
    const key = `${leaf} ${this.keyOf(edges)}`;
    const known = this.lookups.get(key);
    if (known !== undefined) return known;
    const lookup = this.costs.asLookup(this.plans[leaf], conditions);
    const cost =
      lookup && this.costs.of(lookup.right) < this.singles[leaf].cost
        ? this.costs.of(lookup.right)
        : Number.POSITIVE_INFINITY;
    this.lookups.set(key, cost);
    return cost;
  }
}
