import { unsupported } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import { BOOTSTRAP_SUPERUSER } from '../schema/object-base.ts';
import type { Oid } from '../types/datum.ts';
import type { Cluster } from './cluster.ts';
import { Driver } from './driver.ts';
import { type Client, ServerSession } from './session.ts';

const NO_CLIENT: Client = {
  remote: undefined,
  local: undefined,
  isEncrypted: false,
  usedPassword: false,
  cancelKey: undefined,
  get copy(): never {
    throw unsupported('COPY without a client');
  },
  notice() {},
  offerNotifications() {},
  useEncoding() {},
  terminate() {},
};

/** A view of a database as its superuser. It must leave the cluster when it is done. */
export function systemSession(cluster: Cluster, database: Oid, driver = new Driver(() => {})): ServerSession {
  return new ServerSession(cluster, database, BOOTSTRAP_SUPERUSER, NO_CLIENT, driver);
}

/** Runs the server's own work as the superuser, in one transaction. */
export function inSystemSession<T>(
  cluster: Cluster,
  database: Oid,
  work: (session: ServerSession) => Task<T>,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const driver = new Driver(reject);
    const session = systemSession(cluster, database, driver);
    function* run(): Task<void> {
      try {
        session.applyServerSettings();
        session.control.open();
        const result = yield* work(session);
        yield* session.control.closeImplicit();
        resolve(result);
      } finally {
        yield* session.close();
      }
    }
    driver.start(run());
  });
}
