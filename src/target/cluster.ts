// What exists on a server outside any one database, and how to take away what a session added there.
import { quoteName } from '../sql/quote.ts';
import type { AdminConnection } from './admin-connection.ts';

export interface ClusterObjects {
  readonly databases: readonly string[];
  readonly roles: readonly string[];
}

/** Changes that dropping the session's own roles and databases does not undo. */
const LASTING =
  /alter\s+system|tablespace|prepare\s+transaction|_slot|subscription|on\s+parameter|\bpg_(authid|database|auth_members|db_role_setting)\b|\b(current_user|session_user|current_role)\b|\b(role|user)\s+all\b/i;

export async function listClusterObjects(admin: AdminConnection): Promise<ClusterObjects> {
  return {
    databases: (await admin.tryColumn('select datname from pg_catalog.pg_database')) ?? [],
    roles: (await admin.tryColumn('select rolname from pg_catalog.pg_roles')) ?? [],
  };
}

export async function dropDatabase(admin: AdminConnection, name: string): Promise<boolean> {
  const drop = `drop database if exists ${quoteName(name)}`;
  return ((await admin.tryColumn(`${drop} with (force)`)) ?? (await admin.tryColumn(drop))) !== undefined;
}

function mentions(statements: readonly string[], name: string): boolean {
  const pattern = new RegExp(`(?<![\\w$])${name.replace(/[^\w\s]/g, '\\$&')}(?![\\w$])`, 'i');
  return statements.some((sql) => pattern.test(sql));
}

/**
 * Drops the databases and roles that are new since `before`. On a server that others use, only those that the
 * session's `statements` name are taken for its own. Resolves to whether the cluster is as it was.
 */
export async function undoClusterChanges(
  admin: AdminConnection,
  before: ClusterObjects,
  statements: readonly string[],
  isShared: boolean,
): Promise<boolean> {
  const now = await listClusterObjects(admin);
  const added = (kind: keyof ClusterObjects) =>
    now[kind].filter((name) => !before[kind].includes(name) && (!isShared || mentions(statements, name)));
  let isClean = now.roles.length > 0;
  for (const database of added('databases')) isClean = (await dropDatabase(admin, database)) && isClean;
  const roles = added('roles').map(quoteName).join(', ');
  if (roles !== '' && !(await admin.tryColumn(`drop role ${roles}`))) {
    await admin.tryColumn(`drop owned by ${roles}`);
    isClean = (await admin.tryColumn(`drop role ${roles}`)) !== undefined && isClean;
  }
  const olderNames = [...before.databases, ...before.roles].filter((name) => !name.startsWith('pg_'));
  return (
    isClean && !statements.some((sql) => LASTING.test(sql)) && !olderNames.some((name) => mentions(statements, name))
  );
}
