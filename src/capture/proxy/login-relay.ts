// Logs a client in to the upstream server with the client's own credentials.
//
// Usually the exchange is simply passed along, and the proxy learns no password. SCRAM with TLS on both legs cannot
// be: a client that binds to the channel binds to our certificate, which the server rejects, and if we hide the offer
// to bind, the client says so (`y,,`) and the server rejects that as a downgrade. There we run two logins. We check
// the client ourselves if the upstream URL gave us this user's password, and otherwise ask for it inside TLS.
import { type AcceptedClient, askForPassword, challengeWithScram } from '../../wire/accept.ts';
import { encodeBackend } from '../../wire/backend.ts';
import { type DialledServer, dial } from '../../wire/dial.ts';
import { decodeFrontend } from '../../wire/frontend.ts';
import { authenticate, isHostRefusal, LoginRefusedError, nextLoginMessage, respond } from '../../wire/login.ts';
import { type BackendMessage, fatalError, type Message } from '../../wire/messages.ts';
import { encodeOpening } from '../../wire/opening.ts';
import { ProtocolError } from '../../wire/protocol-error.ts';
import { createVerifier, SCRAM_PLUS } from '../../wire/scram.ts';
import type { ServerAddress } from '../../wire/server-address.ts';

export interface Login {
  readonly server: DialledServer;
  /** The server's messages apart from authentication, up to and including its first ReadyForQuery. */
  readonly greeting: readonly BackendMessage[];
}

/** Throws a LoginRefusedError with the ErrorResponse that the client is still to be sent. */
export async function relayLogin(
  client: AcceptedClient,
  startup: Message<'Startup'>,
  upstream: ServerAddress,
): Promise<Login> {
  const { server, greeting, request } = await dial(upstream, (dialled) => sendStartup(dialled, startup), isHostRefusal);
  const hangUp = () => server.peer.socket.destroy();
  client.peer.socket.once('close', hangUp);
  try {
    client.peer.write(encodeBackend(greeting));
    if (needsTwoLogins(client, request, upstream)) {
      const user = new Map(startup.parameters).get('user') ?? '';
      const password = await obtainPassword(client, user, upstream);
      await authenticate(server, request, { user, password, channelBinding: upstream.channelBinding });
    } else {
      await passExchange(client, server, request);
    }
    client.peer.write(encodeBackend([{ kind: 'AuthenticationOk' }]));
    const negotiated = greeting.length;
    while (greeting.at(-1)?.kind !== 'ReadyForQuery') greeting.push(await nextLoginMessage(server));
    client.peer.write(encodeBackend(greeting.slice(negotiated)));
    return { server, greeting };
  } catch (error) {
    hangUp();
    throw error;
  } finally {
    client.peer.socket.off('close', hangUp);
  }
}

async function sendStartup(server: DialledServer, startup: Message<'Startup'>) {
  server.peer.write(encodeOpening(startup));
  const greeting: BackendMessage[] = [];
  for (;;) {
    const message = await nextLoginMessage(server);
    if (message.kind.startsWith('Authentication')) return { server, greeting, request: message };
    greeting.push(message);
  }
}

function needsTwoLogins(client: AcceptedClient, request: BackendMessage, upstream: ServerAddress): boolean {
  const offersBinding = request.kind === 'AuthenticationSASL' && request.mechanisms.includes(SCRAM_PLUS);
  return upstream.channelBinding === 'require' || (offersBinding && client.certificate !== undefined);
}

async function obtainPassword(client: AcceptedClient, user: string, upstream: ServerAddress): Promise<string> {
  if (user !== upstream.user || upstream.password === undefined) {
    if (client.certificate) return askForPassword(client);
    throw new Error(`channel_binding is require, so user "${user}" must connect with TLS`);
  }
  if (await challengeWithScram(client, createVerifier(upstream.password))) return upstream.password;
  throw new LoginRefusedError(fatalError('28P01', `password authentication failed for user "${user}"`).fields);
}

async function passExchange(client: AcceptedClient, server: DialledServer, first: BackendMessage): Promise<void> {
  for (let request = first; request.kind !== 'AuthenticationOk'; request = await nextLoginMessage(server)) {
    client.peer.write(encodeBackend([withoutBinding(request)]));
    if (request.kind === 'AuthenticationSASLFinal') continue;
    // The server speaks next if it tires of waiting, or if its last GSSAPI token needs no reply.
    const speaker = await Promise.race([client, server].map((side) => side.peer.peekByte().then(() => side)));
    if (speaker === server) continue;
    const response = decodeFrontend(await client.peer.frame());
    if (response.kind !== 'AuthenticationResponse') throw new ProtocolError(`${response.kind} during the login`);
    respond(server, response.data);
  }
}

function withoutBinding(request: BackendMessage): BackendMessage {
  if (request.kind !== 'AuthenticationSASL') return request;
  return { ...request, mechanisms: request.mechanisms.filter((name) => name !== SCRAM_PLUS) };
}
