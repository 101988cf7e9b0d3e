import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import t from 'tap';
import { record, run, startTarget } from '../../src/index.ts';
import { sendCancelRequest } from '../../src/wire/dial.ts';
import { cell, drop, failWith, startLyingRelay } from './lying-relay.ts';
import { failures, file, folder } from './workbench.ts';

const postgres = await startTarget('postgres');
const admin = new pg.Client(postgres.url);
await admin.connect();
const relay = await startLyingRelay(postgres.url, {
  refuse: failWith('0A000', 'not built'),
  wrong: cell(0, 0, 'wrong'),
  silent: drop('DataRow'),
});
t.teardown(async () => {
  relay.stop();
  await admin.end();
  await postgres.stop();
});

const twice = { reference: postgres.url, candidate: postgres.url };
const runSteps = (steps, options = {}) =>
  run({ paths: [file('case.yaml', { cases: [{ name: 'case', steps }] })], ...twice, ...options });
const verdicts = (report) =>
  failures(report).map(({ verdict, difference }) => (verdict === 'differ' ? difference.kind : verdict));
const column = async (sql) => (await admin.query({ text: sql, rowMode: 'array' })).rows.flat();

/** Records node-postgres at work in a database of the given name. */
async function capture(name, work) {
  await admin.query(`create database ${name} strategy file_copy`);
  const out = join(folder, `${name}.jsonl`);
  const recording = await record({ upstream: postgres.url.replace('/postgres?', `/${name}?`), out });
  const clients = [];
  await work(async () => {
    clients.push(new pg.Client(recording.url));
    await clients.at(-1).connect();
    return clients.at(-1);
  });
  await Promise.all(clients.map((client) => client.end()));
  await recording.finish();
  return out;
}

t.test('identities that a client sends back are translated, and look-alikes are not', async (t) => {
  const path = await capture('shop', async (connect) => {
    const client = await connect();
    const first = async (text, values) => (await client.query({ text, values, rowMode: 'array' })).rows[0];
    await client.query(`create type mood as enum ('calm'); create table shop (n bigint);
      create table t (id uuid default gen_random_uuid(), at timestamptz default now(), m mood)`);
    const [oid, mood] = await first("select 't'::regclass::oid, 'mood'::regtype::oid");
    const [id, at] = await first("insert into t (m) values ('calm') returning id, to_json(at)");
    const binaryOid = Buffer.alloc(4);
    binaryOid.writeUInt32BE(oid);
    await client.query(`insert into shop values (${oid})`);
    // Each of these divides by zero unless its value was translated, or left alone, as it should be.
    const check = (from, values) => client.query(`select 1 / count(*) from ${from}`, values);
    await check(`pg_attribute where attrelid = '${oid}'`);
    await check('pg_class where oid::bigint = $1', [oid]);
    await check('pg_class where oid = any ($1)', [[oid, 1]]);
    await check('pg_class where oid = $1', [binaryOid]);
    await check('t where id = $1 and at = $2', [Buffer.from(id.replaceAll('-', ''), 'hex'), at]);
    await check(`t where id = '${id.toUpperCase()}'`);
    await check("pg_database where datname = 'shop' and datname = current_database()");
    await check("pg_class where relname = 'shop'");
    await check('shop.public.t');
    await client.query('reindex system shop');
    await check(`shop where n = ${oid - 1} + 1`);
    await check(`shop s, pg_class where s.n = ${oid}`);
    await new Promise((resolve) => {
      client.connection.once('readyForQuery', resolve);
      client.query({
        submit: (wire) => {
          wire.parse({ text: 'select $1', types: [mood] });
          wire.sync();
        },
        handleReadyForQuery() {},
      });
    });
  });
  const report = await run({ paths: [path], ...twice });
  t.same(failures(report), []);
  t.equal(report.layers.errors, undefined);
});

t.test('a step with an OID that the candidate never gave is blocked, not matched', async (t) => {
  const path = await capture('stale', async (connect) => {
    const client = await connect();
    await client.query('create table t (a int)');
    const { rows } = await client.query("select oid from pg_class where relname = 't' /* silent */");
    await client.query(`select from pg_trigger where tgrelid = ${rows[0].oid}`);
  });
  const [lookup, use] = failures(await run({ paths: [path], ...twice, candidate: relay.url }));
  t.match(use, { verdict: 'blocked', blockedBy: lookup.id });
});

t.test('recorded waits, races and cancels replay without a hang', async (t) => {
  const path = await capture('locks', async (connect) => {
    const [a, b] = [await connect(), await connect()];
    await a.query('create table t as select 0 as n');
    const transfers = async (client) => {
      for (let round = 0; round < 10; round++)
        for (const sql of ['begin', 'update t set n = n + 1 returning n', 'commit']) await client.query(sql);
    };
    await Promise.all([transfers(a), transfers(b)]);
    const sleeping = a.query('select pg_sleep(60)').catch(() => {});
    while ((await column("select 1 from pg_stat_activity where wait_event = 'PgSleep'")).length === 0) await sleep(5);
    const secret = Buffer.alloc(4);
    secret.writeInt32BE(a.secretKey);
    await sendCancelRequest({ host: a.host, port: a.port, sslMode: 'disable' }, { processId: a.processID, secret });
    await sleeping;
  });
  const report = await run({ paths: [path], ...twice });
  t.match(report.summary, { match: 62, differ: 0, blocked: 0, unstable: 0 });
  t.equal(report.layers.errors.match, 1);
});

t.test('another winner among writers that wait for one row is no hang', async (t) => {
  const on = (connection, ...statements) => statements.map((sql) => ({ on: connection, sql }));
  const steps = [
    'create table t as select 1 as n',
    ...on('a', 'begin', 'select from t for update'),
    ...on('b', 'begin', 'update t set n = n + 1 returning n /* late */'),
    ...on('c', 'begin', 'update t set n = n * 10 returning n'),
    ...['a', 'b', 'c'].flatMap((connection) => on(connection, 'commit')),
    'select n from t',
  ];
  t.same(verdicts(await runSteps(steps, { candidate: relay.url })), []);
});

t.test("the protocol's awkward turns", async (t) => {
  const report = await runSteps(
    [
      'create table t (a int)',
      {
        send: [
          { Parse: { sql: 'select $1 + $2', types: ['int4', 'int4'] } },
          { Describe: { target: 'statement' } },
          'Flush',
        ],
      },
      { send: [{ Bind: { values: [1, 2] } }, 'Execute', 'Sync'], expect: { rows: [[3]] } },
      {
        send: [{ Parse: 'copy t from stdin' }, 'Bind', 'Execute', 'Sync', { CopyData: '1\n' }, 'CopyDone', 'Sync'],
        expect: { tag: 'COPY 1' },
      },
      { sql: 'copy absent from stdin', data: '1\n', params: [], expect: { error: '42P01' } },
      { sql: 'copy t from stdin', expect: { error: '57014' } },
      { send: [{ Parse: 'selec' }, 'Flush'] },
      { send: ['Bind', 'Flush'] },
      { send: ['Sync'] },
      { sql: 'select 1', pipelined: true },
      { sql: 'select 2', expect: { rows: [[2]] } },
      { on: 'b', sql: 'listen news' },
      'notify news',
      { on: 'c', sql: 'select pg_terminate_backend(pg_backend_pid())' },
      { on: 'c', sql: 'select 3', expect: { rows: [[3]] } },
      'begin; update t set a = 2',
      { on: 'b', sql: 'update t set a = a + 1 returning a', expect: { rows: [[3]] } },
      'commit',
    ],
    { allowClusterChanges: true },
  );
  t.same(failures(report), []);
  t.equal(report.summary.match, 18);
});

t.test('failures that follow from another name it, and rank its cause', async (t) => {
  const steps = [
    'begin',
    'create table t (a int)',
    'select 1 / (length(current_database()) - length(current_setting($$search_path$$)))',
    'commit',
  ];
  const report = await runSteps(
    [...steps, 'insert into t values (1) /* refuse */', 'table t /* wrong */', 'select 5 /* wrong */'],
    { candidate: relay.url },
  );
  t.same(verdicts(report), ['unsupported', 'blocked', 'rows']);
  t.match(report.causes, [
    { kind: 'unsupported', differ: 1, blocked: 1 },
    { kind: 'rows', blocked: 0 },
  ]);
});

t.test('a failure is followed through views, routines, triggers and copies', async (t) => {
  const report = await runSteps(
    [
      'create table t (a int); create table log (a int); create table other (a int)',
      'create view v as select count(*) from t',
      'create function total() returns bigint language sql as $$ select * from v $$',
      'create function note() returns trigger language plpgsql as $$ begin insert into log values (1); return new; end $$',
      'create trigger noting after insert on t for each row execute function note()',
      'insert into t values (1) /* refuse */',
      'create table copied as select sum(a) from t',
      ...['table v', 'select total()', 'table log', 'table copied', 'select count(*) from other'].map(
        (sql) => `${sql} /* wrong */`,
      ),
    ],
    { candidate: relay.url },
  );
  t.same(verdicts(report), ['unsupported', 'blocked', 'blocked', 'blocked', 'blocked', 'rows']);
});

t.test('a user with fewer privileges is pointed out, and costs one cause', async (t) => {
  await admin.query('create role modest login createdb');
  const steps = [
    'create foreign data wrapper w',
    'create server s foreign data wrapper w',
    'create foreign table f (a int) server s',
  ];
  const report = await runSteps(steps, { candidate: postgres.url.replace('postgres@', 'modest@') });
  await admin.query('drop role modest');
  t.match(report.causes, { length: 1, 0: { cause: /^42501/ } });
  t.match(report.sessions[0].warnings, [/only the candidate denies: 1;/]);
});

t.test('a script that fails on both servers alike is warned of', async (t) => {
  const paths = [file('empty.sql', '-- nothing'), file('lost.sql', 'table a;\ntable b;\nselect\u00a01;')];
  const { sessions } = await run({ paths, setup: file('setup.sql', 'select 1;\nselect 1 / 0'), ...twice });
  const inSetup = 'set-up statements that fail on the reference: 1 (line 2: division by zero)';
  t.match(
    sessions.map(({ warnings }) => warnings),
    [
      [inSetup, 'it has no steps'],
      [inSetup, /^statements that fail .*: 3 \(line 1: relation "a" does not exist; line 3: syntax error/],
    ],
  );
});

t.test("a dump with --create sets up the session's own database", async (t) => {
  const dump =
    "CREATE DATABASE dumped WITH TEMPLATE = template0 ENCODING = 'UTF8';\n\\connect dumped\ncreate table t ();";
  const { layers } = await runSteps(['table t'], { setup: file('dump.sql', dump), allowClusterChanges: true });
  t.same(Object.keys(layers), ['sql']);
});

t.test('a URL target is guarded, and left as it was found', async (t) => {
  const before = [await column('select datname from pg_database'), await column('select rolname from pg_roles')];
  const steps = [
    'create role visitor',
    'do $$ begin create role hidden; end $$',
    'create database side',
    "select 'create role x'",
  ];
  t.same(verdicts(await runSteps(steps)), ['skipped', 'skipped', 'skipped']);
  t.same(verdicts(await runSteps([...steps, 'select now()'], { allowClusterChanges: true })), []);
  t.same([await column('select datname from pg_database'), await column('select rolname from pg_roles')], before);
});

t.test('in place, only an empty database is used, and it is emptied again', async (t) => {
  await t.rejects(
    runSteps(['select 1'], { candidate: postgres.url.replace('/postgres?', '/shop?'), inPlace: true }),
    /needs an empty database/,
  );
  t.same(
    verdicts(
      await runSteps(
        [
          'create schema s',
          'create table t (a serial)',
          'create type pair as (a int)',
          'create publication p',
          'select current_database()',
        ],
        { inPlace: true },
      ),
    ),
    [],
  );
  t.same(await column("select to_regclass('t'), to_regtype('pair'), 'public'::regnamespace::oid"), [null, null, 2200]);
});

t.test('a server of ours that dies is restarted, and DDL that does nothing is caught', async (t) => {
  const server = join(folder, 'fragile.mjs');
  writeFileSync(
    server,
    `import { connect, createServer } from 'node:net';
    createServer({ noDelay: true }, (client) => {
      const upstream = connect({ port: ${new URL(postgres.url).port}, host: '127.0.0.1', noDelay: true }).on('error', () => {});
      upstream.pipe(client).on('error', () => {}).on('close', () => upstream.destroy());
      client.on('data', (chunk) => {
        if (chunk.includes('crash')) process.exit(1);
        upstream.write(Buffer.from(chunk.toString('latin1').replace('set not null ', 'drop not null'), 'latin1'));
      });
    }).listen(process.argv[2], '127.0.0.1');`,
  );
  const steps = ['create table t (a int)', "select 'crash'", 'alter table t alter a set not null ', 'table t'];
  const report = await runSteps(steps, { candidate: `exec:"${process.execPath}" "${server}" {port}` });
  t.match(failures(report), [{ difference: { kind: 'crash' } }, { role: 'check', sql: /columns/, verdict: 'differ' }]);
  t.match(report, { summary: { match: 3, differ: 1 }, checks: { differ: 1 }, gate: { holds: false } });
});
