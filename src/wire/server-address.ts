import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../user-error.ts';
import { lookUpPassword, lookUpService, type PasswordLookup } from './libpq-files.ts';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type SslMode = (typeof SSL_MODES)[number];

const BINDING_MODES = ['disable', 'prefer', 'require'] as const;

/** Where a server is and how to log in to it. */
export interface ServerAddress extends PasswordLookup {
  /** A name, an IP address, or the folder of a Unix socket. */
  readonly host: string;
  /** The IP address to dial, where the host is not to be looked up. */
  readonly hostAddress?: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
  readonly sslMode: SslMode;
  /** A file, or `system` for the authorities that Node trusts. */
  readonly sslRootCert?: string;
  readonly sslCert?: string;
  readonly sslKey?: string;
  readonly channelBinding?: (typeof BINDING_MODES)[number];
  readonly connectTimeoutSeconds?: number;
  readonly options?: string;
  readonly applicationName?: string;
}

/** The libpq keywords that we take, and the variables that supply their defaults. */
const VARIABLES = {
  service: 'PGSERVICE',
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  dbname: 'PGDATABASE',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  channel_binding: 'PGCHANNELBINDING',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
} as const;

const KNOWN_KEYWORDS = `known are ${Object.keys(VARIABLES).join(', ')}`;

type Keyword = keyof typeof VARIABLES;
type Settings = Partial<Record<Keyword, string>>;

// Not WHATWG's URL: libpq allows a user without a host, and does not read `+` as a space.
const URL_PARTS =
  /^postgres(?:ql)?:\/\/(?:([^:/]*?)(?::([^/]*))?@)?(?:\[([^\]]*)\]|([^:/?]*))(?::([^/?]*))?(?:\/([^?@]*))?(?:\?(.*))?$/s;

/** Reads a postgres:// URL as libpq does: what it leaves out comes from a service, PG* variables or the password file. */
export function parseServerUrl(url: string, environment: NodeJS.ProcessEnv = process.env): ServerAddress {
  const given = readUrl(url);
  const service = readService(given.service || environment.PGSERVICE, environment);
  const setting = (keyword: Keyword) =>
    given[keyword] || service[keyword] || environment[VARIABLES[keyword]] || undefined;
  const user = setting('user') ?? userInfo().username;
  const host = setting('host') ?? setting('hostaddr') ?? 'localhost';
  if (host.includes(',')) throw new UserError('a server URL may name only one host');
  const place = { host, port: readPort(setting('port') ?? '5432'), database: setting('dbname') ?? user, user };
  const sslRootCert = setting('sslrootcert');
  const password = setting('password');
  const login = [isSocketFolder(host) ? 'localhost' : host, String(place.port), place.database, user];
  return {
    ...place,
    ...(password ? { password } : lookUpPassword(setting('passfile') ?? join(homedir(), '.pgpass'), login)),
    hostAddress: setting('hostaddr'),
    sslMode: oneOf(SSL_MODES, 'sslmode', setting('sslmode') ?? (sslRootCert === 'system' ? 'verify-full' : 'prefer')),
    sslRootCert,
    sslCert: setting('sslcert'),
    sslKey: setting('sslkey'),
    channelBinding: oneOf(BINDING_MODES, 'channel_binding', setting('channel_binding') ?? 'prefer'),
    connectTimeoutSeconds: Number(setting('connect_timeout')) || undefined,
    options: setting('options'),
    applicationName: setting('application_name'),
  };
}

// No message here quotes the URL or a part that a password with an unescaped character may have spilled into.
function readUrl(url: string): Settings {
  const parts = URL_PARTS.exec(url);
  if (!parts)
    throw new UserError(
      'a server URL has the form postgres://user:password@host:port/database; in a password, write / as %2F',
    );
  const [user, password, ipv6, host, port, dbname] = parts.slice(1, 7).map((part) => part && percentDecode(part));
  const settings: Settings = { user, password, host: ipv6 ?? host, port, dbname };
  for (const pair of parts[7]?.split('&').filter(Boolean) ?? []) {
    const [keyword, ...rest] = pair.split('=').map(percentDecode);
    const value = rest.join('=');
    if (keyword === 'ssl' && value === 'true') settings.sslmode = 'require';
    else if (isKeyword(keyword)) settings[keyword] = value;
    else {
      const name = rest.length > 0 && /^[a-z_]+$/.test(keyword) ? ` "${keyword}"` : '';
      throw new UserError(`unknown parameter${name} in a server URL; ${KNOWN_KEYWORDS}`);
    }
  }
  return settings;
}

function readService(name: string | undefined, environment: NodeJS.ProcessEnv): Settings {
  const settings: Settings = {};
  for (const { keyword, value, place } of name ? lookUpService(name, environment) : []) {
    if (!isKeyword(keyword)) throw new UserError(`${place}: unknown parameter "${keyword}"; ${KNOWN_KEYWORDS}`);
    settings[keyword] ??= value;
  }
  return settings;
}

function isKeyword(text: string): text is Keyword {
  return Object.hasOwn(VARIABLES, text);
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new UserError('a server URL holds a % that is not a valid escape; write a literal % as %25');
  }
}

function readPort(text: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : 0;
  if (port < 1 || port > 65535) throw new UserError("a server's port must be a number from 1 to 65535");
  return port;
}

function oneOf<Choice extends string>(choices: readonly Choice[], keyword: string, text: string): Choice {
  const choice = choices.find((candidate) => candidate === text);
  if (!choice) throw new UserError(`invalid ${keyword} "${text}"; use one of ${choices.join(', ')}`);
  return choice;
}

export function isSocketFolder(host: string): boolean {
  return host.startsWith('/');
}

export function socketPath(folder: string, port: number): string {
  return join(folder, `.s.PGSQL.${port}`);
}

/** Where the server is, for messages. It holds no password. */
export function describeAddress({ host, port }: Pick<ServerAddress, 'host' | 'port'>): string {
  if (isSocketFolder(host)) return socketPath(host, port);
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The PG* variables that lead a libpq program to this server, and keep the password off its command line. */
export function addressVariables(address: ServerAddress): NodeJS.ProcessEnv {
  return {
    PGHOST: address.host,
    PGPORT: String(address.port),
    PGUSER: address.user,
    PGDATABASE: address.database,
    PGPASSWORD: address.password,
    PGSSLMODE: address.sslMode,
    PGSSLROOTCERT: address.sslRootCert,
    PGSSLCERT: address.sslCert,
    PGSSLKEY: address.sslKey,
    PGCHANNELBINDING: address.channelBinding,
    PGOPTIONS: address.options,
    PGAPPNAME: address.applicationName,
    PGHOSTADDR: address.hostAddress,
    PGSERVICE: undefined,
  };
}
