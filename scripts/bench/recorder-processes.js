// What the recorder's benchmarks share: running pgparity as a user does, and measuring that one process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { packageRoot } from '../../src/package-root.ts';

const REPORT_USAGE = `process.on('exit', () => console.error('usage', JSON.stringify(process.resourceUsage())))`;

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'pgparity-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a program to its end, and throws unless it succeeds. */
export async function timed(program, args) {
  const startedAt = performance.now();
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  if (status !== 0)
    throw new Error(`${program} ended with status ${status}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
  return { stdout, stderr, seconds: (performance.now() - startedAt) / 1000 };
}

/** The CPU time and the peak memory are those of pgparity itself, without its servers and clients. */
export async function pgparity(args) {
  const hook = `--import=data:text/javascript,${encodeURIComponent(REPORT_USAGE)}`;
  const run = await timed(process.execPath, [hook, join(packageRoot, 'dist', 'cli.js'), ...args]);
  const usage = JSON.parse([...run.stderr.matchAll(/usage (\{.*\})/g)].at(-1)[1]);
  return { ...run, cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peakMiB: usage.maxRSS / 1024 };
}

export function median(numbers) {
  return numbers.toSorted((left, right) => left - right)[numbers.length >> 1];
}
