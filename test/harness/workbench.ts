import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../../src/package-root.ts';

export const folder = mkdtempSync(join(tmpdir(), 'pgparity-test-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** Writes text or bytes as they are, and anything else as JSON, which is YAML too. */
export function file(name, content) {
  writeFileSync(
    join(folder, name),
    typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
  return join(folder, name);
}

export function failures(report) {
  return report.sessions.flatMap(({ steps }) => steps.filter(({ verdict }) => verdict !== 'match'));
}

export function startCli(...args) {
  const child = spawn(process.execPath, [join(packageRoot, 'dist', 'cli.js'), ...args], { cwd: folder });
  const result = { child, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      result[name] += chunk;
    });
  }
  result.ended = once(child, 'close').then(([status]) => ({ ...result, status }));
  result.printed = async (pattern) => {
    while (!pattern.test(result.stdout + result.stderr) && child.exitCode === null)
      await new Promise((wake) => setTimeout(wake, 10));
    return pattern.exec(result.stdout + result.stderr);
  };
  return result;
}

export function cli(...args) {
  return startCli(...args).ended;
}
