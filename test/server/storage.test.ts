import t from 'tap';
import { offsetOf } from '../../src/engine/storage/chunk.ts';
import { HeapStore } from '../../src/engine/storage/heap-store.ts';
import { IndexTree } from '../../src/engine/storage/index-tree.ts';
import { startEngine } from '../../src/index.ts';
import { cases, Random } from '../wire/random-messages.ts';
import { open } from './engine-process.ts';

t.setTimeout(cases(120_000));

const random = new Random();

t.test('an index agrees with a sorted list while rows come, die and are swept', async (t) => {
  const heap = new HeapStore(1, false);
  const tree = new IndexTree(2, 2, heap);
  heap.indexes.add(tree);
  const order = [0, 1].map(() => ({ isNumeric: true, compare: (left, right) => left - right }));
  const model = new Map<number, number[]>();
  const mismatches = [];
  for (let round = 0; round < cases(60); round++) {
    for (let count = random.below(600); count > 0; count--) {
      const key = [random.below(40), random.below(5)];
      const row = heap.insert([], 3, 0);
      tree.insert(order, key, row);
      model.set(row, key);
    }
    const doomed = random.below(40);
    for (const [row, [first]] of model)
      if ((Math.abs(first - doomed) < 4 || random.below(9) === 0) && model.delete(row)) heap.kill(row);
    if (random.below(4) === 0) for (const _step of heap.sweep());
    const [low, high, inclusive, backward] = [
      random.below(30),
      10 + random.below(30),
      random.below(2) === 0,
      random.below(2) === 0,
    ];
    const sorted = [...model].sort(
      ([leftRow, left], [rightRow, right]) => left[0] - right[0] || left[1] - right[1] || leftRow - rightRow,
    );
    const rowsWhere = (test) => sorted.flatMap(([row, [first]]) => (test(first) ? row : []));
    const within = rowsWhere((first) => (inclusive ? first >= low && first <= high : first > low && first < high));
    const found = [...tree.between(order, { key: [low], inclusive }, { key: [high], inclusive }, backward)];
    if (String(found) !== String(backward ? within.reverse() : within)) mismatches.push(`between in round ${round}`);
    if (String(tree.equal(order, [low])) !== String(rowsWhere((first) => first === low)))
      mismatches.push(`equal in round ${round}`);
  }
  t.same(mismatches, []);
  t.ok([...model.keys()].every((row) => offsetOf(row) < heap.chunkOf(row).count));
});

t.test('an index finds keys that are spread evenly, unevenly, or are no finite numbers', async (t) => {
  const spreads = {
    serial: (step) => step,
    descending: (step) => -step,
    squares: (step) => step * step,
    scattered: () => random.below(2000) / 8,
    extremes: (step) => [-Infinity, Infinity, null, step][step % 4],
  };
  for (const [name, keyAt] of Object.entries(spreads)) {
    const heap = new HeapStore(1, false);
    const tree = new IndexTree(2, 1, heap);
    const order = [{ isNumeric: true, compare: (left, right) => left - right }];
    const model = new Map();
    for (let step = 0; step < 3000; step++) {
      const [key, row] = [keyAt(step), heap.insert([], 3, 0)];
      tree.insert(order, [key], row);
      const dies = step % 500 < 250 && step % 3 > 0;
      if (dies) heap.kill(row);
      model.set(key, [...(model.get(key) ?? []), ...(dies ? [] : [row])]);
    }
    const missedIn = (searched) => [...model].filter(([key, rows]) => `${searched.equal(order, [key])}` !== `${rows}`);
    t.same([missedIn(tree.copy(heap)), missedIn(tree), missedIn(tree)], [[], [], []], name);
  }
});

const engine = await startEngine();
t.teardown(engine.stop);
const [writer, reader] = await Promise.all([open(engine.url), open(engine.url)]);

t.test('dead versions are reclaimed, but not while a snapshot sees them', async (t) => {
  await writer.query(
    `create table t (id int primary key, n int, note text); insert into t select id, 0, 'first' from generate_series(1, 2000) id`,
  );
  const update = async (times: number) => {
    for (let count = 0; count < times; count++)
      await writer.query(`update t set n = n + 1, note = id || '/' || n where id % 50 <> 0`);
  };
  await reader.query('begin; declare c cursor for select n, note from t');
  await update(8);
  t.same([...new Set((await reader.rows('fetch all c')).map(String))], ['0,first']);
  await reader.query('commit');
  await update(40);
  t.ok(await writer.value(`select max(ctid) < '(4,0)' from t`), '96,000 versions have fitted in four chunks');
  t.same(await reader.rows('select n, count(*)::int from t group by n order by n'), [
    [0, 40],
    [48, 1960],
  ]);
  t.same(await reader.rows('select note from t where id = 7'), [['7/47']]);
});

t.test('queries that differ only in literals each get their own answer', async (t) => {
  await writer.query(`create table u (id int8 primary key, name varchar(4), "x 1" numeric(4, 1), day date)`);
  for (let id = 1; id <= 8; id++)
    await writer.query(`insert into u values (${id}, 'o''${id}', -${id}.25, '2020-01-0${id}')`);
  for (let id = 1; id <= 8; id++) {
    const sql = `select ${id % 2}, name, "x 1"::text, day::text from u where id = ${id} and "x 1" < -1 and id -1 >= 0 order by 2`;
    t.same(await writer.rows(sql), [[id % 2, `o'${id}`, `-${id}.3`, `2020-01-0${id}`]]);
  }
  await t.rejects(writer.query(`insert into u values (9, 'name', 1.5, 'never')`), { code: '22007', position: '39' });
  await t.rejects(writer.query(`insert into u values (9, 'too long', 1.5, 'today')`), { code: '22001' });
});

t.test('what a session looks up in the catalog holds no uncommitted change of another', async (t) => {
  const referrers = `select conname from pg_constraint where confrelid = 't'::regclass`;
  t.same(await reader.rows(referrers), []);
  await writer.query('begin; create table child (id int references t)');
  t.same([await writer.rows(referrers), await reader.rows(referrers)], [[['child_id_fkey']], []]);
  await writer.query('commit');
  t.same(await reader.rows(referrers), [['child_id_fkey']]);
  await writer.query('begin; drop table child');
  t.same(await writer.rows(referrers), []);
  await writer.query('rollback');
  t.same(await writer.rows(referrers), [['child_id_fkey']]);
});

t.test('the version that clients see is a setting', async (t) => {
  await reader.query(`set pgparity.server_version = '15.4'`);
  t.match(await reader.rows(`select version(), current_setting('server_version_num')`), [
    [/^PostgreSQL 15\.4 .*pgparity/, '150004'],
  ]);
});
