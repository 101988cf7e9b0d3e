import type { Assignment } from '../bound/query.ts';
import type { Task } from '../runtime/task.ts';
import type { Computation, StatementScope } from './statement-scope.ts';
import type { WriteTarget } from './write-target.ts';
import type { Writing } from './writing.ts';

/** One INSERT, UPDATE, DELETE or MERGE, compiled. */
export interface ModificationPlan {
  readonly target: WriteTarget;
  writeRows(writing: Writing): Task<void>;
}

export interface CompiledAssignments {
  readonly attnums: readonly number[];
  readonly compute: Computation;
}

/** In column order, in which PostgreSQL evaluates them. The writer computes generated columns itself. */
export function orderedAssignments(scope: StatementScope, assignments: readonly Assignment[]): Assignment[] {
  const { columns } = scope.relation;
  return assignments
    .filter(({ attnum }) => !columns[attnum - 1].generated)
    .sort((left, right) => left.attnum - right.attnum);
}

export function compileAssignments(scope: StatementScope, assignments: readonly Assignment[]): CompiledAssignments {
  const ordered = orderedAssignments(scope, assignments);
  return { attnums: ordered.map(({ attnum }) => attnum), compute: scope.compile(ordered.map(({ value }) => value)) };
}

export const attnumsOfAssignments = (assignments: readonly Assignment[]): number[] =>
  assignments.map(({ attnum }) => attnum);
