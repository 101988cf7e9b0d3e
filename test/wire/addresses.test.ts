import { chmodSync } from 'node:fs';
import t from 'tap';
import { parseListenAddress } from '../../src/wire/listen-address.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';

t.test('URLs are read as libpq reads them', async (t) => {
  t.has(parseServerUrl('postgresql://a%40b:p+%2F@[::1]:6/d%20b?sslmode=require', {}), {
    user: 'a@b',
    password: 'p+/',
    host: '::1',
    port: 6,
    database: 'd b',
    sslMode: 'require',
  });
  t.has(parseServerUrl('postgres://u@/d?host=/run/pg', {}), { host: '/run/pg', port: 5432, sslMode: 'prefer' });
  t.has(parseServerUrl('postgres://u@%2Frun%2Fpg:7', {}), { host: '/run/pg', port: 7, database: 'u' });
  t.has(parseServerUrl('postgres://u:p@ss@h/d', {}), { password: 'p@ss', host: 'h' });
  const environment = { PGHOST: 'h', PGPORT: '9', PGUSER: 'other', PGPASSWORD: 'p', PGSSLMODE: 'disable' };
  t.has(parseServerUrl('postgres://u@', environment), {
    host: 'h',
    port: 9,
    user: 'u',
    password: 'p',
    sslMode: 'disable',
  });
});

t.test('a password file is used only if it is private', async (t) => {
  const PGPASSFILE = `${t.testdir({ passwords: 'h:1:*:u:wrong\n*:5432:*:u:a\\:b\n' })}/passwords`;
  chmodSync(PGPASSFILE, 0o644);
  t.equal(parseServerUrl('postgres://u@h/d', { PGPASSFILE }).password, undefined);
  t.equal(parseServerUrl('postgres://u@h/d', { PGPASSFILE }).exposedPasswordFile, PGPASSFILE);
  chmodSync(PGPASSFILE, 0o600);
  t.equal(parseServerUrl('postgres://u@h/d', { PGPASSFILE }).password, 'a:b');
});

t.test('a service fills in what the URL leaves out, ahead of the variables', async (t) => {
  const folder = t.testdir({
    own: '\ufeff[shop]\r\n# ours\r\nhost=h\r\nport=7\r\npassword=a=b\r\n\r\n[odd]\r\ncolour=red\r\n[torn]\r\nhost',
    'pg_service.conf': '[shop]\nhost=other\n[system]\nhostaddr=127.0.0.2\n',
  });
  const files = { PGSERVICEFILE: `${folder}/own`, PGSYSCONFDIR: folder };
  const environment = { ...files, PGSERVICE: 'shop', PGHOST: 'loses', PGUSER: 'u' };
  t.has(parseServerUrl('postgres://:8', environment), { host: 'h', port: 8, user: 'u', password: 'a=b' });
  t.has(parseServerUrl('postgres://?service=system', environment), { host: 'loses', hostAddress: '127.0.0.2' });
  t.throws(() => parseServerUrl('postgres://?service=odd', files), /own:8: unknown parameter "colour"/);
  t.throws(() => parseServerUrl('postgres://?service=torn', files), /own:10: expected keyword=value/);
  t.throws(() => parseServerUrl('postgres://?service=none', files), /the service "none" is not defined in/);
});

t.test('a bad URL is explained without its password', async (t) => {
  for (const url of [
    'postgres://u:s3cret/x@h/d',
    'postgres://u:s3cret%@h',
    'postgres://u:s3cret@h:0',
    'postgres://u:s3cret@h?colour=red',
  ]) {
    t.throws(() => parseServerUrl(url, {}), { name: 'UserError', message: /^(?!.*s3cret)/ });
  }
  t.throws(() => parseServerUrl('postgres://h?sslmode=sure', {}), /invalid sslmode "sure"/);
});

t.test('listen addresses', async (t) => {
  t.same(parseListenAddress('6543'), { host: '127.0.0.1', port: 6543 });
  t.same(parseListenAddress(':0'), { host: '127.0.0.1', port: 0 });
  t.same(parseListenAddress('[::1]:1'), { host: '::1', port: 1 });
  t.same(parseListenAddress('/run/pg'), { host: '/run/pg', port: 5432 });
  t.throws(() => parseListenAddress('localhost'), /give HOST:PORT/);
  t.throws(() => parseListenAddress('localhost:70000'), /give HOST:PORT/);
});
