import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect as connectSocket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls, createSecureContext } from 'node:tls';
import pg from 'pg';
import t from 'tap';
import { execute } from '../../scripts/execute-sql.js';
import { startProxy } from '../../src/capture/proxy/proxy.ts';
import { createSelfSigned } from '../../src/capture/proxy/self-signed.ts';
import { connect } from '../../src/wire/connection.ts';
import { PROTOCOL_3_0, PROTOCOL_3_2 } from '../../src/wire/messages.ts';
import { encodeOpening } from '../../src/wire/opening.ts';
import { PASSWORD, startSecuredPostgres } from './secured-postgres.ts';

const server = await startSecuredPostgres();
t.teardown(() => server.stop());
const tls = createSecureContext(createSelfSigned());
const USES_TLS = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';

async function proxied(t, { upstream = {}, ...options } = {}) {
  const [events, problems] = [[], []];
  const proxy = await startProxy({
    listen: { host: '127.0.0.1', port: 0 },
    upstream: { ...server.address, ...upstream },
    onEvent: (event) => events.push(event),
    onProblem: (problem) => problems.push(problem),
    ...options,
  });
  t.teardown(() => proxy.close());
  return { address: { ...server.address, ...proxy.address }, events, problems, proxy };
}

/** A connection whose `exchange` sends messages and collects the answers up to one of a kind. */
async function converse(address, options = {}) {
  const connection = await connect(address, options);
  let listener = (_message) => {};
  connection.listen({ message: (message) => listener(message), close: () => listener({ kind: 'closed' }) });
  const exchange = (messages, until = 'ReadyForQuery') =>
    new Promise((resolve) => {
      const answers = [];
      listener = (message) => answers.push(message) && message.kind === until && resolve(answers);
      connection.send(messages);
    });
  return { connection, exchange };
}

const query = (sql: string) => ({ kind: 'Query', sql });
const parse = (sql: string, types = []) => ({ kind: 'Parse', statement: '', sql, types });
const bind = (...values) => ({ kind: 'Bind', portal: '', statement: '', formats: [], values, resultFormats: [] });
const EXECUTE = { kind: 'Execute', portal: '', maxRows: 0 };
const SYNC = { kind: 'Sync' };
const kinds = (messages) => messages.map(({ kind }) => kind).join(' ');
const messagesOf = (events, kind) => events.filter((event) => event.kind === kind).flatMap(({ messages }) => messages);

t.test("our client follows libpq's sslmode", async (t) => {
  const usesTls = async (settings) => (await execute({ ...server.address, ...settings }, USES_TLS))[0][0] === 't';
  t.equal(await usesTls({ sslMode: 'prefer' }), true);
  t.equal(await usesTls({ sslMode: 'allow' }), false);
  t.equal(await usesTls({ sslMode: 'allow', user: 'tls_only' }), true);
  t.equal(await usesTls({ sslMode: 'prefer', user: 'plain_only' }), false);
  t.equal(await usesTls({ sslMode: 'verify-full', sslRootCert: server.certificateFile }), true);

  const stranger = join(t.testdir(), 'stranger.crt');
  writeFileSync(stranger, createSelfSigned().cert);
  for (const sslMode of ['require', 'verify-ca', 'verify-full'])
    await t.rejects(usesTls({ sslMode, sslRootCert: stranger }), /TLS failed/);
  await t.rejects(usesTls({ sslMode: 'verify-full' }), /TLS failed/);
  await t.rejects(usesTls({ ...(await proxied(t)).address, sslMode: 'require' }), /does not offer TLS/);
});

t.test(
  'verify-full checks the name, and verify-ca does not',
  { skip: process.platform !== 'linux' && 'needs 127.0.0.2' },
  async (t) => {
    const pair = createSelfSigned();
    const sslRootCert = join(t.testdir({ 'root.crt': pair.cert }), 'root.crt');
    const { address } = await proxied(t, { tls: createSecureContext(pair), listen: { host: '127.0.0.2', port: 0 } });
    t.same(await execute({ ...address, sslMode: 'verify-ca', sslRootCert }, 'SELECT 1'), [['1']]);
    await t.rejects(execute({ ...address, sslMode: 'verify-full', sslRootCert }, 'SELECT 1'), /does not match/);
  },
);

for (const upstreamMode of ['disable', 'require']) {
  for (const clientMode of ['disable', 'require']) {
    t.test(`logins pass, with sslmode ${clientMode} to the proxy and ${upstreamMode} beyond`, async (t) => {
      const { address, events, proxy } = await proxied(t, { tls, upstream: { sslMode: upstreamMode } });
      for (const user of ['by_password', 'by_md5', 'by_scram']) {
        const login = { ...address, user, sslMode: clientMode };
        t.same(
          await execute({ ...login, password: PASSWORD }, USES_TLS),
          [[upstreamMode === 'require' ? 't' : 'f']],
          user,
        );
        await t.rejects(connect({ ...login, password: 'wrong' }), { fields: { C: '28P01' } });
      }
      await proxy.close();
      t.equal(events.filter(({ kind }) => kind === 'open').length, 3);
      t.notMatch(JSON.stringify(events), /Authentication|BackendKeyData/);
    });
  }
}

t.test('with the password in the URL, SCRAM is bound to the channel on both legs', async (t) => {
  const login = { user: 'by_scram', password: PASSWORD, sslMode: 'require', channelBinding: 'require' };
  const { address } = await proxied(t, { tls, upstream: login });
  t.same(await execute({ ...address, ...login }, 'SELECT current_user'), [['by_scram']]);
  await t.rejects(connect({ ...address, ...login, password: 'wrong' }), { fields: { C: '28P01' } });

  const client = new pg.Client({
    ...address,
    ...login,
    ssl: { rejectUnauthorized: false },
    enableChannelBinding: true,
  });
  await client.connect();
  t.same((await client.query(USES_TLS)).rows, [{ ssl: true }]);
  await client.end();
});

t.test('a direct TLS handshake, and a refused GSSENCRequest', async (t) => {
  const { address } = await proxied(t, { tls });
  const secure = connectTls({
    host: address.host,
    port: address.port,
    rejectUnauthorized: false,
    ALPNProtocols: ['postgresql'],
  });
  secure.write(encodeOpening({ kind: 'Startup', version: PROTOCOL_3_0, parameters: [['user', 'postgres']] }));
  t.equal((await once(secure, 'data'))[0].toString('latin1', 0, 1), 'R');
  t.equal(secure.alpnProtocol, 'postgresql');
  secure.destroy();

  const plain = connectSocket(address.port, address.host);
  plain.write(encodeOpening({ kind: 'GSSENCRequest' }));
  t.equal(String(await once(plain, 'data')), 'N');
  plain.destroy();
});

t.test('Unix sockets on both legs', async (t) => {
  const inner = await proxied(t, { listen: { host: tmpdir(), port: 1024 + (process.pid % 60000) } });
  const outer = await proxied(t, { upstream: inner.address });
  t.same(await execute(outer.address, 'SELECT 1'), [['1']]);
  await outer.proxy.close();
  await inner.proxy.close();
  t.same(messagesOf(inner.events, 'receive'), messagesOf(outer.events, 'receive'));
});

t.test('protocol 3.2 is negotiated, and its long cancel key works', async (t) => {
  const { address, events, proxy } = await proxied(t);
  const { connection, exchange } = await converse(address, {
    protocolVersion: PROTOCOL_3_2,
    parameters: [['_pq_.unheard_of', 'on']],
  });
  t.has(connection.greeting[0], { kind: 'NegotiateProtocolVersion', unknownOptions: ['_pq_.unheard_of'] });
  t.equal(connection.greeting.find(({ kind }) => kind === 'BackendKeyData').secret.length, 32);
  await exchange([query("DO $$ BEGIN RAISE NOTICE 'asleep'; PERFORM pg_sleep(60); END $$")], 'NoticeResponse');
  const answers = exchange([]);
  await connection.cancel();
  t.equal((await answers)[0].fields.C, '57014');
  await proxy.close();
  t.has(
    events.find(({ kind }) => kind === 'cancel'),
    { connection: 1 },
  );
});

t.test('Flush, a Sync during COPY, declared types, function calls and LATIN1 all pass and are recorded', async (t) => {
  const { address, events, proxy } = await proxied(t);
  const { exchange } = await converse(address, { parameters: [['client_encoding', 'LATIN1']] });
  const steps = [
    [
      [parse('select $1 + $2', [23, 23]), { kind: 'Describe', target: 'statement', name: '' }, { kind: 'Flush' }],
      'ParseComplete ParameterDescription RowDescription',
    ],
    [[bind(Buffer.from('1'), Buffer.from('2')), EXECUTE, SYNC], 'BindComplete DataRow CommandComplete ReadyForQuery'],
    [[query('create temp table t (a text)')], 'CommandComplete ReadyForQuery'],
    [[parse('copy t from stdin'), bind(), EXECUTE, SYNC], 'ParseComplete BindComplete CopyInResponse'],
    [
      [{ kind: 'CopyData', data: Buffer.from('café\n', 'latin1') }, { kind: 'CopyDone' }, SYNC],
      'CommandComplete ReadyForQuery',
    ],
    [[query("select a from t where a = 'caf\udce9'")], 'RowDescription DataRow CommandComplete ReadyForQuery'],
    [
      [{ kind: 'FunctionCall', functionOid: 89, formats: [], values: [], resultFormat: 0 }],
      'FunctionCallResponse ReadyForQuery',
    ],
  ];
  const received = [];
  for (const [messages, expected] of steps) {
    const answers = await exchange(messages, expected.split(' ').at(-1));
    t.equal(kinds(answers), expected);
    received.push(...answers);
  }
  await proxy.close();
  t.same(
    messagesOf(events, 'send'),
    steps.flatMap(([messages]) => messages),
  );
  t.same(messagesOf(events, 'receive'), received);
});

t.test('a client that does not read holds the server back', async (t) => {
  let rows = 0;
  const { address } = await proxied(t, {
    onEvent: (event) => (rows += event.kind === 'receive' ? event.messages.length : 0),
  });
  const { connection, exchange } = await converse(address);
  connection.socket.pause();
  const answers = exchange([query("select repeat('x', 100000) from generate_series(1, 1000)")]);
  for (let before = -1; rows === 0 || rows !== before; await sleep(100)) before = rows;
  t.ok(rows < 700, `${rows} of 1000 rows were read ahead`);
  connection.socket.resume();
  t.equal((await answers).length, 1003);
});

t.test('a malformed client or a closed backend costs only its own connection', async (t) => {
  const { address, events, problems, proxy } = await proxied(t);
  const [bystander, broken, ended] = [await converse(address), await converse(address), await converse(address)];

  broken.connection.socket.write(Buffer.from('51ffffffff', 'hex'));
  await broken.exchange([], 'closed');
  const browser = connectSocket(address.port, address.host).end('GET / HTTP/1.1\r\n\r\n');
  t.match(String(await once(browser, 'data')), /08P01/);
  t.match(problems, [/connection 2, whose client broke the protocol: invalid message length/, /a login failed/]);

  const last = await ended.exchange([query('select pg_terminate_backend(pg_backend_pid())')], 'closed');
  t.equal(last.at(-2).fields.C, '57P01');
  t.equal(kinds(await bystander.exchange([query('')])), 'EmptyQueryResponse ReadyForQuery');

  while (events.filter(({ kind }) => kind === 'close').length < 2) await sleep(5);
  await proxy.close();
  const closers = events.filter(({ kind }) => kind === 'close').sort((a, b) => a.connection - b.connection);
  t.same(
    closers.map(({ by }) => by),
    ['recorder', 'client', 'server'],
  );
});

t.test('a client is told when the upstream has gone', async (t) => {
  const gone = await proxied(t);
  await gone.proxy.close();
  const { address, problems } = await proxied(t, { upstream: gone.address });
  await t.rejects(connect(address), { fields: { C: '08006' } });
  t.match(problems, [/cannot connect to 127.0.0.1:\d+: .*ECONNREFUSED/]);
});
