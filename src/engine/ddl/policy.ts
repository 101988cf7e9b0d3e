import { type AlterPolicyStmt, type CreatePolicyStmt, type Node, nodesOf, type RangeVar } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { PUBLIC_ROLE } from '../schema/object-base.ts';
import type { Policy, Relation } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';
import { lookupGrantee, openRelation } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { lookupTablePart } from './named-object.ts';
import { requireCalled } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { asCondition, bindStored } from './stored-expression.ts';

function checkClauses(command: Policy['command'], { qual, with_check: check }: AlterPolicyStmt): void {
  if (check && (command === 'select' || command === 'delete')) {
    throw new PgError('syntax_error', 'WITH CHECK cannot be applied to SELECT or DELETE');
  }
  if (qual && command === 'insert') throw new PgError('syntax_error', 'only WITH CHECK expression allowed for INSERT');
}

function rolesOf(session: Session, nodes: readonly Node[] | undefined): Oid[] {
  const roles = nodesOf(nodes, 'RoleSpec').map((role) => lookupGrantee(session, role));
  if (roles.length === 1 || !roles.includes(PUBLIC_ROLE)) return roles;
  session.notice('ignoring specified roles other than PUBLIC', {
    severity: 'WARNING',
    condition: 'invalid_parameter_value',
    hint: 'All roles are members of the PUBLIC role.',
  });
  return [PUBLIC_ROLE];
}

function openTable(change: SchemaChange, name: RangeVar | undefined): Relation {
  const table = openRelation(change, name, 'accessExclusive');
  requireCalled(change.catalog, table, 'OBJECT_TABLE');
  return table;
}

function bindConditions(
  session: Session,
  table: Relation,
  statement: AlterPolicyStmt,
): Pick<Policy, 'using' | 'check'> {
  const bind = (node: Node | undefined) =>
    node && asCondition(session, bindStored(session, node, 'policy', table), 'POLICY');
  return { using: bind(statement.qual), check: bind(statement.with_check) };
}

export function createPolicy(change: SchemaChange, statement: CreatePolicyStmt): void {
  const { session, catalog } = change;
  const command = statement.cmd_name as Policy['command'];
  checkClauses(command, statement);
  const roles = rolesOf(session, statement.roles);
  const table = openTable(change, statement.table);
  putUnderFreeName<Policy>(session, {
    ...{ kind: 'policy', oid: catalog.newOid(), name: statement.policy_name ?? '', table: table.oid },
    ...{ command, roles, permissive: !!statement.permissive },
    ...bindConditions(session, table, statement),
  });
}

export function alterPolicy(change: SchemaChange, statement: AlterPolicyStmt): void {
  const { session } = change;
  const roles = statement.roles && rolesOf(session, statement.roles);
  const table = openTable(change, statement.table);
  const { using, check } = bindConditions(session, table, statement);
  const policy = lookupTablePart(session, 'policy', table, statement.policy_name);
  checkClauses(policy.command, statement);
  change.update(policy, { roles: roles ?? policy.roles, using: using ?? policy.using, check: check ?? policy.check });
}
