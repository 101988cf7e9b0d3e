import type { Node, RuleStmt } from 'libpg-query';
import { type Expression, OLD_ROW, OWN_ROW } from '../bound/expression.ts';
import { readsRange } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation, RuleAction } from '../schema/relation.ts';
import { newScope } from './bind.ts';
import { bindCondition } from './from.ts';
import { namedRowItem } from './name-items.ts';
import type { Scope } from './scope.ts';

const ROWS = [
  { id: OLD_ROW, name: 'old', absentOn: ['CMD_INSERT', 'CMD_SELECT'] },
  { id: OWN_ROW, name: 'new', absentOn: ['CMD_DELETE', 'CMD_SELECT'] },
];

function bindAction(scope: Scope, { event = 'CMD_SELECT', whereClause }: RuleStmt, node: Node): RuleAction {
  if ('NotifyStmt' in node) {
    if (!whereClause)
      return { kind: 'notify', channel: node.NotifyStmt.conditionname ?? '', payload: node.NotifyStmt.payload };
    throw new PgError(
      'invalid_object_definition',
      'rules with WHERE conditions can only have SELECT, INSERT, UPDATE, or DELETE actions',
    );
  }
  const query = scope.bindSubquery(node);
  for (const { id, name, absentOn } of ROWS) {
    if (absentOn.includes(event) && readsRange(query, id)) {
      throw new PgError(
        'invalid_object_definition',
        `ON ${event.slice('CMD_'.length)} rule cannot use ${name.toUpperCase()}`,
      );
    }
    if (query.with.some((table) => readsRange(table.query, id))) {
      throw new PgError('feature_not_supported', `cannot refer to ${name.toUpperCase()} within WITH query`);
    }
  }
  if (whereClause && query.kind === 'select' && query.from[0]?.kind === 'setOperation') {
    throw new PgError('feature_not_supported', 'conditional UNION/INTERSECT/EXCEPT statements are not implemented');
  }
  return query;
}

/** Binds CREATE RULE's condition and actions, with NEW as OWN_ROW and OLD as OLD_ROW. */
export function bindRule(
  session: Session,
  statement: RuleStmt,
  table: Relation,
): { condition?: Expression; actions: RuleAction[] } {
  const scope = newScope(session);
  scope.binding.statementDepth = 1;
  const { event = 'CMD_SELECT', whereClause, actions = [] } = statement;
  const items = ROWS.map(({ id, name }) => namedRowItem(scope, id, name, table));
  const existing = items.filter((_, index) => !ROWS[index].absentOn.includes(event));
  scope.items = existing.map((item) => ({ ...item, columnsVisible: true }));
  const condition = bindCondition(scope, 'where', whereClause);
  scope.items = items;
  return { condition, actions: actions.map((action) => bindAction(scope, statement, action)) };
}
