import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { packageRoot } from '../../src/package-root.ts';
import { open, scratchFolder, serve } from './engine-process.ts';

t.setTimeout(120_000);

const bucketFolder = scratchFolder();

/** An S3-compatible server on loopback, in a process that can be killed. */
async function startBucket(port = 0) {
  const options = {
    address: '127.0.0.1',
    port,
    silent: true,
    directory: bucketFolder,
    configureBuckets: [{ name: 'tables' }],
  };
  const script = `new (require('s3rver'))(${JSON.stringify(options)}).run().then(({ port }) => console.log(port));
    process.stdin.resume().on('end', process.exit)`;
  const child = spawn(process.execPath, ['-e', script], { cwd: packageRoot, stdio: ['pipe', 'pipe', 'inherit'] });
  const [line] = await once(child.stdout, 'data');
  return { port: Number.parseInt(line, 10), stop: () => child.kill('SIGKILL') && once(child, 'exit') };
}

const objectCount = () =>
  readdirSync(join(bucketFolder, 'tables'), { recursive: true }).filter((name) => /_object$/.test(name)).length;

const ROWS = 100_000;
const flags = ['--data', scratchFolder(), '--set', 'pgparity.remote_cache_size=300kB'];
let [bucket, server] = await Promise.all([startBucket(), serve(flags)]);
let client = await open(server.url);
t.teardown(() => Promise.all([server.stop(), bucket.stop()]));

async function crashAndRestart() {
  await server.stop('SIGKILL');
  server = await serve(flags);
  client = await open(server.url);
}

const createServer = (name: string, id: string) => `create server ${name} foreign data wrapper s3
  options (location 's3://tables:us-east-1', id '${id}', secret 'S3RVER', endpoint 'http://127.0.0.1:${bucket.port}')`;
const totals = () => client.rows('select count(*)::int, sum(n)::int, count(distinct note)::int from t');

t.test('a table ten times the size of the cache answers after a restart', async (t) => {
  await client.query(createServer('s', 'S3RVER'));
  await client.query(`
    create table t (id int primary key, n int, note text) with (server = s);
    insert into t select id, 1, md5(id::text) from generate_series(1, ${ROWS}) id`);
  await client.query('checkpoint');
  t.equal(objectCount(), Math.ceil(ROWS / 8192));
  await client.query(
    `update t set n = 3 where id = 5; delete from t where id = 60000; alter table t add later int default 9`,
  );
  await crashAndRestart();
  t.same(await totals(), [[ROWS - 1, ROWS + 1, ROWS - 1]]);
  t.same(await client.rows('select note = md5(id::text), later from t where id = 30000'), [[true, 9]]);
  await t.rejects(client.query('insert into t values (70000)'), { code: '23505' });
});

t.test('an outage fails reads clearly, and loses no write', async (t) => {
  await bucket.stop();
  await t.rejects(totals(), { code: '58030', message: /could not read remote storage/ });
  await client.query(`insert into t select -id, 1, id::text from generate_series(1, 10000) id`);
  await crashAndRestart();
  bucket = await startBucket(bucket.port);
  t.same(await totals(), [[ROWS + 9999, ROWS + 10_001, ROWS + 9999]]);
});

t.test('only superusers make servers or see their secrets', async (t) => {
  await client.query('create role guest login');
  const guest = await open(server.url, { user: 'guest' });
  await t.rejects(guest.query(createServer('mine', 'S3RVER')), { code: '42501' });
  await t.rejects(guest.query('create temp table u (a int) with (server = s)'), { code: '42501' });
  await client.query('alter server s owner to guest');
  const options = 'select srvoptions::text from pg_foreign_server';
  t.match(await client.value(options), /secret=S3RVER/);
  t.notMatch(String(await guest.value(options)), /secret=S3RVER/);
  await t.rejects(client.query(`create server bad foreign data wrapper s3 options (location 'tables')`), {
    code: /^HV/,
  });
});

t.test('wrong credentials are reported, and a dropped table leaves no objects', async (t) => {
  await client.query(`alter server s options (set id 'stranger')`);
  await t.rejects(totals(), { code: '58030', message: /403/ });
  await client.query(`alter server s options (set id 'S3RVER')`);
  await client.query('drop table t');
  for (let tries = 0; objectCount() > 0 && tries < 200; tries++) await sleep(25);
  t.equal(objectCount(), 0);
});
