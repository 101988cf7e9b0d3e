import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { packageRoot } from '../../src/package-root.ts';
import { clusterReach } from '../../src/replay/cluster-guard.ts';
import { openBaseline } from '../../src/report/baseline.ts';
import { configWith } from '../../src/run/config-file.ts';
import { findSessions } from '../../src/suite/find-sessions.ts';
import { file } from './workbench.ts';

async function stepsOf(path) {
  const steps = [];
  for (const session of await findSessions([path])) {
    for await (const events of session.events())
      steps.push(...events.filter((event) => event.kind === 'step' && !event.login));
  }
  return steps;
}

const text = ({ messages, skip, label }) =>
  skip ? `skip ${label ?? messages[0].sql}` : messages.map((message) => message.sql ?? message.data ?? '').join('|');

const SCRIPT = String.raw`-- a comment; and more
\restrict key
\set name 'it''s' \\ select :'name', ':name', a::name;
create function f() returns int begin atomic select case when true then 1 end; select 2; end;
create rule r as on insert to t do (select 1; select $$;$$);
select 1 \; select 'é';
copy t from stdin;
1${'\t'}a;
\.
\if false
select 'never';
\else
\ir part.sql
\endif
\copy t (a) from 'rows.txt' csv
\d t
select 7 as n \gset
select :n;
select 'no semicolon'`;

t.test('a script is cut as psql cuts it, however it was saved', async (t) => {
  file('part.sql', 'select 3;');
  file('rows.txt', '5\n');
  const windows = `\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`;
  const forms = [
    SCRIPT,
    windows,
    Buffer.from(windows, 'utf16le'),
    Buffer.from(SCRIPT, 'utf16le').swap16(),
    SCRIPT.replaceAll('\n', '\r'),
    gzipSync(SCRIPT),
  ];
  for (const form of forms) {
    t.same(
      (await stepsOf(file('script.sql', form))).map((step) => `${step.line} ${text(step)}`),
      [
        "3 select 'it''s', ':name', a::name;",
        '4 create function f() returns int begin atomic select case when true then 1 end; select 2; end;',
        '5 create rule r as on insert to t do (select 1; select $$;$$);',
        "6 select 1 ; select 'é';",
        '7 copy t from stdin;|1\ta;\n|',
        '1 select 3;',
        '15 COPY t (a) FROM STDIN csv|5\n|',
        '16 skip \\d t',
        '17 select 7 as n',
        '18 skip select :n;',
        "19 select 'no semicolon'",
      ],
    );
  }
});

t.test('statements and COPY data may span the pieces in which a file is read', async (t) => {
  const [literal, data] = [`select '${'long;\n'.repeat(40_000)}';`, '1\n'.repeat(100_000)];
  const steps = await stepsOf(file('long.sql', `${literal}\ncopy t from stdin;\n${data}\\.\nselect 1;`));
  t.ok(steps[0].messages[0].sql === literal);
  t.ok(steps[1].messages.map((message) => message.data ?? '').join('') === data);
  t.match(steps[2], { line: 140_004 });
});

t.test('the frozen sample of a suite still reads', async (t) => {
  const steps = await stepsOf(`${packageRoot}/test/samples/suite-v1.yaml`);
  t.same(
    steps.map(({ role, connection, messages }) => `${role} ${connection} ${messages.map(({ kind }) => kind)}`),
    [
      'setup main Query',
      'step main Parse,Bind,Describe,Execute,Sync',
      'step b Query,CopyData,CopyDone',
      'step main Parse,Bind,Execute,Flush',
    ],
  );
  t.same(
    steps[1].messages[1].values.map((value) => value?.toString()),
    ['1.50', '010', undefined, '*'],
  );
});

t.test('bad input names its cause and its line', async (t) => {
  const suite = (step) => `cases:\n  - name: a\n    steps:\n      - ${step}\n`;
  const bomb = Array.from(
    { length: 9 },
    (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`,
  ).join('\n');
  const faults = [
    ['a.yaml', 'cases:\n  - name: "a\n', /a.yaml:3: Missing closing/],
    ['a.yaml', '', /a.yaml:1: cases: this is required/],
    ['a.yaml', suite('{ sql: a, parms: [] }'), /a.yaml:4: parms: unknown key/],
    ['a.yaml', suite('{ cancel: a, params: [] }'), /a.yaml:4: params does not go with cancel/],
    ['a.yaml', suite('{ sql: a, types: [integer] }'), /a.yaml:4: unknown type "integer"/],
    ['a.yaml', suite('send: [Snyc]'), /a.yaml:4: expected a client's message/],
    ['a.yaml', suite(`select '{"a": 1}'`), /a.yaml:4: .*quote text/],
    ['a.yaml', suite("select doc #> '{a}'"), /a.yaml:4: .*quote this SQL/],
    ['a.yaml', `version: 2\n${suite('a')}`, /a.yaml:1: version: expected 1/],
    ['a.yaml', `a0: &a0 x\n${bomb}`, /alias/],
    ['a.yaml', '['.repeat(20_000), /nests deeper/],
    ['a.sql', Buffer.from("select 1;\nselect 'caf\xe9';", 'latin1'), /a.sql:2: .*save the file as UTF-8/],
    ['a.sql', '\\i a.sql', /a.sql:1: .*nests too deeply/],
    ['a.sql', '\\i absent.sql', /a.sql:1: cannot read absent.sql/],
    ['a.yaml', `\`\`\`yaml\n${suite('a')}\`\`\``, /a.yaml:1: remove the Markdown fence/],
    ['a.yaml', `tags:\u00a0[a]\n${suite('a')}`, /a.yaml:1: .*no-break space/],
    ['a.sql', 'PGDMP\x01\x0e\0', /a pg_dump archive; pg_restore/],
    ['a.yaml', 'version: 1\nsessions: {}', /a.yaml:1: this is a baseline/],
    ['a.txt', '', /is not a capture/],
  ];
  for (const [name, content, message] of faults)
    await t.rejects(stepsOf(file(name, content)), { name: 'UserError', message });
});

t.test('the guard tells what reaches beyond a database', async (t) => {
  const reaching = [
    'CREATE /**/ USER a',
    'select 1; drop role a',
    'grant a to b',
    'alter database other set x = 1',
    'alter database own rename to b',
    'drop database own',
    'grant all on database own, other to a',
    "alter system set x = 'y'",
    "copy t to '/tmp/x'",
    "copy t from program 'ls'",
    'select pg_catalog."pg_terminate_backend"(1)',
    "do $$ begin execute 'create role ' || 'a'; end $$",
    "create function f() returns void language sql as 'drop role a'",
    'update pg_database set datname = 1',
    "create function f() returns int as 'x' language c",
    "select pg_read_file('x')",
    "create tablespace t location '/x'",
    "prepare transaction 'a'",
  ];
  const harmless = [
    "select 'drop role a'",
    'select role from "user" group by 1',
    'grant select on t to a',
    'alter table t drop role',
    'copy t from stdin',
    'set role a',
    'alter database own set x = 1',
    'create user mapping for a server s',
    'select * from pg_database',
    "copy (select a similar to 'b' from t) to stdout",
  ];
  t.same(
    reaching.filter((sql) => !clusterReach(sql, 'own')),
    [],
  );
  t.same(
    harmless.filter((sql) => clusterReach(sql, 'own')),
    [],
  );
});

t.test("the docs' suites, config and baseline are valid", async (t) => {
  const examples = (page) =>
    [...readFileSync(`${packageRoot}/docs/${page}`, 'utf8').matchAll(/```yaml\n(.*?)```/gs)].map(([, text], index) =>
      file(`example-${index}.yaml`, text),
    );
  t.same(await Promise.all(examples('suites.md').map(async (path) => (await stepsOf(path)).length)), [19, 4]);
  t.match(await configWith(examples('commands.md')[0], { jobs: 2 }), {
    jobs: 2,
    candidateOptions: { port: 26257 },
    baseline: /pgparity-test-.*parity.baseline.yaml$/,
  });
  t.equal((await openBaseline(examples('ci.md')[0])).sessions.size, 1);
});
