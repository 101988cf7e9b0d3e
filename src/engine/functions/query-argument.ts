import { parseSql } from '../../sql/index.ts';
import { PgError, required } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { baseType } from '../schema/type-info.ts';
import type { Oid, Row } from '../types/datum.ts';

export interface QueryResult {
  readonly types: readonly Oid[];
  readonly rows: readonly Row[];
}

/** Runs a query that a function takes as text. */
export function* runQueryArgument(session: Session, text: string): Task<QueryResult> {
  const statements = parseSql(text);
  if (statements.length !== 1 || !('SelectStmt' in statements[0].node))
    throw new PgError('invalid_cursor_definition', 'cannot open this query as cursor');
  const { output } = yield* session.prepare({ kind: 'parsed', node: statements[0].node, text }).execute([]);
  const { columns, rows } = required(output, 'the rows of a query');
  return { types: columns.map(({ type }) => type), rows: yield* rows.read(Infinity) };
}

/** `complaint` is the error if its columns are not of the wanted types. */
export function* rowsOfQuery(
  session: Session,
  text: string,
  wanted: readonly Oid[],
  complaint: string,
): Task<readonly Row[]> {
  const { types, rows } = yield* runQueryArgument(session, text);
  if (types.map((type) => baseType(session.catalog, type)).join() === wanted.join()) return rows;
  throw new PgError('invalid_parameter_value', complaint);
}
