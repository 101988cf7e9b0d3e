/** The SEARCH and CYCLE clauses of a recursive WITH item. The rewriter makes the query compute their columns. */
import type { CommonTableExpr, Node } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { typed } from '../bound/build.ts';
import type { CommonTable, Query, RangeColumn } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { unifyValues } from './common-type.ts';
import { requireEquality } from './ordering.ts';
import type { Scope } from './scope.ts';

export interface AddedColumns {
  readonly columns: readonly RangeColumn[];
  readonly marks?: Pick<NonNullable<CommonTable['cycle']>, 'marked' | 'unmarked'>;
}

export function bindAddedColumns(
  scope: Scope,
  { search_clause: search, cycle_clause: cycle }: CommonTableExpr,
): AddedColumns {
  const columns: RangeColumn[] = [];
  if (search)
    columns.push({
      name: search.search_seq_column ?? '',
      ...typed(search.search_breadth_first ? TYPE.record : TYPE._record),
    });
  if (!cycle) return { columns };
  const written = [cycle.cycle_mark_value, cycle.cycle_mark_default].map((node) => scope.bindAt('cycleMark', node));
  const { values, result } = unifyValues(scope.session, written, 'CYCLE');
  requireEquality(scope.session, result.type);
  columns.push(
    { name: cycle.cycle_mark_column ?? '', ...result },
    { name: cycle.cycle_path_column ?? '', ...typed(TYPE._record) },
  );
  return { columns, marks: { marked: values[0], unmarked: values[1] } };
}

function attnumsOf(
  nodes: Node[] | undefined,
  own: readonly RangeColumn[],
  clause: string,
  location?: number,
): number[] {
  return stringsOf(nodes).map((name, index, names) => {
    const attnum = own.findIndex((column) => column.name === name) + 1;
    if (attnum === 0)
      throw new PgError('syntax_error', `${clause} column "${name}" not in WITH query column list`, { location });
    if (names.indexOf(name) === index) return attnum;
    throw new PgError('duplicate_column', `${clause} column "${name}" specified more than once`, { location });
  });
}

function requireExpandable(item: CommonTableExpr, query: Query, recursive: boolean): void {
  const [union] = query.from;
  if (!recursive || union.kind !== 'setOperation') {
    throw new PgError('syntax_error', 'WITH query is not recursive', { location: item.location });
  }
  const nested = (['left', 'right'] as const).find((side) => union[side].query.from[0]?.kind === 'setOperation');
  if (nested) {
    const message = `with a SEARCH or CYCLE clause, the ${nested} side of the UNION must be a SELECT`;
    throw new PgError(nested === 'left' ? 'feature_not_supported' : 'syntax_error', message);
  }
  if (rangesOf(union.right.query.from).some((range) => range.kind === 'commonTable' && range.selfReference)) return;
  const message = `with a SEARCH or CYCLE clause, the recursive reference to WITH query "${item.ctename}" must be at the top level of its right-hand SELECT`;
  throw new PgError('feature_not_supported', message);
}

export function bindSearchAndCycle(
  item: CommonTableExpr,
  table: Pick<CommonTable, 'query' | 'recursive'>,
  own: readonly RangeColumn[],
  added: AddedColumns,
): Pick<CommonTable, 'search' | 'cycle'> {
  const { search_clause: search, cycle_clause: cycle } = item;
  if (!search && !cycle) return {};
  requireExpandable(item, table.query, table.recursive);
  const clauses = {
    search: search && {
      breadthFirst: search.search_breadth_first ?? false,
      by: attnumsOf(search.search_col_list, own, 'search', search.location),
    },
    cycle: cycle &&
      added.marks && { by: attnumsOf(cycle.cycle_col_list, own, 'cycle', cycle.location), ...added.marks },
  };
  const roles = [...(search ? ['search sequence'] : []), 'cycle mark', 'cycle path'];
  for (const [index, { name }] of added.columns.entries()) {
    const clash = (message: string) => new PgError('syntax_error', message, { location: (search ?? cycle)?.location });
    if (own.some((column) => column.name === name)) {
      throw clash(`${roles[index]} column name "${name}" already used in WITH query column list`);
    }
    const first = added.columns.findIndex((column) => column.name === name);
    if (first < index) throw clash(`${roles[first]} column name and ${roles[index]} column name are the same`);
  }
  return clauses;
}
