import type { ResultColumn } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/datum.ts';
import type { ServerSession } from '../session.ts';
import type { ClientLink } from './client-link.ts';
import type { ClientText } from './client-text.ts';
import type { ResultWriter } from './result-writer.ts';
import type { StatementCache } from './statement-cache.ts';

/** What the handlers of messages work with. */
export interface Exchange {
  readonly session: ServerSession;
  readonly link: ClientLink;
  readonly text: ClientText;
  readonly results: ResultWriter;
  readonly cache: StatementCache;
}

const BUFFER_BYTES = 48 * 1024;

export function* sendRows(
  { session, link, results }: Exchange,
  columns: readonly ResultColumn[],
  formats: readonly number[],
  rows: readonly Row[],
): Task<void> {
  for (let next = 0; next < rows.length; ) {
    next = results.rows(columns, formats, rows, next, BUFFER_BYTES);
    if (!link.shouldFlush) continue;
    yield* link.drain();
    if (session.shouldYield()) yield;
  }
}
