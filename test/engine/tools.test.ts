// pg_dump and psql, which read the catalog more thoroughly than any other client.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { startTarget } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { serve } from '../server/engine-process.ts';

const pgDumpVersion = /\) (\d+)/.exec(spawnSync('pg_dump', ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[1];
const skip =
  !existsSync(`/usr/lib/postgresql/${pgDumpVersion}/bin/postgres`) && "needs Debian's pg_dump, psql and server";
const SCHEMA = readFileSync(join(packageRoot, 'fixtures/schema.sql'), 'utf8');
const DESCRIBE = [
  'd',
  'd *.orders',
  'd+ public.*',
  'd+ audit.*',
  'df+',
  'dT+',
  'dD',
  'dp',
  'sf order_total',
  'sv order_summaries',
];

function run(program, args, input = '', env = {}) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    input,
    encoding: 'utf8',
    env: { ...process.env, PGCLIENTENCODING: 'UTF8', ...env },
  });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return stdout;
}

const psql = (url, input) => run('psql', ['-Xq', '-v', 'ON_ERROR_STOP=1', url], input);

function databaseWith(server, name, script) {
  psql(server.url, `create database ${name}`);
  const url = Object.assign(new URL(server.url), { pathname: name }).href;
  psql(url, script);
  return url;
}

/** Without the lines that name the server's build or hold a random key. */
const dump = (url, env = {}) => run('pg_dump', [url], '', env).replace(/^(-- Dumped |\\(un)?restrict ).*\n/gm, '');

t.test('pg_dump in both directions', { skip }, async (t) => {
  // pg_dump refuses a server that is newer than itself, so its peer is the server of its own version.
  const postgres = await startTarget(`exec:exec '${join(packageRoot, 'scripts/clients/debian-postgres.sh')}' {port}`);
  t.teardown(() => postgres.stop());
  const engine = await serve();
  t.teardown(() => engine.stop());

  const original = dump(databaseWith(postgres, 'original', SCHEMA));
  const restored = databaseWith(engine, 'restored', original);
  const fromEngine = dump(restored, { PGOPTIONS: `-c pgparity.server_version=${pgDumpVersion}.0` });
  t.match(fromEngine, /COPY public.orders /);
  t.equal(dump(databaseWith(postgres, 'returned', fromEngine)), dump(databaseWith(postgres, 'direct', original)));
});

t.test("psql's describe commands", { skip }, async (t) => {
  const postgres = await startTarget('postgres');
  t.teardown(() => postgres.stop());
  const engine = await serve();
  t.teardown(() => engine.stop());

  const [expected, actual] = [postgres, engine].map((server) => databaseWith(server, 'described', SCHEMA));
  for (const command of DESCRIBE) t.equal(psql(actual, `\\${command}`), psql(expected, `\\${command}`), command);
});
