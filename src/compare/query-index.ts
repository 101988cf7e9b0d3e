// Ties each result to the query behind it, through portals, cursors and statements prepared in SQL.
import type { Send } from '../replay/moves.ts';
import { parseLeniently } from '../replay/parse-leniently.ts';
import {
  type Portal,
  type Request,
  type ResultSource,
  resultSources,
  StatementTracker,
} from '../replay/statement-tracker.ts';
import type { Node } from '../sql/nodes.ts';
import { scanSql } from '../sql/scan.ts';
import type { BackendMessage } from '../wire/messages.ts';

export interface Query {
  readonly source: ResultSource;
  readonly node: Node | undefined;
  readonly text: string;
  /** Names one execution of the query: the step where it began, a dot, and its place in that step. */
  readonly origin: string;
  /** What gave it its parameters. */
  readonly portal: Portal | undefined;
  /** The result is one stretch of the query's rows: the next one, or any. */
  readonly batch?: 'next' | 'any';
}

type Named = Pick<Query, 'node' | 'text' | 'origin' | 'portal'> & { hasScrolled?: boolean };

export const NAMES_A_QUERY = /\b(declare|prepare|fetch|move)\b/i;

function textAfter(keyword: string, sql: string): string {
  return sql.slice(scanSql(sql).find(({ kind, text }) => kind === 'word' && text.toLowerCase() === keyword)?.end);
}

export class QueryIndex {
  readonly #statements = new StatementTracker();
  readonly #named = new Map<string, Named>();

  /** Call for every step, in the order sent. */
  track({ connection, index, messages, login }: Send): Request[] {
    if (login) this.#statements.forget(connection);
    return this.#statements.track(connection, index, messages);
  }

  /** Notes what the step described, where its queries are of no further interest. */
  pass(requests: readonly Request[], answer: readonly BackendMessage[]): void {
    if (requests.length > 1) resultSources(requests, answer);
  }

  /** One query for each result in the reference's answer. */
  queries(send: Send, requests: readonly Request[], answer: readonly BackendMessage[]): Query[] {
    let parsed = { sql: '', statements: parseLeniently('') };
    return resultSources(requests, answer).map((source, position) => {
      if (source.sql !== parsed.sql) parsed = { sql: source.sql, statements: parseLeniently(source.sql) };
      const { node, text = '' } = parsed.statements.at(source.ordinal) ?? {};
      const { portal, isBatch } = source;
      const origin = portal?.origin ?? `${send.index}.r${position}`;
      const isContinued = !origin.startsWith(`${send.index}.`);
      return this.#resolve(send.connection, {
        source,
        node,
        text,
        origin,
        portal,
        batch: isBatch || isContinued ? 'next' : undefined,
      });
    });
  }

  #resolve(connection: string, query: Query): Query {
    const { node, text } = query;
    if (!node) return query;
    if ('DeclareCursorStmt' in node) {
      const { portalname, query: inner } = node.DeclareCursorStmt;
      this.#named.set(`${connection} cursor ${portalname}`, { ...query, node: inner, text: textAfter('for', text) });
    } else if ('PrepareStmt' in node) {
      const { name, query: inner } = node.PrepareStmt;
      this.#named.set(`${connection} statement ${name}`, { ...query, node: inner, text: textAfter('as', text) });
    } else if ('ExecuteStmt' in node) {
      const prepared = this.#named.get(`${connection} statement ${node.ExecuteStmt.name}`);
      if (prepared) return { ...query, node: prepared.node, text: prepared.text };
    } else if ('FetchStmt' in node) {
      const { portalname, direction, howMany = 0, ismove } = node.FetchStmt;
      const cursor = this.#named.get(`${connection} cursor ${portalname}`);
      if (!cursor) return query;
      cursor.hasScrolled ||= direction !== 'FETCH_FORWARD' || howMany <= 0;
      if (!ismove) return { ...cursor, source: query.source, batch: cursor.hasScrolled ? 'any' : 'next' };
    }
    return query;
  }
}
