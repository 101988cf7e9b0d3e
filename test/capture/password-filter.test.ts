import t from 'tap';
import { formatEvent } from '../../src/capture/lines.ts';
import { PasswordFilter } from '../../src/capture/password-filter.ts';

function pass(filter: PasswordFilter, kind: string, message) {
  const event = { kind, connection: 1, at: 0, messages: [message] };
  return (filter.mayAppearIn(formatEvent(event)) ? filter.removeFrom(event) : event).messages[0];
}

const filterSql = (sql: string) => pass(new PasswordFilter(), 'send', { kind: 'Query', sql }).sql;

t.test('a password is replaced, and nothing else', async (t) => {
  for (const sql of [
    "create role r login password 'SECRET' valid until '2030-01-01'",
    "ALTER USER r ENCRYPTED PASSWORD /* new */ E'SECRET'",
    'alter role r password $pw$SECRET$pw$',
    'alter role r password "SECRET"',
    "alter role r password 'SECRET",
    "create user mapping for r server s options (user 'u', password 'SECRET')",
    "do $$ begin create role r password 'SECRET'; end $$",
    "do $$ begin execute 'create role r password ''SECRET'''; end $$",
    "do $$ begin execute format('create role r password %L', 'SECRET'); raise notice 'made'; end $$",
    "select 1 -- create role r password 'SECRET'",
    "create subscription s connection 'host=h password=SECRET dbname=d' publication p",
    "select dblink_connect('postgres://u:SECRET@h/d')",
    "select dblink_connect('postgres://h/d?password=SECRET&user=u')",
  ]) {
    t.equal(filterSql(sql), sql.replace('SECRET', 'redacted'));
  }
  t.equal(filterSql("alter role r password 'it''s; --'"), "alter role r password 'redacted'");
  t.equal(filterSql("alter role r password E'it\\'s'; select 'a'"), "alter role r password E'redacted'; select 'a'");
  t.equal(
    filterSql("select dblink_connect('user=u password=''a b''')"),
    "select dblink_connect('user=u password=redacted')",
  );
});

t.test('SQL that only mentions the word is left alone', async (t) => {
  for (const sql of [
    "select password from users where password = 'x' and name = 'password'",
    'select password "Password" from "user"',
    'alter role r password null',
    "insert into t (password, note) values ('a', 'the password is long')",
    "create function f(p text) returns void language sql as $$ update t set password=p where a='b' $$",
    "select 'http://example.com:8080/a@b'",
  ]) {
    t.equal(filterSql(sql), sql);
  }
});

t.test('a password does not come back in an answer', async (t) => {
  const filter = new PasswordFilter();
  pass(filter, 'send', { kind: 'Query', sql: "create rule r password 'hunter2'" });
  const error = pass(filter, 'receive', {
    kind: 'ErrorResponse',
    fields: { C: '42601', M: `error at or near "'hunter2'"` },
  });
  t.same(error.fields, { C: '42601', M: `error at or near "'redacted'"` });

  const cells = [
    'SCRAM-SHA-256$4096:c2FsdA==$a2V5:a2V5',
    '{user=u,password=hunter2,port=1}',
    "alter role r password 'hunter2'",
  ];
  const row = pass(filter, 'receive', { kind: 'DataRow', values: cells.map((cell) => Buffer.from(cell)) });
  t.same(row.values.map(String), ['redacted', '{user=u,password=redacted,port=1}', "alter role r password 'redacted'"]);
});
