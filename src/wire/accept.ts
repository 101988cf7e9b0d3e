// The server's side of a new connection: the TLS upgrade, the opening packet, and a SCRAM login.
import type { Socket } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { encodeBackend } from './backend.ts';
import { BodyReader } from './body-reader.ts';
import { FrameSocket } from './frame-socket.ts';
import { decodeFrontend } from './frontend.ts';
import type { BackendMessage, Message } from './messages.ts';
import { decodeOpening } from './opening.ts';
import { ProtocolError } from './protocol-error.ts';
import type { ScramVerifier } from './scram.ts';

const TLS_HANDSHAKE_RECORD = 0x16;

export interface AcceptedClient {
  /** After the login, take over `peer.socket` and the bytes that `peer.release()` returns, and resume the socket. */
  readonly peer: FrameSocket;
  readonly opening: Message<'Startup' | 'CancelRequest'>;
  /** Our certificate, if the connection is encrypted. */
  readonly certificate?: Buffer;
}

/**
 * Reads up to a client's Startup or CancelRequest. With `tls` it grants an SSLRequest or a direct TLS handshake.
 * Throws a ProtocolError or a ConnectionClosedError, and leaves closing the socket to the caller.
 */
export async function acceptClient(socket: Socket, tls?: SecureContext): Promise<AcceptedClient> {
  let peer = new FrameSocket(socket);
  let secure: TLSSocket | undefined;
  if (tls && (await peer.peekByte()) === TLS_HANDSHAKE_RECORD) {
    socket.unshift(peer.release());
    secure = await startTls(socket, tls);
    peer = new FrameSocket(secure);
  }
  const answered = new Set<string>();
  for (;;) {
    const opening = decodeOpening(await peer.openingPacket());
    if (opening.kind === 'Startup' || opening.kind === 'CancelRequest') {
      return { peer, opening, certificate: secure?.getX509Certificate()?.raw };
    }
    if (secure || answered.has(opening.kind)) throw new ProtocolError(`unexpected ${opening.kind}`);
    answered.add(opening.kind);
    if (opening.kind === 'SSLRequest' && tls) {
      if (peer.release().length > 0) throw new ProtocolError('received unencrypted data after SSL request');
      secure = await startTls(socket, tls, 'S');
      peer = new FrameSocket(secure);
    } else {
      peer.write(Buffer.from('N'));
    }
  }
}

async function startTls(socket: Socket, secureContext: SecureContext, consent?: string): Promise<TLSSocket> {
  const { TLSSocket } = await import('node:tls');
  if (consent) socket.write(consent);
  return new TLSSocket(socket, { isServer: true, secureContext, ALPNProtocols: ['postgresql'] });
}

/** Runs a SCRAM exchange up to, and not including, AuthenticationOk. Tells whether the client knew the password. */
export async function challengeWithScram(client: AcceptedClient, verifier: ScramVerifier): Promise<boolean> {
  const [{ ScramServer }, { certificateBinding }] = await Promise.all([
    import('./scram.ts'),
    import('./channel-binding.ts'),
  ]);
  const scram = new ScramServer(verifier, client.certificate && certificateBinding(client.certificate));
  const initial = new BodyReader(await ask(client, { kind: 'AuthenticationSASL', mechanisms: scram.mechanisms }));
  const serverFirst = scram.first(initial.string(), initial.value()?.toString() ?? '');
  const clientFinal = await ask(client, { kind: 'AuthenticationSASLContinue', data: Buffer.from(serverFirst) });
  const serverFinal = scram.final(clientFinal.toString());
  if (serverFinal === undefined) return false;
  client.peer.write(encodeBackend([{ kind: 'AuthenticationSASLFinal', data: Buffer.from(serverFinal) }]));
  return true;
}

export async function askForPassword(client: AcceptedClient): Promise<string> {
  return new BodyReader(await ask(client, { kind: 'AuthenticationCleartextPassword' })).string();
}

/** Sends an authentication request, and returns the body of the client's response. */
async function ask({ peer }: AcceptedClient, request: BackendMessage): Promise<Buffer> {
  peer.write(encodeBackend([request]));
  const response = decodeFrontend(await peer.frame());
  if (response.kind === 'AuthenticationResponse') return response.data;
  throw new ProtocolError(`expected an authentication response, got ${response.kind}`);
}
