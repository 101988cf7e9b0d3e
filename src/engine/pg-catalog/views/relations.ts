/** The views that list relations, and what hangs on them, by name. */
import { indexDefinition } from '../../deparse/definitions/index-definition.ts';
import { ruleDefinition, viewDefinition } from '../../deparse/definitions/rule.ts';
import { deparseExpression } from '../../deparse/deparse.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { PUBLIC_ROLE, TEMPORARY_SCHEMA_PREFIX } from '../../schema/object-base.ts';
import { hasPrivilege } from '../../schema/privileges.ts';
import type { Policy, Relation } from '../../schema/relation.ts';
import { indexesOf } from '../../schema/table-info.ts';
import { listToArray, type Oid } from '../../types/datum.ts';
import { roleName, schemaName } from '../identity.ts';
import { relationsOfKinds } from '../relation-sources.ts';
import {
  type Columns,
  objectsByName,
  objectsOf,
  partsOf,
  type SystemTables,
  someOf,
  systemTable,
} from '../system-table.ts';
import { hasTriggers } from '../tables/class.ts';

const nameColumns = (noun: string): Columns<Relation> => ({
  schemaname: (relation, session) => schemaName(session, relation),
  [`${noun}name`]: ({ name }) => name,
  [`${noun}owner`]: ({ owner }, session) => roleName(session, owner),
  tablespace: (relation, { catalog }) =>
    relation.form === 'system' && relation.shared
      ? 'pg_global'
      : catalog.find('tablespace', relation.tablespace ?? 0)?.name,
});

const TABLE_COLUMNS: Columns<{ readonly table: Oid }> = {
  schemaname: ({ table }, session) => schemaName(session, session.catalog.get('relation', table)),
  tablename: ({ table }, { catalog }) => catalog.get('relation', table).name,
};

const hasIndexes = ({ oid }: Relation, { catalog }: Session) => indexesOf(catalog, oid).length > 0;

/** A system view is code, and has no definition in SQL. */
export const definitionOf = (view: Relation, session: Session): string | undefined =>
  'query' in view ? viewDefinition(session, view) : undefined;

export function isOthersTemporary(session: Session, namespace: Oid): boolean {
  return (
    namespace !== session.temporaryNamespace() &&
    session.catalog.get('namespace', namespace).name.startsWith(TEMPORARY_SCHEMA_PREFIX)
  );
}

const pg_tables = systemTable(relationsOfKinds('rp', 'tablename'), {
  ...nameColumns('table'),
  hasindexes: hasIndexes,
  hasrules: ({ oid }, { catalog }) => catalog.linked('rule', 'subject', oid).length > 0,
  hastriggers: hasTriggers,
  rowsecurity: (table) => table.form === 'table' && Boolean(table.rowSecurity),
});

const pg_matviews = systemTable(relationsOfKinds('m', 'matviewname'), {
  ...nameColumns('matview'),
  hasindexes: hasIndexes,
  ispopulated: (view) => view.form === 'materializedView' && view.populated,
  definition: definitionOf,
});

const pg_indexes = systemTable(
  partsOf(relationsOfKinds('rpm', 'tablename'), 2, ({ oid }, { catalog }) => indexesOf(catalog, oid)),
  { ...nameColumns('index'), ...TABLE_COLUMNS, indexdef: (index, session) => indexDefinition(session, index) },
);

const sequences = someOf(
  partsOf(relationsOfKinds('S', 'sequencename'), 1, (relation) => (relation.form === 'sequence' ? [relation] : [])),
  1,
  ({ namespace }, session) => !isOthersTemporary(session, namespace),
);

const pg_sequences = systemTable(sequences, {
  ...nameColumns('sequence'),
  data_type: ({ dataType }) => dataType,
  start_value: ({ start }) => start,
  min_value: ({ minimum }) => minimum,
  max_value: ({ maximum }) => maximum,
  increment_by: ({ increment }) => increment,
  cycle: ({ cycle }) => cycle,
  cache_size: ({ cache }) => cache,
  last_value(sequence, { catalog, currentUser, storage }) {
    const { called, lastValue } = storage.readSequence(sequence);
    return called && [...'rU'].some((letter) => hasPrivilege(catalog, currentUser, sequence, letter))
      ? lastValue
      : null;
  },
});

const pg_rules = systemTable(objectsOf('rule', { rulename: objectsByName('rule') }), {
  ...TABLE_COLUMNS,
  rulename: ({ name }) => name,
  definition: (rule, session) => ruleDefinition(session, rule),
});

const policyText = (part: 'using' | 'check') => (policy: Policy, session: Session) =>
  policy[part] && deparseExpression(session, policy[part], { table: session.catalog.get('relation', policy.table) });

const pg_policies = systemTable(objectsOf('policy', { policyname: objectsByName('policy') }), {
  ...TABLE_COLUMNS,
  policyname: ({ name }) => name,
  permissive: ({ permissive }) => (permissive ? 'PERMISSIVE' : 'RESTRICTIVE'),
  roles: ({ roles }, session) =>
    listToArray(TYPE.name, roles.map((role) => (role === PUBLIC_ROLE ? 'public' : roleName(session, role))).sort()),
  cmd: ({ command }) => command.toUpperCase(),
  qual: policyText('using'),
  with_check: policyText('check'),
});

export const relationViews: SystemTables = {
  pg_indexes,
  pg_matviews,
  pg_policies,
  pg_rules,
  pg_sequences,
  pg_tables,
  pg_views: systemTable(relationsOfKinds('v', 'viewname'), { ...nameColumns('view'), definition: definitionOf }),
};
