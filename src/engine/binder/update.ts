/** UPDATE and DELETE. */
import type { DeleteStmt, Node, UpdateStmt } from 'libpg-query';
import { BOOLEAN, constant } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Delete, RelationRange, Update } from '../bound/query.ts';
import { TYPE } from '../facts/oids.ts';
import { bindSetClause } from './assignment.ts';
import { bindCondition, bindFrom } from './from.ts';
import { bindTarget } from './modification-target.ts';
import { bindReturning } from './returning.ts';
import type { Scope } from './scope.ts';
import { bindWith } from './with.ts';

function bindWhere(scope: Scope, target: RelationRange, node: Node | undefined): Expression | undefined {
  if (!node || !('CurrentOfExpr' in node)) return bindCondition(scope, 'where', node);
  const { cursor_name: name = '' } = node.CurrentOfExpr;
  const variable = scope.binding.environment.variables?.resolve([name], false, undefined);
  const cursor = variable?.type === TYPE.refcursor ? variable : constant(name, TYPE.refcursor);
  return { kind: 'currentOf', range: target.id, cursor, ...BOOLEAN };
}

function bindRowsToChange(scope: Scope, statement: UpdateStmt | DeleteStmt, sources: readonly Node[] | undefined) {
  const commonTables = bindWith(scope, statement.withClause);
  const { range: target, relation, name } = bindTarget(scope, statement.relation);
  scope.items = [...scope.items, { ...name, lateralOnly: 'forbidden' }];
  const from = bindFrom(scope, sources);
  const where = bindWhere(scope, target, statement.whereClause);
  return { relation, clauses: { id: scope.id, ...commonTables, target, from, where } };
}

export function bindUpdate(scope: Scope, statement: UpdateStmt): Update {
  const { relation, clauses } = bindRowsToChange(scope, statement, statement.fromClause);
  const returning = scope.seeing(scope.items, () =>
    bindReturning(scope, clauses.target, relation, statement.returningClause),
  );
  return {
    kind: 'update',
    ...clauses,
    returning,
    assignments: bindSetClause(scope, clauses.target, relation, statement.targetList),
  };
}

export function bindDelete(scope: Scope, statement: DeleteStmt): Delete {
  const { relation, clauses } = bindRowsToChange(scope, statement, statement.usingClause);
  return {
    kind: 'delete',
    ...clauses,
    returning: bindReturning(scope, clauses.target, relation, statement.returningClause),
  };
}
