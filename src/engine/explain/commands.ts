/** EXPLAIN. It watches a statement being compiled, and for ANALYZE then runs that very code. */
import type { CreateTableAsStmt, ExplainStmt, Node } from '../../sql/index.ts';
import { isQueryNode } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { observationOf } from '../codegen/plan-observer.ts';
import { placeOfNewRelation, requireFreeRelationName, skipsExisting } from '../ddl/new-relation.ts';
import { selectIntoAsCreate } from '../ddl/table/create-table-as.ts';
import { required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { streamOf } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { CommandContext, Commands, ResultColumn, StatementResult } from '../runtime/statement.ts';
import { type Task, waitFor } from '../runtime/task.ts';
import { resolveExecute } from '../server/named-statements.ts';
import type { Datum } from '../types/datum.ts';
import type { Explained } from './explained.ts';
import { type ExplainOptions, readOptions } from './options.ts';
import { Recorder } from './recorder.ts';
import { sqlFormat } from './sql-format.ts';
import { asXml, planDocument } from './structured-format.ts';
import { textFormat } from './text-format.ts';

const COLUMNS: readonly ResultColumn[] = [{ name: 'plan', type: TYPE.text, typmod: -1, collation: 0 }];
const DISCARDED_BATCH = 4096;

export const explainCommands: Commands = {
  ExplainStmt: {
    *run(statement, context) {
      const text = yield* explain(statement, context);
      return { command: 'EXPLAIN', output: { columns: COLUMNS, rows: streamOf(text === undefined ? [] : [[text]]) } };
    },
    *describe() {
      return COLUMNS;
    },
  },
};

interface Subject {
  readonly node: Node;
  readonly text: string;
  readonly environment: BindEnvironment;
  readonly parameters: readonly Datum[];
}

function* explain(statement: ExplainStmt, context: CommandContext): Task<string | undefined> {
  const { session, text, parameters } = context;
  const options = readOptions(statement.options);
  const node = required(statement.query, 'the explained statement');
  const environment = options.generic ? { ...context.environment, inferParameters: true } : context.environment;
  const query = yield* queryOf({ node, text, environment, parameters }, context);
  if (!query) return 'Utility statements have no plan structure';
  const creation = creationOf(node);
  if (creation && isSkipped(session, creation)) return undefined;
  const explained = yield* observe(node, query, options, context);
  switch (options.format) {
    case 'text':
      return textFormat(session, explained, options);
    case 'sql':
      return sqlFormat(session, explained);
    case 'json':
      return JSON.stringify(planDocument(session, explained, options), undefined, 1);
    case 'xml':
      return asXml('explain', planDocument(session, explained, options));
    case 'yaml':
      return (yield* waitFor(import('yaml'))).stringify(planDocument(session, explained, options)).trimEnd();
  }
}

const creationOf = (node: Node) =>
  'CreateTableAsStmt' in node
    ? node.CreateTableAsStmt
    : 'SelectStmt' in node
      ? selectIntoAsCreate(node.SelectStmt)
      : undefined;

/** The query that a statement holds or names. */
function* queryOf(subject: Subject, context: CommandContext): Task<Subject | undefined> {
  const { node } = subject;
  const inner = 'DeclareCursorStmt' in node ? node.DeclareCursorStmt.query : creationOf(node)?.query;
  if (inner) return yield* queryOf({ ...subject, node: inner }, context);
  if (!('ExecuteStmt' in node)) return isQueryNode(node) ? subject : undefined;
  const { named, parameters } = yield* resolveExecute(node.ExecuteStmt, context);
  const environment = { parameterTypes: named.parameterTypes };
  return (
    named.statement?.node &&
    (yield* queryOf({ node: named.statement.node, text: named.statement.text, environment, parameters }, context))
  );
}

/** As in PostgreSQL, the name of the new table is checked even if nothing runs. */
function isSkipped(session: Session, { into, if_not_exists }: CreateTableAsStmt): boolean {
  const place = placeOfNewRelation(session, into?.rel);
  if (skipsExisting(session, place, if_not_exists)) return true;
  requireFreeRelationName(session.catalog, place);
  return false;
}

function* discardRows({ output }: StatementResult): Task<void> {
  try {
    while (output && (yield* output.rows.read(DISCARDED_BATCH)).length === DISCARDED_BATCH);
  } finally {
    output?.rows.close();
  }
}

/** The command compiles its query anew, unless it is WITH NO DATA. Its plans end with that of a SELECT. */
function* runCreation(node: Node, first: Recorder, options: ExplainOptions, context: CommandContext): Task<Recorder> {
  const { session, text, environment, parameters, topLevel } = context;
  const second = new Recorder(session, options, first.writes.length);
  observationOf(session).observer = second;
  yield* session.prepare({ kind: 'parsed', node, text, environment }, topLevel).execute(parameters, context);
  return second.plans.length > 0 ? second : first;
}

function* observe(node: Node, query: Subject, options: ExplainOptions, context: CommandContext): Task<Explained> {
  const { session } = context;
  const start = performance.now();
  const statement = session.prepare({ kind: 'parsed', ...query }, context.topLevel && query.text === context.text);
  const { columns = [] } = yield* statement.describe();
  const observation = observationOf(session);
  let recorder = new Recorder(session, options);
  try {
    observation.observer = recorder;
    statement.compile?.();
    observation.observer = undefined;
    const planned = performance.now();
    if (options.analyze && creationOf(node)) recorder = yield* runCreation(node, recorder, options, context);
    else if (options.analyze) yield* discardRows(yield* statement.execute(query.parameters, context));
    return {
      query: recorder.plans.at(-1),
      columnNames: columns.map(({ name }) => name),
      writes: recorder.writes,
      parameters: query.parameters,
      profile: recorder.profile,
      milliseconds: { planning: planned - start, execution: options.analyze ? performance.now() - planned : undefined },
    };
  } finally {
    observation.observer = undefined;
  }
}
