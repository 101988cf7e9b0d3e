/** Every statement that is not a query, sent to the part of the engine that has a command for it. */

import type { Node, NodeTag } from '../../sql/index.ts';
import { bindProcedureCall, isQueryNode } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { ddlCommands } from '../ddl/commands.ts';
import { selectIntoAsCreate } from '../ddl/table/create-table-as.ts';
import { unsupported } from '../errors.ts';
import { explainCommands } from '../explain/commands.ts';
import { routineCommands } from '../routines/commands.ts';
import { requireUnrestricted } from '../runtime/acting-role.ts';
import type {
  Command,
  CommandContext,
  Commands,
  ExecuteOptions,
  StatementResult,
  StatementSource,
} from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum } from '../types/datum.ts';
import { writeCommands } from '../writes/commands.ts';
import { claimCatalogChanges } from './catalog-claims.ts';
import { alterSystemCommands } from './commands/alter-system.ts';
import { cursorCommands } from './commands/cursors.ts';
import { lockCommands } from './commands/lock-table.ts';
import { preparedStatementCommands } from './commands/prepare.ts';
import { sessionCommands } from './commands/session-state.ts';
import { settingCommands } from './commands/set-show.ts';
import { transactionCommands } from './commands/transactions.ts';
import { pointIntoInternalQuery, QueryStatement } from './query-statement.ts';
import { commandName, requireAllowedWhenReadOnly } from './read-only.ts';
import type { ServerSession } from './session.ts';
import type { Statement } from './statement.ts';

const COMMANDS: Commands = {
  ...ddlCommands,
  ...writeCommands,
  ...routineCommands,
  ...explainCommands,
  ...transactionCommands,
  ...settingCommands,
  ...cursorCommands,
  ...preparedStatementCommands,
  ...lockCommands,
  ...alterSystemCommands,
  ...sessionCommands,
};

/** These may come before SET TRANSACTION ISOLATION LEVEL, and do not fix what REPEATABLE READ sees. */
const WITHOUT_SNAPSHOT: ReadonlySet<NodeTag> = new Set<NodeTag>([
  'TransactionStmt',
  'LockStmt',
  'VariableSetStmt',
  'VariableShowStmt',
  'ConstraintsSetStmt',
  'FetchStmt',
  'ListenStmt',
  'NotifyStmt',
  'UnlistenStmt',
  'CheckPointStmt',
]);

const CHANGING_SESSION = new Set([
  'PrepareStmt',
  'DeallocateStmt',
  'ListenStmt',
  'UnlistenStmt',
  'ClosePortalStmt',
  'DiscardStmt',
]);

/** Commands that hold a query may use parameters, whose types that query decides. */
function heldQuery(node: Node): Node | undefined {
  let inner: Node | undefined;
  if ('ExplainStmt' in node) inner = node.ExplainStmt.query;
  else if ('DeclareCursorStmt' in node) inner = node.DeclareCursorStmt.query;
  else if ('CreateTableAsStmt' in node) inner = node.CreateTableAsStmt.query;
  return inner && (isQueryNode(inner) ? inner : heldQuery(inner));
}

class UtilityStatement implements Statement {
  private readonly tag: NodeTag;
  private readonly body: unknown;
  private readonly command: Command<unknown> | undefined;
  private readonly needsSnapshot: boolean;

  constructor(
    private readonly session: ServerSession,
    readonly node: Node,
    readonly text: string,
    private environment: BindEnvironment,
    private readonly topLevel: boolean,
  ) {
    [[this.tag, this.body]] = Object.entries(node) as [NodeTag, unknown][];
    this.command = COMMANDS[this.tag] as Command<unknown> | undefined;
    this.needsSnapshot = !WITHOUT_SNAPSHOT.has(this.tag);
  }

  *describe(): ReturnType<Statement['describe']> {
    if (this.environment.inferParameters)
      this.environment = { ...this.environment, inferParameters: false, parameterTypes: yield* this.inferParameters() };
    const columns = this.command?.describe ? yield* this.command.describe(this.body, this.context([])) : undefined;
    return { parameterTypes: this.environment.parameterTypes ?? [], columns };
  }

  *execute(parameters: readonly Datum[], options?: ExecuteOptions): Task<StatementResult> {
    const { session, command } = this;
    if (!command) throw unsupported(commandName(this.node));
    if (this.tag === 'TransactionStmt') return yield* command.run(this.body, this.context(parameters));
    if (session.settings.readOnly) requireAllowedWhenReadOnly(session, this.node);
    if (CHANGING_SESSION.has(this.tag)) requireUnrestricted(session, `execute ${commandName(this.node)}`);
    const { transaction, catalog } = session;
    if (this.needsSnapshot && transaction.mustDefer) yield* transaction.takeSafeView();
    if (this.needsSnapshot) transaction.beginStatement();
    const mark = catalog.mark();
    try {
      const result = yield* command.run(this.body, this.context(parameters, options));
      if (session.transaction === transaction && catalog.mark() > mark) {
        transaction.assignXid();
        yield* claimCatalogChanges(session, mark);
      }
      return result;
    } catch (error) {
      if (!this.topLevel) pointIntoInternalQuery(error, this.text);
      throw error;
    }
  }

  private *inferParameters(): Task<BindEnvironment['parameterTypes']> {
    const { session, node, text, environment } = this;
    if ('CallStmt' in node && node.CallStmt.funccall)
      return bindProcedureCall(session, node.CallStmt.funccall, environment).parameterTypes;
    const query = heldQuery(node);
    if (!query) return environment.parameterTypes;
    const statement = prepareStatement(session, { kind: 'parsed', node: query, text, environment }, this.topLevel);
    return (yield* statement.describe()).parameterTypes;
  }

  private context(parameters: readonly Datum[], options?: ExecuteOptions): CommandContext {
    const { session, text, environment, topLevel } = this;
    return { session, text, environment, topLevel, parameters, snapshot: options?.snapshot, rowSets: options?.rowSets };
  }
}

export function prepareStatement(session: ServerSession, source: StatementSource, topLevel: boolean): Statement {
  if (source.kind === 'bound') return new QueryStatement(session, source, topLevel);
  const create = 'SelectStmt' in source.node ? selectIntoAsCreate(source.node.SelectStmt) : undefined;
  const node = create ? { CreateTableAsStmt: create } : source.node;
  if (isQueryNode(node) || 'ReturnStmt' in node) return new QueryStatement(session, source, topLevel);
  return new UtilityStatement(session, node, source.text, source.environment ?? {}, topLevel);
}
