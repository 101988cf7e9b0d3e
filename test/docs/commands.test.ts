// Runs each shell example that uses pgparity, with the test's own servers in place of those that it names.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import t from 'tap';
import { record, run, startEngine, startTarget } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { cell, startLyingRelay } from '../harness/lying-relay.ts';
import { file, folder } from '../harness/workbench.ts';
import { examples } from './examples.ts';

const postgres = await startTarget('postgres');
const relay = await startLyingRelay(postgres.url, { wrong: cell(0, 0, 'wrong') });
const engine = await startEngine();
// pg_dump refuses a server that is newer than itself.
const oldEngine = await startEngine({ settings: { 'pgparity.server_version': '15.4' } });
t.teardown(() => Promise.all([relay.stop(), postgres.stop(), engine.stop(), oldEngine.stop()]));

const PROGRAMS = {
  pgparity: `exec "${process.execPath}" "${join(packageRoot, 'dist', 'cli.js')}" "$@"`,
  npx: 'exec "$@"',
  npm: 'exec psql -c "select 1"',
  server: 'exec pgparity serve --listen "$2"',
  'pglite-server': 'exec server "$@"',
};

async function ask(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql);
  await client.end();
}

async function makeNamedFiles() {
  for (const [name, script] of Object.entries(PROGRAMS)) chmodSync(file(name, `#!/bin/sh\n${script}\n`), 0o755);
  const script = file('schema-and-queries.sql', 'create table t as select 1 as a;\ntable t;');
  const config = { paths: [script], reference: postgres.url };
  file('pgparity.yaml', config);
  for (const [out, shard] of [['before'], ['after'], ['shards/1', '1/2'], ['shards/2', '2/2']]) {
    await run({ ...config, candidate: engine.url, shard, out: join(folder, out) });
  }
  const recording = await record({ upstream: engine.url, out: join(folder, 'session.jsonl') });
  await ask(recording.url, 'select 1 /* wrong */');
  await recording.finish();
}

function onOwnServers(command) {
  return command
    .replace(/postgres:\/\/\S+/g, (url) => `'${url.includes(':6543') ? relay.url : oldEngine.url}'`)
    .replace(/--listen \S+/, '--listen 127.0.0.1:0')
    .replace(/serve$/, 'serve --listen 127.0.0.1:0');
}

/** A command that waits for clients gets one, and then Ctrl-C. */
async function runExample(command) {
  const env = { PATH: `${folder}:${process.env.PATH}`, HOME: folder, PGPORT: String(engine.port) };
  const child = spawn('sh', ['-c', `exec env ${onOwnServers(command)}`], { cwd: folder, env });
  child.stdin.on('error', () => {}).end('select 1;');
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  child.stderr.on('data', async (chunk) => {
    output += chunk;
    const url = /(postgres:\/\/[^\s,;]+).*Ctrl-C ends/.exec(chunk)?.[1];
    if (url) await ask(url, 'select 1').finally(() => child.kill('SIGINT'));
  });
  const [status] = await once(child, 'close');
  return { status, output };
}

t.test('the commands succeed', { skip: spawnSync('pg_dump', ['-V']).error && 'needs psql and pg_dump' }, async (t) => {
  await makeNamedFiles();
  const lines = examples('sh').flatMap(({ code }) => code.split('\n').map((line) => line.replace(/\s*#.*/, '')));
  const commands = lines.filter((line) => line.includes('pgparity'));
  t.ok(commands.length >= 15);
  for (const command of commands) {
    const { status, output } = await runExample(command);
    t.equal(status, 0, command, { output });
  }
});

t.test('the suites pass on the engine', async (t) => {
  const suites = examples('yaml').filter(({ code }) => /^cases:/m.test(code));
  const paths = suites.map(({ code }, index) => file(`suite-${index}.yaml`, code));
  const { gate, sessions } = await run({ paths, reference: postgres.url, candidate: engine.url });
  t.same(gate.failures, []);
  t.equal(sessions.length, 5);
});
