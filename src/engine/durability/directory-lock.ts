/**
 * Keeps a second server out of a data directory. Node has no file locks, and process ids are reused, so each server
 * listens on a socket in the directory, which answers for exactly as long as the process lives. A newcomer first puts
 * up its own and then tries the others, so of two that start together at least one backs off.
 */
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../../user-error.ts';

const MAX_SOCKET_PATH_BYTES = 100;

export const isLockFile = (name: string): boolean => /^lock-[\da-f]{8}$/.test(name);

const inUse = (path: string) => new UserError(`${path} is in use by another pgparity server`);

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen(path);
  await once(server, 'listening');
  return server;
}

function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', (error: NodeJS.ErrnoException) =>
      resolve(error.code !== 'ECONNREFUSED' && error.code !== 'ENOENT'),
    );
  });
}

const closing = (server: Server) => () => new Promise<void>((resolve) => server.close(() => resolve()));

/** A named pipe has one listener at most. */
async function lockWithPipe(directory: string): Promise<() => Promise<void>> {
  const name = createHash('sha256').update(realpathSync(directory).toLowerCase()).digest('hex');
  const server = await listen(`\\\\.\\pipe\\pgparity-${name}`).catch(() => Promise.reject(inUse(directory)));
  return closing(server);
}

/** Gives the action that unlocks it. */
export async function lockDirectory(directory: string): Promise<() => Promise<void>> {
  if (process.platform === 'win32') return lockWithPipe(directory);
  const own = `lock-${randomBytes(4).toString('hex')}`;
  // A socket's path has a small limit, which a link to the directory gets around.
  const detour =
    Buffer.byteLength(join(directory, own)) > MAX_SOCKET_PATH_BYTES
      ? mkdtempSync(join(tmpdir(), 'pgparity-'))
      : undefined;
  const reachable = detour ? join(detour, 'data') : directory;
  try {
    if (detour) symlinkSync(directory, reachable);
    const close = closing(await listen(join(reachable, own)));
    const unlock = () => close().then(() => rmSync(join(directory, own), { force: true }));
    for (const other of readdirSync(directory).filter((name) => isLockFile(name) && name !== own)) {
      if (await answers(join(reachable, other))) {
        await unlock();
        throw inUse(directory);
      }
      rmSync(join(directory, other), { force: true });
    }
    return unlock;
  } finally {
    if (detour) rmSync(detour, { recursive: true, force: true });
  }
}
