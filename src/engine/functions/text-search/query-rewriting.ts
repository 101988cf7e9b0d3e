/** ts_rewrite: replaces a part of a query, which may be just some of the operands of an AND or an OR. */
import { TYPE } from '../../facts/oids.ts';
import type { TsQuery } from '../../types/text-search/query.ts';
import {
  type Branch,
  compareTrees,
  flatTree,
  nodeOf,
  type QueryTree,
  sortedTree,
  treeOf,
} from '../../types/text-search/query-tree.ts';
import { type FunctionFamily, waiting } from '../implementation.ts';
import { rowsOfQuery } from '../query-argument.ts';

const canonical = (tree: QueryTree): QueryTree => sortedTree(flatTree(tree));

/** What is left of a branch's operands without the target's, if it has them all and more. */
function surplusOperands(branch: Branch, target: QueryTree): QueryTree[] | undefined {
  if (branch.kind !== target.kind || branch.operands.length <= target.operands.length) return undefined;
  const surplus = [...branch.operands];
  for (const wanted of target.operands) {
    const index = surplus.findIndex((operand) => compareTrees(operand, wanted) === 0);
    if (index < 0) return undefined;
    surplus.splice(index, 1);
  }
  return surplus;
}

/** The substitute itself is not searched. Null is the empty query. */
function replace(tree: QueryTree, target: QueryTree, substitute: QueryTree | null): QueryTree | null {
  if (compareTrees(tree, target) === 0) return substitute;
  if (tree.kind === 'term') return tree;
  const surplus = surplusOperands(tree, target);
  const inserted = surplus && substitute ? [sortedTree(substitute)] : [];
  const operands = (surplus ? [...surplus, ...inserted].sort(compareTrees) : tree.operands).flatMap((operand) =>
    inserted.includes(operand) ? operand : (replace(operand, target, substitute) ?? []),
  );
  return operands.length > (tree.kind === 'not' ? 0 : 1) ? { ...tree, operands } : (operands[0] ?? null);
}

function rewriteOnce(query: TsQuery, target: TsQuery, { root: substitute }: TsQuery): TsQuery {
  if (!query.root || !target.root) return query;
  const tree = replace(canonical(treeOf(query.root)), canonical(treeOf(target.root)), substitute && treeOf(substitute));
  return { root: tree && nodeOf(tree) };
}

export const rewritingFunctions: FunctionFamily = {
  'ts_rewrite(tsquery,tsquery,tsquery)': rewriteOnce,
  'ts_rewrite(tsquery,text)': waiting(
    ({ session }) =>
      function* (query: TsQuery, sql: string) {
        const complaint = 'ts_rewrite query must return two tsquery columns';
        const rules = (yield* rowsOfQuery(
          session,
          sql,
          [TYPE.tsquery, TYPE.tsquery],
          complaint,
        )) as (TsQuery | null)[][];
        const { root } = rules.reduce(
          (current, [target, substitute]) =>
            target && substitute ? rewriteOnce(current, target, substitute) : current,
          query,
        );
        return { root: root && nodeOf(canonical(treeOf(root))) };
      },
  ),
};
