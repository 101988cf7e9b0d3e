import { selectOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Insert } from '../bound/query.ts';
import { findOperand } from '../bound/walk.ts';
import { compileQuery } from '../codegen/compile.ts';
import { userRoutinesOf } from '../routines/user-routines.ts';
import type { Row } from '../types/datum.ts';
import { insertAtOnce, insertRow } from './insert-row.ts';
import { attnumsOfAssignments, type ModificationPlan, orderedAssignments } from './modification-plan.ts';
import { ConflictResolver } from './on-conflict.ts';
import { forEachRow } from './row-source.ts';
import type { StatementScope } from './statement-scope.ts';
import { compileRowClauses, type Operation, WriteTarget } from './write-target.ts';
import type { Writing } from './writing.ts';

const returnsSet = (value: Expression): boolean =>
  !!findOperand(value, (node) => node.kind === 'call' && node.returnsSet);

export function planInsert(scope: StatementScope, query: Insert): ModificationPlan {
  const { session, relation } = scope;
  const { onConflict, from, where } = query;
  const assignments = orderedAssignments(scope, query.assignments);
  const attnums = attnumsOfAssignments(assignments);
  const values = assignments.map(({ value }) => value);
  const isOneRow = from.length === 0 && !where && !values.some(returnsSet);
  const places = isOneRow ? [] : values.map((value) => scope.carry(value));
  const operations: Operation[] = onConflict?.update ? ['insert', 'update'] : ['insert'];
  const columns = { inserted: attnums, updated: attnumsOfAssignments(onConflict?.update?.assignments ?? []) };
  const target = new WriteTarget(session, relation, operations, columns, compileRowClauses(scope, query));
  const resolver = onConflict && relation.form === 'table' ? new ConflictResolver(scope, query, onConflict) : undefined;
  const write = (writing: Writing, row: Row) => {
    if (resolver) return resolver.insert(writing, row);
    return insertAtOnce(writing, row) ? undefined : insertRow(writing, row);
  };

  if (isOneRow) {
    const compute = scope.compile(values);
    return {
      target,
      *writeRows(writing) {
        const rest = write(writing, target.rowOf(attnums, yield* compute(writing.execution)));
        if (rest) yield* rest;
      },
    };
  }
  const rows = compileQuery(session, { ...selectOf(query.id, from, scope.targets), where }, scope.context.commonTables);
  // A volatile function can see the rows that the statement has written so far.
  const inStep = userRoutinesOf(session, query).some(({ volatility }) => volatility === 'v');
  return {
    target,
    writeRows: (writing) =>
      forEachRow(session, rows.open(writing.execution), inStep, (scanned) => {
        const row = target.emptyRow();
        for (let position = 0; position < places.length; position++)
          row[attnums[position] - 1] = scanned[places[position]];
        writing.execution.inputRows[scope.carriedRange] = scanned;
        return write(writing, row);
      }),
  };
}
