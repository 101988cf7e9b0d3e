import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { atSite, type FunctionFamily } from '../functions/implementation.ts';
import type { TriggerCall } from '../routines/trigger-call.ts';
import { findColumn } from '../schema/table-info.ts';
import { behaviourOf } from '../types/registry.ts';

export const modificationTimeFunctions: FunctionFamily = {
  moddatetime: atSite(({ session }) => (call?: TriggerCall) => {
    if (!call?.newRow || call.event !== 'update' || call.trigger.timing !== 'before' || call.trigger.args.length !== 1)
      throw new PgError('internal_error', 'moddatetime: must be fired for each row before UPDATE, with one argument');
    const { trigger, relation, newRow } = call;
    const [name] = trigger.args;
    const column = findColumn(relation, name);
    if (!column) throw new PgError('triggered_action_exception', `"${relation.name}" has no attribute "${name}"`);
    if (column.type !== TYPE.timestamp && column.type !== TYPE.timestamptz) {
      const message = `attribute "${name}" of "${relation.name}" must be type TIMESTAMP or TIMESTAMPTZ`;
      throw new PgError('triggered_action_exception', message);
    }
    return newRow.with(column.attnum - 1, behaviourOf(session, column.type).parse('now', -1));
  }),
};
