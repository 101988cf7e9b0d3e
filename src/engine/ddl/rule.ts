import type { RuleStmt } from '../../sql/index.ts';
import { bindRule } from '../binder/rule.ts';
import { outputColumns } from '../bound/build.ts';
import type { Target } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation, Rule, RuleAction } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { formatType } from '../types/format-type.ts';
import { claimRelation } from './lookup.ts';
import { findRival, putUnderFreeName } from './name-conflicts.ts';
import { requireKind } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { bindDefiningQuery } from './view.ts';

const VIEW_RULE = '_RETURN';
const EVENTS: Readonly<Record<string, Rule['event']>> = {
  CMD_INSERT: 'insert',
  CMD_UPDATE: 'update',
  CMD_DELETE: 'delete',
};

const notSupported = (message: string) => new PgError('feature_not_supported', message);
const invalid = (message: string) => new PgError('invalid_object_definition', message);

/** The list must be a row of the relation. */
function checkResult(
  session: Session,
  targets: readonly Target[],
  table: Relation,
  list: string,
  namesMatter = false,
): void {
  const outputs = outputColumns(targets);
  for (const [position, output] of outputs.entries()) {
    const column = table.columns[position];
    if (!column) throw invalid(`${list} has too many entries`);
    if (column.dropped) throw notSupported('cannot create a RETURNING list for a relation containing dropped columns');
    const differs = (aspect: string) =>
      invalid(`${list}'s entry ${position + 1} has different ${aspect} from column "${column.name}"`);
    if (namesMatter && output.name !== column.name) throw differs('column name');
    if (output.type !== column.type) throw differs(`type (${formatType(session, output.type)})`);
    if (output.typmod !== column.typmod && output.typmod >= 0 && column.typmod >= 0) throw differs('size');
  }
  if (outputs.length < table.columns.length) throw invalid(`${list} has too few entries`);
}

/** An ON SELECT rule is a view's query. */
function replaceViewQuery(change: SchemaChange, view: Relation, statement: RuleStmt): void {
  const { actions = [] } = statement;
  requireKind(change.catalog, view, 'v', `relation "${view.name}" cannot have ON SELECT rules`);
  if (actions.length === 0) throw notSupported('INSTEAD NOTHING rules on SELECT are not implemented');
  if (actions.length > 1) throw notSupported('multiple actions for rules on SELECT are not implemented');
  if (!statement.instead || !('SelectStmt' in actions[0]))
    throw notSupported('rules on SELECT must have action INSTEAD SELECT');
  const { query } = bindDefiningQuery(change, actions[0], 'rules on SELECT');
  if (statement.whereClause) throw notSupported('event qualifications are not implemented for rules on SELECT');
  checkResult(change.session, query.targets, view, "SELECT rule's target list", true);
  if (!statement.replace) throw new PgError('object_not_in_prerequisite_state', `"${view.name}" is already a view`);
  if (statement.rulename !== VIEW_RULE) throw invalid(`view rule for "${view.name}" must be named "${VIEW_RULE}"`);
  if (view.form === 'view') change.update(view, { query });
}

function checkReturning(session: Session, table: Relation, actions: readonly RuleAction[], statement: RuleStmt): void {
  const lists = actions.flatMap((action) => ('returning' in action && action.returning) || []);
  if (lists.length === 0) return;
  if (statement.whereClause) throw notSupported('RETURNING lists are not supported in conditional rules');
  if (!statement.instead) throw notSupported('RETURNING lists are not supported in non-INSTEAD rules');
  checkResult(session, lists[0].targets, table, 'RETURNING list');
  if (lists.length > 1) throw notSupported('cannot have multiple RETURNING lists in a rule');
}

export function createRule(change: SchemaChange, statement: RuleStmt): void {
  const { session, catalog } = change;
  const { rulename: name = '' } = statement;
  const table = lookupRelation(session, statement.relation ?? {});
  if (table.form === 'materializedView') throw notSupported('rules on materialized views are not supported');
  const { condition, actions } = bindRule(session, statement, table);
  requireKind(catalog, table, 'rpv', `relation "${table.name}" cannot have rules`);
  claimRelation(change, table, 'accessExclusive');
  const event = EVENTS[statement.event ?? ''];
  if (!event) {
    replaceViewQuery(change, table, statement);
    return;
  }
  checkReturning(session, table, actions, statement);
  if (name === VIEW_RULE) throw invalid(`non-view rule for "${table.name}" must not be named "${VIEW_RULE}"`);
  const definition = { event, condition, actions, instead: !!statement.instead };
  const rule: Rule = { kind: 'rule', oid: catalog.newOid(), name, table: table.oid, enabled: 'O', ...definition };
  const replaced = statement.replace && findRival(session, rule);
  if (replaced) change.update(replaced, definition);
  else putUnderFreeName(session, rule);
}
