/** Functions and procedures written in SQL. Each statement is bound when it is first reached. */
import type { Node } from '../../sql/index.ts';
import { bindProcedureCall } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import { rewriteQuery } from '../rewrite/rewrite.ts';
import type { PreparedStatement, ResultColumn, StatementResult } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Routine } from '../schema/signature.ts';
import { isPolymorphic } from '../schema/type-info.ts';
import type { Datum, Row } from '../types/datum.ts';
import {
  type Body,
  Bound,
  cachedBody,
  pointInto,
  refuseInStableFunction,
  requireUsableTypes,
  siteKey,
  writingCommand,
} from './body.ts';
import { type CallStack, callStackOf } from './call-stack.ts';
import { compileOverParameters } from './parameter-function.ts';
import { SqlSource } from './sql-source.ts';

type RowFunction = (row: Row) => Task<Row>;

function refuseCommand(site: CallSite, node: Node, environment: BindEnvironment): void {
  if ('TransactionStmt' in node) {
    const command = node.TransactionStmt.kind?.replace('TRANS_STMT_', '').replace('START', 'START TRANSACTION');
    throw new PgError('feature_not_supported', `${command} is not allowed in an SQL function`);
  }
  if ('CopyStmt' in node && node.CopyStmt.filename === undefined) {
    throw new PgError('feature_not_supported', 'cannot COPY to/from client in an SQL function');
  }
  refuseOutputArguments(site, node, environment);
}

function refuseOutputArguments(site: CallSite, node: Node, environment: BindEnvironment): void {
  if (
    !('CallStmt' in node) ||
    bindProcedureCall(site.session, node.CallStmt.funccall ?? {}, environment).call.type === TYPE.void
  )
    return;
  throw new PgError(
    'feature_not_supported',
    'calling procedures with output arguments is not supported in SQL functions',
  );
}

class SqlBody {
  private readonly source: SqlSource;
  private readonly prepared: PreparedStatement[] = [];
  private readonly stack: CallStack;
  /** The whole body, if it is a single expression. */
  private readonly shortcut: Bound<RowFunction | undefined>;
  private converter: { readonly columns: unknown; readonly convert: RowFunction } | undefined;

  constructor(
    private readonly routine: Routine,
    private readonly site: CallSite,
  ) {
    this.source = new SqlSource(routine, site);
    this.stack = callStackOf(site.session);
    this.shortcut = new Bound(site.session, () => {
      const expression = this.source.asExpression();
      return expression && compileOverParameters(site.session, expression);
    });
  }

  *call(args: Datum[]): Task<Datum> {
    const shortcut = this.shortcut.get();
    if (shortcut) return (yield* shortcut(args))[0];
    const progress = { statement: 0 };
    return yield* this.stack.within(
      () => `SQL function "${this.routine.name}" statement ${progress.statement}`,
      this.run(args, progress),
    );
  }

  private *run(args: Datum[], progress: { statement: number }): Task<Datum> {
    const { statements } = this.source;
    let last: StatementResult['output'];
    for (const position of statements.keys()) {
      if (last) yield* last.rows.read(Infinity);
      progress.statement = position + 1;
      last = (yield* this.execute(position, args)).output;
    }
    const isVoid = this.site.resultType === TYPE.void;
    if (isVoid && last) yield* last.rows.read(Infinity);
    const results = isVoid ? [] : yield* this.collect(last);
    return this.routine.returnsSet ? results : (results[0] ?? null);
  }

  private execute(position: number, args: Datum[]): Task<StatementResult> {
    const statement = this.source.statements[position];
    const isVolatile = this.routine.volatility === 'v';
    if (!this.prepared[position]) {
      if (statement.kind === 'parsed') refuseCommand(this.site, statement.node, this.source.environment);
      const bound =
        statement.kind === 'bound' && statement.query.kind !== 'select'
          ? statement.query.kind.toUpperCase()
          : undefined;
      if (!isVolatile) refuseInStableFunction(statement.kind === 'parsed' ? writingCommand(statement.node) : bound);
      this.prepared[position] = this.site.session.prepare(statement);
    }
    return this.prepared[position].execute(args, isVolatile ? undefined : { snapshot: this.stack.activeSnapshot });
  }

  private *collect(output: StatementResult['output']): Task<Datum[]> {
    const values: Datum[] = [];
    try {
      const convert = this.converterFor(output?.columns);
      for (const row of output ? yield* output.rows.read(this.routine.returnsSet ? Infinity : 1) : [])
        values.push((yield* convert(row))[0]);
    } finally {
      output?.rows.close();
    }
    return values;
  }

  private converterFor(columns: readonly ResultColumn[] | undefined): RowFunction {
    const { source } = this;
    if (!this.converter || this.converter.columns !== columns) {
      // The result of a command such as SHOW does not count.
      const result = source.result(source.bind(source.statements.at(-1)));
      this.converter = { columns, convert: compileRowFunction(this.site.session, [result]) };
    }
    return this.converter.convert;
  }
}

export function sqlBody(routine: Routine, site: CallSite): Body {
  let body: SqlBody | undefined;
  return (args) => {
    body ??= cachedBody(site.session, routine, siteKey(site), () => new SqlBody(routine, site));
    return body.call(args);
  };
}

/** Without `checksBody`, only the signature. A body that depends on its arguments' types is only parsed. */
export function validateSqlFunction(routine: Routine, site: CallSite, checksBody: boolean): void {
  const { session } = site;
  requireUsableTypes(session, routine, 'SQL', { result: [TYPE.record, TYPE.void], parameter: [] });
  if (!checksBody) return;
  try {
    const source = new SqlSource(routine, site);
    if (routine.argumentTypes.some(isPolymorphic)) return;
    const queries = source.statements.map((statement) => {
      if (statement.kind === 'parsed') refuseOutputArguments(site, statement.node, source.environment);
      return source.bind(statement);
    });
    for (const query of queries) if (query) rewriteQuery(session, query);
    if (routine.resultType !== TYPE.void) source.result(queries.at(-1));
  } catch (thrown) {
    const error = pointInto(thrown, routine.source);
    error.fields.where = error.fields.internalQuery === undefined ? `SQL function "${routine.name}"` : undefined;
    throw error;
  }
}
