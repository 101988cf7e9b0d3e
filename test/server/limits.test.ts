import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { open, serve } from './engine-process.ts';

t.setTimeout(120_000);

const server = await serve(['--set', 'pgparity.max_message_size=1MB'], { nodeFlags: ['--max-old-space-size=160'] });
t.teardown(() => server.stop());
const client = await open(server.url);

t.test('what is too deep or too large fails alone', async (t) => {
  await client.query(`create function endless(n int) returns int language sql as 'select endless(n + 1)'`);
  const failures = [
    [`select ${'1+'.repeat(100_000)}1`, '54001'],
    [`select ${'1+'.repeat(3000)}'x'`, /54001|22P02/],
    [`select ${'('.repeat(20_000)}1${')'.repeat(20_000)}`, '42601'],
    ['select endless(1)', '54001'],
    [`select repeat('[', 200000)::jsonb`, '54001'],
    [`select repeat('x', 1000000000) || repeat('x', 1000000000)`, '54000'],
    ['select array_agg(array[n, n]::text) from (select generate_series(1, 100000000) n) s', '53200'],
  ] as const;
  for (const [sql, code] of failures) {
    await t.rejects(client.query(sql), { code }, sql.slice(0, 40));
    t.equal(await client.value('select 1'), 1);
  }
});

t.test('a stack overflow amid writes leaves no row behind', async (t) => {
  await client.query(`
    create table trail (n int primary key, note text);
    create function descend(n int) returns void language plpgsql as $$
    begin
      insert into trail values (n, n);
      perform descend(n + 1);
    exception when statement_too_complex then raise;
    end $$`);
  await t.rejects(client.query('select descend(1)'), { code: '54001' });
  t.same(await client.rows(`insert into trail values (1); select n from trail`), [[1]]);
});

t.test('a message over the limit ends only its connection', async (t) => {
  await t.rejects((await open(server.url)).query(`select '${'x'.repeat(2 << 20)}'`), { code: '08P01' });
  t.equal(await client.value('select 1'), 1);
});

t.test('a query waits for a client that has stopped reading', async (t) => {
  const stalled = await open(server.url);
  await client.query('create sequence produced');
  stalled.connection.stream.pause();
  const query = stalled
    .query(`select nextval('produced'), repeat('x', 1000), generate_series(1, 100000000)`)
    .catch(() => {});
  const produced = async () => Number(await client.value('select last_value from produced'));
  for (let before = 1; (await produced()) === 1 || before !== (await produced()); await sleep(100))
    before = await produced();
  t.ok((await produced()) < 50_000);
  stalled.connection.stream.destroy();
  await query;
});

t.test('a session that idles in a transaction is ended, and its locks are freed', async (t) => {
  const idler = await open(server.url);
  const ended = once(idler, 'error');
  await idler.query('set idle_in_transaction_session_timeout = 30; begin; select pg_advisory_lock(1)');
  t.match(await ended, [{ code: '25P03' }]);
  await t.resolves(client.query('select pg_advisory_lock(1)'));
});

t.test('DROP DATABASE WITH FORCE ends a query that never would', async (t) => {
  await client.query('create database busy');
  const endless = (await open(server.url, { database: 'busy' })).query('do $$ begin loop end loop; end $$');
  const ended = t.rejects(endless, { code: '57P01' });
  await client.query('drop database busy with (force)');
  await ended;
});
