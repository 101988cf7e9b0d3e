import t from 'tap';
import { KeyTable, NULL_KEY } from '../../src/engine/runtime/operators/key-table.ts';
import { Workspace } from '../../src/engine/runtime/operators/workspace.ts';
import { open, serve } from '../server/engine-process.ts';

t.setTimeout(120_000);

const server = await serve();
t.teardown(() => server.stop());
const client = await open(server.url);
await client.query(`create table big as
  select n, n % 5000 as k, 'text ' || n as label, (n * 1000000.25)::numeric(18,2) as amount from generate_series(1, 20000) n`);

t.test('a key keeps its number while the table moves between hashing and direct indexing', async (t) => {
  const table = new KeyTable(new Workspace(), 1);
  const dense = Array.from({ length: 5000 }, (_, key) => key);
  const keys = [NULL_KEY, ...dense, 2 ** 40, -7, 2 ** 31 - 1, ...dense.map((key) => -1000 * (key + 1))];
  t.strictSame(
    keys.map((key) => table.addOne(key)),
    [...keys.keys()],
  );
  t.strictSame(
    keys.map((key) => table.addOne(key)),
    [...keys.keys()],
  );
});

t.test('keys keep their numbers while a large table is still moving them to its new index', async (t) => {
  const count = 300_000;
  const adders = {
    dense: [1, (table, key) => table.addOne(key)],
    sparse: [1, (table, key) => table.addOne(key * 1001)],
    pairs: [2, (table, key) => table.addTwo(key % 7, key)],
    triples: [3, (table, key) => table.addMany([1, key, -key])],
    texts: [1, (table, key) => table.intern(`text ${Math.imul(key, 2654435761)}`) - 0.5],
  };
  for (const [name, [width, add]] of Object.entries(adders)) {
    const table = new KeyTable(new Workspace(), width);
    let wrong = 0;
    for (let key = 0; key < count; key++) {
      if (add(table, key) !== key || add(table, key >> 1) !== key >> 1) wrong++;
    }
    t.equal(wrong, 0, name);
  }
});

t.test('an index that is built from sorted entries finds every row', async (t) => {
  await client.query(`create table scattered as
    select n, nullif(n * 7919 % 20011, 5) as k, md5((n / 2)::text) as digest, case when n % 9 = 0 then 'NaN'::float8 else n % 100 end as f
    from generate_series(1, 20000) n`);
  for (const key of ['k', 'digest', 'f']) {
    const ordered = `select array(select ${key} from scattered order by ${key} limit 19990)::text`;
    const expected = await client.value(ordered);
    const middle = `select count(*) from scattered where ${key} = (select ${key} from scattered where n = 999)`;
    const matches = await client.value(middle);
    await client.query(`create index on scattered (${key}, n)`);
    t.equal(await client.value(ordered), expected, key);
    t.equal(await client.value(middle), matches, key);
  }
  await t.rejects(client.query('create unique index on scattered (digest)'), { code: '23505' });
});

t.test('unique strings survive being packed, updated and deleted', async (t) => {
  await client.query(`create table notes as select n, nullif('né ' || n, 'né 7') as body from generate_series(1, 9000) n;
    create index on notes (n); delete from notes where n = 9; update notes set body = body || '!' where n = 8`);
  t.strictSame(await client.rows('select body from notes where n in (6, 7, 8, 9, 8192) order by n'), [
    ['né 6'],
    [null],
    ['né 8!'],
    ['né 8192'],
  ]);
  t.equal(await client.value(`select count(*) from notes where body = 'né ' || n`), '8997');
});

t.test('memory that one query hands on does not disturb a cursor that is still open', async (t) => {
  const join = 'select a.n, a.label, b.n from big a join big b on a.n = b.n + 1 order by a.n desc';
  const other = 'select count(*) from (select a.k, max(b.label) from big a join big b on a.n = b.k group by a.k) s';
  await client.query(`${other}; begin; declare open_one cursor for ${join}`);
  t.strictSame(await client.rows('fetch open_one'), [[20000, 'text 20000', 19999]]);
  t.equal(await client.value(other), '4999');
  await client.query('move 19997 in open_one');
  t.strictSame(await client.rows('fetch all open_one'), [[2, 'text 2', 1]]);
  await client.query('commit');
});

t.test('a fixed-scale sum stays exact past the range of doubles', async (t) => {
  const total = (20000n * 20001n * 100000025n) / 2n;
  t.equal(await client.value('select sum(amount) from big'), `${total / 100n}.${`${total % 100n}`.padStart(2, '0')}`);
  t.equal(
    await client.value('select count(*) from big where amount * amount > 1000000.25 * 1000000.25 * 399960001'),
    '1',
  );
});

t.test('a query that holds more than its limit fails, and one that streams does not', async (t) => {
  await client.query(`set pgparity.query_memory_limit = '256kB'`);
  for (const sql of [
    'select * from big order by label',
    'select n, count(*) from big group by n',
    'select count(*) from big a join big b using (label)',
    'with recursive r (n) as (select 1 union all select n + 1 from r) select count(*) from r',
  ]) {
    await t.rejects(client.query(sql), { code: '53200' }, sql);
  }
  t.equal(await client.value('select n from big order by label desc limit 1'), 9999);
  await client.query('reset pgparity.query_memory_limit');
});

t.test('names and values never become code', async (t) => {
  const hostile = '`"\'; process.exit(1);\n*/ }); throw 1; //';
  const name = client.escapeIdentifier(hostile);
  const sql = `select ${name} from (values (${client.escapeLiteral(hostile)})) ${name} (${name}) group by 1 order by 1`;
  t.equal(await client.value(sql), hostile);
});
