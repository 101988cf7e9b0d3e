import { dropObjects } from '../ddl/drop.ts';
import { runOnCommitActions } from '../ddl/table/on-commit.ts';
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import type { Namespace } from '../schema/object.ts';
import { BOOTSTRAP_SUPERUSER, TEMPORARY_SCHEMA_PREFIX } from '../schema/object-base.ts';
import { hasPrivilege } from '../schema/privileges.ts';
import type { Oid } from '../types/datum.ts';
import type { ServerSession } from './session.ts';

/** A session's `pg_temp`, made when it is first needed and dropped with all that it holds when the session ends. */
export class TemporarySchema {
  oid: Oid | undefined = undefined;

  constructor(private readonly session: ServerSession) {}

  create(): Oid {
    if (this.oid !== undefined) return this.oid;
    const { catalog, currentUser, processId, transaction } = this.session;
    const database = catalog.get('database', this.session.database);
    if (!hasPrivilege(catalog, currentUser, database, 'T')) {
      throw new PgError(
        'insufficient_privilege',
        `permission denied to create temporary tables in database "${database.name}"`,
      );
    }
    const name = `${TEMPORARY_SCHEMA_PREFIX}${processId}`;
    const { oid } = catalog.put({ kind: 'namespace', oid: catalog.newOid(), name, owner: BOOTSTRAP_SUPERUSER });
    this.oid = oid;
    transaction.onRollback(() => {
      this.oid = undefined;
    });
    return oid;
  }

  beforeCommit(): Task<void> {
    return runOnCommitActions(this.session);
  }

  /** DISCARD TEMP. */
  *empty(): Task<void> {
    if (this.oid === undefined) return;
    const namespace = this.session.catalog.get('namespace', this.oid);
    yield* dropQuietly(this.session, namespace);
    this.session.catalog.put(namespace);
  }

  *drop(): Task<void> {
    if (this.oid === undefined) return;
    yield* dropQuietly(this.session, this.session.catalog.get('namespace', this.oid));
    this.oid = undefined;
  }
}

export function dropQuietly(session: ServerSession, namespace: Namespace): Task<void> {
  return dropObjects(session, [namespace], { cascade: true, quiet: true });
}
