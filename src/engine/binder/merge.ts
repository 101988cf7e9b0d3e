import type { MergeStmt, MergeWhenClause } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import type { Merge, MergeClause, RelationRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Relation } from '../schema/relation.ts';
import { bindSetClause } from './assignment.ts';
import { bindCondition, bindFrom } from './from.ts';
import { bindInsertedRow, InsertColumns, overridingOf } from './insert.ts';
import { bindTarget } from './modification-target.ts';
import { bindReturning } from './returning.ts';
import type { Scope } from './scope.ts';
import { bindWith } from './with.ts';

const MATCHES: Readonly<Record<string, MergeClause['match']>> = {
  MERGE_WHEN_NOT_MATCHED_BY_SOURCE: 'notMatchedBySource',
  MERGE_WHEN_NOT_MATCHED_BY_TARGET: 'notMatchedByTarget',
};

const ACTIONS: Readonly<Record<string, MergeClause['action']>> = {
  CMD_INSERT: 'insert',
  CMD_UPDATE: 'update',
  CMD_DELETE: 'delete',
};

const matchOf = (clause: MergeWhenClause) => MATCHES[clause.matchKind ?? ''] ?? 'matched';

function requireReachable(clauses: readonly MergeWhenClause[]): void {
  const closed = new Set<MergeClause['match']>();
  for (const clause of clauses) {
    if (closed.has(matchOf(clause)))
      throw new PgError('syntax_error', 'unreachable WHEN clause specified after unconditional WHEN clause');
    if (!clause.condition) closed.add(matchOf(clause));
  }
}

function bindClause(scope: Scope, target: RelationRange, relation: Relation, clause: MergeWhenClause): MergeClause {
  const action = ACTIONS[clause.commandType ?? ''] ?? 'nothing';
  const condition = bindCondition(scope, 'mergeWhen', clause.condition, 'WHEN');
  const common = { match: matchOf(clause), condition, action, overriding: overridingOf(clause.override) };
  if (action === 'update') return { ...common, assignments: bindSetClause(scope, target, relation, clause.targetList) };
  if (action !== 'insert' || !clause.values) return { ...common, assignments: [] };
  return {
    ...common,
    assignments: bindInsertedRow(scope, new InsertColumns(scope, relation, clause.targetList), clause.values),
  };
}

export function bindMerge(scope: Scope, statement: MergeStmt): Merge {
  if (statement.withClause?.recursive)
    throw new PgError('syntax_error', 'WITH RECURSIVE is not supported for MERGE statement');
  const commonTables = bindWith(scope, statement.withClause);
  const written = nodesOf(statement.mergeWhenClauses, 'MergeWhenClause');
  requireReachable(written);
  const { range: target, relation, name } = bindTarget(scope, statement.relation);
  if (relation.form === 'materializedView' || relation.form === 'sequence') {
    throw new PgError('feature_not_supported', `cannot execute MERGE on relation "${relation.name}"`, {
      detail: `This operation is not supported for ${relation.form === 'sequence' ? 'sequences' : 'materialized views'}.`,
    });
  }
  const from = bindFrom(scope, statement.sourceRelation && [statement.sourceRelation]);
  const source = scope.items;
  if (source[source.length - 1].name === name.name) {
    throw new PgError('duplicate_alias', `name "${name.name}" specified more than once`, {
      detail: 'The name is used both as MERGE target table and data source.',
    });
  }
  scope.items = [...source, name];
  const where = bindCondition(scope, 'joinCondition', statement.joinCondition, 'JOIN/ON');
  const inSight = { matched: scope.items, notMatchedBySource: [name], notMatchedByTarget: source };
  const clauses = written.map((clause) =>
    scope.seeing(inSight[matchOf(clause)], () => bindClause(scope, target, relation, clause)),
  );
  const returning = bindReturning(scope, target, relation, statement.returningClause, 'mergeReturning');
  return { kind: 'merge', id: scope.id, ...commonTables, target, from, where, clauses, returning };
}
