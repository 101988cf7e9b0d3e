import { once } from 'node:events';
import type { Server } from 'node:net';
import { UserError } from '../user-error.ts';
import { describeAddress, isSocketFolder, socketPath } from './server-address.ts';

export interface ListenAddress {
  /** A name, an IP address, or the folder of a Unix socket. */
  readonly host: string;
  /** 0 asks for any free port. */
  readonly port: number;
}

const LOOPBACK = '127.0.0.1';
const DEFAULT_SOCKET_PORT = 5432;

/** Reads `HOST:PORT`, `[IPV6]:PORT`, a bare `PORT` on loopback, or `/FOLDER[:PORT]` for a Unix socket. */
export function parseListenAddress(text: string): ListenAddress {
  const match = /^(?:(?:\[(.+)\]|(\/.*|[^:]*)):)?(\d{1,5})$/.exec(text);
  if (!match && isSocketFolder(text)) return { host: text, port: DEFAULT_SOCKET_PORT };
  if (!match || Number(match[3]) > 65535) {
    throw new UserError(`cannot listen on "${text}": give HOST:PORT, such as ${LOOPBACK}:6543`);
  }
  const host = match[1] ?? (match[2] || LOOPBACK);
  const port = Number(match[3]);
  return { host, port: isSocketFolder(host) ? port || DEFAULT_SOCKET_PORT : port };
}

/** Binds a server, and returns the address with the port that it got. */
export async function listenOn(server: Server, address: ListenAddress): Promise<ListenAddress> {
  const { host, port } = address;
  server.listen(isSocketFolder(host) ? { path: socketPath(host, port) } : { host, port });
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'the address is in use' : error.message;
    throw new UserError(`cannot listen on ${describeAddress(address)}: ${reason}`);
  });
  const bound = server.address();
  return typeof bound === 'object' && bound ? { host, port: bound.port } : address;
}

/** Whether only this machine can connect. A name other than `localhost` might resolve to anything. */
export function isLoopback(host: string): boolean {
  return isSocketFolder(host) || /^(localhost|127(\.\d{1,3}){3}|::1)$/i.test(host);
}
