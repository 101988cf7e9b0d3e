/** The query behind FOR, RETURN QUERY, OPEN and EXECUTE: SQL written in the body, or a string with USING. */

import { BoundedMap } from '../../bounded-map.ts';
import type { Node } from '../../sql/index.ts';
import { isQueryNode } from '../binder/bind.ts';
import { PgError } from '../errors.ts';
import { parseInternal, refuseInStableFunction, writingCommand } from '../routines/body.ts';
import { isWorthKeeping } from '../runtime/kept-statements.ts';
import type { PreparedStatement, StatementResult } from '../runtime/statement.ts';
import { KEPT_STATEMENTS } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { engineSession } from '../server/engine-session.ts';
import { QueryTemplates } from '../server/protocol/query-templates.ts';
import type { Datum } from '../types/datum.ts';
import type { Fragment } from './fragment.ts';
import type { Frame } from './frame.ts';
import type { Parser } from './parser.ts';
import { textOf, type Value } from './values.ts';

export interface ReadyQuery {
  readonly node: Node;
  readonly text: string;
  readonly statement: PreparedStatement;
  readonly parameters: readonly Datum[];
}

/** It leaves the query in the frame's CONTEXT, for the caller to clear. */
export type QuerySource = (frame: Frame) => Task<ReadyQuery>;

export interface DynamicQuery {
  readonly text: Fragment;
  readonly using: readonly Fragment[];
}

export function writtenQuery(fragment: Fragment): QuerySource {
  const { node, text } = fragment.source;
  return function* (frame) {
    return { node, text, statement: fragment.prepare(frame), parameters: frame.values.slice() };
  };
}

/** The expressions after USING, if that comes next. */
export function readUsing(parser: Parser, ...stops: string[]): Fragment[] {
  const using: Fragment[] = [];
  while (parser.tokens.accept(using.length === 0 ? 'using' : ',')) using.push(parser.expression(...stops, ','));
  return using;
}

type Statements = readonly Pick<ReadyQuery, 'node' | 'statement'>[];

const statementsBySite = new WeakMap<Fragment, BoundedMap<string, Statements>>();

/** One EXECUTE tends to see the same few strings. A kept statement plans itself again when the schema changes. */
function keptStatements({ text }: DynamicQuery): BoundedMap<string, Statements> {
  const kept = statementsBySite.get(text) ?? new BoundedMap(KEPT_STATEMENTS);
  statementsBySite.set(text, kept);
  return kept;
}

const TEMPLATES = Symbol('templates of dynamic queries');

/** Strings made with format() differ only in their literals, and share a plan as a client's do. */
function fromTemplate(frame: Frame, text: string): ReadyQuery | undefined {
  const { session, readOnly } = frame.program;
  if (!session.settings.isOn('standard_conforming_strings')) return undefined;
  const match = session.local(TEMPLATES, () => new QueryTemplates(engineSession(session), false)).match(text);
  const node = match?.statement.node;
  if (!node) return undefined;
  frame.activity = `SQL statement "${text}"`;
  if (readOnly) refuseInStableFunction(writingCommand(node));
  return { ...match, node, text };
}

/** Gives each statement of the string, and the values of USING. */
export function* prepareDynamic(frame: Frame, query: DynamicQuery): Task<{ queries: ReadyQuery[]; values: Value[] }> {
  const { session, rowSets, readOnly } = frame.program;
  const text = textOf(session, yield* query.text.evaluate(frame));
  if (text === null) throw new PgError('null_value_not_allowed', 'query string argument of EXECUTE is null');
  const values: Value[] = [];
  for (const argument of query.using) values.push(yield* argument.evaluate(frame));
  const environment = { rowSets, parameterTypes: values.map(({ as }) => as.type) };
  const parameters = values.map(({ datum }) => datum);
  const kept = keptStatements(query);
  const key = `${environment.parameterTypes} ${session.settings.planKey}\0${text}`;
  const known = kept.get(key);
  const templated = known || rowSets || values.length > 0 ? undefined : fromTemplate(frame, text);
  if (templated) return { queries: [templated], values };
  const statements =
    known ??
    parseInternal(session, text).map(({ node }) => ({
      node,
      statement: session.prepare({ kind: 'parsed', node, text, environment }),
    }));
  if (isWorthKeeping(text) && statements.every(({ node }) => isQueryNode(node))) kept.set(key, statements);
  frame.activity = `SQL statement "${text}"`;
  const queries = statements.map(({ node, statement }) => {
    if (readOnly) refuseInStableFunction(writingCommand(node));
    return { node, text, parameters, statement };
  });
  return { queries, values };
}

/** A written query or `EXECUTE string USING ...`, up to `stop`. */
export function readQuerySource(parser: Parser, stop: string): QuerySource {
  if (!parser.tokens.accept('execute')) return writtenQuery(parser.query(stop));
  const query = { text: parser.expression(stop, 'using'), using: readUsing(parser, stop) };
  return function* (frame) {
    const { queries } = yield* prepareDynamic(frame, query);
    if (queries.length === 1) return queries[0];
    throw new PgError(
      'invalid_cursor_definition',
      `cannot open ${queries.length === 0 ? 'empty query' : 'multi-query plan'} as cursor`,
    );
  };
}

export function givesNoRows({ node }: ReadyQuery): PgError {
  return new PgError('invalid_cursor_definition', `cannot open ${writingCommand(node)} query as cursor`);
}

/** Starts a query that must give rows. */
export function* openRows(
  frame: Frame,
  query: ReadyQuery,
  refusal = givesNoRows,
): Task<NonNullable<StatementResult['output']>> {
  const { columns } = yield* query.statement.describe();
  const output = columns && (yield* query.statement.execute(query.parameters, frame.executeOptions)).output;
  if (!output) throw refusal(query);
  return output;
}
