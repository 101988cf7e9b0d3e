import { execFile } from 'node:child_process';
import { existsSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '../../src/package-root.ts';
import { UserError } from '../../src/user-error.ts';

/** Records real psql running the script on a new PostgreSQL, unless the capture is there and newer. */
export async function recordScript(folder: string, script: string, capture: string): Promise<string> {
  if (existsSync(capture) && statSync(capture).mtimeMs >= statSync(script).mtimeMs) return capture;
  const setup = existsSync(join(folder, 'setup.sql')) ? ['-f', 'setup.sql'] : [];
  const unfinished = `${capture}.${process.pid}.jsonl`;
  const record = [
    'record',
    '--upstream',
    'postgres',
    '--out',
    unfinished,
    '--',
    'psql',
    '-Xq',
    '-o',
    '/dev/null',
    ...setup,
    '-f',
    script,
  ];
  const options = { cwd: folder, env: { ...process.env, PG_ABS_SRCDIR: folder }, maxBuffer: 2 ** 28 };
  const running = promisify(execFile)(process.execPath, [join(packageRoot, 'dist', 'cli.js'), ...record], options);
  running.child.stdin?.end();
  await running.catch((error) => {
    throw new UserError(`cannot record ${script}: ${String(error.stderr).trim().split('\n').at(-1)}`);
  });
  renameSync(unfinished, capture);
  return capture;
}
