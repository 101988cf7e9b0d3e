import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { type ListenAddress, listenOn } from '../../wire/listen-address.ts';
import type { Cluster } from './cluster.ts';
import { terminatedByAdministrator } from './cluster-access.ts';
import { Connection } from './protocol/connection.ts';
import { type LoginPolicy, logIn } from './protocol/login.ts';

export interface ListenerOptions extends LoginPolicy {
  readonly maxConnections: number;
  readonly maxMessageBytes: number;
}

/** Accepts a cluster's clients. */
export class Listener {
  private readonly server = createServer({ noDelay: true, keepAlive: true, allowHalfOpen: true }, (socket) =>
    this.accept(socket),
  );
  private readonly sockets = new Set<Socket>();
  private readonly connections = new Map<Connection, Promise<void>>();
  private isClosing = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly options: ListenerOptions,
  ) {
    // Past the limit on sessions there must still be room to refuse politely, and to cancel.
    this.server.maxConnections = 2 * options.maxConnections + 16;
  }

  async listen(address: ListenAddress): Promise<ListenAddress> {
    const bound = await listenOn(this.server, address);
    // A failure to accept one client, as when descriptors run out, must not end the server.
    this.server.on('error', (error) => console.error(`pgparity: ${error.message}`));
    return bound;
  }

  /** Ends every session, after any commit that is under way. */
  async close(): Promise<void> {
    this.isClosing = true;
    const closed = once(this.server.close(), 'close');
    for (const connection of this.connections.keys()) connection.terminate(terminatedByAdministrator());
    await Promise.all(this.connections.values());
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private async accept(socket: Socket): Promise<void> {
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    const login = await logIn(this.cluster, socket, this.options);
    if (!login || this.isClosing) return;
    const connection = new Connection(this.cluster, login, this.options.maxMessageBytes);
    const closed = connection.run();
    this.connections.set(connection, closed);
    await closed;
    this.connections.delete(connection);
  }
}
