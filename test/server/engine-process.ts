import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { packageRoot } from '../../src/package-root.ts';

/** A folder that goes when the process ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'pgparity-test-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `pgparity serve` on a free port. `wrapper` is a command to run it under. */
export async function serve(flags: string[] = [], { wrapper = [] as string[], nodeFlags = [] as string[] } = {}) {
  const command = [
    process.execPath,
    ...nodeFlags,
    join(packageRoot, 'dist', 'cli.js'),
    'serve',
    '--listen',
    '127.0.0.1:0',
  ];
  const [program, ...args] = [...wrapper, ...command, ...flags];
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const killAtExit = () => child.kill('SIGKILL');
  process.on('exit', killAtExit);
  const exited = once(child, 'close').finally(() => process.off('exit', killAtExit));
  let log = '';
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text;
      const match = /serving (\S+),/.exec(log);
      if (match) resolve(match[1]);
    });
    exited.then(([status]) => reject(new Error(`status ${status}: ${log}`)));
  });
  const stop = async (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    await exited;
  };
  return { url, processId: child.pid as number, stop, log: () => log };
}

export async function open(url: string, config: pg.ClientConfig = {}) {
  const { hostname: host, port, username: user, password, pathname } = new URL(url);
  const client = new pg.Client({
    host,
    port: Number(port),
    user,
    password,
    database: pathname.slice(1),
    ssl: false,
    ...config,
  });
  // The server's going away is what several tests are about.
  client.on('error', () => {});
  await client.connect();
  const rows = async (text: string, values?: unknown[]) => {
    const result = await client.query({ text, values, rowMode: 'array' });
    return ([result].flat().at(-1) as pg.QueryArrayResult).rows;
  };
  return Object.assign(client, {
    rows,
    value: async (text: string, values?: unknown[]) => (await rows(text, values))[0]?.[0],
  });
}

export type TestClient = Awaited<ReturnType<typeof open>>;
