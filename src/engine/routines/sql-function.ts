/** Functions and procedures written in SQL. Each statement is bound when it is first reached. */
import type { Node } from '../../sql/index.ts';
import { bindProcedureCall, bindQuery, isQueryNode } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { fieldOf, targetsOfQuery } from '../binder/record-fields.ts';
import { inputParameters } from '../binder/routine-match.ts';
import { outputColumns } from '../bound/build.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import { replaceColumns } from '../bound/walk.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import { rewriteQuery } from '../rewrite/rewrite.ts';
import type { PreparedStatement, ResultColumn, StatementResult, StatementSource } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Routine } from '../schema/signature.ts';
import { fieldsOf, isPolymorphic } from '../schema/type-info.ts';
import type { Datum, Row } from '../types/datum.ts';
import {
  argumentTypesAt,
  type Body,
  Bound,
  cachedBody,
  compileOverParameters,
  parseInternal,
  pointInto,
  refuseInStableFunction,
  requireUsableTypes,
  siteKey,
  soleExpression,
  typedAtSite,
  writingCommand,
} from './body.ts';
import { type CallStack, callStackOf } from './call-stack.ts';
import { resultExpression } from './sql-result.ts';

/** The parameters by number, by name, and by the routine's name and theirs. A column of the same name wins. */
export function parameterEnvironment(routine: Routine, site: CallSite): BindEnvironment {
  const names = inputParameters(routine).map(({ name }) => name);
  const parameterTypes = argumentTypesAt(routine, site);
  const parameter = (index: number, location: number | undefined): Expression | undefined =>
    index in names
      ? { kind: 'parameter', index, name: names[index], location, ...typedAtSite(site, parameterTypes[index]) }
      : undefined;
  const byName = ([name, field, ...rest]: readonly string[], location: number | undefined) => {
    const value = name === undefined || rest.length > 0 ? undefined : parameter(names.indexOf(name), location);
    if (!value || field === undefined) return value;
    const column = fieldsOf(site.session.catalog, value.type)?.find((other) => other.name === field && !other.dropped);
    return column && fieldOf(value, column, column.attnum, location);
  };
  return {
    parameterTypes,
    variables: {
      onConflict: 'column',
      positional: (number, location) => parameter(number - 1, location),
      resolve: (parts, _star, location) =>
        (parts[0] === routine.name && byName(parts.slice(1), location)) || byName(parts, location),
    },
  };
}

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

function sourcesOf({ session }: CallSite, routine: Routine, environment: BindEnvironment): StatementSource[] {
  if (routine.body) return routine.body.statements.map((query) => ({ kind: 'bound', query }));
  return parseInternal(session, routine.source).map(({ node }) => ({
    kind: 'parsed',
    node,
    text: routine.source,
    environment,
  }));
}

const isQueryAsWritten = (node: Node): boolean => isQueryNode(node) && writingCommand(node) !== 'SELECT INTO';

const columnsOf = (query: Query | undefined) =>
  query && (query.kind === 'select' || query.returning) ? outputColumns(targetsOfQuery(query)) : undefined;

class SqlBody {
  private readonly environment: BindEnvironment;
  private readonly sources: readonly StatementSource[];
  private readonly statements: PreparedStatement[] = [];
  private readonly stack: CallStack;
  /** The whole body, if it is a single expression. */
  private readonly shortcut: Bound<((args: Row) => Task<Row>) | undefined>;
  private converter: { readonly columns: unknown; readonly convert: (row: Row) => Task<Row> } | undefined;

  constructor(
    private readonly routine: Routine,
    private readonly site: CallSite,
  ) {
    this.environment = parameterEnvironment(routine, site);
    this.sources = sourcesOf(site, routine, this.environment);
    this.stack = callStackOf(site.session);
    this.shortcut = new Bound(site.session, () => this.compileShortcut());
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

  private compileShortcut(): ((args: Row) => Task<Row>) | undefined {
    const { routine, site, sources } = this;
    const [source] = sources;
    if (sources.length !== 1 || routine.returnsSet || site.resultType === TYPE.void) return undefined;
    const select = source.kind === 'parsed' && 'SelectStmt' in source.node ? source.node.SelectStmt : undefined;
    if (source.kind === 'parsed' && (!select || select.fromClause || select.intoClause)) return undefined;
    try {
      const query =
        source.kind === 'bound' ? source.query : bindQuery(site.session, source.node, this.environment).query;
      const value = soleExpression(query);
      if (!value) return undefined;
      return compileOverParameters(
        site.session,
        replaceColumns(resultExpression(routine, site, columnsOf(query)), OWN_ROW, () => value),
      );
    } catch (error) {
      throw pointInto(error, routine.source);
    }
  }

  private *run(args: Datum[], progress: { statement: number }): Task<Datum> {
    const { routine, site, sources } = this;
    const givesValue = site.resultType !== TYPE.void;
    if (givesValue && sources.length === 0) resultExpression(routine, site, undefined);
    let results: Datum[] = [];
    for (const position of sources.keys()) {
      progress.statement = position + 1;
      const { output } = yield* this.execute(position, args);
      if (givesValue && position === sources.length - 1) results = yield* this.collect(output);
      else if (output) yield* output.rows.read(Infinity);
    }
    return routine.returnsSet ? results : (results[0] ?? null);
  }

  private execute(position: number, args: Datum[]): Task<StatementResult> {
    const source = this.sources[position];
    const isVolatile = this.routine.volatility === 'v';
    if (!this.statements[position]) {
      if (source.kind === 'parsed') refuseCommand(this.site, source.node, this.environment);
      const bound =
        source.kind === 'bound' && source.query.kind !== 'select' ? source.query.kind.toUpperCase() : undefined;
      if (!isVolatile) refuseInStableFunction(source.kind === 'parsed' ? writingCommand(source.node) : bound);
      this.statements[position] = this.site.session.prepare(source);
    }
    return this.statements[position].execute(args, isVolatile ? undefined : { snapshot: this.stack.activeSnapshot });
  }

  private *collect(output: StatementResult['output']): Task<Datum[]> {
    const convert = this.converterFor(output?.columns);
    const values: Datum[] = [];
    try {
      for (const row of output ? yield* output.rows.read(this.routine.returnsSet ? Infinity : 1) : [])
        values.push((yield* convert(row))[0]);
    } finally {
      output?.rows.close();
    }
    return values;
  }

  private converterFor(columns: readonly ResultColumn[] | undefined): (row: Row) => Task<Row> {
    if (!this.converter || this.converter.columns !== columns) {
      const convert = compileRowFunction(this.site.session, [resultExpression(this.routine, this.site, columns)]);
      this.converter = { columns, convert };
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
  const environment = parameterEnvironment(routine, site);
  try {
    const sources = sourcesOf(site, routine, environment);
    if (routine.argumentTypes.some(isPolymorphic)) return;
    const queries = sources.map((source) => {
      if (source.kind === 'bound') return source.query;
      refuseOutputArguments(site, source.node, environment);
      return isQueryAsWritten(source.node) ? bindQuery(session, source.node, environment).query : undefined;
    });
    for (const query of queries) if (query) rewriteQuery(session, query);
    if (routine.resultType !== TYPE.void) resultExpression(routine, site, columnsOf(queries.at(-1)));
  } catch (thrown) {
    const error = pointInto(thrown, routine.source);
    error.fields.where = error.fields.internalQuery === undefined ? `SQL function "${routine.name}"` : undefined;
    throw error;
  }
}
