// Usage: node --import tsx scripts/bench/server-soak.js [--durable] [--seconds 300] [--clients 200]
// pgbench in ten legs, with memory and disk after each. The history table is emptied between legs, since it only grows.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { open } from '../../test/server/engine-process.ts';
import { balancesAddUp, memoryMiB, pgbench, startEnginePeer } from './server-peers.js';

const LEGS = 10;
const options = {
  durable: { type: 'boolean' },
  seconds: { type: 'string', default: '300' },
  clients: { type: 'string', default: '200' },
};
const { durable, seconds, clients } = parseArgs({ options }).values;

const FOLD_HISTORY = `begin;
  create temp table total on commit drop as select sum(delta) from pgbench_history;
  truncate pgbench_history;
  insert into pgbench_history (delta) select * from total;
  commit`;

const sizeMiB = (folder) =>
  Math.round(
    readdirSync(folder).reduce(
      (total, name) => total + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
      0,
    ) /
      2 ** 20,
  );

const server = await startEnginePeer(durable);
try {
  await pgbench(server, ['-i', '-q', '-s', '2']);
  const client = await open(server.url);
  for (let leg = 1; leg <= LEGS; leg++) {
    const { tps } = await pgbench(server, [
      '-n',
      '-M',
      'prepared',
      '-c',
      clients,
      '-j',
      '2',
      '-T',
      String(Math.ceil(seconds / LEGS)),
    ]);
    if (!(await balancesAddUp(server))) throw new Error('the balances do not add up');
    const disk = server.data ? `, ${sizeMiB(server.data)} MiB on disk` : '';
    console.log(
      `leg ${leg}: ${Math.round(tps)} tps, balances add up, ${memoryMiB(server.processId)} MiB in memory${disk}`,
    );
    await client.query(FOLD_HISTORY);
  }
  await client.end();
} finally {
  await server.stop();
}
