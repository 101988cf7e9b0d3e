import type { InsertStmt, Node, OverridingKind, SelectStmt } from 'libpg-query';
import { itemsOf, nodesOf } from '../../sql/index.ts';
import { columnOf, subqueryRange, visibleTargets } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Assignment, FromItem, Insert, Overriding } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Relation } from '../schema/relation.ts';
import { liveColumns } from '../schema/table-info.ts';
import {
  type ColumnDestination,
  columnDestination,
  combineAssignments,
  findRepeated,
  nullOf,
  wholeColumnDestination,
} from './assignment.ts';
import { startOf } from './location.ts';
import { bindTarget } from './modification-target.ts';
import { bindOnConflict } from './on-conflict.ts';
import { bindReturning } from './returning.ts';
import type { Scope } from './scope.ts';
import { typeUnknownTargets } from './set-operation.ts';
import { bindSelectSubquery } from './subquery.ts';
import { bindExpressionList } from './targets.ts';
import { bindValuesRows, valuesRange } from './values.ts';
import { bindWith } from './with.ts';

/** The columns that an INSERT fills. Without a written list, it may fill only the first ones. */
export class InsertColumns {
  private readonly destinations: readonly ColumnDestination[];

  constructor(
    scope: Scope,
    relation: Relation,
    private readonly written: readonly Node[] | undefined,
  ) {
    this.destinations = written
      ? nodesOf(written, 'ResTarget').map((item) => columnDestination(scope, relation, item))
      : liveColumns(relation).map((column) => wholeColumnDestination(scope, column));
    const repeated = written && findRepeated(this.destinations);
    if (repeated) {
      throw new PgError('duplicate_column', `column "${repeated.column.name}" specified more than once`, {
        location: repeated.location,
      });
    }
  }

  requireWidth(values: readonly Expression[]): void {
    const { length } = this.destinations;
    if (values.length > length) {
      throw new PgError('syntax_error', 'INSERT has more expressions than target columns', {
        location: startOf(values[length]),
      });
    }
    if (this.written && values.length < length) {
      const { location } = this.destinations[values.length];
      throw new PgError('syntax_error', 'INSERT has more target columns than expressions', { location });
    }
  }

  convertOne(value: Expression, index: number): Expression {
    return this.destinations[index].convert(value);
  }

  convert(values: readonly Expression[]): Expression[] {
    this.requireWidth(values);
    return values.map((value, index) => this.convertOne(value, index));
  }

  assign(converted: readonly Expression[]): Assignment[] {
    return combineAssignments(this.destinations, converted, nullOf);
  }
}

export function bindInsertedRow(scope: Scope, columns: InsertColumns, nodes: readonly Node[]): Assignment[] {
  return columns.assign(columns.convert(scope.at('insertedRow', () => bindExpressionList(scope, nodes, true))));
}

export function overridingOf(kind: OverridingKind | undefined): Overriding | undefined {
  if (kind === 'OVERRIDING_SYSTEM_VALUE') return 'system';
  return kind === 'OVERRIDING_USER_VALUE' ? 'user' : undefined;
}

interface Source {
  readonly from: readonly FromItem[];
  readonly assignments: readonly Assignment[];
}

function bindValuesSource(scope: Scope, columns: InsertColumns, lists: readonly Node[]): Source {
  if (lists.length === 1) return { from: [], assignments: bindInsertedRow(scope, columns, itemsOf(lists[0])) };
  const rows = bindValuesRows(scope, lists, true).map((row) => columns.convert(row));
  const range = valuesRange(scope, rows, rows[0]);
  return {
    from: [range],
    assignments: columns.assign(range.columns.map((column, index) => columnOf(range.id, index + 1, column))),
  };
}

function bindQuerySource(scope: Scope, columns: InsertColumns, node: Node): Source {
  const written = bindSelectSubquery(scope, node, { keepUnknown: true });
  columns.requireWidth(visibleTargets(written).map((target) => target.expression));
  // An untyped literal is read straight as its column's type, and the query keeps it as it was written.
  const isLiteral = (value: Expression) => value.kind === 'constant' && value.type === TYPE.unknown;
  const query = typeUnknownTargets(written, (value, index) =>
    isLiteral(value) ? value : columns.convertOne(value, index),
  );
  const range = scope.addRange(subqueryRange(scope.binding.newId(), '*SELECT*', query));
  const values = visibleTargets(query).map(({ expression }, index) =>
    isLiteral(expression)
      ? expression
      : { ...columnOf(range.id, index + 1, expression), location: startOf(expression) },
  );
  return { from: [range], assignments: columns.assign(columns.convert(values)) };
}

function bindSource(scope: Scope, columns: InsertColumns, node: Node | undefined): Source {
  if (!node) return { from: [], assignments: [] };
  const select: SelectStmt = 'SelectStmt' in node ? node.SelectStmt : {};
  const hasClauses =
    select.sortClause ?? select.limitCount ?? select.limitOffset ?? select.lockingClause ?? select.withClause;
  return select.valuesLists && !hasClauses
    ? bindValuesSource(scope, columns, select.valuesLists)
    : bindQuerySource(scope, columns, node);
}

export function bindInsert(scope: Scope, statement: InsertStmt): Insert {
  const commonTables = bindWith(scope, statement.withClause);
  const { range: target, relation, name } = bindTarget(scope, { ...statement.relation, inh: false });
  const source = bindSource(scope, new InsertColumns(scope, relation, statement.cols), statement.selectStmt);
  // A rule's OLD and NEW are in sight for the source alone.
  scope.items = [name];
  const onConflict = statement.onConflictClause && bindOnConflict(scope, target, relation, statement.onConflictClause);
  const returning = bindReturning(scope, target, relation, statement.returningClause);
  const overriding = overridingOf(statement.override);
  return { kind: 'insert', id: scope.id, ...commonTables, target, ...source, overriding, onConflict, returning };
}
