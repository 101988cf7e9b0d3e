import { once } from 'node:events';
import { connect } from 'node:net';
import t from 'tap';
import { createSelfSigned } from '../../src/capture/proxy/self-signed.ts';
import { startEngine } from '../../src/index.ts';
import { open } from './engine-process.ts';

t.setTimeout(120_000);

t.test('bad options are refused before anything listens', async (t) => {
  await t.rejects(startEngine({ listen: '0.0.0.0:0' }), { message: /without a password/ });
  await t.rejects(startEngine({ settings: { work_mem: 'lots' } }), { name: 'UserError', message: /work_mem/ });
  await t.rejects(startEngine({ tls: { cert: 'x', key: 'y' } }), { message: /TLS certificate/ });
});

t.test('with a password, every role logs in by SCRAM', async (t) => {
  const engine = await startEngine({ password: 'p@ss/wörd', tls: createSelfSigned() });
  t.teardown(engine.stop);
  const ssl = { rejectUnauthorized: false };
  const admin = await open(engine.url, { password: 'p@ss/wörd', ssl, enableChannelBinding: true });
  t.equal(await admin.value('select system_user'), 'scram-sha-256:postgres');
  await admin.query(`
    create role ann login password 'a' connection limit 1;
    create role expired login password 'a' valid until '2001-01-01';
    create role passwordless login;
    create role team password 'a';
    alter role ann set work_mem = '7MB';
    alter database postgres set work_mem = '5MB';
    alter database postgres set application_name = 'shop'`);
  const ann = await open(engine.url, { user: 'ann', password: 'a' });
  t.same(await ann.rows(`select current_user, current_setting('work_mem'), current_setting('application_name')`), [
    ['ann', '7MB', 'shop'],
  ]);
  const refusals = {
    postgres: '28P01',
    expired: '28P01',
    passwordless: '28P01',
    absent: '28P01',
    team: '28000',
    ann: '53300',
  };
  for (const [user, code] of Object.entries(refusals))
    await t.rejects(open(engine.url, { user, password: 'a' }), { code }, user);
  await t.rejects(ann.query('set session authorization postgres'), { code: '42501' });
  await t.rejects(ann.query('select pg_terminate_backend($1)', [admin.processID]), { code: '42501' });
  await admin.query(`alter role postgres password 'new'`);
  await t.rejects(open(engine.url, { password: 'p@ss/wörd' }), { code: '28P01' });
  t.equal(await (await open(engine.url, { password: 'new' })).value('select 1'), 1);
});

t.test('a role gets at no data without a privilege', async (t) => {
  const engine = await startEngine();
  t.teardown(engine.stop);
  const admin = await open(engine.url);
  await admin.query(`
    create table secret as select 'x' a;
    create role guest login password 'x';
    create schema own authorization guest;
    grant select on secret to guest`);
  await t.rejects(open(engine.url, { user: 'guest', password: 'y' }), { code: '28P01' });
  const guest = await open(engine.url, { user: 'guest', password: 'x' });
  await guest.query(`
    create view own.v as select * from secret;
    create function own.f() returns text language sql as 'select a from secret';
    prepare p as select * from secret`);
  const attempts = ['select * from secret', 'execute p', 'select * from own.v', 'select own.f()'];
  for (const sql of attempts) t.equal(await guest.value(sql), 'x');
  await admin.query('revoke select on secret from guest');
  const others = ['copy secret to stdout', 'begin; lock secret; commit', 'select rolpassword from pg_authid'];
  for (const sql of [...attempts, ...others]) {
    await t.rejects(guest.query(sql), { code: '42501' }, sql);
    await guest.query('rollback');
  }
  await admin.query('revoke connect on database postgres from public');
  await t.rejects(open(engine.url, { user: 'guest', password: 'x' }), { code: '42501' });
});

t.test('connections and the time to log in are limited', async (t) => {
  const engine = await startEngine({ settings: { max_connections: 2, authentication_timeout: 1 } });
  t.teardown(engine.stop);
  const silent = once(connect(engine.port, engine.host).resume(), 'close');
  const [first] = await Promise.all([open(engine.url), open(engine.url)]);
  await t.rejects(open(engine.url), { code: '53300' });
  await first.end();
  t.equal(await (await open(engine.url)).value('select 1'), 1);
  await t.resolves(silent);
});
