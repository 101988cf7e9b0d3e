// Asked of both servers after a session's DDL, so that a statement which succeeds and does nothing is caught.
import { loginCheck, type SessionEvent } from '../suite/session.ts';

const CONNECTION = 'catalog checks';
const RELATIONS = 'pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace';
const OF_USERS = "n.nspname !~ '^pg_' and n.nspname <> 'information_schema'";
const ATTRIBUTES = 'join pg_catalog.pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped';

const CHECKS = {
  tables: `select n.nspname, c.relname, c.relkind, c.relpersistence, c.relispartition, c.relrowsecurity
from ${RELATIONS} where ${OF_USERS} and c.relkind not in ('i', 'I')`,
  columns: `select n.nspname, c.relname, a.attname, a.attnum, pg_catalog.format_type(a.atttypid, a.atttypmod) as type,
  a.attnotnull, a.attidentity, a.attgenerated
from ${RELATIONS} ${ATTRIBUTES} where ${OF_USERS} and c.relkind not in ('i', 'I', 'S')`,
  defaults: `select n.nspname, c.relname, a.attname, pg_catalog.pg_get_expr(d.adbin, d.adrelid) as expression
from ${RELATIONS} ${ATTRIBUTES} join pg_catalog.pg_attrdef d on d.adrelid = c.oid and d.adnum = a.attnum where ${OF_USERS}`,
  // NOT NULL is among the columns: only PostgreSQL 18 and later list it as a constraint too.
  constraints: `select n.nspname, c.relname, k.conname, pg_catalog.pg_get_constraintdef(k.oid) as definition
from ${RELATIONS} join pg_catalog.pg_constraint k on k.conrelid = c.oid where ${OF_USERS} and k.contype <> 'n'`,
  indexes: `select n.nspname, c.relname, pg_catalog.pg_get_indexdef(i.indexrelid) as definition, i.indisvalid
from ${RELATIONS} join pg_catalog.pg_index i on i.indrelid = c.oid where ${OF_USERS}`,
};

export function catalogChecks(): SessionEvent[] {
  const checks = Object.entries(CHECKS).map(
    ([subject, sql]): SessionEvent => ({
      kind: 'step',
      connection: CONNECTION,
      role: 'check',
      layer: 'catalog',
      label: `the ${subject} that the session left`,
      messages: [{ kind: 'Query', sql }],
    }),
  );
  return [loginCheck(CONNECTION), ...checks, { kind: 'disconnect', connection: CONNECTION }];
}
