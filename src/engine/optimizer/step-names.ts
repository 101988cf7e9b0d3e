import { PgError } from '../errors.ts';

/** In the order in which they run. */
export const STEP_NAMES = [
  'NoOptimizations',
  'ExpressionSimplification',
  'Unnesting',
  'PredicatePushdown',
  'InitialJoinTree',
  'SidewayInformationPassing',
  'OperatorReordering',
  'EarlyProbing',
  'CommonSubtreeElimination',
  'PhysicalOperatorMapping',
] as const;

export type StepName = (typeof STEP_NAMES)[number];

export const DISABLED_STEPS_SETTING = 'pgparity.disabled_optimizer_steps';

export function parseStepName(text: string): StepName {
  const name = STEP_NAMES.find((candidate) => candidate.toLowerCase() === text.trim().toLowerCase());
  if (name) return name;
  throw new PgError('invalid_parameter_value', `unrecognized optimizer step "${text.trim()}"`, {
    hint: `The steps are ${STEP_NAMES.join(', ')}.`,
  });
}

/** From a list with commas. */
export const parseStepNames = (list: string): StepName[] =>
  list.trim() === '' ? [] : list.split(',').map(parseStepName);
