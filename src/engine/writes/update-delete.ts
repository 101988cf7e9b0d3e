import { selectOf } from '../bound/build.ts';
import type { Delete, Update } from '../bound/query.ts';
import { compileQuery } from '../codegen/compile.ts';
import type { Task } from '../runtime/task.ts';
import type { Row } from '../types/datum.ts';
import { attnumsOfAssignments, compileAssignments, type ModificationPlan } from './modification-plan.ts';
import { forEachRow, TargetScan } from './row-source.ts';
import type { StatementScope } from './statement-scope.ts';
import { compileRowClauses, WriteTarget } from './write-target.ts';
import type { Writing } from './writing.ts';

export function planUpdateOrDelete(scope: StatementScope, query: Update | Delete): ModificationPlan {
  const { session, relation } = scope;
  const scan = new TargetScan(scope, query);
  const assignments = query.kind === 'update' ? compileAssignments(scope, query.assignments) : undefined;
  const columns = { inserted: [], updated: query.kind === 'update' ? attnumsOfAssignments(query.assignments) : [] };
  const target = new WriteTarget(session, relation, [query.kind], columns, compileRowClauses(scope, query));
  const select = { ...selectOf(query.id, [scan.item, ...query.from], scope.targets), where: scan.condition };
  const rows = compileQuery(session, select, scope.context.commonTables);

  function* change(writing: Writing, scanned: Row): Task<void> {
    const found = scan.find(writing, scanned);
    if (!found) return;
    const outcome = yield* assignments ? found.lock('noKeyUpdate', 'updated') : found.lock('update', 'deleted');
    if (outcome !== 'same' && !(outcome === 'changed' && (yield* scan.recheck(writing, found)))) return;
    if (!assignments) return yield* found.delete();
    writing.execution.inputRows[query.target.id] = found.row;
    yield* found.update(assignments.attnums, yield* assignments.compute(writing.execution));
  }

  return {
    target,
    *writeRows(writing) {
      if (scan.followsCursor) yield* scan.locateCursor(writing.execution);
      yield* forEachRow(session, rows.open(writing.execution), false, (scanned) => change(writing, scanned));
    },
  };
}
