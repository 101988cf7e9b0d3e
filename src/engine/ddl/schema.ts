import { type CreateSchemaStmt, type Node, nodesOf, type RangeVar } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { initialAcl } from '../schema/default-privileges.ts';
import { quoteIdentifier } from '../schema/names.ts';
import type { Namespace } from '../schema/object.ts';
import { requireCanSetRole, requirePrivilege } from '../schema/privileges.ts';
import { grantOrRevoke } from './access/grant.ts';
import { createIndex } from './index/create-index.ts';
import { lookupRole } from './lookup.ts';
import { putUnderFreeName, requireUnreservedName } from './name-conflicts.ts';
import type { SchemaChange } from './schema-change.ts';
import { createSequence } from './sequence.ts';
import { createTable } from './table/create-table.ts';
import { createTrigger } from './trigger.ts';
import { createView } from './view.ts';

/** The elements run kind by kind, so that each can refer to those of the kinds before it. */
function elementSteps(change: SchemaChange, schema: string, nodes: readonly Node[] | undefined): (() => void)[] {
  function steps<Field extends string, Statement extends { [_ in Field]?: RangeVar }>(
    statements: readonly Statement[],
    field: Field,
    define: (change: SchemaChange, statement: Statement) => void,
  ) {
    return statements.map((statement) => {
      const { schemaname = schema } = statement[field] ?? ({} as RangeVar);
      if (schemaname !== schema) {
        const message = `CREATE specifies a schema (${schemaname}) different from the one being created (${schema})`;
        throw new PgError('invalid_schema_definition', message);
      }
      return () => define(change, { ...statement, [field]: { ...statement[field], schemaname } });
    });
  }
  return [
    ...steps(nodesOf(nodes, 'CreateSeqStmt'), 'sequence', createSequence),
    ...steps(nodesOf(nodes, 'CreateStmt'), 'relation', createTable),
    ...steps(nodesOf(nodes, 'ViewStmt'), 'view', createView),
    ...steps(nodesOf(nodes, 'IndexStmt'), 'relation', createIndex),
    ...steps(nodesOf(nodes, 'CreateTrigStmt'), 'relation', createTrigger),
    ...nodesOf(nodes, 'GrantStmt').map((statement) => () => grantOrRevoke(change, statement)),
  ];
}

export function createSchema(change: SchemaChange, statement: CreateSchemaStmt): void {
  const { session, catalog } = change;
  const creator = session.currentUser;
  const owner = statement.authrole ? lookupRole(session, statement.authrole) : catalog.get('role', creator);
  const name = statement.schemaname ?? owner.name;
  requirePrivilege(session, catalog.get('database', session.database), 'C');
  requireCanSetRole(session, owner.oid);
  requireUnreservedName('schema', name);
  const acl = initialAcl(catalog, 'namespace', owner.oid);
  const schema: Namespace = { kind: 'namespace', oid: catalog.newOid(), name, owner: owner.oid, acl };
  if (!putUnderFreeName(session, schema, statement.if_not_exists) || !statement.schemaElts) return;
  const path = [quoteIdentifier(name), session.settings.get('search_path')].filter((part) => part.trim() !== '');
  const restorePath = session.settings.override([`search_path=${path.join(', ')}`]);
  session.currentUser = owner.oid;
  try {
    for (const step of elementSteps(change, name, statement.schemaElts)) step();
  } finally {
    session.currentUser = creator;
    restorePath();
  }
}
