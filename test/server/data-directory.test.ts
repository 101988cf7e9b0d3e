import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { startEngine } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { cases, Random } from '../wire/random-messages.ts';
import { open, scratchFolder, serve } from './engine-process.ts';

t.setTimeout(cases(120_000));

const settings = { fsync: false };

/** Starts the engine on a directory, runs statements one by one, stops it, and gives the last one's rows. */
async function session(data: string, ...statements: string[]) {
  const engine = await startEngine({ data, settings });
  try {
    let client = await open(engine.url);
    let rows: unknown[][] = [];
    for (const statement of statements) {
      if (statement.startsWith('\\c ')) client = await open(engine.url, { database: statement.slice(3) });
      else rows = await client.rows(statement);
    }
    return rows;
  } finally {
    await engine.stop();
  }
}

const fileOf = (data: string, kind: string) =>
  join(
    data,
    readdirSync(data).findLast((name) => name.startsWith(kind)),
  );

t.test('schema, rows, sequences and databases survive, from the log and from a checkpoint', async (t) => {
  for (const last of ['select 1', 'checkpoint']) {
    const data = join(scratchFolder(), 'a folder with a name that is too long for the path of a socket '.repeat(2));
    await session(
      data,
      `create type mood as enum ('sad', 'glad');
       create table t (id serial primary key, m mood unique, big int8, n numeric(30, 2), j jsonb, b bytea);
       insert into t (m, big, n, j, b) values ('glad', 9223372036854775807, 1e25, '{"a": [1.50]}', '\\x00ff'), ('sad', 1, 1, null, null);
       create view v as select * from t where m = 'glad'`,
      `alter type mood add value 'low' before 'sad'`,
      `alter table t add added text default 'old'; delete from t where m = 'sad'`,
      'create database copy template postgres',
      'create database gone',
      'drop database gone',
      'truncate t',
      `begin; select nextval('t_id_seq'); rollback`,
      last,
    );
    t.same(await session(data, `insert into t (m) values ('low') returning id, (select count(*)::int from t)`), [
      [4, 0],
    ]);
    t.same(await session(data, '\\c copy', `select v::text, added from v join t using (id)`), [
      ['(1,glad,9223372036854775807,10000000000000000000000000.00,"{""a"": [1.50]}","\\\\x00ff")', 'old'],
    ]);
    await t.rejects(session(data, '\\c copy', `insert into t (m) values ('glad')`), { code: '23505' });
    await t.rejects(session(data, '\\c gone'), { code: '3D000' });
  }
});

t.test('the frozen sample of format 1 still opens', async (t) => {
  const data = scratchFolder();
  cpSync(join(packageRoot, 'test', 'samples', 'data-v1'), data, { recursive: true });
  const sql = `insert into item (name) values ('cup'); select string_agg(id || name || price, ' ' order by id) from priced`;
  t.same(await session(data, sql), [['1pen1.50 3ink4.00 4cup0.00']]);
});

t.test('a directory that is in use, or is something else, is refused', async (t) => {
  const data = scratchFolder();
  const engine = await startEngine({ data });
  await t.rejects(startEngine({ data }), { message: /is in use by another pgparity server/ });
  await engine.stop();
  t.same(await session(data, 'select 1'), [[1]]);
  const other = scratchFolder();
  writeFileSync(join(other, 'PG_VERSION'), '18');
  await t.rejects(startEngine({ data: other }), { message: /neither empty nor a pgparity data directory/ });
  await t.rejects(startEngine({ data: join(other, 'PG_VERSION') }), { message: /cannot use .* as the data directory/ });
});

t.test('damage is refused by name, and only a torn tail is dropped', async (t) => {
  const original = scratchFolder();
  const inserts = [1, 2, 3, 4].map((n) => `insert into t values (${n})`);
  await session(original, 'create table t (a int primary key)', 'checkpoint', ...inserts);
  const random = new Random();
  const data = join(scratchFolder(), 'data');
  const attempt = async (kind: string, change: (bytes: Buffer) => Buffer | undefined) => {
    rmSync(data, { recursive: true, force: true });
    mkdirSync(data);
    cpSync(original, data, { recursive: true });
    const path = fileOf(data, kind);
    const changed = change(readFileSync(path));
    if (changed) writeFileSync(path, changed);
    else rmSync(path);
    return session(data, 'select a from t order by a').then(String, (error) =>
      error.message.startsWith(path) ? 'refused' : error.stack,
    );
  };
  const flip = (bytes: Buffer) => {
    bytes[random.below(bytes.length)] ^= 1 + random.below(255);
    return bytes;
  };
  const cut = (bytes: Buffer) => bytes.subarray(0, 16 + random.below(bytes.length - 16));
  const outcomes = async (kind: string, change: (bytes: Buffer) => Buffer) => {
    const seen = new Set<string>();
    for (let count = 0; count < cases(15); count++) seen.add(await attempt(kind, change));
    return [...seen];
  };
  t.same(await outcomes('checkpoint', (bytes) => random.pick([flip, cut])(bytes)), ['refused']);
  t.same(
    (await outcomes('log', flip)).filter((outcome) => outcome !== '1,2,3,4'),
    ['refused'],
  );
  t.same(
    (await outcomes('log', cut)).filter((outcome) => !'1,2,3,4'.startsWith(outcome)),
    [],
  );
  t.equal(await attempt('log', () => undefined), 'refused');
});

t.test('old logs are removed, so the directory stays small under updates', async (t) => {
  const data = scratchFolder();
  const engine = await startEngine({ data, settings: { ...settings, 'pgparity.max_log_size': '64kB' } });
  const client = await open(engine.url);
  await client.query(`create table t as select repeat('x', 20000) a`);
  for (let count = 0; count < 200; count++) await client.query('update t set a = reverse(a)');
  await engine.stop();
  t.ok(readdirSync(data).reduce((total, name) => total + statSync(join(data, name)).size, 0) < 2_000_000);
});

t.test(
  'a full disk fails the commit and loses nothing earlier',
  { skip: process.platform === 'win32' && 'needs sh' },
  async (t) => {
    const data = scratchFolder();
    const server = await serve(['--data', data], { wrapper: ['sh', '-c', 'ulimit -f 256; exec "$@"', 'sh'] });
    const client = await open(server.url);
    await client.query(`create table t (a text); insert into t values ('before')`);
    await t.rejects(client.query(`insert into t values (repeat('x', 400000))`), { code: '53100' });
    t.same(await client.rows(`insert into t values ('after'); select a from t`), [['before'], ['after']]);
    await server.stop('SIGKILL');
    t.same(await session(data, 'select a from t'), [['before'], ['after']]);
  },
);
