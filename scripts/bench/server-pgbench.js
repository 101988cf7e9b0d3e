// Usage: node --import tsx scripts/bench/server-pgbench.js [--durable] [--seconds 10] [--rounds 3] [--scale 10]
// pgbench with 4 clients on the engine and on PostgreSQL 18, in turns. With --durable both sync each commit.
import { parseArgs } from 'node:util';
import { median } from './recorder-processes.js';
import { balancesAddUp, pgbench, startEnginePeer, startPostgresPeer } from './server-peers.js';

const text = (initial) => ({ type: 'string', default: initial });
const options = { durable: { type: 'boolean' }, seconds: text('10'), rounds: text('3'), scale: text('10') };
const { durable, seconds, rounds, scale } = parseArgs({ options }).values;

const WORKLOADS = {
  'select-only, prepared': ['-S', '-M', 'prepared'],
  'select-only, simple': ['-S'],
  'default, prepared': ['-M', 'prepared'],
  'default, simple': [],
};

const servers = await Promise.all([startEnginePeer(durable), startPostgresPeer(durable)]);
try {
  for (const server of servers) await pgbench(server, ['-i', '-q', '-s', scale]);
  const table = {};
  for (const [name, flags] of Object.entries(WORKLOADS)) {
    const runs = servers.map(() => []);
    for (let round = 0; round < Number(rounds); round++) {
      for (const [index, server] of servers.entries())
        runs[index].push(await pgbench(server, ['-n', '-c', '4', '-j', '2', '-T', seconds, ...flags]));
    }
    const [[engine, postgres], [engineCpu, postgresCpu]] = ['tps', 'cpuMicroseconds'].map((field) =>
      runs.map((list) => Math.round(median(list.map((run) => run[field])))),
    );
    const ratio = Number((engine / postgres).toFixed(2));
    table[name] = {
      'engine tps': engine,
      'postgres tps': postgres,
      ratio,
      'engine CPU µs': engineCpu,
      'postgres CPU µs': postgresCpu,
    };
  }
  console.table(table);
  for (const server of servers)
    if (!(await balancesAddUp(server))) throw new Error(`${server.name}'s balances do not add up`);
} finally {
  await Promise.all(servers.map((server) => server.stop()));
}
