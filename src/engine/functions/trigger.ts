import { isDeepStrictEqual } from 'node:util';
import { PgError } from '../errors.ts';
import { type TriggerCall, triggerNesting } from '../routines/trigger-call.ts';
import { atSite, type FunctionFamily } from './implementation.ts';

function suppressRedundantUpdates(call?: TriggerCall) {
  const misuse = (rule: string) =>
    new PgError('trigger_protocol_violated', `suppress_redundant_updates_trigger: must be called ${rule}`);
  if (!call) throw misuse('as trigger');
  if (call.event !== 'update') throw misuse('on update');
  if (call.trigger.timing !== 'before') throw misuse('before update');
  if (!call.trigger.forEachRow) throw misuse('for each row');
  return isDeepStrictEqual(call.oldRow, call.newRow) ? null : call.newRow;
}

export const triggerFunctions: FunctionFamily = {
  pg_trigger_depth: atSite(
    ({ session }) =>
      () =>
        triggerNesting(session).depth,
  ),
  suppress_redundant_updates_trigger: suppressRedundantUpdates,
};
