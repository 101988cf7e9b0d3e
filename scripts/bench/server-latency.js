// Usage: node --import tsx scripts/bench/server-latency.js
// The time from process start to the first answer, beside PGlite's; CREATE DATABASE; and answers during a long query.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../src/wire/connection.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { open, serve } from '../../test/server/engine-process.ts';
import { median, timed } from './recorder-processes.js';
import { memoryMiB } from './server-peers.js';

const RUNS = 5;
const PGLITE = `const { PGlite } = await import('@electric-sql/pglite');
  await new PGlite().query('select 1');
  console.log(process.resourceUsage().maxRSS / 1024);
  process.exit()`;
const LONG_QUERIES = {
  join: 'select count(*) from big a, big b where a.n + b.n < 0',
  sort: 'select count(*) from (select md5(n::text) m from big, generate_series(1, 4) order by m offset 0) s',
  update: 'update big set n = n + length(md5(n::text) || md5(n::text))',
  'PL/pgSQL': 'do $$ begin loop end loop; end $$',
};

async function milliseconds(action) {
  const startedAt = performance.now();
  await action();
  return performance.now() - startedAt;
}

async function medians(measure) {
  const runs = [];
  for (let run = 0; run < RUNS; run++) runs.push(await measure(run));
  return Object.fromEntries(
    Object.keys(runs[0]).map((key) => [key, Number(median(runs.map((run) => run[key])).toFixed(1))]),
  );
}

async function engineStart() {
  const startedAt = performance.now();
  const server = await serve();
  await (await open(server.url)).query('select 1');
  const figures = { ms: performance.now() - startedAt, MiB: memoryMiB(server.processId, 'VmHWM') };
  await server.stop();
  return figures;
}

async function pgliteStart() {
  const { seconds, stdout } = await timed(process.execPath, ['--input-type=module', '-e', PGLITE]);
  return { ms: seconds * 1000, MiB: Number(stdout) };
}

async function duringLongQuery(url, other, sql) {
  const busy = await connect(parseServerUrl(url));
  const ended = new Promise((resolve) =>
    busy.listen({ message: ({ kind }) => kind === 'ReadyForQuery' && resolve(), close: resolve }),
  );
  busy.send([{ kind: 'Query', sql }]);
  const waits = [];
  for (let probe = 0; probe < 40; probe++)
    waits.push(await sleep(20).then(() => milliseconds(() => other.query('select 1'))));
  const cancel = await milliseconds(() => Promise.all([busy.cancel(), ended]));
  busy.close();
  return { 'slowest select 1, ms': Math.round(Math.max(...waits)), 'cancel, ms': Math.round(cancel) };
}

const [engine, pglite] = [await medians(engineStart), await medians(pgliteStart)];
console.table({ engine, pglite });
console.log(`The engine starts ${(pglite.ms / engine.ms).toFixed(1)} times as fast as PGlite.`);

const server = await serve();
try {
  const client = await open(server.url);
  for (let table = 0; table < 20; table++) {
    await client.query(
      `create table t${table} (id serial primary key, name text unique); insert into t${table} (name) select generate_series(1, 50)`,
    );
  }
  const copy = await medians(async (run) => ({
    ms: await milliseconds(() => client.query(`create database d${run} template postgres`)),
  }));
  console.log(`CREATE DATABASE from a template of 20 tables takes ${copy.ms} ms.`);
  await client.query('create table big as select generate_series(1, 2000000) n');
  const table = {};
  for (const [name, sql] of Object.entries(LONG_QUERIES)) table[name] = await duringLongQuery(server.url, client, sql);
  console.table(table);
} finally {
  await server.stop();
}
