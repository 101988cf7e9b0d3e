import type { Node } from 'libpg-query';
import type { NodeOf, NodeTag } from '../../sql/index.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import type { Query, Target } from '../bound/query.ts';
import type { Snapshot } from '../storage/storage.ts';
import type { Datum, Oid, RecordField, Row } from '../types/datum.ts';
import type { RowStream } from './execution.ts';
import type { Session } from './session.ts';
import type { Task } from './task.ts';

export interface ResultColumn extends RecordField {
  readonly origin?: Target['origin'];
}

/** One statement of any kind, with the text that its locations point into; or a query that is already bound. */
export type StatementSource =
  | { readonly kind: 'parsed'; readonly node: Node; readonly text: string; readonly environment?: BindEnvironment }
  | { readonly kind: 'bound'; readonly query: Query };

export interface ExecuteOptions {
  /** Runs on this snapshot and not on a new one, as statements in a STABLE function do. */
  readonly snapshot?: Snapshot;
  readonly rowSets?: ReadonlyMap<string, readonly Row[]>;
}

export interface StatementResult {
  /** The command tag without its count, such as `SELECT`, `INSERT` or `CREATE TABLE`. */
  readonly command: string;
  /** The rows affected. Absent if the tag has no count, or if the count is that of the rows read from `output`. */
  readonly count?: number;
  readonly output?: { readonly columns: readonly ResultColumn[]; readonly rows: RowStream };
  /** What a rule's last SELECT gave, in a write without RETURNING. Only the simple protocol shows it. */
  readonly ruleOutput?: StatementResult['output'];
}

export interface PreparedStatement {
  /** `columns` is absent for a statement that gives no rows. */
  describe(): Task<{ readonly parameterTypes: readonly Oid[]; readonly columns?: readonly ResultColumn[] }>;
  /** For a query, just after `describe`: checks the privileges and makes the plan, without running it. */
  compile?(): void;
  /** Takes the locks and checks the privileges. Writes are complete on return; a SELECT runs as its rows are read. */
  execute(parameters: readonly Datum[], options?: ExecuteOptions): Task<StatementResult>;
}

export interface CommandContext extends ExecuteOptions {
  readonly session: Session;
  readonly text: string;
  /** For commands that hold a query or expressions, such as EXPLAIN, CALL and CREATE TABLE AS. */
  readonly environment: BindEnvironment;
  readonly parameters: readonly Datum[];
  /** Sent by the client, and not run by a function. */
  readonly topLevel: boolean;
}

/** A statement that is not a query. */
export interface Command<Statement> {
  run(statement: Statement, context: CommandContext): Task<StatementResult>;
  /** For a command that can give rows. */
  describe?(statement: Statement, context: CommandContext): Task<readonly ResultColumn[] | undefined>;
}

export type Commands = { readonly [Tag in NodeTag]?: Command<NodeOf<Tag>> };

/** How many texts a cache of prepared statements holds. */
export const KEPT_STATEMENTS = 256;
