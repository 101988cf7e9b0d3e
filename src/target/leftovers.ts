// Nothing that we start may outlive us. An orderly stop is each target's job; this is the net under it. An exit
// handler covers `process.exit` and uncaught errors. A small shell that waits on a pipe from this process covers
// signals, SIGKILL included, so that a library user's own signal handling is left alone.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';

export type Leftover =
  | { readonly kind: 'process-group'; readonly pid: number; readonly signal: 'SIGQUIT' | 'SIGKILL' }
  | { readonly kind: 'folder'; readonly path: string };

const leftovers = new Set<Leftover>();

export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, signal);
  } catch {
    // It has ended already.
  }
}

export function removeFolder(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

function clearAll(): void {
  for (const leftover of [...leftovers].reverse()) {
    if (leftover.kind === 'folder') removeFolder(leftover.path);
    else signalGroup(leftover.pid, leftover.signal);
  }
}

function watchdogArguments(leftover: Leftover): string[] {
  return leftover.kind === 'folder'
    ? ['read -r _; sleep 1; rm -rf -- "$1"', 'sh', leftover.path]
    : ['read -r _; kill -s "$1" -- "-$2"', 'sh', leftover.signal.slice(3), String(leftover.pid)];
}

function startWatchdog(leftover: Leftover): () => void {
  if (process.platform === 'win32') return () => {};
  const shell = spawn('/bin/sh', ['-c', ...watchdogArguments(leftover)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  shell.on('error', () => {}).unref();
  return () => shell.kill('SIGKILL');
}

/** Clears the leftover when this process ends, however it ends. Call the result once it is gone. */
export function clearAtExit(leftover: Leftover): () => void {
  if (leftovers.size === 0) process.once('exit', clearAll);
  leftovers.add(leftover);
  const stopWatchdog = startWatchdog(leftover);
  return () => {
    stopWatchdog();
    leftovers.delete(leftover);
    if (leftovers.size === 0) process.off('exit', clearAll);
  };
}
