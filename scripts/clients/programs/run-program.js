import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';

/** Runs a client program to its end, and fails unless it succeeds. */
export function runProgram(program, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    ...options,
  });
  assert.ifError(error);
  assert.equal(status, 0, `${program} failed: ${stderr}`);
  return { stdout, stderr };
}

/** Feeds lines to one psql session, and checks what each `[line, pattern]` prints. Returns psql's errors. */
export function checkInPsql(steps) {
  const input = steps.map(([line]) => `${line}\n\\echo @@@\n`).join('');
  const { stdout, stderr } = runProgram('psql', ['-X', '-A'], {
    input,
    env: { ...process.env, PGCLIENTENCODING: 'UTF8' },
  });
  const outputs = stdout.split('@@@\n');
  const failures = steps.flatMap(([line, pattern], index) =>
    pattern && !pattern.test(outputs[index])
      ? [`${line} should print ${pattern}, and printed:\n${outputs[index]}`]
      : [],
  );
  assert.ok(failures.length === 0, `${failures.join('\n')}\n${stderr}`);
  return stderr.split('\n').filter((line) => /ERROR|FATAL|error:|invalid command/.test(line));
}
