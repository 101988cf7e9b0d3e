import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { UserError } from '../../user-error.ts';
import type { ListenAddress } from '../../wire/listen-address.ts';
import { addressVariables, describeAddress, isSocketFolder, type ServerAddress } from '../../wire/server-address.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const WILDCARD_HOSTS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** How a client reaches the upstream's database through a proxy. The upstream's TLS settings stay behind. */
export function addressThroughProxy(
  upstream: ServerAddress,
  { host, port }: ListenAddress,
  offersTls: boolean,
): ServerAddress {
  const { user, database, password, options, applicationName } = upstream;
  const sslMode = offersTls ? 'prefer' : 'disable';
  return { host: WILDCARD_HOSTS[host] ?? host, port, user, database, password, options, applicationName, sslMode };
}

export function clientUrl(address: ServerAddress): string {
  const { host, port, user, password, database } = address;
  const login = [user, ...(password === undefined ? [] : [password])].map(encodeURIComponent).join(':');
  const place = isSocketFolder(host) ? `${encodeURIComponent(host)}:${port}` : describeAddress(address);
  return `postgres://${login}@${place}/${encodeURIComponent(database)}`;
}

/** Runs a client on our own terminal, and returns its exit status as a shell would. */
export async function runClientCommand([program, ...args]: readonly string[], address: ServerAddress): Promise<number> {
  // No PGSSLMODE: node-postgres would read `prefer` as a demand to verify the certificate.
  const env: NodeJS.ProcessEnv = {
    ...process.env,
    ...addressVariables(address),
    PGSSLMODE: undefined,
    DATABASE_URL: clientUrl(address),
  };
  env.PGOPTIONS ??= process.env.PGOPTIONS;
  env.PGAPPNAME ??= process.env.PGAPPNAME;
  const child = spawn(program, args, { stdio: 'inherit', env });
  const passOn = (signal: NodeJS.Signals) => {
    // A terminal has sent its Ctrl-C to the child already, and to psql it means "cancel", not "quit".
    if (signal !== 'SIGINT' || !process.stdin.isTTY) child.kill(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, passOn);
  try {
    await once(child, 'exit');
  } catch (error) {
    const isMissing = error instanceof Error && 'code' in error && error.code === 'ENOENT';
    throw new UserError(`cannot run ${program}: ${isMissing ? 'no such command' : error}`);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, passOn);
  }
  return child.signalCode ? 128 + constants.signals[child.signalCode] : (child.exitCode ?? 0);
}

/** Resolves at the first Ctrl-C, SIGTERM or SIGHUP. A second one ends the process as usual. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = () => {
      for (const signal of STOP_SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}
