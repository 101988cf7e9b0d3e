/** Running the Select that gives a modification its rows. */
import { and, BOOLEAN, columnOf, subqueryRange, typed } from '../bound/build.ts';
import { type Expression, type ExpressionOf, type RangeId, WHOLE_ROW } from '../bound/expression.ts';
import type { FromItem, Modification } from '../bound/query.ts';
import { findOperand, replaceExpressions } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Execution, RowStream } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { getTable } from '../schema/table-info.ts';
import type { Oid, RecordValue, Row } from '../types/datum.ts';
import { systemColumn } from './own-row.ts';
import type { Computation, StatementScope } from './statement-scope.ts';
import { TableRow, type TargetRow, ViewRow } from './target-row.ts';
import type { Writing } from './writing.ts';

const SINGLY_READ_ROWS = 100;
const BATCH_ROWS = 1024;

/**
 * Hands each row to `write`, which gives a task if it has not finished at once. The first ones are read singly, so that the side effects of computing a row and of writing
 * the one before it come in PostgreSQL's order. With `inStep`, all are.
 */
export function* forEachRow(
  session: Session,
  rows: RowStream,
  inStep: boolean,
  write: (row: Row) => Task<void> | undefined,
): Task<void> {
  try {
    for (let seen = 0; ; ) {
      const limit = inStep || seen < SINGLY_READ_ROWS ? 1 : BATCH_ROWS;
      const batch = yield* rows.read(limit);
      for (const row of batch) {
        const rest = write(row);
        if (rest) yield* rest;
      }
      if (batch.length < limit) return;
      seen += limit;
      if (seen > SINGLY_READ_ROWS && session.shouldYield()) yield;
    }
  } finally {
    rows.close();
  }
}

const OID_EQUALITY = { operator: 607, routine: 184 };
const TID_EQUALITY = { operator: 387, routine: 1292 };

interface CursorPosition {
  readonly range: RangeId;
  readonly name: Computation;
}

/** How a statement scans its target, and gets from a row of that scan to the row to change. */
export class TargetScan {
  readonly item: FromItem;
  /** The statement's condition, for the Select. */
  readonly condition: Expression | undefined;
  private readonly locator: number;
  private readonly tablePlace: number | undefined;
  private readonly stillQualifies: Computation;
  private readonly cursor: CursorPosition | undefined;

  constructor(
    private readonly scope: StatementScope,
    private readonly query: Modification,
  ) {
    const { target, viewRows, where } = query;
    const { relation } = scope;
    this.item = viewRows ? subqueryRange(target.id, target.name, viewRows) : target;
    this.locator = scope.carry(
      viewRows ? columnOf(target.id, WHOLE_ROW, typed(relation.rowType)) : systemColumn(target.id, 'ctid'),
    );
    const hasChildren = scope.session.catalog.linked('relation', 'parent', relation.oid).length > 0;
    this.tablePlace = hasChildren ? scope.carry(systemColumn(target.id, 'tableoid')) : undefined;
    this.stillQualifies = scope.compile([and(...(target.securityFilters ?? []), where)]);
    const currentOf =
      where && (findOperand(where, ({ kind }) => kind === 'currentOf') as ExpressionOf<'currentOf'> | undefined);
    this.cursor = currentOf && { range: scope.context.newRange(), name: scope.compile([currentOf.cursor]) };
    const { cursor } = this;
    this.condition =
      where && cursor
        ? replaceExpressions(where, (node) => (node === currentOf ? this.isAtCursor(cursor) : undefined))
        : where;
  }

  get followsCursor(): boolean {
    return this.cursor !== undefined;
  }

  /** Finds where the cursor of WHERE CURRENT OF stands. It must run before the scan. */
  *locateCursor(execution: Execution): Task<void> {
    if (!this.cursor) return;
    const { session, relation } = this.scope;
    const [name] = yield* this.cursor.name(execution);
    if (typeof name !== 'string') throw new PgError('null_value_not_allowed', 'cursor variable is null');
    const position = session.cursors.get(name).currentRow(relation.oid);
    const heap = position && session.storage.heap(getTable(session.catalog, position.tableoid));
    execution.inputRows[this.cursor.range] =
      position && heap ? [position.tableoid, heap.latestVersion(position.ctid, execution.snapshot)] : null;
  }

  /** Undefined where an outer join found no row of the target. */
  find(writing: Writing, scanned: Row): TargetRow | undefined {
    const locator = scanned[this.locator];
    writing.execution.inputRows[this.scope.carriedRange] = scanned;
    if (locator === null) return undefined;
    if (this.query.viewRows) return new ViewRow(writing, [...(locator as RecordValue).values]);
    const oid = this.tablePlace === undefined ? this.scope.relation.oid : (scanned[this.tablePlace] as Oid);
    return new TableRow(writing, writing.target.tableFor(oid), locator as number);
  }

  /** Whether a row that another transaction changed still meets the statement's condition. */
  *recheck({ execution }: Writing, found: TargetRow): Task<boolean> {
    execution.inputRows[this.query.target.id] = found.row;
    return (yield* this.stillQualifies(execution))[0] === true;
  }

  private isAtCursor({ range }: CursorPosition): Expression {
    const { id } = this.query.target;
    const equal = (ids: typeof OID_EQUALITY, args: Expression[]): Expression => ({
      kind: 'operator',
      ...ids,
      args,
      inputCollation: 0,
      ...BOOLEAN,
    });
    return and(
      equal(OID_EQUALITY, [systemColumn(id, 'tableoid'), columnOf(range, 1, typed(TYPE.oid))]),
      equal(TID_EQUALITY, [systemColumn(id, 'ctid'), columnOf(range, 2, typed(TYPE.tid))]),
    );
  }
}
