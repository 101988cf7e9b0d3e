import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { execute } from '../../scripts/execute-sql.js';
import { packageRoot } from '../../src/package-root.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { readEvents } from './read-events.ts';
import { PASSWORD, startSecuredPostgres } from './secured-postgres.ts';

const server = await startSecuredPostgres();
t.teardown(() => server.stop());

const start = (args: string[], env = {}) =>
  spawn(process.execPath, [join(packageRoot, 'dist/cli.js'), ...args], {
    cwd: packageRoot,
    env: { ...process.env, ...env },
  });

async function pgparity(args: string[], env = {}) {
  const child = start(args, env);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  return { stdout, stderr, status };
}

const record = (out: string, ...rest: string[]) => ['record', '--upstream', server.url, '--out', out, ...rest];
const client = (sql: string) => [
  '--',
  process.execPath,
  '-e',
  `const client = new (require('pg').Client)(process.env.DATABASE_URL);
   client.connect().then(() => client.query(process.argv[1])).then(({ rows }) => console.log(JSON.stringify(rows))).finally(() => client.end());
   process.exitCode = 7`,
  sql,
];

async function listening(t, out: string, ...flags: string[]) {
  const recorder = start(record(out, ...flags));
  t.teardown(() => recorder.kill('SIGKILL'));
  const output = { stderr: '' };
  recorder.stderr.on('data', (chunk) => (output.stderr += chunk));
  while (!output.stderr.includes('Ctrl-C')) await once(recorder.stderr, 'data');
  return { recorder, output, address: parseServerUrl(/postgres:[^;]+/.exec(output.stderr)[0], {}) };
}

t.test("a command keeps its output and status, and the URL's password is stored nowhere", async (t) => {
  const folder = t.testdir({ 'setup.sql': Buffer.from('\ufeffcreate table t ()', 'utf16le') });
  const out = join(folder, 'new', 'capture.jsonl');
  const url = (password) => server.url.replace('postgres@', `by_scram:${encodeURIComponent(password)}@`);
  const args = ['record', '--out', out, '--setup', join(folder, 'setup.sql'), '--upstream'];
  t.has(await pgparity([...args, url('not this'), ...client('')]), { status: 2 });
  t.same(await pgparity([...args, url(PASSWORD), ...client('select 1 as a')]), {
    stdout: '[{"a":1}]\n',
    stderr: '',
    status: 7,
  });
  t.notMatch(readFileSync(out, 'utf8'), /55.w/);
  t.same((await readEvents(out))[0], { kind: 'setup', sql: 'create table t ()' });
  t.match(
    (await pgparity(['show', out])).stdout,
    /^client node, server 18[\s\S]*#1 > +select 1 as a\n.*columns a\n.*< +1\n/,
  );

  const before = readFileSync(out, 'utf8');
  t.match(await pgparity(record(out, ...client(''))), { status: 2, stderr: /already exists/ });
  t.equal(readFileSync(out, 'utf8'), before);
});

t.test('with --redact the client gets real values, and the capture does not', async (t) => {
  const out = join(t.testdir(), 'capture.jsonl');
  const { stdout } = await pgparity(record(out, '--redact', ...client("select 'Quill' as name")));
  t.equal(stdout, '[{"name":"Quill"}]\n');
  t.match(readFileSync(out, 'utf8'), /"redacted":true.*select '([A-Z][a-z]{4})' as name.*"DataRow":\["\1"\]/s);
  t.notMatch(readFileSync(out, 'utf8'), /Quill/);
});

t.test('a missing command leaves no file', async (t) => {
  const out = join(t.testdir(), 'capture.jsonl');
  t.has(await pgparity(record(out, '--', 'no-such-client')), {
    status: 2,
    stderr: 'pgparity: cannot run no-such-client: no such command\n',
  });
  t.notOk(existsSync(out));
});

t.test('a killed recorder leaves what it had passed on', async (t) => {
  const out = join(t.testdir(), 'capture.jsonl');
  const { recorder, address } = await listening(t, out);
  await execute(address, 'select 1');
  await execute(address, 'select 2');
  recorder.kill('SIGKILL');
  await once(recorder, 'exit');
  const messages = (await readEvents(out))
    .filter(({ connection }) => connection === 1)
    .flatMap((event) => event.messages ?? []);
  t.match(messages.map(({ kind }) => kind).join(' '), /^Query RowDescription DataRow CommandComplete ReadyForQuery/);
});

t.test(
  'on a full disk clients are still served, and the failure is loud',
  { skip: !existsSync('/dev/full') && 'needs /dev/full' },
  async (t) => {
    const { recorder, output, address } = await listening(t, '/dev/full', '--force');
    t.same(await execute(address, 'select 1'), [['1']]);
    recorder.kill('SIGINT');
    t.same(await once(recorder, 'close'), [2, null]);
    t.match(output.stderr, /RECORDING HAS STOPPED.*ENOSPC/);
  },
);

t.test('--snapshot stores what pg_dump prints, and explains a missing or old one', async (t) => {
  const folder = t.testdir({
    none: {},
    old: { pg_dump: '#!/bin/sh\necho "detail: server version: 18.1; pg_dump version: 15.4" >&2; exit 1' },
    current: { pg_dump: `#!/bin/sh\nprintf '%s\\n' '\\restrict k3y' "-- $PGDATABASE $*" '\\unrestrict k3y'` },
  });
  for (const name of ['old', 'current']) chmodSync(join(folder, name, 'pg_dump'), 0o755);
  const out = join(folder, 'capture.jsonl');
  const snapshot = (name: string) => pgparity(record(out, '--snapshot', ...client('')), { PATH: join(folder, name) });
  t.match(await snapshot('none'), { status: 2, stderr: /pg_dump is not on the PATH/ });
  t.match(await snapshot('old'), { status: 2, stderr: /pg_dump 15 is too old for PostgreSQL 18/ });
  await snapshot('current');
  t.match((await readEvents(out))[0].sql, /^\n-- postgres .*--no-owner.*--schema-only\n\n$/);
});
