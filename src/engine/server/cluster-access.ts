import { setTimeout as sleep } from 'node:timers/promises';
import { PgError } from '../errors.ts';
import type { ClusterAccess, DatabaseCounters, LockStatus, SessionActivity } from '../runtime/cluster.ts';
import type { Task } from '../runtime/task.ts';
import { Catalog } from '../schema/catalog.ts';
import { hasPrivilegesOf, isSuperuser } from '../schema/privileges.ts';
import { type Lock, modeIndex } from '../transaction/lock-table.ts';
import type { Oid } from '../types/datum.ts';
import type { Cluster } from './cluster.ts';
import type { ServerSession } from './session.ts';

const PG_SIGNAL_BACKEND: Oid = 4200;
/** As in PostgreSQL: clients that have just said goodbye get this long to be gone. */
const DEPARTURE_MILLISECONDS = 5000;
const POLL_MILLISECONDS = 2;

export const terminatedByAdministrator = (): PgError =>
  new PgError('admin_shutdown', 'terminating connection due to administrator command');

/** New connections wait for whoever copies, renames or drops their database. */
export const databaseLock = (cluster: Cluster, database: Oid): Lock =>
  cluster.locks.object(`use of database ${database}`);

export function requireMaySignal({ catalog, currentUser }: ServerSession, target: ServerSession, action: string): void {
  const isAllowed = isSuperuser(catalog, target.loginUser)
    ? isSuperuser(catalog, currentUser)
    : [target.loginUser, PG_SIGNAL_BACKEND].some((role) => hasPrivilegesOf(catalog, currentUser, role));
  if (!isAllowed) throw new PgError('insufficient_privilege', `permission denied to ${action}`);
}

export class SessionClusterAccess implements ClusterAccess {
  constructor(
    private readonly session: ServerSession,
    private readonly cluster: Cluster,
  ) {}

  get started(): number {
    return this.cluster.started;
  }

  counters(database: Oid): DatabaseCounters | undefined {
    return this.cluster.databases.get(database)?.counters;
  }

  sessions(): SessionActivity[] {
    return [...this.cluster.sessions.values()].map(activityOf);
  }

  locks(): LockStatus[] {
    const { databases, locks, order, sessions } = this.cluster;
    const statuses = [locks, ...[...databases.values()].map((database) => database.locks)].flatMap((table) =>
      table.statuses(),
    );
    for (const [xid, { processId }] of order.running) {
      statuses.push({ target: { kind: 'transactionid', xid }, processId, mode: 'exclusive', granted: true });
    }
    for (const { processId, waiter } of sessions.values()) {
      const { obstacle } = waiter;
      if (obstacle) statuses.push({ target: obstacle.target, processId, mode: obstacle.mode, granted: false });
    }
    return statuses;
  }

  otherCatalogs(): Catalog[] {
    const { catalog: cluster, databases } = this.cluster;
    return [...databases]
      .filter(([oid]) => oid !== this.session.database)
      .map(([databaseOid, { catalog: database }]) => new Catalog({ cluster, database, databaseOid, nextOid: () => 0 }));
  }

  *createDatabase(oid: Oid, template: Oid): Task<void> {
    yield* this.session.transaction.lock(databaseLock(this.cluster, template), modeIndex('share'));
    yield* this.waitForDepartures(template, 'source database');
    this.session.control.copiedDatabase = { oid, template };
    this.session.transaction.afterCommit(() => this.cluster.copyDatabase(oid, template));
  }

  *dropDatabase(database: Oid, force: boolean): Task<void> {
    yield* this.session.transaction.lock(databaseLock(this.cluster, database), modeIndex('accessExclusive'));
    const victims = force ? this.othersIn(database) : [];
    for (const victim of victims) requireMaySignal(this.session, victim, 'terminate process');
    for (const victim of victims) victim.client.terminate(terminatedByAdministrator());
    yield* this.waitForDepartures(database, 'database');
    this.session.transaction.afterCommit(() => this.cluster.dropDatabase(database));
  }

  *requireUnused(database: Oid): Task<void> {
    yield* this.session.transaction.lock(databaseLock(this.cluster, database), modeIndex('accessExclusive'));
    yield* this.waitForDepartures(database, 'database');
  }

  private othersIn(database: Oid): ServerSession[] {
    const sessions = [...this.cluster.sessions.values()];
    return sessions.filter((other) => other !== this.session && other.database === database && other.isAdmitted);
  }

  private *waitForDepartures(database: Oid, noun: string): Task<void> {
    const deadline = performance.now() + DEPARTURE_MILLISECONDS;
    for (let count = this.othersIn(database).length; count > 0; count = this.othersIn(database).length) {
      if (performance.now() > deadline) {
        const { name } = this.session.catalog.findCommitted('database', database) ?? { name: database };
        const others = count === 1 ? 'is 1 other session' : `are ${count} other sessions`;
        throw new PgError('object_in_use', `${noun} "${name}" is being accessed by other users`, {
          detail: `There ${others} using the database.`,
        });
      }
      yield sleep(POLL_MILLISECONDS);
    }
  }
}

const IDLE_STATES = { I: 'idle', T: 'idle in transaction', E: 'idle in transaction (aborted)' } as const;

function activityOf(session: ServerSession): SessionActivity {
  const { client, control, isActive, waiter } = session;
  const lockWait = waiter.obstacle && { type: 'Lock', event: waiter.obstacle.target.kind };
  return {
    processId: session.processId,
    database: session.database,
    user: session.loginUser,
    applicationName: session.settings.get('application_name'),
    clientAddress: client.remote?.address,
    clientPort: client.remote?.port,
    encrypted: client.isEncrypted,
    state: isActive ? 'active' : IDLE_STATES[control.status],
    query: session.queryText,
    sessionStart: session.started,
    transactionStart: control.current?.start,
    queryStart: session.statementStart,
    stateChange: isActive ? session.statementStart : session.idleSince,
    xid: control.current?.xid || undefined,
    wait: isActive ? (lockWait ?? session.wait) : { type: 'Client', event: 'ClientRead' },
  };
}
