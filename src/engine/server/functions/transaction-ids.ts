/** Keyed by their symbols, which the pg_* functions share with the older txid_* ones. */
import { PgError } from '../../errors.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { FIRST_XID } from '../../transaction/commit-order.ts';
import type { Int64 } from '../../types/datum.ts';
import type { SnapshotValue } from '../../types/system/snapshot.ts';
import type { ServerSession } from '../session.ts';
import { ofSession } from './of-session.ts';

const OLDEST_AGE = 2 ** 31 - 1;

function currentSnapshot({ transaction }: ServerSession): SnapshotValue {
  const { oldest, next, running } = transaction.snapshot().view;
  return { xmin: oldest, xmax: next, running: running.filter((xid) => xid !== transaction.xid) };
}

function exportSnapshot({ server, transaction, processId }: ServerSession): string {
  if (transaction.depth > 0)
    throw new PgError('active_sql_transaction', 'cannot export a snapshot from a subtransaction');
  const { view, command } = transaction.snapshot();
  const id = `${[processId, view.sequence].map((part) => part.toString(16).toUpperCase().padStart(8, '0')).join('-')}-${command}`;
  const forget = () => server.exportedViews.delete(id);
  server.exportedViews.set(id, view);
  transaction.hasExportedView = true;
  transaction.afterCommit(forget);
  transaction.onRollback(forget);
  return id;
}

function statusOf({ server: { order } }: ServerSession, xid: Int64): string | null {
  if (xid >= order.nextXid || xid < 0)
    throw new PgError('invalid_parameter_value', `transaction ID ${xid} is in the future`);
  return (xid !== 0 && order.statusOf(Number(xid))) || null;
}

function commitTimestamp(): never {
  const hint = 'Make sure the configuration parameter "track_commit_timestamp" is set.';
  throw new PgError('object_not_in_prerequisite_state', 'could not get commit timestamp data', { hint });
}

export const transactionIdFunctions: FunctionFamily = {
  pg_current_xact_id: ofSession(({ transaction }) => transaction.assignXid()),
  pg_current_xact_id_if_assigned: ofSession(({ transaction }) => transaction.xid || null),
  pg_current_snapshot: ofSession(currentSnapshot),
  pg_export_snapshot: ofSession(exportSnapshot),
  pg_xact_status: ofSession(statusOf),
  pg_snapshot_xmin: ({ xmin }: SnapshotValue) => xmin,
  pg_snapshot_xmax: ({ xmax }: SnapshotValue) => xmax,
  pg_snapshot_xip: returningSet(
    () =>
      ({ running }: SnapshotValue) =>
        running,
  ),
  pg_visible_in_snapshot: (xid: Int64, { xmax, running }: SnapshotValue) => xid < xmax && !running.includes(xid),
  xid_age: ofSession(({ transaction, server }, xid: number) =>
    xid < FIRST_XID ? OLDEST_AGE : ((transaction.xid || server.order.nextXid) - xid) | 0,
  ),
  // Shared row locks need no multixacts here, so the next one is always the first.
  mxid_age: (id: number) => (id === 0 ? OLDEST_AGE : (1 - id) | 0),
  pg_xact_commit_timestamp: commitTimestamp,
  pg_xact_commit_timestamp_origin: commitTimestamp,
  pg_last_committed_xact: commitTimestamp,
};
