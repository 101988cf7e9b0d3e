// node --import tsx scripts/bench/recorder-throughput.js [--seconds 5] [--rounds 3] [--protocol simple]
//
// `pgbench -S -c 8` direct, through PgBouncer and through the recorder, taking turns. Needs pgbench and pgbouncer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startTarget } from '../../src/target/start-target.ts';
import { listenOn } from '../../src/wire/listen-address.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { median, pgparity, scratchFolder, timed } from './recorder-processes.js';

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '5' },
    rounds: { type: 'string', default: '3' },
    protocol: { type: 'string', default: 'simple' },
  },
});
const LOAD = ['-S', '-n', '-c', '8', '-T', values.seconds, '-M', values.protocol];
const folder = scratchFolder();

async function startPgBouncer(upstream) {
  const placeholder = createServer();
  const { port } = await listenOn(placeholder, { host: '127.0.0.1', port: 0 });
  placeholder.close();
  const settings = join(folder, 'pgbouncer.ini');
  const lines = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${upstream.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'log_connections = 0',
    'log_disconnections = 0',
  ];
  writeFileSync(settings, `${lines.join('\n')}\n`);
  chmodSync(folder, 0o755);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn('pgbouncer', [...(process.getuid() === 0 ? ['-u', 'nobody'] : []), settings], { env });
  await once(child, 'spawn');
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => String(text).includes('process up') && resolve());
    child.on('exit', () => reject(new Error('pgbouncer did not start')));
  });
  process.on('exit', () => child.kill());
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop: () => child.kill() };
}

const rateOf = ({ stdout }) => Number(/^tps = ([\d.]+)/m.exec(stdout)[1]);
const server = await startTarget('postgres');
await timed('pgbench', ['-i', server.url]);
const bouncer = await startPgBouncer(parseServerUrl(server.url));

const rounds = [];
while (rounds.length < Number(values.rounds)) {
  const direct = rateOf(await timed('pgbench', [...LOAD, server.url]));
  const pgbouncer = rateOf(await timed('pgbench', [...LOAD, bouncer.url]));
  const run = await pgparity([
    'record',
    '--upstream',
    server.url,
    '--out',
    join(folder, 'capture.jsonl'),
    '--force',
    '--',
    'pgbench',
    ...LOAD,
  ]);
  const recorder = rateOf(run);
  const cpuMicroseconds = (run.cpuSeconds * 1e6) / (recorder * Number(values.seconds));
  rounds.push({ direct, pgbouncer, recorder, ratio: recorder / pgbouncer, cpuMicroseconds });
}
bouncer.stop();
await server.stop();

const figure = (name, digits = 0) => median(rounds.map((round) => round[name])).toFixed(digits);
console.log(`transactions a second, median of ${rounds.length} rounds of ${values.seconds} s`);
console.log(`direct ${figure('direct')}, PgBouncer ${figure('pgbouncer')}, recorder ${figure('recorder')}`);
console.log(
  `recorder / PgBouncer: ${figure('ratio', 2)} (each round: ${rounds.map(({ ratio }) => ratio.toFixed(2)).join(', ')})`,
);
console.log(`the recorder's CPU time for each transaction: ${figure('cpuMicroseconds')} µs`);
