/** The trigger functions of the extensions `lo` and `insert_username`. Each is told a column by its argument. */

import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { FunctionFamily } from '../functions/implementation.ts';
import { atSite } from '../functions/implementation.ts';
import type { TriggerCall } from '../routines/trigger-call.ts';
import { builtinCall } from '../runtime/immediate-call.ts';
import { findColumn } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';

function columnOfCall(call: TriggerCall | undefined, name: string): { call: TriggerCall; place: number } {
  const column = call?.trigger.forEachRow && findColumn(call.relation, call.trigger.args[0] ?? '');
  if (!call || !column)
    throw new PgError('internal_error', `${name}: must be fired for each row, with a column's name`);
  return { call, place: column.attnum - 1 };
}

export const contributedTriggerFunctions: FunctionFamily = {
  lo_lo_oid: (oid: Oid) => oid,
  lo_manage: atSite(({ session }) => (given?: TriggerCall) => {
    const { call, place } = columnOfCall(given, 'lo_manage');
    const old = call.oldRow?.[place] ?? null;
    if (old !== null && old !== call.newRow?.[place]) builtinCall(session, 'lo_unlink')(old);
    return call.newRow ?? call.oldRow ?? null;
  }),
  insert_username: atSite(({ session }) => (given?: TriggerCall) => {
    const { call, place } = columnOfCall(given, 'insert_username');
    if (call.relation.columns[place].type !== TYPE.text)
      throw new PgError('triggered_action_exception', `attribute "${call.trigger.args[0]}" must be type TEXT`);
    return call.newRow?.with(place, session.catalog.get('role', session.currentUser).name) ?? null;
  }),
};
