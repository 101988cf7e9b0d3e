/**
 * A transaction's DDL is invisible to others, so two can create the same name or change the same object. After each
 * statement it therefore locks the names and objects that it touched. The second waits for the first, and fails if that
 * commits, with the error that PostgreSQL's unique indexes on its catalogs give.
 */

import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { isShared, type SchemaObject } from '../schema/object.ts';
import { modeIndex } from '../transaction/lock-table.ts';
import { engineSession } from './engine-session.ts';
import { readOnlyViolation } from './read-only.ts';
import type { ServerSession } from './session.ts';

/** Types come first: a table's row type is what PostgreSQL's second CREATE TABLE stumbles over. */
const NAME_INDEXES: Partial<Record<SchemaObject['kind'], readonly [table: string, index: string]>> = {
  type: ['pg_type', 'pg_type_typname_nsp_index'],
  relation: ['pg_class', 'pg_class_relname_nsp_index'],
  namespace: ['pg_namespace', 'pg_namespace_nspname_index'],
  extension: ['pg_extension', 'pg_extension_name_index'],
  routine: ['pg_proc', 'pg_proc_proname_args_nsp_index'],
  collation: ['pg_collation', 'pg_collation_name_enc_nsp_index'],
  role: ['pg_authid', 'pg_authid_rolname_index'],
  database: ['pg_database', 'pg_database_datname_index'],
};
const EXCLUSIVE = modeIndex('exclusive');

function uniqueName(object: SchemaObject): string {
  const namespace = 'namespace' in object ? object.namespace : 0;
  return `${object.kind} ${namespace}.${object.name}${object.kind === 'routine' ? `(${object.argumentTypes})` : ''}`;
}

export function* claimCatalogChanges(session: ServerSession, since: number): Task<void> {
  const { catalog, transaction } = session;
  const lockOf = (kind: SchemaObject['kind'], name: string) =>
    (isShared(kind) ? session.server : session).locks.object(name);
  const touched = catalog.touchedSince(since);
  for (const { kind, oid } of touched.sort(
    (left, right) => Number(right.kind === 'type') - Number(left.kind === 'type'),
  )) {
    const committed = catalog.findCommitted(kind, oid);
    if (committed) yield* transaction.lock(lockOf(kind, `${kind} ${oid}`), EXCLUSIVE);
    const object = catalog.find(kind, oid);
    const index = NAME_INDEXES[kind];
    if (!object || !index || (committed && uniqueName(committed) === uniqueName(object))) continue;
    const name = uniqueName(object);
    yield* transaction.lock(lockOf(kind, name), EXCLUSIVE);
    if (catalog.named(kind, object.name).some((other) => other.oid !== oid && uniqueName(other) === name)) {
      const [table, constraint] = index;
      const message = `duplicate key value violates unique constraint "${constraint}"`;
      throw new PgError('unique_violation', message, { schema: 'pg_catalog', table, constraint });
    }
  }
  catalog.requireUnchangedSince(since);
}

/** For a function that changes the catalog, in a statement that is no definition. */
export function* changingCatalog(caller: Session, command: string, change: Task<void>): Task<void> {
  const session = engineSession(caller);
  if (session.settings.readOnly) throw readOnlyViolation(command);
  const mark = session.catalog.mark();
  yield* change;
  session.transaction.assignXid();
  yield* claimCatalogChanges(session, mark);
}
