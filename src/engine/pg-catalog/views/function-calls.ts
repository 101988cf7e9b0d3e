import type { FunctionFamily } from '../../functions/implementation.ts';
import type { CallTotals } from '../../routines/call-statistics.ts';
import { databaseCalls, transactionCalls } from '../../routines/call-statistics.ts';
import type { Session } from '../../runtime/session.ts';
import type { Oid } from '../../types/datum.ts';
import { describing, withSession } from '../functions/describing.ts';
import { schemaName } from '../identity.ts';
import type { SystemTables } from '../system-table.ts';
import { listed, systemTable } from '../system-table.ts';

type Source = (session: Session) => ReadonlyMap<Oid, CallTotals>;

const MEASURES = { calls: 'calls', total_time: 'total', self_time: 'own' } as const;

const callsView = (source: Source) =>
  systemTable(
    listed((session) =>
      [...source(session)].flatMap(([oid, totals]) => {
        const routine = session.catalog.find('routine', oid);
        return routine ? { routine, ...totals } : [];
      }),
    ),
    {
      funcid: ({ routine }) => routine.oid,
      schemaname: ({ routine }, session) => schemaName(session, routine),
      funcname: ({ routine }) => routine.name,
      calls: ({ calls }) => calls,
      total_time: ({ total }) => total,
      self_time: ({ own }) => own,
    },
  );

export const functionCallViews: SystemTables = {
  pg_stat_user_functions: callsView(databaseCalls),
  pg_stat_xact_user_functions: callsView(transactionCalls),
};

const readers = (prefix: string, source: Source) =>
  Object.entries(MEASURES).map(([name, field]) => [
    `${prefix}_${name}`,
    describing('routine', (session, { oid }) => source(session).get(oid)?.[field]),
  ]);

export const functionCallFunctions: FunctionFamily = {
  ...Object.fromEntries([
    ...readers('pg_stat_get_function', databaseCalls),
    ...readers('pg_stat_get_xact_function', transactionCalls),
  ]),
  pg_stat_reset_single_function_counters: withSession((session, oid: Oid) => {
    databaseCalls(session).delete(oid);
    return '';
  }),
};
