import { parseSql } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { baseType } from '../../schema/type-info.ts';
import type { Oid, Row } from '../../types/datum.ts';

/** The rows of a query that a function takes as text. `complaint` is the error if its columns are not of these types. */
export function* rowsOfQuery(session: Session, text: string, types: readonly Oid[], complaint: string): Task<Row[]> {
  const statements = parseSql(text);
  if (statements.length !== 1 || !('SelectStmt' in statements[0].node))
    throw new PgError('invalid_cursor_definition', 'cannot open this query as cursor');
  const { output } = yield* session.prepare({ kind: 'parsed', node: statements[0].node, text }).execute([]);
  if (output?.columns.map(({ type }) => baseType(session.catalog, type)).join() === types.join())
    return yield* output.rows.read(Infinity);
  output?.rows.close();
  throw new PgError('invalid_parameter_value', complaint);
}
