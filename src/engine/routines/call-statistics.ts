/** The calls that `track_functions` asks to have counted. Times are in milliseconds. */

import { LANGUAGE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Routine } from '../schema/signature.ts';
import { engineSession } from '../server/engine-session.ts';
import type { Oid } from '../types/datum.ts';
import type { Body } from './body.ts';

export interface CallTotals {
  calls: number;
  total: number;
  /** Without the tracked functions that it called. */
  own: number;
}

type Totals = Map<Oid, CallTotals>;

const IN_TRANSACTION = Symbol('function calls of the transaction');
const CLOCK = Symbol('time in tracked functions');

const byServer = new WeakMap<object, Map<Oid, Totals>>();

/** By routine, since the server started. */
export function databaseCalls(session: Session): Totals {
  const { server } = engineSession(session);
  const databases = byServer.get(server) ?? new Map<Oid, Totals>();
  const totals = databases.get(session.database) ?? new Map();
  byServer.set(server, databases.set(session.database, totals));
  return totals;
}

export const transactionCalls = (session: Session): Totals =>
  session.transaction.local(IN_TRANSACTION, () => new Map());

/** The body as it is, unless its calls are to be counted. */
export function tracked(session: Session, routine: Routine, body: Body): Body {
  const level = session.settings.get('track_functions');
  if (level === 'none' || (level === 'pl' && routine.language === LANGUAGE.sql)) return body;
  const clock = session.local(CLOCK, () => ({ spent: 0 }));
  return function* (args, endsTransactions) {
    const [start, spentBefore] = [performance.now(), clock.spent];
    const result = yield* body(args, endsTransactions);
    const elapsed = performance.now() - start;
    const ownTime = elapsed - (clock.spent - spentBefore);
    clock.spent += ownTime;
    for (const totals of [databaseCalls(session), transactionCalls(session)]) {
      const { calls = 0, total = 0, own = 0 } = totals.get(routine.oid) ?? {};
      totals.set(routine.oid, { calls: calls + 1, total: total + elapsed, own: own + ownTime });
    }
    return result;
  };
}
