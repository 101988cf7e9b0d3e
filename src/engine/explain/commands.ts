/** EXPLAIN. It watches a statement being compiled, and for ANALYZE then runs that very code. */
import type { ExplainStmt, Node } from '../../sql/index.ts';
import { isQueryNode } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { observationOf } from '../codegen/plan-observer.ts';
import { selectIntoAsCreate } from '../ddl/table/create-table-as.ts';
import { required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { STEPS } from '../optimizer/optimize.ts';
import type { Planned } from '../plan/translation.ts';
import { streamOf } from '../runtime/execution.ts';
import type { CommandContext, Commands, ResultColumn, StatementResult } from '../runtime/statement.ts';
import { type Task, waitFor } from '../runtime/task.ts';
import { resolveExecute } from '../server/named-statements.ts';
import type { Datum } from '../types/datum.ts';
import type { Explained } from './explained.ts';
import { type ExplainOptions, readOptions } from './options.ts';
import { sqlFormat } from './sql-format.ts';
import { asXml, planDocument } from './structured-format.ts';
import { textFormat } from './text-format.ts';

const COLUMNS: readonly ResultColumn[] = [{ name: 'plan', type: TYPE.text, typmod: -1, collation: 0 }];
const DISCARDED_BATCH = 4096;

export const explainCommands: Commands = {
  ExplainStmt: {
    *run(statement, context) {
      const text = yield* explain(statement, context);
      return { command: 'EXPLAIN', output: { columns: COLUMNS, rows: streamOf([[text]]) } };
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

function* explain(statement: ExplainStmt, context: CommandContext): Task<string> {
  const { session } = context;
  const options = readOptions(statement.options);
  const node = required(statement.query, 'the explained statement');
  const explained = yield* observe(node, options, context);
  if (!explained) return 'Utility statements have no plan structure';
  switch (options.format) {
    case 'text':
      return textFormat(session, explained, options);
    case 'sql':
      return sqlFormat(session, explained);
    case 'json':
      return JSON.stringify(planDocument(session, explained), undefined, 1);
    case 'xml':
      return asXml('explain', planDocument(session, explained));
    case 'yaml':
      return (yield* waitFor(import('yaml'))).stringify(planDocument(session, explained)).trimEnd();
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

function commandOf(node: Node): Pick<Explained, 'command' | 'target'> {
  if ('InsertStmt' in node) return { command: 'insert', target: node.InsertStmt.relation?.relname };
  if ('UpdateStmt' in node) return { command: 'update', target: node.UpdateStmt.relation?.relname };
  if ('DeleteStmt' in node) return { command: 'delete', target: node.DeleteStmt.relation?.relname };
  if ('MergeStmt' in node) return { command: 'merge', target: node.MergeStmt.relation?.relname };
  return { command: 'select', target: undefined };
}

function* discardRows({ output }: StatementResult): Task<void> {
  try {
    while (output && (yield* output.rows.read(DISCARDED_BATCH)).length === DISCARDED_BATCH);
  } finally {
    output?.rows.close();
  }
}

function* observe(node: Node, options: ExplainOptions, context: CommandContext): Task<Explained | undefined> {
  const { session, text, parameters } = context;
  const environment = options.generic ? { ...context.environment, inferParameters: true } : context.environment;
  const query = yield* queryOf({ node, text, environment, parameters }, context);
  if (!query) return undefined;
  const statement = session.prepare({ kind: 'parsed', ...query });
  const { columns = [] } = yield* statement.describe();
  const observation = observationOf(session);
  const watching = { steps: STEPS.slice(0, options.stepCount), profile: options.analyze ? new Map() : undefined };
  const plans: Planned[] = [];
  try {
    observation.observer = { ...watching, onPlan: (planned) => plans.push(planned) };
    statement.compile?.();
    observation.observer = undefined;
    if (options.analyze && creationOf(node)) {
      // The command compiles its query anew. That is the first plan it makes, and the only one wanted.
      const onPlan = (planned: Planned) => {
        plans[plans.length - 1] = planned;
        observation.observer = undefined;
      };
      observation.observer = { ...watching, onPlan };
      yield* session.prepare({ kind: 'parsed', node, text, environment }).execute(parameters, context);
    } else if (options.analyze) {
      yield* discardRows(yield* statement.execute(query.parameters, context));
    }
  } finally {
    observation.observer = undefined;
  }
  return { ...commandOf(query.node), columnNames: columns.map(({ name }) => name), plans, profile: watching.profile };
}
