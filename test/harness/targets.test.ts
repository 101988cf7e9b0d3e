import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { startEngine } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { AdminConnection } from '../../src/target/admin-connection.ts';
import { startTarget, withoutPassword } from '../../src/target/start-target.ts';
import { connect } from '../../src/wire/connection.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';

t.test('the embedded server and its files are gone after its owner is killed', async (t) => {
  const program = `const { startTarget } = await import('${pathToFileURL(`${packageRoot}/dist/index.js`)}');
    process.umask(0o077);
    console.log((await startTarget('postgres')).url);`;
  const owner = spawn(process.execPath, ['--input-type=module', '-e', program], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const address = parseServerUrl(String(await once(owner.stdout, 'data')).trim(), {});
  const [[data]] = await AdminConnection.use(address, (admin) => admin.query('show data_directory'));
  t.ok(existsSync(data));
  owner.kill('SIGKILL');
  for (let waited = 0; existsSync(data) && waited < 20_000; waited += 50) await sleep(50);
  t.notOk(existsSync(data));
  await t.rejects(AdminConnection.open(address), /cannot connect/);
});

t.test("a target's name holds no password", async (t) => {
  const specs = [
    'postgres://a:p@ss word@host/db',
    'postgres://host/db?password=x&sslmode=require',
    "exec:PGPASSWORD='a b' serve {port}",
  ];
  t.same(specs.map(withoutPassword), [
    'postgres://a@host/db',
    'postgres://host/db?password=***&sslmode=require',
    'exec:PGPASSWORD=*** serve {port}',
  ]);
});

t.test('a URL that leaves the server to the variables is named in full', async (t) => {
  t.intercept(process, 'env', { value: { PGHOST: '127.0.0.1', PGPORT: '7', PGUSER: 'u', PGPASSWORD: 's3cret' } });
  t.equal((await startTarget('postgres://')).name, 'postgres://u@127.0.0.1:7/u');
  t.equal((await startTarget('postgres://a:s3cret@localhost/b')).name, 'postgres://a@localhost/b');
});

t.test('a login follows the variables', async (t) => {
  const engine = await startEngine({ password: 's3cret' });
  t.teardown(() => engine.stop());
  const PGPASSFILE = `${t.testdir({ passwords: '*:*:*:*:s3cret' })}/passwords`;
  const place = { PGHOST: 'unknown.invalid', PGHOSTADDR: engine.host, PGPORT: String(engine.port) };
  const address = () =>
    parseServerUrl('postgres://postgres@', { ...place, PGPASSFILE, PGOPTIONS: '-c TimeZone=Asia/Tokyo' });
  chmodSync(PGPASSFILE, 0o644);
  await t.rejects(connect(address()), /passwords is ignored because others can read it/);
  chmodSync(PGPASSFILE, 0o600);
  const connection = await connect(address(), { parameters: [['options', '-c IntervalStyle=iso_8601']] });
  connection.close();
  t.equal(connection.initialSetting('TimeZone'), 'Asia/Tokyo');
  t.equal(connection.initialSetting('IntervalStyle'), 'iso_8601');
});
