import type { SecureContext } from 'node:tls';
import { loadParser } from '../../sql/index.ts';
import { UserError } from '../../user-error.ts';
import { isLoopback, type ListenAddress, parseListenAddress } from '../../wire/listen-address.ts';
import { createVerifier } from '../../wire/scram.ts';
import { isSocketFolder } from '../../wire/server-address.ts';
import type { Engine, EngineOptions } from '../engine-options.ts';
import { Cluster } from './cluster.ts';
import { Listener } from './listener.ts';
import { checkServerSettings } from './server-settings.ts';

async function secureContextOf({ tls }: EngineOptions): Promise<SecureContext | undefined> {
  if (!tls) return undefined;
  const { createSecureContext } = await import('node:tls');
  try {
    return createSecureContext({ cert: Buffer.from(tls.cert), key: Buffer.from(tls.key) });
  } catch (error) {
    throw new UserError(`cannot use the TLS certificate and key: ${error instanceof Error ? error.message : error}`);
  }
}

function urlOf({ host, port }: ListenAddress, password: string | undefined): string {
  const user = password === undefined ? 'postgres' : `postgres:${encodeURIComponent(password)}`;
  const authority = isSocketFolder(host) ? encodeURIComponent(host) : host.includes(':') ? `[${host}]` : host;
  return `postgres://${user}@${authority}:${port}/postgres`;
}

export async function startServer(options: EngineOptions): Promise<Engine> {
  const { listen = '127.0.0.1:0', password } = options;
  const address = parseListenAddress(listen);
  if (password === '') throw new UserError('the password is empty');
  if (password === undefined && !isLoopback(address.host)) {
    throw new UserError(`refusing to listen on ${listen} without a password: anybody could log in as the superuser`);
  }
  const [tls] = await Promise.all([secureContextOf(options), loadParser()]);
  const cluster = new Cluster(
    new Map(Object.entries(options.settings ?? {}).map(([name, value]) => [name, String(value)])),
  );
  let settings = await checkServerSettings(cluster);
  const kilobytes = (name: string) => settings.number(name) * 1024;
  if (options.data !== undefined) {
    const { openDataDirectory } = await import('../durability/recovery.ts');
    await openDataDirectory(cluster, options.data, {
      syncs: settings.isOn('fsync'),
      maxLogBytes: kilobytes('pgparity.max_log_size'),
    });
    cluster.remote.schedule();
    settings = await checkServerSettings(cluster);
  }
  cluster.remote.cache.limitBytes = kilobytes('pgparity.remote_cache_size');
  const listener = new Listener(cluster, {
    tls,
    superuserVerifier: password === undefined ? undefined : createVerifier(password),
    timeoutMilliseconds: settings.number('authentication_timeout') * 1000,
    maxConnections: settings.number('max_connections'),
    maxMessageBytes: kilobytes('pgparity.max_message_size'),
  });
  const bound = await listener.listen(address).catch((error) => cluster.stop().then(() => Promise.reject(error)));
  cluster.settings
    .set('listen_addresses', bound.host)
    .set('port', String(bound.port))
    .set('ssl', String(tls !== undefined));
  let stopped: Promise<void> | undefined;
  const stop = () => listener.close().then(() => cluster.stop());
  return { url: urlOf(bound, password), ...bound, stop: () => (stopped ??= stop()) };
}
