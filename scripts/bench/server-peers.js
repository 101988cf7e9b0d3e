// What the server's benchmarks share: the engine and PostgreSQL side by side at equal durability, and their CPU and memory.
import { readFileSync } from 'node:fs';
import { startEmbeddedPostgres } from '../../src/target/embedded-postgres.ts';
import { open, scratchFolder, serve } from '../../test/server/engine-process.ts';
import { timed } from './recorder-processes.js';

const TICKS_PER_SECOND = 100;

const statFields = (processId) => readFileSync(`/proc/${processId}/stat`, 'utf8').split(') ')[1].split(' ');

/** Of the process and of its children that have ended, as PostgreSQL's sessions have after a run. Linux only. */
export function cpuSeconds(processId) {
  const ticks = statFields(processId).slice(11, 15);
  return ticks.reduce((total, count) => total + Number(count), 0) / TICKS_PER_SECOND;
}

/** `VmRSS` now, or the peak `VmHWM`. */
export function memoryMiB(processId, field = 'VmRSS') {
  return Math.round(
    new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${processId}/status`, 'utf8'))[1] / 1024,
  );
}

export async function startEnginePeer(durable) {
  const data = durable ? scratchFolder() : undefined;
  return { name: 'engine', data, ...(await serve(data ? ['--data', data] : [])) };
}

export async function startPostgresPeer(durable) {
  const server = await startEmbeddedPostgres({
    fsync: durable ? 'on' : 'off',
    autovacuum: 'on',
    shared_buffers: '1GB',
  });
  const client = await open(server.url);
  const processId = Number(statFields(await client.value('select pg_backend_pid()'))[1]);
  await client.end();
  return { name: 'postgres', url: server.url, processId, stop: server.stop };
}

export async function pgbench(server, args) {
  const cpuBefore = cpuSeconds(server.processId);
  const { stdout } = await timed('pgbench', [...args, server.url]);
  // PostgreSQL's sessions count once its first process has seen them end.
  await new Promise((resolve) => setTimeout(resolve, 200));
  const transactions = Number(/processed: (\d+)/.exec(stdout)?.[1]);
  const cpuMicroseconds = ((cpuSeconds(server.processId) - cpuBefore) * 1e6) / transactions;
  return { tps: Number(/tps = ([\d.]+)/.exec(stdout)?.[1]), cpuMicroseconds };
}

export async function balancesAddUp(server) {
  const client = await open(server.url);
  const [sums] = await client.rows(`select
    (select sum(abalance) from pgbench_accounts), (select sum(tbalance) from pgbench_tellers),
    (select sum(bbalance) from pgbench_branches), (select coalesce(sum(delta), 0) from pgbench_history)`);
  await client.end();
  return new Set(sums).size === 1;
}
