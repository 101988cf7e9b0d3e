/**
 * MERGE joins its source to its target, keeping the unmatched rows of each side that some clause is about. If another
 * transaction changes a target row first, the join is judged again for that pair, and may fall apart into a target row
 * without a source and a source row without a target.
 */
import { columnOf, selectOf, subqueryRange, TRUE } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Join, Merge, MergeClause, Target } from '../bound/query.ts';
import { ownRanges } from '../bound/query-parts.ts';
import { replaceExpressions } from '../bound/walk.ts';
import { type CompiledQuery, compileQuery } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import type { Row } from '../types/datum.ts';
import { insertRow } from './insert-row.ts';
import {
  attnumsOfAssignments,
  type CompiledAssignments,
  compileAssignments,
  type ModificationPlan,
} from './modification-plan.ts';
import { forEachRow, TargetScan } from './row-source.ts';
import type { Computation, StatementScope } from './statement-scope.ts';
import type { TargetRow } from './target-row.ts';
import { compileRowClauses, WriteTarget } from './write-target.ts';
import type { Writing } from './writing.ts';

interface CompiledClause extends Pick<MergeClause, 'match' | 'action'> {
  readonly condition: Computation | undefined;
  readonly assignments: CompiledAssignments;
}

function joinType({ clauses }: Merge): Join['type'] {
  const keeps = (match: MergeClause['match']) =>
    clauses.some((clause) => clause.match === match && clause.action !== 'nothing');
  if (keeps('notMatchedBySource')) return keeps('notMatchedByTarget') ? 'full' : 'left';
  return keeps('notMatchedByTarget') ? 'right' : 'inner';
}

export class MergePlan implements ModificationPlan {
  readonly target: WriteTarget;
  private readonly scan: TargetScan;
  private readonly clauses: readonly CompiledClause[];
  private readonly rows: CompiledQuery;

  constructor(
    private readonly scope: StatementScope,
    private readonly query: Merge,
  ) {
    const { session, relation } = scope;
    const clausesFor = (action: MergeClause['action']) => query.clauses.filter((clause) => clause.action === action);
    const assigned = (action: MergeClause['action']) =>
      clausesFor(action).flatMap(({ assignments }) => attnumsOfAssignments(assignments));
    const operations = (['insert', 'update', 'delete'] as const).filter((action) => clausesFor(action).length > 0);
    const columns = { inserted: assigned('insert'), updated: assigned('update') };
    this.scan = new TargetScan(scope, query);
    this.clauses = query.clauses.map(({ match, action, condition, assignments }) => ({
      match,
      action,
      condition: condition && scope.compile([condition]),
      assignments: compileAssignments(scope, assignments),
    }));
    this.target = new WriteTarget(session, relation, operations, columns, compileRowClauses(scope, query));
    this.rows = this.compileJoin();
  }

  writeRows(writing: Writing): Task<void> {
    return forEachRow(this.scope.session, this.rows.open(writing.execution), false, (scanned) =>
      this.merge(writing, scanned),
    );
  }

  /** The source becomes a subquery with a constant column, which ends the join's output and is null where no row matched. */
  private compileJoin(): CompiledQuery {
    const { scope, query } = this;
    const { context } = scope;
    const sourceId = context.newRange();
    const sourceRanges = new Set(ownRanges(query).flatMap(({ id }) => (id === query.target.id ? [] : [id])));
    const outputs: Target[] = [];
    const exported = (expression: Expression) =>
      columnOf(sourceId, outputs.push({ name: '?column?', expression }), expression);
    const throughSource = (expression: Expression) =>
      replaceExpressions(expression, (node) =>
        node.kind === 'column' && sourceRanges.has(node.range) ? exported(node) : undefined,
      );
    const targets = scope.targets.map((target) => ({ ...target, expression: throughSource(target.expression) }));
    targets.push({ name: 'matched', expression: exported(TRUE) });
    const condition = query.where && throughSource(query.where);
    const right = subqueryRange(sourceId, 'source', selectOf(context.newRange(), query.from, outputs));
    const join: Join = { kind: 'join', type: joinType(query), left: this.scan.item, right, condition };
    return compileQuery(scope.session, selectOf(query.id, [join], targets), context.commonTables);
  }

  private *merge(writing: Writing, scanned: Row): Task<void> {
    const found = this.scan.find(writing, scanned);
    const hasSource = scanned.at(-1) === true;
    const stillMatched = found && (yield* this.mergeExisting(writing, found, hasSource));
    if (stillMatched || !hasSource) return;
    writing.execution.inputRows[this.query.target.id] = null;
    const clause = yield* this.chooseClause(writing, 'notMatchedByTarget');
    if (clause?.action !== 'insert') return;
    const { attnums, compute } = clause.assignments;
    yield* insertRow(writing, this.target.rowOf(attnums, yield* compute(writing.execution)));
  }

  /** Tells whether the source row still has this target row. */
  private *mergeExisting(writing: Writing, found: TargetRow, hasSource: boolean): Task<boolean> {
    let matched = hasSource;
    for (;;) {
      writing.execution.inputRows[this.query.target.id] = found.row;
      const clause = yield* this.chooseClause(writing, matched ? 'matched' : 'notMatchedBySource');
      if (!clause || clause.action === 'nothing') return matched;
      const updates = clause.action === 'update';
      yield* writing.check(updates ? 'mergeUpdate' : 'mergeDelete', found.row);
      const outcome = yield* found.lock(updates ? 'noKeyUpdate' : 'update', 'updated or deleted');
      if (outcome === 'gone') return false;
      if (outcome === 'alreadyWritten') {
        throw new PgError('cardinality_violation', 'MERGE command cannot affect row a second time', {
          hint: 'Ensure that not more than one source row matches any one target row.',
        });
      }
      if (outcome === 'same') {
        const { attnums, compute } = clause.assignments;
        yield* updates ? found.update(attnums, yield* compute(writing.execution)) : found.delete();
        return matched;
      }
      matched &&= yield* this.scan.recheck(writing, found);
    }
  }

  private *chooseClause({ execution }: Writing, match: MergeClause['match']): Task<CompiledClause | undefined> {
    for (const clause of this.clauses) {
      if (clause.match === match && (!clause.condition || (yield* clause.condition(execution))[0] === true))
        return clause;
    }
    return undefined;
  }
}
