import type { Socket } from 'node:net';
import { UserError } from '../user-error.ts';
import { decodeBackend } from './backend.ts';
import { type DialledServer, dial, sendCancelRequest } from './dial.ts';
import { FrameReader } from './frame-reader.ts';
import { encodeFrontend } from './frontend.ts';
import { authenticate, isHostRefusal, LoginRefusedError, nextLoginMessage } from './login.ts';
import { type BackendMessage, type FrontendMessage, type NoticeFields, type Pairs, PROTOCOL_3_0 } from './messages.ts';
import { encodeOpening } from './opening.ts';
import { ProtocolError } from './protocol-error.ts';
import { describeAddress, type ServerAddress } from './server-address.ts';

export interface ConnectOptions {
  /** Further Startup parameters. They win over the address's, except for the user and the database. */
  readonly parameters?: Pairs;
  readonly protocolVersion?: number;
  readonly maxMessageBytes?: number;
}

export interface ConnectionListener {
  message(message: BackendMessage): void;
  /** Called once. The cause is a ProtocolError if the server sent bytes that cannot be framed. */
  close(cause?: Error): void;
}

/** No session could be started. `fields` holds the server's ErrorResponse, if it sent one. */
export class ConnectError extends UserError {
  readonly fields: NoticeFields | undefined;

  constructor(address: ServerAddress, cause: unknown) {
    const reason = cause instanceof AggregateError ? cause.errors[0] : cause;
    super(`cannot connect to ${describeAddress(address)}: ${reason instanceof Error ? reason.message : reason}`, {
      cause,
    });
    this.fields = cause instanceof LoginRefusedError ? cause.fields : undefined;
  }
}

/** Connects, logs in and reads up to the first ReadyForQuery. Throws a ConnectError. */
export async function connect(address: ServerAddress, options: ConnectOptions = {}): Promise<Connection> {
  try {
    return await dial(address, (server) => startSession(server, address, options), isHostRefusal);
  } catch (error) {
    throw new ConnectError(address, error);
  }
}

async function startSession(server: DialledServer, address: ServerAddress, options: ConnectOptions) {
  const version = options.protocolVersion ?? PROTOCOL_3_0;
  server.peer.write(encodeOpening({ kind: 'Startup', version, parameters: startupParameters(address, options) }));
  const greeting: BackendMessage[] = [];
  while (greeting.at(-1)?.kind !== 'ReadyForQuery') {
    const message = await nextLoginMessage(server);
    if (message.kind.startsWith('Authentication')) await authenticate(server, message, address);
    else greeting.push(message);
  }
  const frames = new FrameReader(options.maxMessageBytes);
  frames.push(server.peer.release());
  return new Connection(address, greeting, server.peer.socket, frames);
}

function startupParameters(address: ServerAddress, { parameters = [] }: ConnectOptions): Pairs {
  const merged = new Map<string, string>();
  if (address.options) merged.set('options', address.options);
  if (address.applicationName) merged.set('application_name', address.applicationName);
  for (const [name, value] of parameters) merged.set(name, value);
  // PGOPTIONS may route the login, so a recorded client's own options are added to it.
  const own = parameters.find(([name]) => name === 'options')?.[1];
  if (address.options && own && !own.includes(address.options)) merged.set('options', `${address.options} ${own}`);
  return [...merged.set('user', address.user).set('database', address.database)];
}

/** A logged-in client connection that sends and receives messages and leaves their meaning to its user. */
export class Connection {
  constructor(
    readonly address: ServerAddress,
    /** What the server sent apart from authentication, up to and including its first ReadyForQuery. */
    readonly greeting: readonly BackendMessage[],
    /** For backpressure: `pause()`, `resume()` and the `drain` event. */
    readonly socket: Socket,
    private readonly frames: FrameReader,
  ) {}

  /** The value that the server reported for a setting at the start. */
  initialSetting(name: string): string | undefined {
    for (const message of this.greeting) {
      if (message.kind === 'ParameterStatus' && message.name === name) return message.value;
    }
    return undefined;
  }

  /** Starts reading. Call it once; nothing that arrived earlier is lost. */
  listen(listener: ConnectionListener): void {
    let cause: Error | undefined;
    const deliver = () => {
      try {
        for (let frame = this.frames.next(); frame; frame = this.frames.next()) listener.message(decodeBackend(frame));
      } catch (error) {
        if (!(error instanceof ProtocolError)) throw error;
        cause = error;
        this.socket.destroy();
      }
    };
    deliver();
    if (this.socket.closed) {
      listener.close(cause);
      return;
    }
    this.socket.on('data', (chunk: Buffer) => {
      this.frames.push(chunk);
      deliver();
    });
    this.socket.on('error', (error) => {
      cause ??= error;
    });
    this.socket.once('close', () => listener.close(cause)).resume();
  }

  /** Returns false when the socket's queue is full. */
  send(messages: readonly FrontendMessage[]): boolean {
    return this.socket.write(encodeFrontend(messages));
  }

  /** Asks the server, on another connection, to cancel what this one is running. */
  async cancel(): Promise<void> {
    const key = this.greeting.find((message) => message.kind === 'BackendKeyData');
    if (key) await sendCancelRequest(this.address, key);
  }

  /** Says goodbye, and does not wait for a server that would keep the connection open. */
  close(): void {
    if (this.socket.writable) this.send([{ kind: 'Terminate' }]);
    this.socket.destroy();
  }
}
