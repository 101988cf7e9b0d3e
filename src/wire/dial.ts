// Opens the socket to a server, with TLS as libpq's sslmode asks.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, isIP, type Socket } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { directReads } from './direct-reads.ts';
import { FrameSocket } from './frame-socket.ts';
import type { BackendKey } from './messages.ts';
import { encodeOpening } from './opening.ts';
import { ProtocolError } from './protocol-error.ts';
import { isSocketFolder, type ServerAddress, socketPath } from './server-address.ts';

const DEFAULT_CONNECT_SECONDS = 30;

export interface DialledServer {
  readonly peer: FrameSocket;
  /** The server's certificate, if the connection is encrypted. */
  readonly certificate?: Buffer;
}

type Encryption = 'none' | 'if-offered' | 'required';

class TlsError extends Error {}

/**
 * Connects and runs `greet`, all within the address's time limit. As in libpq, `allow` and `prefer` try once more
 * with the other kind of connection if TLS fails, or if `isRefusal` says that the server turned this kind away.
 */
export async function dial<Result>(
  address: ServerAddress,
  greet: (server: DialledServer) => Promise<Result>,
  isRefusal: (error: unknown) => boolean = () => false,
): Promise<Result> {
  const mode = isSocketFolder(address.host) ? 'disable' : address.sslMode;
  if (mode === 'disable') return attempt(address, 'none', greet);
  if (mode !== 'allow' && mode !== 'prefer') return attempt(address, 'required', greet);
  let wasEncrypted = false;
  try {
    return await attempt(address, mode === 'allow' ? 'none' : 'if-offered', (server) => {
      wasEncrypted = server.certificate !== undefined;
      return greet(server);
    });
  } catch (error) {
    if (error instanceof TlsError) return attempt(address, 'none', greet);
    if (!isRefusal(error) || (mode === 'prefer' && !wasEncrypted)) throw error;
    return attempt(address, wasEncrypted ? 'none' : 'required', greet).catch((second) => {
      throw second instanceof TlsError ? error : second;
    });
  }
}

async function attempt<Result>(
  address: ServerAddress,
  encryption: Encryption,
  greet: (server: DialledServer) => Promise<Result>,
): Promise<Result> {
  const socket = openSocket(address);
  const seconds = address.connectTimeoutSeconds ?? DEFAULT_CONNECT_SECONDS;
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${seconds} s`)), seconds * 1000);
  });
  try {
    return await Promise.race([timeout, negotiate(socket, address, encryption).then(greet)]);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

function openSocket({ host: name, hostAddress: host = name, port }: ServerAddress): Socket {
  const place = isSocketFolder(host) ? { path: socketPath(host, port) } : { host, port, noDelay: true };
  const socket: Socket = connect({ ...place, onread: directReads(() => socket) });
  return socket;
}

async function negotiate(socket: Socket, address: ServerAddress, encryption: Encryption): Promise<DialledServer> {
  await once(socket, 'connect');
  const plain = new FrameSocket(socket);
  if (encryption === 'none') return { peer: plain };
  plain.write(encodeOpening({ kind: 'SSLRequest' }));
  await plain.peekByte();
  const answer = plain.release().toString('latin1');
  if (answer === 'S') return startTls(socket, address);
  if (answer !== 'N') throw new ProtocolError("the answer to an SSLRequest is not PostgreSQL's protocol");
  if (encryption === 'required') throw new TlsError(`the server does not offer TLS, and sslmode is ${address.sslMode}`);
  return { peer: new FrameSocket(socket) };
}

async function startTls(socket: Socket, address: ServerAddress): Promise<DialledServer> {
  const tls = await import('node:tls');
  const { host, sslMode } = address;
  const useSystemRoots = address.sslRootCert === 'system';
  const ca = useSystemRoots ? undefined : readTlsFile(address.sslRootCert, 'root.crt');
  const secure = tls.connect({
    socket,
    ca,
    cert: readTlsFile(address.sslCert, 'postgresql.crt'),
    key: readTlsFile(address.sslKey, 'postgresql.key'),
    servername: isIP(host) ? undefined : host,
    // As in libpq, a root certificate turns verification on in every mode.
    rejectUnauthorized: sslMode.startsWith('verify') || useSystemRoots || ca !== undefined,
    checkServerIdentity: (_, certificate) =>
      sslMode === 'verify-full' ? tls.checkServerIdentity(host, certificate) : undefined,
  });
  if (sslMode === 'verify-ca' && !ca) {
    secure.destroy();
    throw new Error("sslmode verify-ca needs the authority's certificate in sslrootcert");
  }
  await once(secure, 'secureConnect').catch((error: Error) => {
    throw new TlsError(`TLS failed: ${error.message}`);
  });
  return { peer: new FrameSocket(secure), certificate: secure.getPeerCertificate().raw };
}

function readTlsFile(named: string | undefined, defaultName: string): Buffer | undefined {
  const file = named ?? join(homedir(), '.postgresql', defaultName);
  return named !== undefined || existsSync(file) ? readFileSync(file) : undefined;
}

/** Resolves once the server has taken the request, which it shows by closing the connection. */
export function sendCancelRequest(address: ServerAddress, { processId, secret }: BackendKey): Promise<void> {
  return dial(address, async ({ peer }) => {
    peer.write(encodeOpening({ kind: 'CancelRequest', processId, secret }));
    await peer.peekByte().catch(() => undefined);
    peer.socket.destroy();
  });
}
