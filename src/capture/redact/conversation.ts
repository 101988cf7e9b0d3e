// A binary value means nothing without its type, and an answer does not say which statement it answers. This follows
// one connection's messages just far enough to tell both.
import { type BackendMessage, type FrontendMessage, formatAt } from '../../wire/messages.ts';
import type { RedactedSql } from './sql-text.ts';

type Reading = Omit<RedactedSql, 'sql'>;

export interface KnownStatement extends Reading {
  parameterTypes: readonly number[];
  columnTypes: readonly number[];
}

/** A request whose answer has not ended. */
interface Awaited {
  readonly kind: 'Query' | 'Describe' | 'Execute' | 'Sync';
  readonly statement: KnownStatement;
  resultFormats: readonly number[];
}

const NO_READING: Reading = { isCatalogQuery: false, keptParameters: [] };

function unknownStatement({ isCatalogQuery, keptParameters } = NO_READING): KnownStatement {
  return { isCatalogQuery, keptParameters, parameterTypes: [], columnTypes: [] };
}

export class Conversation {
  readonly #statements = new Map<string, KnownStatement>();
  readonly #portals = new Map<string, Omit<Awaited, 'kind'>>();
  #awaited: Awaited[] = [];

  statement(name: string): KnownStatement {
    return this.#statements.get(name) ?? unknownStatement();
  }

  /** The statement that the next row answers. */
  get answering(): KnownStatement {
    return this.#awaited[0]?.statement ?? unknownStatement();
  }

  resultFormat(column: number): number {
    return formatAt(this.#awaited[0]?.resultFormats ?? [], column);
  }

  sent(message: FrontendMessage, reading = NO_READING): void {
    const unbound = { statement: unknownStatement(reading), resultFormats: [] };
    switch (message.kind) {
      case 'Parse':
        this.#statements.set(message.statement, { ...unbound.statement, parameterTypes: message.types });
        break;
      case 'Bind':
        this.#portals.set(message.portal, {
          statement: this.statement(message.statement),
          resultFormats: message.resultFormats,
        });
        break;
      case 'Close':
        (message.target === 'portal' ? this.#portals : this.#statements).delete(message.name);
        break;
      case 'Describe': {
        const statement =
          message.target === 'portal' ? this.#portals.get(message.name)?.statement : this.statement(message.name);
        this.#awaited.push({ kind: 'Describe', ...unbound, ...(statement && { statement }) });
        break;
      }
      case 'Execute':
        this.#awaited.push({ kind: 'Execute', ...(this.#portals.get(message.portal) ?? unbound) });
        break;
      case 'Query':
      case 'FunctionCall':
        this.#awaited.push({ kind: 'Query', ...unbound });
        break;
      case 'Sync':
        this.#awaited.push({ kind: 'Sync', ...unbound });
        break;
    }
  }

  received(message: BackendMessage): void {
    const current = this.#awaited[0];
    if (!current) return;
    switch (message.kind) {
      case 'ParameterDescription':
        current.statement.parameterTypes = message.types;
        break;
      case 'RowDescription':
        current.statement.columnTypes = message.columns.map(({ typeOid }) => typeOid);
        current.resultFormats = message.columns.map(({ format }) => format);
        this.#finish('Describe');
        break;
      case 'NoData':
        this.#finish('Describe');
        break;
      case 'CommandComplete':
      case 'PortalSuspended':
      case 'EmptyQueryResponse':
        this.#finish('Execute');
        break;
      case 'CopyInResponse':
        // The server ignores a Sync that arrives during COPY.
        if (current.kind === 'Execute' && this.#awaited[1]?.kind === 'Sync') this.#awaited.splice(1, 1);
        break;
      case 'ReadyForQuery':
        this.#awaited = this.#awaited.slice(
          this.#awaited.findIndex(({ kind }) => kind === 'Sync' || kind === 'Query') + 1,
        );
        break;
    }
  }

  #finish(kind: Awaited['kind']): void {
    if (this.#awaited[0].kind === kind) this.#awaited.shift();
  }
}
