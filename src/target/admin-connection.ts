import type { Connection } from '../wire/connection.ts';
import type { BackendMessage } from '../wire/messages.ts';
import type { ServerAddress } from '../wire/server-address.ts';
import { connectPatiently } from './connect-patiently.ts';

const DEFAULT_LIMIT_MS = 60_000;

/** The server answered with an error. Any other failure means that it did not answer. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
}

interface PendingQuery {
  readonly rows: string[][];
  error?: Error;
  settle(): void;
}

/** The harness's own statements: simple queries, one at a time, each with a time limit. */
export class AdminConnection {
  #pending: PendingQuery | undefined;
  #loss: Error | undefined;

  private constructor(
    readonly connection: Connection,
    private readonly limitMs: number,
  ) {
    connection.listen({ message: (message) => this.#receive(message), close: (cause) => this.#lose(cause) });
  }

  static async open(address: ServerAddress, limitMs = DEFAULT_LIMIT_MS): Promise<AdminConnection> {
    const connectTimeoutSeconds = address.connectTimeoutSeconds ?? Math.min(10, limitMs / 1000);
    return new AdminConnection(await connectPatiently({ ...address, connectTimeoutSeconds }), limitMs);
  }

  /** Some servers take one connection at a time, so none is kept open between uses. */
  static async use<Result>(
    address: ServerAddress,
    work: (admin: AdminConnection) => Promise<Result>,
    limitMs?: number,
  ): Promise<Result> {
    const admin = await AdminConnection.open(address, limitMs);
    return work(admin).finally(() => admin.close());
  }

  query(sql: string): Promise<string[][]> {
    if (this.#loss) return Promise.reject(this.#loss);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#lose(new Error(`no answer within ${this.limitMs / 1000} s`)), this.limitMs);
      const pending: PendingQuery = {
        rows: [],
        settle: () => {
          clearTimeout(timer);
          this.#pending = undefined;
          if (pending.error) reject(pending.error);
          else resolve(pending.rows);
        },
      };
      this.#pending = pending;
      this.connection.send([{ kind: 'Query', sql }]);
    });
  }

  /** The first column, or undefined if the server refuses the statement. */
  async tryColumn(sql: string): Promise<string[] | undefined> {
    try {
      return (await this.query(sql)).map(([first]) => first);
    } catch (error) {
      if (error instanceof RefusedError) return undefined;
      throw error;
    }
  }

  close(): void {
    this.connection.close();
  }

  #receive(message: BackendMessage): void {
    const pending = this.#pending;
    if (!pending) return;
    if (message.kind === 'DataRow') pending.rows.push(message.values.map((value) => value?.toString() ?? ''));
    else if (message.kind === 'ErrorResponse') pending.error ??= new RefusedError(message.fields.M);
    else if (message.kind === 'ReadyForQuery') pending.settle();
  }

  #lose(cause = new Error('the server closed the connection')): void {
    this.#loss ??= cause;
    this.connection.socket.destroy();
    if (!this.#pending) return;
    this.#pending.error = cause;
    this.#pending.settle();
  }
}
