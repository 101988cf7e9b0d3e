import { join } from 'node:path';
import { FLAGS_FOR_VARIED_WORK } from '../compiler-flags.ts';
import { packageRoot } from '../package-root.ts';
import { UserError } from '../user-error.ts';
import { describeAddress, parseServerUrl, type ServerAddress } from '../wire/server-address.ts';
import { startContainerTarget } from './container.ts';
import { startEmbeddedPostgres } from './embedded-postgres.ts';
import { startProcessTarget } from './server-process.ts';
import type { Target, TargetOptions } from './target.ts';

/** Removes passwords from each URL or `PASSWORD=` assignment in a target's description. */
export function withoutPassword(spec: string): string {
  return spec
    .replace(/^(postgres(?:ql)?:\/\/[^:/@]*):.*@/s, '$1@')
    .replace(/(\w+:\/\/[^:/@\s]*):\S*@/g, '$1@')
    .replace(/(password=)(?:'[^']*'|"[^"]*"|[^&\s]*)/gi, '$1***');
}

function startEngine(options: TargetOptions): Promise<Target> {
  const launch = (port: number) => ({
    program: process.execPath,
    args: [...FLAGS_FOR_VARIED_WORK, join(packageRoot, 'dist', 'cli.js'), 'serve', '--listen', `127.0.0.1:${port}`],
  });
  return startProcessTarget('engine', 'engine', launch, options);
}

function startCommand(spec: string, options: TargetOptions): Promise<Target> {
  const name = withoutPassword(spec);
  const command = spec.slice('exec:'.length);
  if (!command.includes('{port}')) throw new UserError(`${name}: the command needs {port}, the port to listen on`);
  const launch = (port: number) => ({
    program: command.replaceAll('{port}', String(port)),
    args: [],
    spawnOptions: { shell: true, env: { ...process.env, ...options.environment } },
  });
  return startProcessTarget('exec', name, launch, options);
}

/** A URL that leaves the server to the environment would not tell a report's readers which it was. */
function urlName(url: string): string {
  const name = withoutPassword(url);
  if (!/^\w+:\/\/([^/]*@)?($|[:/?])/.test(name)) return name;
  const address = parseServerUrl(url);
  return `postgres://${address.user}@${describeAddress(address)}/${address.database}`;
}

/** The PG* variables speak of the user's own servers, not of one that we started. */
export function targetAddress({ kind, url }: Target): ServerAddress {
  return parseServerUrl(url, kind === 'url' ? process.env : {});
}

/** Starts, or points at, a server: a `postgres://` URL, `postgres`, `engine`, `docker:IMAGE` or `exec:COMMAND`. */
export async function startTarget(spec: string, options: TargetOptions = {}): Promise<Target> {
  if (spec === 'postgres') return startEmbeddedPostgres();
  if (spec === 'engine') return startEngine(options);
  if (spec.startsWith('exec:')) return startCommand(spec, options);
  if (spec.startsWith('docker:')) return startContainerTarget(spec.slice('docker:'.length), options);
  if (/^postgres(ql)?:\/\//.test(spec)) return { kind: 'url', name: urlName(spec), url: spec, stop: async () => {} };
  throw new UserError(
    `unknown target "${withoutPassword(spec)}": give a postgres:// URL, postgres, engine, docker:IMAGE or exec:COMMAND`,
  );
}
