import t from 'tap';
import { outcomesOf } from '../../scripts/random-queries/campaign.ts';
import { Server } from '../../scripts/random-queries/trial.ts';

const seed = Number(process.env.FUZZ_SEED ?? 1);
/** Enough for each way to get ten queries. */
const count = 150 * Number(process.env.FUZZ_SCALE ?? 1);

const [engine, PostgreSQL] = await Promise.all([Server.open('engine', seed), Server.open('postgres', seed)]);
t.teardown(() => Promise.all([engine.close(), PostgreSQL.close()]));

t.test('the engine answers random queries as PostgreSQL does', async (t) => {
  const outcomes = [];
  for await (const outcome of outcomesOf({ engine, PostgreSQL }, { seed, from: 0, count })) outcomes.push(outcome);
  t.same(
    outcomes.filter(({ kind }) => kind !== 'same'),
    [],
  );
  t.ok(outcomes.filter(({ rows }) => rows > 0).length > count / 3, 'many have rows');
});

t.test('a wrong answer is found and shrunk', async (t) => {
  await engine.text('update tiny set a = a + 1, b = b + 1, price = price + 1 returning 1');
  const firstDifference = async (campaign) => {
    for await (const outcome of outcomesOf({ engine, PostgreSQL }, { seed, ...campaign }))
      if (outcome.kind === 'different') return outcome;
  };
  const found = await firstDifference({ from: 0, count });
  const shrunk = await firstDifference({ from: found.number, count: 1, shrink: true });
  t.match(shrunk.sql, /tiny/);
  t.ok(shrunk.sql.length < found.sql.length, shrunk.sql);
});
