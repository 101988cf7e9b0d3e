/** Conditions move to the joins and scans that have their columns, and rule out partitions there. */
import { rewriteUpwards, someOperator } from '../../plan/traverse.ts';
import { hasPartitions, prunePartitions } from '../partition-pruning.ts';
import { Pushdown } from '../pushdown.ts';
import type { Step } from '../step.ts';

export const predicatePushdown: Step = {
  name: 'PredicatePushdown',
  apply(plan, { session, catalog }) {
    const pushed = new Pushdown(catalog).into(plan);
    if (!someOperator(pushed, hasPartitions)) return pushed;
    return rewriteUpwards(pushed, (operator) =>
      hasPartitions(operator) ? prunePartitions(session, operator) : operator,
    );
  },
};
