/** Rules, and views, which the catalog shows as a rule on SELECT. */
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { MaterializedView, Rule, RuleAction, View } from '../../schema/relation.ts';
import { stringLiteral } from '../constant.ts';
import { type DeparseOptions, deparseExpression, deparseQuery } from '../deparse.ts';
import { INDENT } from '../printer.ts';
import { tableName } from './parts.ts';

export function viewDefinition(
  session: Session,
  view: View | MaterializedView,
  pretty = false,
  wrapColumn = 0,
): string {
  return `${deparseQuery(session, view.query, { pretty, wrapColumn, columnNames: view.columns.map(({ name }) => name) })};`;
}

export function viewRuleDefinition(session: Session, view: View | MaterializedView, pretty = false): string {
  return `CREATE RULE "_RETURN" AS\n    ON SELECT TO ${tableName(session, view, pretty)} DO INSTEAD ${viewDefinition(session, view, pretty)}`;
}

function actionText(session: Session, action: RuleAction, options: DeparseOptions): string {
  if (action.kind !== 'notify') return deparseQuery(session, action, options);
  const payload = action.payload === undefined ? '' : `, ${stringLiteral(session, action.payload)}`;
  return `\n NOTIFY ${quoteIdentifier(action.channel)}${payload}`;
}

export function ruleDefinition(session: Session, rule: Rule, pretty = false): string {
  const table = session.catalog.get('relation', rule.table);
  const options = { table, transitionRows: true, pretty };
  const condition = rule.condition
    ? `\n   WHERE ${deparseExpression(session, rule.condition, { ...options, level: INDENT.clause })}`
    : '';
  const actions = rule.actions.map((action) => actionText(session, action, options));
  const body = actions.length > 1 ? `(${actions.map((action) => `${action};\n`).join('')})` : (actions[0] ?? 'NOTHING');
  const head = `CREATE RULE ${quoteIdentifier(rule.name)} AS\n    ON ${rule.event.toUpperCase()} TO ${tableName(session, table, pretty)}`;
  return `${head}${condition} DO${rule.instead ? ' INSTEAD' : ''}${body.startsWith('\n') ? '' : ' '}${body};`;
}
