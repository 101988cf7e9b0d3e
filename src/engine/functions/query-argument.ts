import { parseSql } from '../../sql/index.ts';
import { PgError, required } from '../errors.ts';
import { refuseInStableFunction, writingCommand } from '../routines/body.ts';
import type { Session } from '../runtime/session.ts';
import type { PreparedStatement } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { baseType } from '../schema/type-info.ts';
import type { Oid, RecordField, Row } from '../types/datum.ts';

export interface QueryResult {
  readonly columns: readonly RecordField[];
  readonly rows: readonly Row[];
}

function prepareQuery(session: Session, text: string): PreparedStatement {
  const statements = parseSql(text);
  if (statements.length !== 1) throw new PgError('invalid_cursor_definition', 'cannot open multi-query plan as cursor');
  refuseInStableFunction(writingCommand(statements[0].node));
  return session.prepare({ kind: 'parsed', node: statements[0].node, text });
}

/** Runs a query that a function takes as text. */
export function* runQueryArgument(session: Session, text: string): Task<QueryResult> {
  const { output } = yield* prepareQuery(session, text).execute([]);
  const { columns, rows } = required(output, 'the rows of a query');
  return { columns, rows: yield* rows.read(Infinity) };
}

export function* describeQueryArgument(session: Session, text: string): Task<readonly RecordField[]> {
  return required((yield* prepareQuery(session, text).describe()).columns, 'the columns of a query');
}

/** `complaint` is the error if its columns are not of the wanted types. */
export function* rowsOfQuery(
  session: Session,
  text: string,
  wanted: readonly Oid[],
  complaint: string,
): Task<readonly Row[]> {
  const { columns, rows } = yield* runQueryArgument(session, text);
  if (columns.map(({ type }) => baseType(session.catalog, type)).join() === wanted.join()) return rows;
  throw new PgError('invalid_parameter_value', complaint);
}
