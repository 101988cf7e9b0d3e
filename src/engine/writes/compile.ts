/**
 * Runs a rewritten query of any kind. The data-modifying WITH items that something reads run before the main statement,
 * and the others after it. All share one snapshot, and their AFTER triggers fire when the last has finished.
 */
import type { RangeId } from '../bound/expression.ts';
import type { CommonTable, Modification, Query, Select } from '../bound/query.ts';
import { firstUnusedId } from '../bound/renumber.ts';
import { visitQuery } from '../bound/walk.ts';
import { compileQuery } from '../codegen/compile.ts';
import { observationOf } from '../codegen/plan-observer.ts';
import { callStackOf } from '../routines/call-stack.ts';
import { userRoutinesOf } from '../routines/user-routines.ts';
import { type Execution, type RowStream, streamOf } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Oid } from '../types/datum.ts';
import { type Cause, EventQueue, takeCause } from './after-events.ts';
import { planInsert } from './insert.ts';
import { MergePlan } from './merge.ts';
import type { ModificationPlan } from './modification-plan.ts';
import { type StatementContext, StatementScope } from './statement-scope.ts';
import { planUpdateOrDelete } from './update-delete.ts';
import { Writing } from './writing.ts';

export interface StatementOutcome {
  readonly count?: number;
  readonly rows?: RowStream;
}

export interface CompiledStatement {
  run(execution: Execution): Task<StatementOutcome>;
}

type Step<Result> = (execution: Execution, cause: Cause) => Task<Result>;

function planOf(scope: StatementScope, query: Modification): ModificationPlan {
  switch (query.kind) {
    case 'insert':
      return planInsert(scope, query);
    case 'update':
    case 'delete':
      return planUpdateOrDelete(scope, query);
    case 'merge':
      return new MergePlan(scope, query);
  }
}

function compileModification(context: StatementContext, query: Modification): Step<Writing> {
  const plan = planOf(new StatementScope(context, query), query);
  const { target } = plan;
  const measurement = observationOf(context.session).observer?.onWrite(query);
  return function* (execution, cause) {
    const writing = new Writing(target, execution, cause);
    if (target.hasStatementTriggers) yield* writing.fireBeforeStatement();
    yield* plan.writeRows(writing);
    if (target.hasStatementTriggers) yield* writing.queueAfterStatement();
    if (measurement) measurement.rows = writing.count;
    return writing;
  };
}

function compileMain(context: StatementContext, query: Query): Step<StatementOutcome> {
  if (query.kind === 'select') {
    const compiled = compileQuery(context.session, { ...query, with: [] }, context.commonTables);
    return function* (execution) {
      return { rows: streamOf(yield* compiled.open(execution).read(Infinity)) };
    };
  }
  const modify = compileModification(context, query);
  return function* (execution, cause) {
    const { count, returned } = yield* modify(execution, cause);
    return { count, rows: query.returning && streamOf(returned) };
  };
}

/** Adds the WITH items that the query reads to `order`, each after those that it reads itself. */
function orderByUse(query: Query, tables: readonly CommonTable[], order: Set<CommonTable>, seen: Set<RangeId>): void {
  visitQuery(query, {
    range(range) {
      const table = range.kind === 'commonTable' && tables.find(({ id }) => id === range.table);
      if (!table || seen.has(table.id)) return;
      seen.add(table.id);
      orderByUse(table.query, tables, order, seen);
      order.add(table);
    },
  });
}

function compileCommonWrites(context: StatementContext, query: Query): Record<'before' | 'after', Step<void>[]> {
  const stepsFor = (tables: readonly CommonTable[]) =>
    tables.flatMap(({ id, query: part }): Step<void>[] => {
      if (part.kind === 'select') return [];
      const modify = compileModification({ ...context, commonTables: [...query.with, ...part.with] }, part);
      return [
        function* (execution, cause) {
          execution.computed.set(id, (yield* modify(execution, cause)).returned);
        },
      ];
    });
  const order = new Set<CommonTable>();
  const seen = new Set<RangeId>();
  orderByUse({ ...query, with: [] }, query.with, order, seen);
  const readByMain = order.size;
  for (const table of query.with.toReversed()) {
    if (table.query.kind === 'select' || seen.has(table.id)) continue;
    seen.add(table.id);
    orderByUse(table.query, query.with, order, seen);
    order.add(table);
  }
  return { before: stepsFor([...order].slice(0, readByMain)), after: stepsFor([...order].slice(readByMain)) };
}

function relationsOf(query: Query): Set<Oid> {
  const relations = new Set<Oid>();
  visitQuery(query, { range: (range) => range.kind === 'relation' && relations.add(range.relation) });
  return relations;
}

/** Only a query that calls a user's function needs to be on the call stack. */
function compileSelect(session: Session, query: Select): CompiledStatement {
  const compiled = compileQuery(session, query);
  const relations = userRoutinesOf(session, query).length > 0 ? relationsOf(query) : undefined;
  return {
    *run(execution) {
      const rows = compiled.open(execution);
      if (!relations) return { rows };
      const active = { snapshot: execution.snapshot, relations };
      return {
        rows: { read: (limit) => callStackOf(session).under(active, rows.read(limit)), close: () => rows.close() },
      };
    },
  };
}

export function compileStatement(session: Session, query: Query): CompiledStatement {
  const writesInWith = query.with.some((table) => table.query.kind !== 'select');
  if (query.kind === 'select' && !writesInWith) return compileSelect(session, query);
  let nextRange = firstUnusedId(query);
  const context = { session, commonTables: query.with, newRange: () => nextRange++ };
  const { before, after } = writesInWith ? compileCommonWrites(context, query) : { before: [], after: [] };
  const main = compileMain(context, query);
  const stack = callStackOf(session);
  const relations = relationsOf(query);

  function* run(execution: Execution): Task<StatementOutcome> {
    const outer = takeCause(session);
    const cause = outer ?? { queue: new EventQueue(session) };
    for (const step of before) yield* step(execution, cause);
    const outcome = yield* main(execution, cause);
    for (const step of after) yield* step(execution, cause);
    if (!outer && !cause.queue.isEmpty) yield* cause.queue.fire();
    return outcome;
  }

  return { run: (execution) => stack.under({ snapshot: execution.snapshot, relations }, run(execution)) };
}
