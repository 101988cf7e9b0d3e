/** From a new socket to a known role and database: TLS, the startup packet, the password. */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { type AcceptedClient, acceptClient, challengeWithScram } from '../../../wire/accept.ts';
import { encodeBackend } from '../../../wire/backend.ts';
import { ConnectionClosedError } from '../../../wire/frame-socket.ts';
import { type BackendKey, type Message, type Pairs, PROTOCOL_3_2 } from '../../../wire/messages.ts';
import { parseVerifier, type ScramVerifier } from '../../../wire/scram.ts';
import { PgError } from '../../errors.ts';
import { Catalog } from '../../schema/catalog.ts';
import { CatalogLayer } from '../../schema/catalog-layer.ts';
import { truncateName } from '../../schema/names.ts';
import type { Role } from '../../schema/object.ts';
import { BOOTSTRAP_SUPERUSER } from '../../schema/object-base.ts';
import { clockTimestamp } from '../../types/datetime/clock.ts';
import type { Oid } from '../../types/datum.ts';
import type { Cluster } from '../cluster.ts';
import { errorFields, toPgError } from './error-response.ts';

export interface LoginPolicy {
  readonly tls: SecureContext | undefined;
  /** The superuser's, until ALTER ROLE gives it another. Without one, roles that have no password are trusted. */
  readonly superuserVerifier: ScramVerifier | undefined;
  readonly timeoutMilliseconds: number;
}

export interface Login {
  readonly socket: Socket;
  readonly unread: Buffer;
  readonly isEncrypted: boolean;
  readonly usedPassword: boolean;
  readonly version: number;
  readonly role: Oid;
  readonly database: Oid;
  /** The startup packet's other parameters. */
  readonly parameters: Pairs;
}

const PROTOCOL_OPTION = '_pq_.';
const DECOY_SECRET = randomBytes(32);

/** Undefined if the client was refused, left, or only came to cancel; its socket is then closed. */
export async function logIn(cluster: Cluster, socket: Socket, policy: LoginPolicy): Promise<Login | undefined> {
  const timer = setTimeout(() => socket.destroy(), policy.timeoutMilliseconds);
  let answerTo = socket;
  try {
    const client = await acceptClient(socket, policy.tls);
    answerTo = client.peer.socket;
    if (client.opening.kind === 'Startup') return await startUp(cluster, client, client.opening, policy);
    cancel(cluster, client.opening);
  } catch (error) {
    if (!(error instanceof ConnectionClosedError) && answerTo.writable) {
      const unsupportedVersion = error instanceof Error && error.message.startsWith('unsupported frontend protocol');
      const refusal = unsupportedVersion ? new PgError('feature_not_supported', error.message) : toPgError(error);
      answerTo.write(encodeBackend([{ kind: 'ErrorResponse', fields: errorFields('FATAL', refusal) }]));
    }
  } finally {
    clearTimeout(timer);
  }
  answerTo.destroySoon();
  return undefined;
}

function cancel(cluster: Cluster, { processId, secret }: BackendKey): void {
  const session = cluster.sessions.get(processId);
  const key = session?.client.cancelKey;
  if (key?.length === secret.length && timingSafeEqual(key, secret)) session?.cancel();
}

async function startUp(
  cluster: Cluster,
  client: AcceptedClient,
  startup: Message<'Startup'>,
  policy: LoginPolicy,
): Promise<Login> {
  const { peer } = client;
  const given = new Map(startup.parameters);
  const version = Math.min(startup.version, PROTOCOL_3_2);
  const unknownOptions = [...given.keys()].filter((name) => name.startsWith(PROTOCOL_OPTION));
  if (version !== startup.version || unknownOptions.length > 0) {
    peer.write(encodeBackend([{ kind: 'NegotiateProtocolVersion', version, unknownOptions }]));
  }
  const user = truncateName(given.get('user') ?? '');
  if (user === '')
    throw new PgError('invalid_authorization_specification', 'no PostgreSQL user name specified in startup packet');
  if (!/^(false|off|no|0)$/i.test(given.get('replication') ?? 'off')) {
    throw new PgError('feature_not_supported', 'replication is not supported');
  }
  const catalog = new Catalog({ cluster: cluster.catalog, database: new CatalogLayer(), nextOid: () => 0 });
  const [claimed] = catalog.named('role', user) as readonly (Role | undefined)[];
  const usedPassword = policy.superuserVerifier !== undefined || claimed?.verifier !== undefined;
  if (usedPassword) await authenticate(client, user, claimed, policy.superuserVerifier);
  peer.write(encodeBackend([{ kind: 'AuthenticationOk' }]));
  const [role] = catalog.named('role', user);
  if (!role?.login) {
    const problem = role ? 'is not permitted to log in' : 'does not exist';
    throw new PgError('invalid_authorization_specification', `role "${user}" ${problem}`);
  }
  const databaseName = truncateName(given.get('database') || user);
  const [database] = catalog.named('database', databaseName);
  if (!database) throw new PgError('invalid_catalog_name', `database "${databaseName}" does not exist`);
  const isSetting = (name: string) => !['user', 'database', 'replication', ...unknownOptions].includes(name);
  return {
    socket: peer.socket,
    unread: peer.release(),
    isEncrypted: client.certificate !== undefined,
    usedPassword,
    version,
    role: role.oid,
    database: database.oid,
    parameters: startup.parameters.filter(([name]) => isSetting(name)),
  };
}

async function authenticate(
  client: AcceptedClient,
  user: string,
  role: Role | undefined,
  superuser: ScramVerifier | undefined,
): Promise<void> {
  const fallback = role?.oid === BOOTSTRAP_SUPERUSER ? superuser : undefined;
  const verifier = role?.verifier === undefined ? fallback : parseVerifier(role.verifier);
  const usable = (role?.validUntil ?? Infinity) > clockTimestamp() ? verifier : undefined;
  if (!(await challengeWithScram(client, usable ?? decoyVerifier(user)))) {
    throw new PgError('invalid_password', `password authentication failed for user "${user}"`);
  }
}

/** A login that cannot succeed looks like any other, so that it does not tell which roles exist. */
function decoyVerifier(user: string): ScramVerifier {
  const salt = createHmac('sha256', DECOY_SECRET).update(user).digest().subarray(0, 16);
  return { iterations: 4096, salt, storedKey: randomBytes(32), serverKey: randomBytes(32) };
}
