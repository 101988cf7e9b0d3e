// The client's side of a login: trust, password, MD5 and SCRAM.
import { createHash } from 'node:crypto';
import { decodeBackend } from './backend.ts';
import { certificateBinding } from './channel-binding.ts';
import type { DialledServer } from './dial.ts';
import { encodeFrontend } from './frontend.ts';
import { MessageWriter } from './message-writer.ts';
import type { BackendMessage, NoticeFields } from './messages.ts';
import { ProtocolError } from './protocol-error.ts';
import { SCRAM, SCRAM_PLUS, ScramClient } from './scram.ts';
import type { ServerAddress } from './server-address.ts';
import { encodeText } from './text.ts';

/** The server turned the connection away with an ErrorResponse. */
export class LoginRefusedError extends Error {
  override readonly name = 'LoginRefusedError';

  constructor(readonly fields: NoticeFields) {
    super(fields.M ?? 'the server refused the connection');
  }
}

export class MissingPasswordError extends Error {
  override readonly name = 'MissingPasswordError';

  constructor(exposedFile?: string) {
    const remedy = exposedFile
      ? `${exposedFile} is ignored because others can read it: chmod 600 it`
      : 'put it in the URL, PGPASSWORD or ~/.pgpass';
    super(`the server wants a password; ${remedy}`);
  }
}

/** Whether pg_hba.conf refused the connection, so that one with or without TLS might pass. */
export function isHostRefusal(error: unknown): boolean {
  return error instanceof LoginRefusedError && error.fields.C === '28000';
}

type Credentials = Pick<ServerAddress, 'user' | 'password' | 'exposedPasswordFile' | 'channelBinding'>;

/** The server's next message during a login. Throws a LoginRefusedError in place of an ErrorResponse. */
export async function nextLoginMessage({ peer }: DialledServer): Promise<BackendMessage> {
  const message = decodeBackend(await peer.frame());
  if (message.kind === 'ErrorResponse') throw new LoginRefusedError(message.fields);
  if (message.kind === 'Raw') throw new ProtocolError("the answer is not PostgreSQL's protocol");
  return message;
}

/** Answers the server's first authentication request, and reads up to its AuthenticationOk. */
export async function authenticate(
  server: DialledServer,
  request: BackendMessage,
  credentials: Credentials,
): Promise<void> {
  const canBind = request.kind === 'AuthenticationSASL' && request.mechanisms.includes(SCRAM_PLUS);
  const binding =
    canBind && server.certificate && credentials.channelBinding !== 'disable'
      ? certificateBinding(server.certificate)
      : undefined;
  if (credentials.channelBinding === 'require' && !binding) {
    throw new Error('channel_binding is require, but the server does not offer it');
  }
  if (request.kind === 'AuthenticationOk') return;
  const { user, password } = credentials;
  if (password === undefined) throw new MissingPasswordError(credentials.exposedPasswordFile);
  if (request.kind === 'AuthenticationCleartextPassword') {
    respond(server, encodeText(`${password}\0`));
  } else if (request.kind === 'AuthenticationMD5Password') {
    const stored = md5(encodeText(password + user));
    respond(server, Buffer.from(`md5${md5(Buffer.concat([Buffer.from(stored), request.salt]))}\0`));
  } else if (request.kind === 'AuthenticationSASL' && (binding || request.mechanisms.includes(SCRAM))) {
    await exchangeScram(server, new ScramClient(password, binding));
  } else {
    throw new Error('the server wants a login method other than trust, password, MD5 or SCRAM');
  }
  const verdict = await nextLoginMessage(server);
  if (verdict.kind !== 'AuthenticationOk') throw new ProtocolError(`unexpected ${verdict.kind} during the login`);
}

async function exchangeScram(server: DialledServer, scram: ScramClient): Promise<void> {
  respond(server, new MessageWriter(256).string(scram.mechanism).textValue(scram.first()).take());
  const challenge = await nextLoginMessage(server);
  if (challenge.kind !== 'AuthenticationSASLContinue')
    throw new ProtocolError(`unexpected ${challenge.kind} during SCRAM`);
  respond(server, Buffer.from(scram.final(challenge.data.toString())));
  const proof = await nextLoginMessage(server);
  if (proof.kind !== 'AuthenticationSASLFinal' || !scram.accepts(proof.data.toString())) {
    throw new ProtocolError('the server did not prove that it knows the password');
  }
}

export function respond({ peer }: DialledServer, data: Buffer): void {
  peer.write(encodeFrontend([{ kind: 'AuthenticationResponse', data }]));
}

function md5(bytes: Buffer): string {
  return createHash('md5').update(bytes).digest('hex');
}
