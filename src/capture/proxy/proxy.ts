// A listener that passes PostgreSQL clients to an upstream server and reports their traffic as capture events.
// It knows nothing of files: `record` writes the events down, and another user may act on them live.
import { createServer, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { type AcceptedClient, acceptClient } from '../../wire/accept.ts';
import { encodeBackend } from '../../wire/backend.ts';
import { ConnectError } from '../../wire/connection.ts';
import { sendCancelRequest } from '../../wire/dial.ts';
import { ConnectionClosedError, type FrameSocket } from '../../wire/frame-socket.ts';
import { type ListenAddress, listenOn } from '../../wire/listen-address.ts';
import { LoginRefusedError } from '../../wire/login.ts';
import { type BackendKey, type BackendMessage, fatalError, type Message } from '../../wire/messages.ts';
import { ProtocolError } from '../../wire/protocol-error.ts';
import type { ServerAddress } from '../../wire/server-address.ts';
import type { CaptureEvent, SetupEvent } from '../events.ts';
import { isSecret } from '../message-codecs.ts';
import { Backlog } from './backlog.ts';
import { type Login, relayLogin } from './login-relay.ts';
import { closeAfterWriting, relayTraffic } from './traffic-relay.ts';
import { Transcriber } from './transcriber.ts';

export interface ProxyOptions {
  readonly listen: ListenAddress;
  readonly upstream: ServerAddress;
  /** Offers TLS to clients. */
  readonly tls?: SecureContext;
  /** Gets no login exchange and no cancel key, but SQL as it was sent, with any password in it. */
  onEvent(event: CaptureEvent): void;
  /** Something went wrong with one connection. The others go on. */
  onProblem(message: string): void;
}

export interface RunningProxy {
  readonly address: ListenAddress;
  /** Stops listening, lets clients finish for up to `graceMs`, and then cuts them off. */
  close(graceMs?: number): Promise<void>;
}

/** As PostgreSQL's authentication_timeout. */
const LOGIN_TIMEOUT_MS = 60_000;

export async function startProxy(options: ProxyOptions): Promise<RunningProxy> {
  const clients = new ProxiedClients(options);
  const listener = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => void clients.serve(socket));
  const address = await listenOn(listener, options.listen);
  listener.on('error', (error) => options.onProblem(`cannot accept a client: ${error.message}`));
  return {
    address,
    async close(graceMs = 0) {
      const timer = setTimeout(() => clients.cutOff(), graceMs);
      await new Promise((resolve) => listener.close(resolve));
      await clients.finished();
      clearTimeout(timer);
    },
  };
}

class ProxiedClients {
  readonly #startedAt = performance.now();
  readonly #backlog = new Backlog();
  readonly #sockets = new Set<Socket>();
  readonly #relays = new Set<Promise<void>>();
  readonly #connectionsByKey = new Map<string, number>();
  #connectionCount = 0;
  #isCutOff = false;

  constructor(private readonly options: ProxyOptions) {}

  async serve(socket: Socket): Promise<void> {
    this.#track(socket);
    const deadline = setTimeout(() => socket.destroy(), LOGIN_TIMEOUT_MS).unref();
    let client: AcceptedClient | undefined;
    try {
      client = await acceptClient(socket, this.options.tls);
      if (client.opening.kind === 'CancelRequest') {
        await this.#cancel(client.opening);
        closeAfterWriting(client.peer.socket);
      } else {
        this.#open(client, client.opening, await relayLogin(client, client.opening, this.options.upstream));
      }
    } catch (error) {
      this.#turnAway(client, socket, error);
    } finally {
      clearTimeout(deadline);
    }
  }

  cutOff(): void {
    this.#isCutOff = true;
    for (const socket of this.#sockets) socket.destroy();
  }

  async finished(): Promise<void> {
    await Promise.all(this.#relays);
    this.cutOff();
  }

  #track(socket: Socket): void {
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
  }

  #now(): number {
    return Math.floor(performance.now() - this.#startedAt);
  }

  /** Every event goes through the one backlog, which is what keeps the order across connections true. */
  #report(event: Exclude<CaptureEvent, SetupEvent>): void {
    this.#backlog.add(event.connection, 0, () => this.options.onEvent(event));
  }

  #open(client: AcceptedClient, { version, parameters }: Message<'Startup'>, { server, greeting }: Login): void {
    if (this.#isCutOff) {
      server.peer.socket.destroy();
      return;
    }
    const connection = ++this.#connectionCount;
    const key = greeting.find((message) => message.kind === 'BackendKeyData');
    if (key && !server.peer.socket.closed) {
      this.#connectionsByKey.set(keyText(key), connection);
      server.peer.socket.once('close', () => this.#connectionsByKey.delete(keyText(key)));
    }
    this.#track(server.peer.socket);
    const told = greeting.slice(0, -1).filter((message) => !isSecret(message));
    const processId = key?.processId ?? 0;
    this.#report({ kind: 'open', connection, at: this.#now(), version, parameters, processId, greeting: told });
    const relay = this.#relay(connection, client.peer, server.peer).then(() => void this.#relays.delete(relay));
    this.#relays.add(relay);
  }

  /** Resolves once the connection's last event has been reported. */
  #relay(connection: number, client: FrameSocket, server: FrameSocket): Promise<void> {
    const { onEvent, onProblem } = this.options;
    const transcriber = new Transcriber(connection, onEvent, (side, error) => {
      onProblem(`closed connection ${connection}, whose ${side} broke the protocol: ${reasonOf(error)}`);
      ({ client, server })[side].socket.destroy();
    });
    return new Promise((resolve) => {
      relayTraffic(client, server, {
        chunk: (side, bytes) => {
          const at = this.#now();
          this.#backlog.add(connection, bytes.length, () => transcriber.read(side, bytes, at));
        },
        close: (firstToEnd) => {
          const [at, by] = [this.#now(), this.#isCutOff ? 'recorder' : firstToEnd] as const;
          this.#backlog.add(connection, 0, () => {
            onEvent({ kind: 'close', connection, at, by: transcriber.endedBy ?? by });
            resolve();
          });
        },
      });
    });
  }

  async #cancel(key: BackendKey): Promise<void> {
    const connection = this.#connectionsByKey.get(keyText(key));
    if (connection === undefined) return;
    this.#report({ kind: 'cancel', connection, at: this.#now() });
    await sendCancelRequest(this.options.upstream, key);
  }

  #turnAway(client: AcceptedClient | undefined, plainSocket: Socket, error: unknown): void {
    const socket = client?.peer.socket ?? plainSocket;
    const response = this.#refusal(error, client !== undefined);
    if (response && socket.writable) socket.write(encodeBackend([response]));
    closeAfterWriting(socket);
  }

  #refusal(error: unknown, hasOpened: boolean): BackendMessage | undefined {
    // Port probes hang up, and so does psql when it has to prompt for a password.
    if (error instanceof ConnectionClosedError && error.isOrderly) return undefined;
    if (error instanceof LoginRefusedError) return { kind: 'ErrorResponse', fields: error.fields };
    const isClientFault = !hasOpened || error instanceof ProtocolError || error instanceof ConnectionClosedError;
    const problem = isClientFault
      ? `a login failed: ${reasonOf(error)}`
      : new ConnectError(this.options.upstream, error).message;
    this.options.onProblem(problem);
    return fatalError(isClientFault ? '08P01' : '08006', `pgparity: ${problem}`);
  }
}

function keyText({ processId, secret }: BackendKey): string {
  return `${processId}/${secret.toString('hex')}`;
}

function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
