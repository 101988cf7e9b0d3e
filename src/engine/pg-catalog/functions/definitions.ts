/** The pg_get_*def functions. Each gives null for an OID that is not of its kind of object. */
import { constraintDefinition } from '../../deparse/definitions/constraint.ts';
import { indexColumnText, indexDefinition } from '../../deparse/definitions/index-definition.ts';
import { partitionBoundText, partitionKeyDefinition } from '../../deparse/definitions/partition.ts';
import {
  argumentsText,
  defaultText,
  parametersOf,
  resultText,
  routineDefinition,
  sqlBodyText,
} from '../../deparse/definitions/routine.ts';
import { ruleDefinition, viewDefinition, viewRuleDefinition } from '../../deparse/definitions/rule.ts';
import { statisticsColumns, statisticsDefinition } from '../../deparse/definitions/statistics.ts';
import { triggerDefinition } from '../../deparse/definitions/trigger.ts';
import { deparseExpression } from '../../deparse/deparse.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { atSite, type FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { splitNames } from '../../schema/names.ts';
import type { MaterializedView, Relation, View } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { listToArray, type Oid } from '../../types/datum.ts';
import { type NodeTree, readNodeTree } from '../node-tree.ts';
import { describing } from './describing.ts';

const isView = (relation: Relation): relation is View | MaterializedView => 'query' in relation;

/** The second argument asks for the pretty style, or is a column to wrap at, which implies it. */
function viewText(session: Session, relation: Relation, style: boolean | number = false): string | undefined {
  if (!isView(relation)) return undefined;
  return typeof style === 'number'
    ? viewDefinition(session, relation, true, style)
    : viewDefinition(session, relation, style);
}

const viewTextByName = atSite(({ session }) => (name: string, pretty?: boolean) => {
  const [relname, schemaname, catalogname] = splitNames(name, '.')?.reverse() ?? [];
  if (relname === undefined) throw new PgError('invalid_name', 'invalid name syntax');
  return viewText(session, lookupRelation(session, { catalogname, schemaname, relname }), pretty) ?? null;
});

function ruleText(session: Session, oid: Oid, pretty = false): string | null {
  const { catalog } = session;
  const rule = catalog.find('rule', oid);
  if (rule) return ruleDefinition(session, rule, pretty);
  const views = catalog.derive(
    ruleText,
    () =>
      new Map(
        catalog
          .userObjects('relation')
          .filter(isView)
          .map((view) => [view.ruleOid, view]),
      ),
  );
  const view = views.get(oid);
  return view ? viewRuleDefinition(session, view, pretty) : null;
}

function treeText(session: Session, tree: NodeTree, relation: Oid, pretty = false): string | null {
  const table = session.catalog.find('relation', relation);
  if (relation !== 0 && !table) return null;
  if ('statements' in tree) throw new PgError('invalid_parameter_value', 'input is a query rather than an expression');
  if ('bound' in tree) {
    const parent = session.catalog.find('relation', tree.parent);
    return parent?.form === 'table' ? partitionBoundText(session, parent, tree.bound) : null;
  }
  if (!('kind' in tree))
    return tree
      .map((item) => (typeof item === 'string' ? item : deparseExpression(session, item, { table, pretty })))
      .join(', ');
  return deparseExpression(session, tree, { table, pretty });
}

export const definitionFunctions: FunctionFamily = {
  pg_get_constraintdef: describing('constraint', constraintDefinition),
  pg_get_expr: atSite(({ session }) => (text: string, relation: Oid, pretty?: boolean) => {
    const tree = readNodeTree(text);
    return tree ? treeText(session, tree, relation, pretty) : '';
  }),
  pg_get_function_arg_default: describing('routine', (session, routine, position: number) => {
    const parameter = parametersOf(routine)[position - 1];
    return parameter && defaultText(session, parameter);
  }),
  pg_get_function_arguments: describing('routine', (session, routine) => argumentsText(session, routine, true)),
  pg_get_function_identity_arguments: describing('routine', (session, routine) =>
    argumentsText(session, routine, false),
  ),
  pg_get_function_result: describing('routine', (session, routine) =>
    routine.form === 'procedure' ? null : resultText(session, routine),
  ),
  pg_get_function_sqlbody: describing('routine', sqlBodyText),
  pg_get_functiondef: describing('routine', routineDefinition),
  pg_get_indexdef: describing('relation', (session, index, position: number = 0, pretty: boolean = false) => {
    if (index.form !== 'index') return null;
    return position === 0 ? indexDefinition(session, index, pretty) : indexColumnText(session, index, position, pretty);
  }),
  pg_get_partkeydef: describing('relation', (session, table) =>
    table.form === 'table' && table.partitionKey ? partitionKeyDefinition(session, table) : null,
  ),
  pg_get_ruledef: atSite(
    ({ session }) =>
      (oid: Oid, pretty?: boolean) =>
        ruleText(session, oid, pretty),
  ),
  pg_get_statisticsobjdef: describing('statistics', statisticsDefinition),
  pg_get_statisticsobjdef_columns: describing('statistics', statisticsColumns),
  pg_get_statisticsobjdef_expressions: describing('statistics', (session, { table, expressions }) => {
    const texts = expressions.map((expression) => treeText(session, expression, table));
    return texts.length > 0 ? listToArray(TYPE.text, texts) : null;
  }),
  pg_get_triggerdef: describing('trigger', triggerDefinition),
  pg_get_viewdef: describing('relation', viewText),
  'pg_get_viewdef(text)': viewTextByName,
  'pg_get_viewdef(text,bool)': viewTextByName,
};
