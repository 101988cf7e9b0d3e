import { BINARY_FORMAT } from '../../../wire/messages.ts';
import type { StatementResult } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { leavesTransaction, type Statement } from '../statement.ts';
import { inFailedTransaction } from '../transaction-control.ts';
import { type Exchange, sendRows } from './exchange.ts';
import { ALL_TEXT, BATCH_ROWS } from './result-writer.ts';

/** The statements of one Query share a transaction, unless they say otherwise. The last one's tag follows the commit. */
export function* runSimpleQuery(exchange: Exchange, text: string): Task<void> {
  const { session, link, results } = exchange;
  const { control, driver } = session;
  session.queryText = text;
  session.cursors.closeUnnamed();
  control.open();
  const { statements, parameters } = exchange.cache.forQuery(text);
  if (statements.length === 0) {
    yield* control.closeImplicit();
    link.writer.begin('I').end();
  }
  for (let index = 0; index < statements.length; index++) {
    const statement = statements[index];
    if (control.block === 'failed' && !leavesTransaction(statement.node)) throw inFailedTransaction();
    control.open();
    if (statements.length > 1 && control.block === 'none') control.block = 'implicit';
    driver.beginStatement(session.timeouts.statement);
    const result = yield* statement.execute(parameters);
    const output = result.output ?? result.ruleOutput;
    const rowsSent = output ? yield* sendOutput(exchange, statement, output) : 0;
    if (index === statements.length - 1 && !control.inExplicitBlock) yield* control.closeImplicit();
    driver.endStatement();
    session.releaseSnapshots();
    results.complete(result, rowsSent);
    if (index < statements.length - 1 && session.shouldYield()) yield;
  }
}

function* sendOutput(
  exchange: Exchange,
  { node }: Statement,
  { columns, rows }: NonNullable<StatementResult['output']>,
): Task<number> {
  const isBinary =
    node && 'FetchStmt' in node && exchange.session.cursors.find(node.FetchStmt.portalname ?? '')?.binary;
  const formats = isBinary ? [BINARY_FORMAT] : ALL_TEXT;
  exchange.results.describe(columns, formats);
  for (let count = 0; ; ) {
    const batch = yield* rows.read(BATCH_ROWS);
    yield* sendRows(exchange, columns, formats, batch);
    count += batch.length;
    if (batch.length < BATCH_ROWS) return count;
  }
}
