import { type CopyStmt, stringsOf } from '../../../sql/index.ts';
import { bindExpression } from '../../binder/bind.ts';
import { coerceArgument } from '../../binder/coerce.ts';
import { OWN_ROW } from '../../bound/expression.ts';
import { attnumsOf } from '../../bound/walk.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { checkAccess } from '../../rewrite/access.ts';
import { columnDefault } from '../../rewrite/defaults.ts';
import { isRowSecurityActive } from '../../rewrite/row-security.ts';
import { hasInsteadTrigger } from '../../rewrite/view-updatability.ts';
import { callStackOf } from '../../routines/call-stack.ts';
import { newExecution } from '../../runtime/execution.ts';
import type { Session } from '../../runtime/session.ts';
import type { CommandContext } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { liveColumns } from '../../schema/table-info.ts';
import type { Row } from '../../types/datum.ts';
import { EventQueue } from '../after-events.ts';
import { insertAtOnce, insertRow } from '../insert-row.ts';
import { attnumsRead, type RowFunction, rowFunctionOf } from '../own-row.ts';
import { isPartitioned } from '../partition-router.ts';
import { WriteTarget } from '../write-target.ts';
import { Writing } from '../writing.ts';
import { BinaryReader } from './binary.ts';
import { copiedColumns } from './columns.ts';
import { inputDecoder } from './encoding.ts';
import { type CopyOptions, readCopyOptions } from './options.ts';
import type { ByteSource, RowReader } from './row-reader.ts';
import { ServerFile } from './server-file.ts';
import { TextReader } from './text-reader.ts';

const ROWS_BETWEEN_PAUSES = 512;

function* openTarget(session: Session, statement: CopyStmt): Task<Relation> {
  for (;;) {
    const relation = lookupRelation(session, statement.relation ?? {});
    yield* session.transaction.lockRelation(relation.oid, 'rowExclusive');
    if (session.catalog.find('relation', relation.oid) === relation) return relation;
  }
}

function requireWritable(session: Session, relation: Relation): void {
  const refuse = (noun: string, hint?: string) =>
    new PgError('wrong_object_type', `cannot copy to ${noun} "${relation.name}"`, { hint });
  if (relation.form === 'system')
    throw new PgError('insufficient_privilege', `permission denied: "${relation.name}" is a system catalog`);
  if (relation.form === 'view' && !hasInsteadTrigger(session.catalog, relation.oid, 'insert')) {
    throw refuse('view', 'To enable copying to a view, provide an INSTEAD OF INSERT trigger.');
  }
  if (relation.form === 'materializedView') throw refuse('materialized view');
  if (relation.form === 'sequence') throw refuse('sequence');
  if (relation.form === 'index' || relation.form === 'composite') throw refuse('non-table relation');
}

function requireNoPolicies(session: Session, relation: Relation): void {
  if (!isRowSecurityActive(session, relation, session.currentUser)) return;
  if (session.settings.isOn('row_security')) {
    throw new PgError('feature_not_supported', 'COPY FROM not supported with row-level security', {
      hint: 'Use INSERT statements instead.',
    });
  }
  throw new PgError(
    'insufficient_privilege',
    `query would be affected by row-level security policy for table "${relation.name}"`,
  );
}

/** FREEZE changes nothing here, but is refused where PostgreSQL refuses it. */
function requireFreezable(session: Session, relation: Relation): void {
  if (isPartitioned(relation))
    throw new PgError('feature_not_supported', 'cannot perform COPY FREEZE on a partitioned table');
  if (relation.form === 'table' && session.storage.isNewInSubtransaction(relation.storage)) return;
  throw new PgError(
    'object_not_in_prerequisite_state',
    'cannot perform COPY FREEZE because the table was not created or truncated in the current subtransaction',
  );
}

function filterOf(session: Session, relation: Relation, { whereClause }: CopyStmt): RowFunction | undefined {
  if (!whereClause) return undefined;
  const bound = bindExpression(session, whereClause, { place: 'copyWhere', table: relation });
  const condition = coerceArgument(session, bound, TYPE.bool, 'WHERE');
  const generated = attnumsRead(relation, [condition])
    .map((attnum) => relation.columns[attnum - 1])
    .find((column) => column?.generated);
  if (generated) {
    throw new PgError('invalid_column_reference', 'generated columns are not supported in COPY FROM WHERE conditions', {
      detail: `Column "${generated.name}" is a generated column.`,
    });
  }
  if ([...attnumsOf(condition, OWN_ROW)].some((attnum) => attnum < 0)) {
    throw new PgError('invalid_column_reference', 'system columns are not supported in COPY FROM WHERE conditions');
  }
  return rowFunctionOf(session, relation, [condition]);
}

interface Default {
  readonly column: Column;
  readonly compute: RowFunction;
}

class Load {
  private readonly defaults: readonly Default[];
  /** Those of the columns that the input lacks. */
  private readonly impliedDefaults: readonly Default[];
  private offered = 0;
  private rejected = 0;

  constructor(
    private readonly writing: Writing,
    private readonly columns: readonly Column[],
    private readonly options: CopyOptions,
    private readonly reader: RowReader,
    private readonly filter: RowFunction | undefined,
  ) {
    const { session, relation } = writing.target;
    this.defaults = liveColumns(relation).flatMap((column) => {
      const value = columnDefault(session, relation, column);
      return value ? [{ column, compute: rowFunctionOf(session, relation, [value]) }] : [];
    });
    this.impliedDefaults = this.defaults.filter(({ column }) => !columns.includes(column));
  }

  /** Gives the number of rows. For a view that is all that were offered, whatever its triggers made of them. */
  *run(source: ByteSource): Task<number> {
    const { writing } = this;
    const { target } = writing;
    if (target.hasStatementTriggers) yield* writing.fireBeforeStatement();
    const position = (error?: PgError) => {
      const isFromIndex = error?.is('unique_violation') || error?.is('exclusion_violation');
      return `COPY ${target.relation.name}, ${this.reader.describePosition(!isFromIndex)}`;
    };
    yield* callStackOf(target.session).within(position, this.insertRows(source));
    if (this.rejected > 0 && this.options.verbosity !== 'silent') {
      target.session.notice(
        `${this.rejected} ${this.rejected === 1 ? 'row was' : 'rows were'} skipped due to data type incompatibility`,
      );
    }
    if (target.hasStatementTriggers) yield* writing.queueAfterStatement();
    yield* writing.cause.queue.fire();
    return target.relation.form === 'view' ? this.offered : writing.count;
  }

  private *insertRows(source: ByteSource): Task<void> {
    const { writing, reader, filter } = this;
    const { target } = writing;
    let row = target.emptyRow();
    for (let turn = 1; ; turn++) {
      const outcome = reader.read(row);
      if (outcome === 'row') {
        if (this.impliedDefaults.length > 0 || reader.defaulted.length > 0) yield* this.fillDefaults(row);
        const isWanted = !filter || (yield* filter(row))[0] === true;
        if (isWanted) this.offered++;
        if (isWanted && !insertAtOnce(writing, row)) {
          yield* insertRow(writing, row);
          // A trigger or an event may have kept this one.
          row = target.emptyRow();
        }
      } else if (outcome === 'more') yield* reader.refill(source);
      else if (outcome === 'rejected') this.countRejection();
      else return;
      if (turn % ROWS_BETWEEN_PAUSES === 0 && target.session.shouldYield()) yield;
    }
  }

  private *fillDefaults(row: Row): Task<void> {
    for (const position of this.reader.defaulted) {
      const column = this.columns[position];
      const found = this.defaults.find((entry) => entry.column === column);
      if (!found) {
        throw new PgError('bad_copy_file_format', 'unexpected default marker in COPY data', {
          detail: `Column "${column.name}" has no default value.`,
        });
      }
      [row[column.attnum - 1]] = yield* found.compute(row);
    }
    for (const { column, compute } of this.impliedDefaults) [row[column.attnum - 1]] = yield* compute(row);
  }

  private countRejection(): void {
    const { rejectLimit = Infinity } = this.options;
    if (++this.rejected <= rejectLimit) return;
    throw new PgError(
      'invalid_text_representation',
      `skipped more than REJECT_LIMIT (${rejectLimit}) rows due to data type incompatibility`,
    );
  }
}

export function* copyFrom(statement: CopyStmt, { session }: CommandContext): Task<number> {
  const { filename } = statement;
  const relation = yield* openTarget(session, statement);
  const filter = filterOf(session, relation, statement);
  const columns = copiedColumns(relation, stringsOf(statement.attlist));
  const inserted = columns.map(({ attnum }) => attnum);
  checkAccess(session, [{ range: OWN_ROW, relation: relation.oid, checkAs: undefined, inserted: new Set(inserted) }]);
  requireNoPolicies(session, relation);
  const options = readCopyOptions(statement);
  const decode = inputDecoder(session, options, filename !== undefined);
  const reader =
    options.format === 'binary'
      ? new BinaryReader(session, columns)
      : new TextReader(session, relation, columns, options);

  function* load(source: ByteSource): Task<number> {
    requireWritable(session, relation);
    if (options.freeze) requireFreezable(session, relation);
    const target = new WriteTarget(session, relation, ['insert'], { inserted, updated: [] });
    const writing = new Writing(target, newExecution(session.transaction.snapshot()), {
      queue: new EventQueue(session),
    });
    const active = { snapshot: writing.execution.snapshot, relations: new Set([relation.oid]) };
    return yield* callStackOf(session).under(
      active,
      new Load(writing, columns, options, reader, filter).run(decode(source)),
    );
  }

  if (filename !== undefined) return yield* ServerFile.with(filename, 'reading', (file) => load(() => file.read()));
  session.copy.beginIn(options.format === 'binary', columns.length);
  const count = yield* load(() => session.copy.read());
  // What follows an end marker is ignored.
  while (yield* session.copy.read());
  return count;
}
