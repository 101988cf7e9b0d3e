// SCRAM-SHA-256 (RFC 5802 and 7677) for both ends, with tls-server-end-point channel binding (RFC 5929).
import { createHash, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { ProtocolError } from './protocol-error.ts';
import { encodeText, hasEscapedBytes } from './text.ts';

export const SCRAM = 'SCRAM-SHA-256';
export const SCRAM_PLUS = 'SCRAM-SHA-256-PLUS';

const BOUND_HEADER = 'p=tls-server-end-point,,';
const DEFAULT_ITERATIONS = 4096;
/** Far above any real setting. It keeps a broken server from occupying us for hours. */
const MAX_ITERATIONS = 10_000_000;

/** What a server keeps in place of a password. */
export interface ScramVerifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

export function createVerifier(
  password: string,
  salt = randomBytes(16),
  iterations = DEFAULT_ITERATIONS,
): ScramVerifier {
  const { storedKey, serverKey } = deriveKeys(password, salt, iterations);
  return { iterations, salt, storedKey, serverKey };
}

/** The form in pg_authid.rolpassword. */
export function formatVerifier({ iterations, salt, storedKey, serverKey }: ScramVerifier): string {
  return `${SCRAM}$${iterations}:${base64(salt)}$${base64(storedKey)}:${base64(serverKey)}`;
}

export function parseVerifier(text: string): ScramVerifier | undefined {
  const match = /^SCRAM-SHA-256\$(\d+):([\w+/=]+)\$([\w+/=]{44}):([\w+/=]{44})$/.exec(text);
  if (!match) return undefined;
  const [salt, storedKey, serverKey] = match.slice(2).map(fromBase64);
  return { iterations: Number(match[1]), salt, storedKey, serverKey };
}

export class ScramClient {
  readonly mechanism: string;
  readonly #header: string;
  readonly #nonce = base64(randomBytes(18));
  #expectedSignature: Buffer | undefined;

  /** `binding` is the hash of the server's certificate, if the exchange is to be bound to it. */
  constructor(
    private readonly password: string,
    private readonly binding?: Buffer,
  ) {
    this.mechanism = binding ? SCRAM_PLUS : SCRAM;
    this.#header = binding ? BOUND_HEADER : 'n,,';
  }

  first(): string {
    return `${this.#header}n=,r=${this.#nonce}`;
  }

  final(serverFirst: string): string {
    const match = /^r=([^,]+),s=([^,]+),i=(\d+)(?:,|$)/.exec(serverFirst);
    const iterations = Number(match?.[3]);
    if (!match?.[1].startsWith(this.#nonce) || iterations < 1 || iterations > MAX_ITERATIONS) throw malformed();
    const { clientKey, storedKey, serverKey } = deriveKeys(this.password, fromBase64(match[2]), iterations);
    const withoutProof = `c=${bindingAttribute(this.#header, this.binding)},r=${match[1]}`;
    const transcript = `n=,r=${this.#nonce},${serverFirst},${withoutProof}`;
    this.#expectedSignature = hmac(serverKey, transcript);
    return `${withoutProof},p=${base64(xor(clientKey, hmac(storedKey, transcript)))}`;
  }

  /** Whether the server has proved that it knows the password too. */
  accepts(serverFinal: string): boolean {
    const signature = /^v=([^,]+)/.exec(serverFinal)?.[1] ?? '';
    return this.#expectedSignature !== undefined && equalSecrets(fromBase64(signature), this.#expectedSignature);
  }
}

export class ScramServer {
  readonly mechanisms: readonly string[];
  #transcript = '';
  #expectedPrefix = '';

  /** `binding` is the hash of our own certificate, on a TLS connection. */
  constructor(
    private readonly verifier: ScramVerifier,
    private readonly binding?: Buffer,
  ) {
    this.mechanisms = binding ? [SCRAM_PLUS, SCRAM] : [SCRAM];
  }

  first(mechanism: string, clientFirst: string): string {
    if (!this.mechanisms.includes(mechanism)) {
      throw new ProtocolError('client selected an invalid SASL authentication mechanism');
    }
    const match = /^((?:n|y|p=tls-server-end-point),,)(n=[^,]*,r=([^,]+).*)$/s.exec(clientFirst);
    if (!match) throw malformed();
    const [, header, bare, clientNonce] = match;
    const isBound = header === BOUND_HEADER;
    // `y` says "I could bind, but you cannot". If we can, somebody removed our offer on the way.
    if (isBound !== (mechanism === SCRAM_PLUS) || (header === 'y,,' && this.binding)) {
      throw new ProtocolError('SCRAM channel binding negotiation error');
    }
    const nonce = clientNonce + base64(randomBytes(18));
    const serverFirst = `r=${nonce},s=${base64(this.verifier.salt)},i=${this.verifier.iterations}`;
    this.#transcript = `${bare},${serverFirst}`;
    this.#expectedPrefix = `c=${bindingAttribute(header, isBound ? this.binding : undefined)},r=${nonce},`;
    return serverFirst;
  }

  /** The server's last message, or undefined if the password is wrong. */
  final(clientFinal: string): string | undefined {
    const match = /^(.*),p=([^,]+)$/s.exec(clientFinal);
    if (!match) throw malformed();
    if (!clientFinal.startsWith(this.#expectedPrefix)) throw new ProtocolError('SCRAM channel binding check failed');
    const transcript = `${this.#transcript},${match[1]}`;
    const clientKey = xor(fromBase64(match[2]), hmac(this.verifier.storedKey, transcript));
    if (!equalSecrets(sha256(clientKey), this.verifier.storedKey)) return undefined;
    return `v=${base64(hmac(this.verifier.serverKey, transcript))}`;
  }
}

function deriveKeys(password: string, salt: Buffer, iterations: number) {
  const salted = pbkdf2Sync(encodeText(saslPrepare(password)), salt, iterations, 32, 'sha256');
  const clientKey = hmac(salted, 'Client Key');
  return { clientKey, storedKey: sha256(clientKey), serverKey: hmac(salted, 'Server Key') };
}

const MAPPED_TO_NOTHING = /\u00ad|\u034f|\u1806|[\u180b-\u180d]|\u200c|\u200d|\u2060|[\ufe00-\ufe0f]|\ufeff/gu;
const NEWER_THAN_SASLPREP = /[\u{1f000}-\u{1ffff}]/u;

/** SASLprep (RFC 4013). As in PostgreSQL, a password that it would reject is used as it is. */
function saslPrepare(password: string): string {
  if (hasEscapedBytes(password) || NEWER_THAN_SASLPREP.test(password)) return password;
  const prepared = password
    .replace(/[\p{Zs}\u200b]/gu, ' ')
    .replace(MAPPED_TO_NOTHING, '')
    .normalize('NFKC');
  return prepared === '' || /\p{C}/u.test(prepared) ? password : prepared;
}

function bindingAttribute(header: string, binding: Buffer = Buffer.alloc(0)): string {
  return base64(Buffer.concat([Buffer.from(header), binding]));
}

const malformed = () => new ProtocolError('malformed SCRAM message');
const base64 = (bytes: Buffer) => bytes.toString('base64');
const fromBase64 = (text: string) => Buffer.from(text, 'base64');
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest();
const hmac = (key: Buffer, text: string) => createHmac('sha256', key).update(text).digest();
const xor = (left: Buffer, right: Buffer) => Buffer.from(left.map((byte, index) => byte ^ right[index]));
const equalSecrets = (left: Buffer, right: Buffer) => left.length === right.length && timingSafeEqual(left, right);
