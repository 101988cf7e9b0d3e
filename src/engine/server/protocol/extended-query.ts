/** Parse, Bind, Describe, Execute and Close. All messages up to a Sync share one transaction, unless they say otherwise. */
import type { Message } from '../../../wire/messages.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { CursorOptions } from '../../runtime/cursor.ts';
import type { ResultColumn } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { type NamedStatement, requireSameColumns } from '../named-statements.ts';
import type { Portal } from '../portal.ts';
import { QueryStatement } from '../query-statement.ts';
import { leavesTransaction, type Statement } from '../statement.ts';
import { inFailedTransaction } from '../transaction-control.ts';
import { type Exchange, sendRows } from './exchange.ts';
import { decodeParameters } from './parameters.ts';
import { ALL_TEXT, BATCH_ROWS } from './result-writer.ts';

const FORWARD_ONLY: CursorOptions = { scroll: false };

/** What a Parse without any SQL prepares. */
const EMPTY_STATEMENT: Statement = {
  node: undefined,
  text: '',
  *describe() {
    return { parameterTypes: [] };
  },
  *execute() {
    return { command: '' };
  },
};

const violation = (message: string) => new PgError('protocol_violation', message);

export class ExtendedQuery {
  private unnamed: NamedStatement | undefined = undefined;

  constructor(private readonly exchange: Exchange) {}

  /** A simple query drops the unnamed statement. */
  forgetUnnamed(): void {
    this.unnamed = undefined;
  }

  *parse({ statement: name, sql, types }: Message<'Parse'>): Task<void> {
    const { session, cache, link } = this.exchange;
    if (name === '') this.unnamed = undefined;
    const text = this.exchange.text.fromWire(sql);
    this.begin(text);
    const [statement, second] = cache.forParse(text, types) as readonly (Statement | undefined)[];
    if (second) throw new PgError('syntax_error', 'cannot insert multiple commands into a prepared statement');
    if (statement) this.requireRunnable(statement);
    const { parameterTypes, columns } = statement
      ? yield* statement.describe()
      : { parameterTypes: types, columns: undefined };
    const untyped = statement ? parameterTypes.findIndex((type) => type === 0 || type === TYPE.unknown) : -1;
    if (untyped >= 0)
      throw new PgError('indeterminate_datatype', `could not determine data type of parameter $${untyped + 1}`);
    const named = {
      name,
      statement,
      text,
      parameterTypes,
      columns,
      fromSql: false,
      created: session.statementStart,
      executions: 0,
    };
    if (name === '') this.unnamed = named;
    else session.statements.add(named);
    link.writer.begin('1').end();
  }

  *bind({ portal: name, statement: statementName, formats, values, resultFormats }: Message<'Bind'>): Task<void> {
    const { session, link } = this.exchange;
    const named = this.findStatement(statementName);
    const { statement = EMPTY_STATEMENT, parameterTypes } = named;
    this.begin(named.text);
    if (formats.length > 1 && formats.length !== values.length) {
      throw violation(`bind message has ${formats.length} parameter formats but ${values.length} parameters`);
    }
    if (values.length !== parameterTypes.length) {
      const wanted = `prepared statement "${statementName}" requires ${parameterTypes.length}`;
      throw violation(`bind message supplies ${values.length} parameters, but ${wanted}`);
    }
    this.requireRunnable(statement);
    const parameters = decodeParameters(this.exchange, parameterTypes, values, formats, name);
    const portal = session.cursors.create(name, statement, parameters, FORWARD_ONLY);
    let { columns } = named;
    if (statement instanceof QueryStatement) {
      requireSameColumns(named, (yield* statement.describe()).columns);
      // As in PostgreSQL, a SELECT takes its snapshot here, and errors of planning come before BindComplete.
      if (statement.isPlainSelect) yield* portal.start();
      else statement.compile();
    } else if (resultFormats.length > 1) {
      ({ columns } = yield* statement.describe());
    }
    if (columns && resultFormats.length > 1 && resultFormats.length !== columns.length) {
      throw violation(
        `bind message has ${resultFormats.length} result formats but query has ${columns.length} columns`,
      );
    }
    portal.formats = resultFormats;
    named.executions++;
    link.writer.begin('2').end();
  }

  *describe({ target, name }: Message<'Describe'>): Task<void> {
    const { link, results } = this.exchange;
    if (target === 'portal') {
      const portal = this.findPortal(name);
      this.begin(portal.text);
      this.requireDescribable(portal.statement, portal.columns);
      results.describe(portal.result ? portal.columns : (yield* portal.statement.describe()).columns, portal.formats);
      return;
    }
    const named = this.findStatement(name);
    const { statement = EMPTY_STATEMENT } = named;
    this.begin(named.text);
    this.requireDescribable(statement, named.columns);
    link.writer.begin('t').oids(named.parameterTypes).end();
    const columns = named.columns && (yield* statement.describe()).columns;
    if (statement instanceof QueryStatement) requireSameColumns(named, columns);
    results.describe(columns, ALL_TEXT);
  }

  *execute({ portal: name, maxRows }: Message<'Execute'>): Task<void> {
    const { session, link, results } = this.exchange;
    const { control } = session;
    const portal = this.findPortal(name);
    if (portal.statement === EMPTY_STATEMENT) {
      link.writer.begin('I').end();
      return;
    }
    this.begin(portal.text);
    this.requireRunnable(portal.statement);
    const result = portal.result?.output ? portal.result : yield* portal.start();
    const limit = maxRows > 0 ? maxRows : Infinity;
    let sent = 0;
    while (result.output && sent < limit) {
      const wanted = Math.min(BATCH_ROWS, limit - sent);
      const rows = yield* portal.forward(wanted);
      yield* sendRows(this.exchange, result.output.columns, portal.formats, rows);
      sent += rows.length;
      if (rows.length < wanted) break;
    }
    if (control.mustCommitNow) yield* control.closeImplicit();
    else if (!control.current) portal.close();
    else if (control.block === 'none') control.block = 'implicit';
    session.driver.endStatement();
    if (sent === limit) link.writer.begin('s').end();
    else results.complete(result, sent);
  }

  close({ target, name }: Message<'Close'>): void {
    const { session, link } = this.exchange;
    if (target === 'portal') session.cursors.findForProtocol(name)?.close();
    else if (name === '') this.unnamed = undefined;
    else session.statements.byName.delete(name);
    link.writer.begin('3').end();
  }

  private begin(text: string): void {
    const { session } = this.exchange;
    session.queryText = text;
    session.control.open();
    session.driver.beginStatement(session.timeouts.statement);
  }

  private requireRunnable({ node }: Statement): void {
    if (this.exchange.session.control.block === 'failed' && !leavesTransaction(node)) throw inFailedTransaction();
  }

  private requireDescribable(statement: Statement, columns: readonly ResultColumn[] | undefined): void {
    if (columns) this.requireRunnable(statement);
  }

  private findStatement(name: string): NamedStatement {
    if (name !== '') return this.exchange.session.statements.get(name);
    if (!this.unnamed) throw new PgError('invalid_sql_statement_name', 'unnamed prepared statement does not exist');
    return this.unnamed;
  }

  private findPortal(name: string): Portal {
    const portal = this.exchange.session.cursors.findForProtocol(name);
    if (!portal) throw new PgError('invalid_cursor_name', `portal "${name}" does not exist`);
    return portal;
  }
}
