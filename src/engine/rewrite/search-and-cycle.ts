/** Makes a recursive query compute the columns that its SEARCH and CYCLE clauses add. */
import { bindArrayComparison, bindOperator } from '../binder/operator.ts';
import { and, columnOf, constant, typed, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { CommonTable, SetOperand } from '../bound/query.ts';
import { rangesOf } from '../bound/query-parts.ts';
import { required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';

const builtin = (operator: string) => ['pg_catalog', operator];

/** The added columns of one half of the UNION. `previous` holds those of the row that a recursive row came from. */
function addedOutputs(
  session: Session,
  table: CommonTable,
  outputs: readonly Expression[],
  previous: readonly Expression[],
): Expression[] {
  const rowOf = (attnums: readonly number[], depth?: Expression): Expression => {
    const args = attnums.map((attnum) => outputs[attnum - 1]);
    const names = attnums.map((attnum) => table.columns[attnum - 1].name);
    const fields = depth ? { args: [depth, ...args], names: ['*DEPTH*', ...names] } : { args, names };
    return { kind: 'row', ...fields, syntax: 'implicitCast', ...typed(TYPE.record) };
  };
  const extendPath = (path: Expression | undefined, row: Expression): Expression => {
    const step: Expression = {
      kind: 'array',
      elementType: TYPE.record,
      elements: [row],
      nested: false,
      ...typed(TYPE._record),
    };
    return path ? bindOperator(session, builtin('||'), [path, step]) : step;
  };
  const { search, cycle } = table;
  const added: Expression[] = [];
  if (search?.breadthFirst) {
    const [operand] = previous;
    const depth: Expression | undefined = operand && {
      kind: 'field',
      operand,
      attnum: 1,
      name: '*DEPTH*',
      ...typed(TYPE.int8),
    };
    added.push(
      rowOf(
        search.by,
        depth ? bindOperator(session, builtin('+'), [depth, constant(1, TYPE.int8)]) : constant(0, TYPE.int8),
      ),
    );
  } else if (search) {
    added.push(extendPath(previous[0], rowOf(search.by)));
  }
  if (cycle) {
    const path = previous.at(-1);
    const when = path && bindArrayComparison(session, builtin('='), 'any', [rowOf(cycle.by), path]);
    const mark: Expression = when
      ? { kind: 'case', branches: [{ when, result: cycle.marked }], otherwise: cycle.unmarked, ...typeOf(cycle.marked) }
      : cycle.unmarked;
    added.push(mark, extendPath(path, rowOf(cycle.by)));
  }
  return added;
}

function recursiveHalf(session: Session, table: CommonTable, { query, outputs }: SetOperand): SetOperand {
  const self = rangesOf(query.from).find((range) => range.kind === 'commonTable' && range.table === table.id);
  const { id } = required(self, 'the recursive reference');
  const carried = table.columns.slice(outputs.length).map((column, index) => ({
    name: column.name,
    expression: columnOf(id, outputs.length + index + 1, column),
  }));
  const previous = carried.map(({ expression }, index) =>
    columnOf(query.id, query.targets.length + index + 1, expression),
  );
  const mark = carried.at(-2)?.expression;
  const where =
    table.cycle && mark ? and(query.where, bindOperator(session, ['<>'], [mark, table.cycle.marked])) : query.where;
  const targets = [...query.targets.map((target) => ({ ...target, hidden: false })), ...carried];
  return {
    query: { ...query, targets, where },
    outputs: [...outputs, ...addedOutputs(session, table, outputs, previous)],
  };
}

export function expandSearchAndCycle(session: Session, table: CommonTable): CommonTable {
  const { query, columns } = table;
  const [union] = query.from;
  if ((!table.search && !table.cycle) || query.kind !== 'select' || union.kind !== 'setOperation') return table;
  const left = {
    ...union.left,
    outputs: [...union.left.outputs, ...addedOutputs(session, table, union.left.outputs, [])],
  };
  const from = [{ ...union, columns, left, right: recursiveHalf(session, table, union.right) }];
  const targets = columns.map((column, index) => ({
    name: column.name,
    expression: columnOf(union.id, index + 1, column),
  }));
  return { ...table, query: { ...query, from, targets }, search: undefined, cycle: undefined };
}
