// In the extended protocol, the SQL, the column descriptions and the rows of one result can be in three different
// steps. This follows a connection's statements and portals, so that each result can be tied to all three.
import type { BackendMessage, ColumnDescription, FrontendMessage, Message, WireValue } from '../wire/messages.ts';

export interface Prepared {
  readonly sql: string;
  parameterTypes: readonly number[];
  columns?: readonly ColumnDescription[];
}

export interface Portal {
  readonly statement: Prepared;
  readonly bind: Message<'Bind'>;
  /** Where it was bound: the step, and the message's place in it. */
  readonly origin: string;
  columns?: readonly ColumnDescription[];
}

export interface Request {
  readonly message: FrontendMessage;
  readonly statement?: Prepared;
  readonly portal?: Portal;
}

/** Where one result of an answer comes from. */
export interface ResultSource {
  readonly sql: string;
  /** Which of the statements in `sql`. */
  readonly ordinal: number;
  readonly columns?: readonly ColumnDescription[];
  readonly portal?: Portal;
  /** Whether an Execute with a row limit asked for it. */
  readonly isBatch: boolean;
}

export type Row = readonly WireValue[];

export class StatementTracker {
  readonly #connections = new Map<string, { statements: Map<string, Prepared>; portals: Map<string, Portal> }>();

  /** Call in the order sent. */
  track(connection: string, index: number, messages: readonly FrontendMessage[]): Request[] {
    if (messages.length === 1 && messages[0].kind === 'Query') return [{ message: messages[0] }];
    const known = this.#connections.get(connection) ?? { statements: new Map(), portals: new Map() };
    this.#connections.set(connection, known);
    return messages.map((message, position) =>
      resolve(message, known.statements, known.portals, `${index}.${position}`),
    );
  }

  forget(connection: string): void {
    this.#connections.delete(connection);
  }
}

function resolve(
  message: FrontendMessage,
  statements: Map<string, Prepared>,
  portals: Map<string, Portal>,
  origin: string,
): Request {
  const onPortal = (name: string) => ({ message, portal: portals.get(name), statement: portals.get(name)?.statement });
  switch (message.kind) {
    case 'Parse':
      statements.set(message.statement, { sql: message.sql, parameterTypes: message.types });
      return { message, statement: statements.get(message.statement) };
    case 'Bind': {
      const statement = statements.get(message.statement) ?? { sql: '', parameterTypes: [] };
      portals.set(message.portal, { statement, bind: message, origin });
      return onPortal(message.portal);
    }
    case 'Execute':
      return onPortal(message.portal);
    case 'Describe':
      return message.target === 'portal'
        ? onPortal(message.name)
        : { message, statement: statements.get(message.name) };
    case 'Close':
      (message.target === 'portal' ? portals : statements).delete(message.name);
      return { message };
    default:
      return { message };
  }
}

/** The SQL that the requests parse, bind or run. */
export function sqlOf(requests: readonly Request[]): string {
  const texts: string[] = [];
  for (const { message, statement } of requests) {
    const sql = message.kind === 'Query' ? message.sql : statement?.sql;
    if (sql && sql !== texts.at(-1)) texts.push(sql);
  }
  return texts.join(';\n');
}

export function endsResult({ kind }: BackendMessage): boolean {
  return kind === 'CommandComplete' || kind === 'PortalSuspended' || kind === 'EmptyQueryResponse';
}

/** One source for each message that ends a result. Call once for each step, as it also notes what was described. */
export function resultSources(requests: readonly Request[], answer: readonly BackendMessage[]): ResultSource[] {
  const sources: ResultSource[] = [];
  const askers = requests.filter(
    ({ message: { kind } }) => kind === 'Query' || kind === 'Execute' || kind === 'Describe',
  );
  let columns: readonly ColumnDescription[] | undefined;
  let ordinal = 0;
  let position = 0;
  for (const reply of answer) {
    const { message, statement, portal } = askers[position] ?? {};
    if (message?.kind === 'Describe') {
      if (reply.kind === 'ParameterDescription' && statement) statement.parameterTypes = reply.types;
      const described = portal ?? statement;
      if (reply.kind === 'RowDescription' && described) described.columns = reply.columns;
      if (reply.kind === 'RowDescription' || reply.kind === 'NoData') position++;
    } else if (message?.kind === 'Execute' && endsResult(reply)) {
      sources.push({
        sql: statement?.sql ?? '',
        ordinal: 0,
        columns: portal?.columns ?? statement?.columns,
        portal,
        isBatch: message.maxRows > 0,
      });
      position++;
    } else if (message?.kind === 'Query') {
      if (reply.kind === 'RowDescription') columns = reply.columns;
      if (endsResult(reply)) {
        sources.push({ sql: message.sql, ordinal: ordinal++, columns, isBatch: false });
        columns = undefined;
      }
      if (reply.kind === 'ReadyForQuery') [position, ordinal] = [position + 1, 0];
    }
  }
  return sources;
}

/** The rows of each result, in step with `resultSources`. */
export function resultRows(answer: readonly BackendMessage[]): Row[][] {
  const results: Row[][] = [];
  let rows: Row[] = [];
  for (const message of answer) {
    if (message.kind === 'DataRow') rows.push(message.values);
    else if (endsResult(message)) {
      results.push(rows);
      rows = [];
    }
  }
  return results;
}
