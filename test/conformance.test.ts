import t from 'tap';
import { run } from '../src/index.ts';

t.test('the engine differs from PostgreSQL on the bundled sessions only as the baseline says', async (t) => {
  const { gate, summary } = await run({ jobs: 2 });
  t.same(gate.failures, []);
  t.ok(gate.holds);
  t.ok(summary.match > 5000, `${summary.match} steps matched`);
});

t.test('a client can be named without its version', async (t) => {
  const { clients, gate } = await run({ client: ['kysely'], minScore: { Kysely: 100 } });
  t.match(Object.keys(clients).join(), /^Kysely [\d.]+$/);
  t.same(gate.failures, []);
});
