import { pruneColumns } from '../../plan/prune-columns.ts';
import type { Step } from '../step.ts';

/** The plan as it was translated, less the columns that nothing reads. */
export const noOptimizations: Step = {
  name: 'NoOptimizations',
  apply: (plan, { catalog, outputs }) => pruneColumns(catalog, plan, outputs),
};
