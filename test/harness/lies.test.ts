// A relay changes one answer at a time. Each lie must be caught on its step, and each liberty must pass.
import t from 'tap';
import { describeMessage } from '../../src/compare/answer-parts.ts';
import { textAgrees } from '../../src/compare/compare-errors.ts';
import { run, startTarget } from '../../src/index.ts';
import { cell, column, drop, edit, errorField, failWith, rows, startLyingRelay } from './lying-relay.ts';
import { failures, file } from './workbench.ts';

const SETUP = `
create type mood as enum ('calm', 'cross');
create type size as enum ('small');
create table t (id int primary key, grp int not null, name varchar(9), uid uuid default gen_random_uuid(), at timestamptz default clock_timestamp());
insert into t select n, n / 3, 'n' || n from generate_series(1, 8) n;
create table other (a int);
comment on table t is 'ours';
alter table t alter grp set (n_distinct = 3);
select oid, relname from pg_class where relname in ('t', 'other');
select id, uid, at from t;
select 'calm'::mood, 'small'::size;`;

const reversed = rows((all) => all.toReversed());
const replacedBy = (...texts) => rows(() => texts.map((text) => text.split(' ')));
const plusOne = (text) => String(Number(text) + 1);
let lastKeyRow = null;
const optionsOf = (name) =>
  `select attoptions from pg_attribute where attrelid = 't'::regclass and attname = '${name}'`;
const TWO_TABLES = "from pg_class where relname in ('t', 'other')";
const UUID = '00000000-0000-4000-8000-000000000000';

/** By name: the kind of difference, the lie, the step, and any steps that lead up to it. */
const LIES = {
  'a missing message': ['protocol', drop('ParseComplete'), { sql: 'select 1', params: [] }],
  'swapped messages': ['protocol', ([a, b, ...rest]) => [b, a, ...rest], { sql: 'select 1', params: [] }],
  'a second ReadyForQuery': ['protocol', (all) => [...all, all.at(-1)], 'select 1'],
  'no description': ['protocol', drop('RowDescription'), 'select 1'],
  'a column name': ['types', column({ name: 'b' }), 'select 1 as a'],
  'a column type': ['types', column({ typeOid: 20 }), 'select 1'],
  'a type modifier': ['types', column({ typeModifier: -1 }), 'select name from t'],
  'a format': ['types', column({ format: 1 }), "select 'a'"],
  "another of the user's types": [
    'types',
    edit('RowDescription', ({ columns: [a, b] }) => ({ columns: [{ ...a, typeOid: b.typeOid }, b] })),
    "select 'calm'::mood, 'small'::size",
  ],
  'a parameter type': [
    'types',
    edit('ParameterDescription', () => ({ types: [25] })),
    (tag) => ({ send: [{ Parse: `select $1::int ${tag}` }, { Describe: { target: 'statement' } }, 'Sync'] }),
  ],
  'a value': ['rows', cell(2, 0, 'x'), 'select name from t'],
  'a spelling': ['rows', cell(0, 0, '1.5'), 'select 1.50'],
  'the last digit of a float': ['rows', cell(0, 0, '0.3'), 'select 0.1::float8 + 0.2'],
  'empty for NULL': ['rows', cell(0, 0, ''), 'select null::text'],
  'a binary value': ['rows', cell(0, 0, '\0\0\0\x08'), { sql: 'select 7', binary: true }],
  'a binary scale': [
    'rows',
    cell(0, 0, (bytes) => `${bytes.slice(0, 7)}\x03${bytes.slice(8)}`),
    { sql: 'select 1.50', binary: true },
  ],
  'a missing row': ['rows', rows((all) => all.slice(1)), 'select id from t'],
  'a repeated row': ['rows', replacedBy('1', '1', '2'), 'values (1), (2), (2)'],
  'a count in a tag': ['rows', edit('CommandComplete', () => ({ tag: 'UPDATE 1' })), 'update other set a = 1'],
  'a tag': ['protocol', edit('CommandComplete', () => ({ tag: 'OK' })), 'checkpoint'],
  'a transaction status': ['protocol', edit('ReadyForQuery', () => ({ status: 'T' })), 'select 1'],
  'an unreported setting': ['protocol', drop('ParameterStatus'), "set application_name = 'a'"],
  'a misreported setting': ['protocol', edit('ParameterStatus', () => ({ value: 'x' })), "set application_name = 'b'"],
  'COPY data': ['rows', edit('CopyData', () => ({ data: Buffer.from('2\n') })), 'copy (select 1) to stdout'],
  'a missing notification': ['protocol', drop('NotificationResponse'), "notify news, 'a'", 'listen news'],
  'a payload': ['protocol', edit('NotificationResponse', () => ({ payload: 'c' })), "notify news, 'b'"],
  'a missing notice': ['notices', drop('NoticeResponse'), 'drop table if exists absent'],
  'a SQLSTATE': ['wrong-sqlstate', errorField({ C: 'XX000' }), 'select from absent'],
  "an error's schema": ['error-fields', errorField({ s: 'x' }), 'insert into t values (1, 1)'],
  "an error's table": ['error-fields', errorField({ t: 'x' }), 'insert into t values (1, 1)'],
  "an error's constraint": ['error-fields', errorField({ n: 'x' }), 'insert into t values (1, 1)'],
  "an error's column": ['error-fields', errorField({ c: 'x' }), 'insert into t values (9, null)'],
  success: ['missing-error', (all) => [{ kind: 'CommandComplete', tag: 'SELECT 0' }, all.at(-1)], 'select 1 / 0'],
  'a refusal': ['unexpected-error', failWith('XX000', 'oops'), 'select 1'],
  'a gap': ['unsupported', failWith('0A000', 'not built'), 'select 1'],
  'a syntax error': ['not-parsed', failWith('42601', 'syntax error'), 'select 1'],
  'an OID that changes': ['rows', cell(0, 0, plusOne), "select oid from pg_class where relname = 't'"],
  'an OID that changes, as a bigint': [
    'rows',
    cell(0, 0, plusOne),
    "select oid::bigint from pg_class where relname = 't'",
  ],
  'one OID for two objects': [
    'rows',
    rows(([a, b]) => [a, [a[0], b[1]]]),
    "select oid, typname from pg_type where typname in ('t', '_t')",
  ],
  'a built-in OID': ['rows', cell(0, 0, plusOne), "select oid from pg_type where typname = 'int4'"],
  'a constant that looks like an OID': ['rows', cell(0, 0, plusOne), 'select 20000::oid'],
  'a constant that looks like a timestamp': [
    'rows',
    cell(0, 0, (text) => text.replace('.123', '.124')),
    "select timestamptz '2020-01-01 00:00:00.123456'",
  ],
  'a key that changes': ['rows', cell(0, 0, UUID), 'select uid from t where id = 1'],
  'a stored time that changes': [
    'rows',
    rows((all) => all.map(([id]) => [id, '2020-01-01 00:00:00.5+00'])),
    'select id, at from t',
  ],
  'one key for two rows': ['rows', replacedBy(UUID, UUID), 'select gen_random_uuid() from generate_series(1, 2)'],
  "a volatile value's neighbour": ['rows', cell(0, 1, '2'), 'select now(), 1'],
  'a firm value in a volatile column': ['rows', cell(1, 0, '2020-01-02 00:00:00+00'), "values (now()), ('2020-01-01')"],
  'a firm part of a volatile value': [
    'rows',
    cell(0, 0, (text) => text.replace('7,', '8,')),
    "select json_build_object('n', 7, 'at', now())",
  ],
  "a volatile value's type": ['types', column({ typeOid: 1114 }), 'select now()'],
  'NULL for a volatile value': ['rows', cell(0, 0, null), 'select now()'],
  'nonsense for a volatile value': ['rows', cell(0, 0, 'soon'), 'select now()'],
  'an order': ['rows', reversed, 'select id from t order by id'],
  'an order by a hidden key': ['rows', reversed, 'select name from t order by -id'],
  'an order across ties': ['rows', reversed, 'select id from t order by grp'],
  'an order by a volatile key': ['rows', reversed, 'select at from t order by at'],
  'a row that does not exist, under LIMIT': ['rows', replacedBy('1', '99'), 'select id from t limit 2'],
  'one row twice, under LIMIT': ['rows', replacedBy('1', '1'), 'select id from t limit 2'],
  'a row beyond the tie, under LIMIT': ['rows', replacedBy('6'), 'select id from t order by grp offset 2 limit 1'],
  'a row fetched again': [
    'rows',
    replacedBy('1', '4'),
    'fetch 2 from c',
    'declare c cursor with hold for select id from t',
    'fetch 2 from c',
  ],
  'an ordered batch': [
    'rows',
    replacedBy('2'),
    (tag) => ({
      send: [{ Parse: `select id from t order by id ${tag}` }, 'Bind', 'Describe', { Execute: { maxRows: 1 } }, 'Sync'],
    }),
  ],
  "another row's key under an ordered LIMIT": [
    'rows',
    (all) => drop('DataRow')(all).toSpliced(1, 0, lastKeyRow),
    'select uid from t order by id limit 1',
    'select uid from t where id = 8 /* remember */',
  ],
  'an element of an aggregate': ['rows', cell(0, 0, '{1,1}'), 'select array_agg(id) from t where id < 3'],
  'the order in a sorted aggregate': [
    'rows',
    cell(0, 0, '{2,1}'),
    'select array_agg(id order by id) from t where id < 3',
  ],
  'an element of a wrapped aggregate': [
    'rows',
    cell(0, 0, '[1, 1]'),
    "select coalesce(json_agg(id), '[]') from t where id < 3",
  ],
  'the order in an aggregate of a sorted subquery': [
    'rows',
    cell(0, 0, '{2,1}'),
    'select * from (select array_agg(id) ids from (select id from t where id < 3 order by id) s) a',
  ],
  'a row beyond a sorted LIMIT in a subquery': [
    'rows',
    replacedBy('8'),
    'select * from (select id from t order by id limit 1) s',
  ],
  'a row beyond a LIMIT on a sorted view': [
    'rows',
    replacedBy('8'),
    'select * from (table sorted limit 1) s',
    'create view sorted as select id from t order by id',
  ],
  'a row that does not exist, under a LIMIT in a subquery': [
    'rows',
    replacedBy('99'),
    'select * from (select id from t limit 1) s',
  ],
  "another group's row under DISTINCT ON": [
    'rows',
    cell(0, 1, '8'),
    'select distinct on (grp) grp, id from t order by grp',
  ],
  'a window that misses its own step': [
    'rows',
    cell(0, 0, '0'),
    'insert into one values (1); select distinct count(a) over () from one',
    'create table one as select null::int as a',
  ],
  "a user's column named xmin": ['rows', cell(0, 0, '2'), 'select xmin from (select min(id) as xmin from t) box'],
  "a user's column named relpages": [
    'rows',
    cell(0, 0, '2'),
    'select relpages from book',
    'create table book (relpages int); insert into book values (1)',
  ],
  "a user's table named like a view of statistics": [
    'rows',
    cell(0, 0, '2'),
    'select n from pg_stat_own',
    'create table pg_stat_own (n int); insert into pg_stat_own values (1)',
  ],
  "a user's function named version": [
    'rows',
    cell(0, 0, '18.2'),
    'select public.version()',
    "create function version() returns text language sql return '18.1'",
  ],
  'a random digest that is cut short': ['rows', cell(0, 0, 'abc'), 'select md5(gen_random_uuid()::text)'],
  'a setting that is no detail': ['rows', cell(0, 0, '1'), "select setting from pg_settings where name = 'work_mem'"],
  'a count of row addresses': ['rows', cell(0, 0, plusOne), 'select count(ctid) from t'],
  "a detail's unit": ['rows', cell(0, 0, 'B'), "select unit from pg_settings where name = 'shared_buffers'"],
  'a function that only mentions EXPLAIN': [
    'rows',
    cell(0, 0, plusOne),
    'select plain()',
    'create function plain() returns int language sql as $$ select 1 -- explain why\n$$',
  ],
  'shuffled letters in an aggregate': [
    'rows',
    cell(0, 0, 'nnn122'),
    'select string_agg(name, name) from t where id < 3',
  ],
  'a setting in a subquery': [
    'rows',
    cell(0, 0, '1'),
    "select (select setting from pg_settings where name = 'work_mem')",
  ],
  'NULL for a size': ['rows', cell(0, 0, null), "select pg_relation_size('t')"],
  'an order before a size': ['rows', reversed, `select relname ${TWO_TABLES} order by relname, relpages`],
  'an order against the sizes shown': ['rows', reversed, `select pg_table_size(oid) ${TWO_TABLES} order by 1`],
  'a stranger among the largest': ['rows', replacedBy('x'), `select relname ${TWO_TABLES} order by relpages limit 1`],
  "a size's neighbour": ['rows', cell(0, 0, 'x'), "select relname, relpages from pg_class where relname = 't'"],
  "the user's own comment": ['rows', cell(0, 0, 'theirs'), "select obj_description('t'::regclass)"],
  "a part of the user's own comment": ['rows', cell(0, 0, 'th'), "select left(obj_description('t'::regclass), 2)"],
  'an invented comment': ['rows', cell(0, 0, 'theirs'), "select obj_description('other'::regclass)"],
  "a column's lost option": ['rows', cell(0, 0, null), optionsOf('grp')],
  "a column's changed option": [
    'rows',
    cell(0, 0, (text) => text.replace('distinct=3', 'distinct=4')),
    optionsOf('grp'),
  ],
  "a column's invented option": ['rows', cell(0, 0, '{n_distinct=3}'), optionsOf('id')],
  "empty text for a column's options": ['rows', cell(0, 0, ''), optionsOf('id')],
  'the major version': ['rows', cell(0, 0, 'PostgreSQL 12.1'), 'select version()'],
  'an empty plan': ['rows', rows(() => []), 'explain select 1'],
};

const LIBERTIES = {
  'another physical order': [reversed, 'select * from t'],
  'ties in another order': [replacedBy('0 2', '0 1', '1 3'), 'select grp, id from t where id < 4 order by grp'],
  'ties in a hidden key': [replacedBy('2', '1', '3'), 'select id from t where id < 4 order by grp + 0'],
  'keys that are equal but spelled apart': [reversed, 'select n from (values (1.0), (1.00)) v (n) order by n'],
  'other rows under LIMIT': [replacedBy('8', '5'), { sql: 'select id from t limit $1', params: [2] }],
  'another of the tied rows under LIMIT': [replacedBy('5'), 'select id from t order by grp offset 2 limit 1'],
  'another key under LIMIT': [
    (all) => drop('DataRow')(all).toSpliced(1, 0, lastKeyRow),
    'select uid from t limit 1',
    'select uid from t where id = 8 /* remember */',
  ],
  'a very deep expression': [reversed, `select id${' + 1'.repeat(1500)} from t`],
  'another first batch': [replacedBy('7', '8'), 'fetch 2 from c', 'declare c cursor with hold for select id from t'],
  'another order in an aggregate': [cell(0, 0, 'n2, n1'), "select string_agg(name, ', ') from t where id < 3"],
  'another order in a wrapped aggregate': [
    cell(0, 0, '[3, 1, 2]'),
    "select coalesce(json_agg(id), '[]')::text from t where id < 4",
  ],
  "another order in a subquery's aggregate": [
    cell(0, 0, '3+1+2'),
    "with a as (select array_to_string(array_agg(id), '+') ids from t where id < 4) select * from a",
  ],
  'another row under a LIMIT in a subquery': [
    cell(0, 0, '15'),
    { sql: 'select sum(id), $2::text from (select \'é\', id from public."t" limit $1) s', params: [2, 'a'] },
  ],
  'other rows under DISTINCT ON': [
    replacedBy('0 2', '1 4'),
    'select distinct on (grp) grp, id from t x where id < 5 order by grp',
  ],
  'another numbering of ties': [
    replacedBy('2 1', '1 2'),
    'select id, row_number() over (order by grp) from t where id < 3',
  ],
  'another port': [cell(0, 0, '1'), "select setting from pg_settings where name = 'port'"],
  'another port in a subquery': [cell(0, 0, '1'), "select (select setting from pg_settings where name = 'port')"],
  'no configuration file': [cell(0, 0, null), "select sourcefile from pg_settings where name = 'DateStyle'"],
  'another control file': [cell(0, 0, '1'), 'select * from pg_control_system()'],
  'another order by size': [reversed, `select relname ${TWO_TABLES} order by pg_table_size(oid), relname`],
  'another largest table': [
    cell(0, 0, 'other'),
    `select relname, pg_table_size(oid) size ${TWO_TABLES} order by size desc limit 1`,
  ],
  'another size': [cell(0, 0, '3 MB'), "select pg_size_pretty(pg_table_size('t'))"],
  'no column version': [cell(0, 0, null), optionsOf('id')],
  'no column version beside an option': [cell(0, 0, '{n_distinct=3}'), optionsOf('grp')],
  'another row address': [cell(0, 0, '(7,7)'), 'select ctid from t where id = 1'],
  'another plan': [
    (all) => column({ name: 'plan' })(replacedBy('scan')(all)),
    'explain select * from t where name > $$$$',
  ],
  'no prose on a built-in': [cell(0, 0, null), "select obj_description('pg_catalog'::regnamespace)"],
  "other prose on a built-in, whose own is part of the user's": [
    cell(0, 0, 'plus'),
    'select description from pg_description where objoid = 551',
    "comment on type size is 'add more'",
  ],
  'no TOAST table': [
    (all) => edit('CommandComplete', () => ({ tag: 'SELECT 0' }))(drop('DataRow')(all)),
    "select relname from pg_class where relkind = 't' and oid > 16383",
    'create table wide (a text)',
  ],
  'a clock that is ahead': [
    cell(0, 0, (text) => String(Number(text) + 30)),
    'select extract(epoch from now())::bigint',
  ],
  'another build': [cell(0, 0, 'PostgreSQL 18.0 (other)'), 'select version()'],
  'a setting reported again': [
    (all) => [{ kind: 'ParameterStatus', name: 'TimeZone', value: 'UTC' }, ...all],
    'select 1',
  ],
  'another wording': [errorField({ M: 'no such table' }), 'select from absent'],
  'no rows before an error': [drop('DataRow'), 'select 1 / (3 - id) from t'],
  'a digit of a random key': [(all) => all, "select left(gen_random_uuid()::text, 1) < '8'"],
  chance: [
    (all) => all,
    'select random() < 0.5, (random() * 3)::int, md5(random()::text), now(), pg_backend_pid(), current_database() from t order by random() limit 3',
  ],
};

function stepsFor(name, step, before) {
  const tag = `/* ${name} */`;
  if (typeof step === 'function') return [...before, step(tag)];
  return [...before, typeof step === 'string' ? `${step} ${tag}` : { ...step, sql: `${step.sql} ${tag}` }];
}

const postgres = await startTarget('postgres');
const changes = [
  ...Object.entries(LIES).map(([name, [, lie]]) => [name, lie]),
  ...Object.entries(LIBERTIES).map(([name, [change]]) => [name, change]),
];
const relay = await startLyingRelay(postgres.url, {
  ...Object.fromEntries(changes),
  remember(all) {
    lastKeyRow = all[1];
    return all;
  },
  hang: () => 'hang',
  close: () => 'close',
  garbage: () => Buffer.from('Z\xff\xff\xff\xffHTTP', 'latin1'),
  unknown: (all) => [{ kind: 'Raw', type: 33, body: Buffer.alloc(0) }, ...all],
});
t.teardown(() => Promise.all([relay.stop(), postgres.stop()]));

function runCase(steps, options = {}) {
  return run({
    paths: [file('case.yaml', { cases: [{ name: 'case', setup: SETUP, steps }] })],
    reference: postgres.url,
    candidate: relay.url,
    ...options,
  });
}

t.test('every lie is caught on its step, and no other step is blamed', async (t) => {
  const steps = Object.entries(LIES).flatMap(([name, [, , step, ...before]]) => [
    ...stepsFor(name, step, before),
    'select 0',
  ]);
  const found = failures(await runCase(steps)).map(
    ({ sql, verdict, difference }) => `${/\/\* (.+) \*\//.exec(sql)?.[1]}: ${verdict} ${difference?.kind}`,
  );
  t.same(
    found,
    Object.entries(LIES).map(([name, [kind]]) => `${name}: differ ${kind}`),
  );
});

t.test('what a correct server may do raises no alarm', async (t) => {
  const report = await runCase(
    Object.entries(LIBERTIES).flatMap(([name, [, step, ...before]]) => stepsFor(name, step, before)),
  );
  t.same(failures(report), []);
  t.match(report.excused, { sizes: 1, 'query plans': 1 });
  t.match(report.sessions[0].steps, [{ notes: [/message: no such table/] }]);
});

t.test('a difference says when the query has no one answer', async (t) => {
  const steps = [
    'select * from (select id from t limit 1) s',
    'select * from (select id from t order by id limit 1) s',
  ];
  const report = await runCase(steps.map((sql) => `${sql} /* a spelling */`));
  t.same(
    failures(report).map(({ difference }) => /total order/.test(difference.detail)),
    [true, false],
  );
});

t.test('an OID from a function call is excused whatever its hexadecimal digits', async (t) => {
  const [first, repeat, oid, longer] = ['00005487', '00005512', '000049b3', '00000000000049b3'].map((hex) =>
    describeMessage({ kind: 'FunctionCallResponse', value: Buffer.from(hex, 'hex') }),
  );
  const context = { neutral: (text) => text };
  t.ok(textAgrees([first, repeat], oid, context));
  t.notOk(textAgrees([first, repeat], longer, context));
  t.notOk(textAgrees([first, first], oid, context));
});

t.test('options tighten and loosen the comparison', async (t) => {
  const steps = [
    'select from absent /* another wording */',
    'select 0.1::float8 + 0.2 /* the last digit of a float */',
    'select 1 /* a gap */',
    'select 1.50 as cost /* a spelling */',
  ];
  const report = await runCase(steps, {
    strict: true,
    floatTolerance: 1e-9,
    ignore: [{ reason: 'later', kind: 'unsupported' }],
    details: [{ reason: 'costs', columns: ['cost'] }],
  });
  t.same(
    failures(report).map(({ verdict, difference }) => `${verdict} ${difference.kind}`),
    ['differ wording', 'skipped unsupported'],
  );
  t.same(report.ignored, { later: 1 });
});

t.test('a hang, a lost connection or garbage costs one step', async (t) => {
  const steps = [
    'create temp table kept as select 1',
    ...['hang', 'close', 'garbage', 'unknown'].flatMap((name) => [`select 1 /* ${name} */`, 'table kept']),
  ];
  const report = await runCase(steps, { timeout: 1 });
  t.same(
    failures(report).map(({ difference }) => difference.kind),
    ['hang', 'crash', 'protocol', 'protocol'],
  );
  t.equal(report.summary.match, 5);
});
