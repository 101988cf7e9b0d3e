/** The binder's entry points. */
import type { FuncCall, Node } from 'libpg-query';
import { type Expression, OLD_ROW, OWN_ROW, type Typed } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import { unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Relation } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';
import { bindCall } from './call.ts';
import type { BindEnvironment } from './environment.ts';
import { bindExpressionNode } from './expression.ts';
import { bindInsert } from './insert.ts';
import { bindMerge } from './merge.ts';
import { namedRowItem, rangeColumnsOf, relationItem } from './name-items.ts';
import type { Place } from './place.ts';
import { Binding, type QueryOptions, Scope } from './scope.ts';
import { bindSelect } from './select.ts';
import { bindDelete, bindUpdate } from './update.ts';

function bindQueryNode(scope: Scope, node: Node, options: QueryOptions): Query {
  if ('SelectStmt' in node) return bindSelect(scope, node.SelectStmt, options);
  if ('InsertStmt' in node) return bindInsert(scope, node.InsertStmt);
  if ('UpdateStmt' in node) return bindUpdate(scope, node.UpdateStmt);
  if ('DeleteStmt' in node) return bindDelete(scope, node.DeleteStmt);
  if ('MergeStmt' in node) return bindMerge(scope, node.MergeStmt);
  if ('ReturnStmt' in node)
    return bindSelect(scope, { targetList: [{ ResTarget: { val: node.ReturnStmt.returnval } }] }, options);
  throw unsupported(`${Object.keys(node)[0]} as a query`);
}

const STEPS = { expression: bindExpressionNode, query: bindQueryNode };

/** The outermost level of a new statement. */
export function newScope(session: Session, environment: BindEnvironment = {}): Scope {
  return new Scope(new Binding(session, environment, STEPS));
}

export function isQueryNode(node: Node): boolean {
  return (
    'SelectStmt' in node || 'InsertStmt' in node || 'UpdateStmt' in node || 'DeleteStmt' in node || 'MergeStmt' in node
  );
}

/** Binds SELECT, INSERT, UPDATE, DELETE, MERGE, or the RETURN of a SQL function. */
export function bindQuery(
  session: Session,
  node: Node,
  environment?: BindEnvironment,
  options: Pick<QueryOptions, 'keepUnknown'> = {},
): { query: Query; parameterTypes: Oid[] } {
  const scope = newScope(session, environment);
  const query = bindQueryNode(scope, node, options);
  return { query, parameterTypes: scope.binding.parameters.finish() };
}

export interface ExpressionOptions {
  readonly place: Place;
  readonly environment?: BindEnvironment;
  /** Its columns are in sight as OWN_ROW; in a trigger's WHEN clause, as NEW and OLD. It need not be in the catalog yet. */
  readonly table?: Relation;
  /** The type of VALUE in a domain's check. */
  readonly domainValue?: Typed;
}

/** Binds an expression that stands outside a query. An untyped literal stays `unknown`, for the caller to coerce. */
export function bindExpression(
  session: Session,
  node: Node,
  { place, environment, table, domainValue }: ExpressionOptions,
): Expression {
  const scope = newScope(session, environment);
  scope.binding.domainValue = domainValue;
  if (table && place === 'triggerWhen') {
    const rows = [
      [OLD_ROW, 'old'],
      [OWN_ROW, 'new'],
    ] as const;
    scope.items = rows.map(([id, name]) => namedRowItem(scope, id, name, table, { columnsVisible: true }));
  } else if (table) {
    scope.items = [relationItem(scope, { id: OWN_ROW, name: table.name, columns: rangeColumnsOf(table) }, table)];
  }
  return scope.bindAt(place, node);
}

/** CALL. The arguments are those of all the procedure's parameters, OUT ones too, in declared order. */
export function bindProcedureCall(
  session: Session,
  call: FuncCall,
  environment?: BindEnvironment,
): { call: Expression; parameterTypes: Oid[] } {
  const scope = newScope(session, environment);
  const bound = scope.at('callArgument', () => bindCall(scope, call, true));
  return { call: bound, parameterTypes: scope.binding.parameters.finish() };
}
