import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { UserError } from '../user-error.ts';
import { clearAtExit, signalGroup } from './leftovers.ts';
import { awaitLogin } from './readiness.ts';
import { loginUrl, type Target, type TargetOptions } from './target.ts';

const KEPT_OUTPUT = 2000;
const STOP_GRACE_MS = 2000;
const PORT_ATTEMPTS = 3;

export interface Launch {
  readonly program: string;
  readonly args: readonly string[];
  readonly spawnOptions?: SpawnOptions;
  /** PostgreSQL frees its shared memory on SIGQUIT. The default is SIGTERM, then SIGKILL. */
  readonly stopSignal?: 'SIGQUIT';
}

interface ServerProcess {
  readonly url: string;
  stop(): Promise<void>;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Starts a program in a process group of its own, so that its children end with it. */
function spawnGroup({ program, args, spawnOptions, stopSignal }: Launch) {
  const child = spawn(program, args, { ...spawnOptions, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const { pid } = child;
  const state: { output: string; ending?: string } = { output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk) => {
      state.output = (state.output + chunk).slice(-KEPT_OUTPUT);
    });
  }
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (code, signal) => resolve(signal ? `it ended on ${signal}` : `it exited with status ${code}`));
  }).then((ending) => {
    state.ending = ending;
  });
  const release = pid ? clearAtExit({ kind: 'process-group', pid, signal: stopSignal ?? 'SIGKILL' }) : undefined;
  async function stop(): Promise<void> {
    if (!pid) return;
    signalGroup(pid, stopSignal ?? 'SIGTERM');
    const impatience = setTimeout(() => signalGroup(pid, 'SIGKILL'), STOP_GRACE_MS);
    await ended;
    clearTimeout(impatience);
    signalGroup(pid, 'SIGKILL');
    child.stdout?.destroy();
    child.stderr?.destroy();
    release?.();
  }
  let stopping: Promise<void> | undefined;
  return { state, stop: () => (stopping ??= stop()) };
}

async function startProcess(name: string, launch: (port: number) => Launch, options: TargetOptions) {
  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const url = loginUrl('127.0.0.1', port, options);
    const { state, stop } = spawnGroup(launch(port));
    const failure = await awaitLogin(url, options, () => state.ending);
    if (failure === undefined) return { url, stop } satisfies ServerProcess;
    await stop();
    // Another program can take the port between our look and the server's start.
    if (attempt < PORT_ATTEMPTS && /EADDRINUSE|already in use/i.test(state.output)) continue;
    throw new UserError(`${name} did not start: ${failure}\n${state.output}`.trimEnd());
  }
}

/** A target that is a child process listening on a free loopback port. */
export async function startProcessTarget(
  kind: Target['kind'],
  name: string,
  launch: (port: number) => Launch,
  options: TargetOptions,
): Promise<Required<Target>> {
  let server = await startProcess(name, launch, options);
  return {
    kind,
    name,
    get url() {
      return server.url;
    },
    async restart() {
      await server.stop();
      server = await startProcess(name, launch, options);
    },
    stop: () => server.stop(),
  };
}
