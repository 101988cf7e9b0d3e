/** Sleeping, and acting on other sessions. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type FunctionFamily, type Implementation, waiting } from '../../functions/implementation.ts';
import type { Task } from '../../runtime/task.ts';
import { clockTimestamp } from '../../types/datetime/clock.ts';
import { type ArrayValue, type Datum, type Int64, type Interval, listToArray } from '../../types/datum.ts';
import { requireMaySignal, terminatedByAdministrator } from '../cluster-access.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';
import { ofSession } from './of-session.ts';

const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;
const POLL_SECONDS = 0.005;

const taskOfSession = (run: (session: ServerSession, ...args: never[]) => Task<Datum>): Implementation =>
  waiting(({ session }) => run.bind(undefined, engineSession(session)));

function* sleep(session: ServerSession, seconds: number): Task<string> {
  const end = performance.now() + seconds * 1000;
  let timer: NodeJS.Timeout | undefined;
  session.wait = { type: 'Timeout', event: 'PgSleep' };
  try {
    while (performance.now() < end) {
      yield new Promise((resolve) => {
        timer = setTimeout(resolve, Math.min(end - performance.now(), LONGEST_TIMER_MILLISECONDS));
      });
    }
  } finally {
    clearTimeout(timer);
    session.wait = undefined;
  }
  return '';
}

function findTarget(session: ServerSession, processId: number, action: string): ServerSession | undefined {
  const target = session.server.sessions.get(processId);
  if (target) requireMaySignal(session, target, action);
  else session.notice(`PID ${processId} is not a PostgreSQL backend process`, { severity: 'WARNING' });
  return target;
}

function* cancel(session: ServerSession, processId: number): Task<boolean> {
  const target = findTarget(session, processId, 'cancel query');
  target?.cancel();
  yield;
  return target !== undefined;
}

function* terminate(session: ServerSession, processId: number, timeout: Int64): Task<boolean> {
  if (timeout < 0) throw new PgError('numeric_value_out_of_range', '"timeout" must not be negative');
  const target = findTarget(session, processId, 'terminate process');
  if (!target) return false;
  target.client.terminate(terminatedByAdministrator());
  yield;
  const end = performance.now() + Number(timeout);
  while (session.server.sessions.has(processId) && performance.now() < end) yield* sleep(session, POLL_SECONDS);
  return timeout === 0 || !session.server.sessions.has(processId);
}

function blockersOf({ server }: ServerSession, processId: number, awaited?: 'lock' | 'snapshot'): number[] {
  const session = server.sessions.get(processId);
  if (!session || awaited === (session.control.current?.mustDefer ? 'lock' : 'snapshot')) return [];
  return [...new Set(session.waiter.blockers().map((blocker) => blocker.processId))];
}

export const signalFunctions: FunctionFamily = {
  pg_sleep: taskOfSession(sleep),
  pg_sleep_for: taskOfSession((session, { months, days, microseconds }: Interval) =>
    sleep(session, (months * 30 + days) * 86_400 + Number(microseconds) / 1e6),
  ),
  pg_sleep_until: taskOfSession((session, time: Int64) => sleep(session, (Number(time) - clockTimestamp()) / 1e6)),
  pg_cancel_backend: taskOfSession(cancel),
  pg_terminate_backend: taskOfSession(terminate),
  pg_blocking_pids: ofSession((session, processId: number) =>
    listToArray(TYPE.int4, blockersOf(session, processId, 'lock')),
  ),
  pg_safe_snapshot_blocking_pids: ofSession((session, processId: number) =>
    listToArray(TYPE.int4, blockersOf(session, processId, 'snapshot')),
  ),
  pg_isolation_test_session_is_blocked: ofSession((session, processId: number, { elements }: ArrayValue) =>
    blockersOf(session, processId).some((blocker) => elements.includes(blocker)),
  ),
  pg_reload_conf: ofSession(({ server }) => {
    server.loadedSettings = server.alteredSettings;
    for (const { settings } of server.sessions.values()) settings.load(server.loadedSettings, false);
    return true;
  }),
};
