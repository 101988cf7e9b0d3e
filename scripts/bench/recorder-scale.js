// node --import tsx scripts/bench/recorder-scale.js [STEPS...]      (default: 100000 1000000)
//
// Records psql running a script of that many statements, and replays the capture on two PostgreSQL servers. Prints
// time and peak memory for both, and the replay's time against psql running the script on each server in turn.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { startTarget } from '../../src/target/start-target.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { execute } from '../execute-sql.js';
import { pgparity, scratchFolder, timed } from './recorder-processes.js';

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [100_000, 1_000_000];
const folder = scratchFolder();

/** A tenth inserts, a tenth updates, and point queries. */
function statement(step) {
  const newest = Math.floor(step / 10);
  if (step % 10 === 0) return `insert into items values (${newest}, 'item ${step}', ${step % 977}.25);`;
  const id = (step * 7919) % (newest + 1);
  return step % 10 === 5
    ? `update items set price = price + 1 where id = ${id};`
    : `select * from items where id = ${id};`;
}

function writeScript(steps) {
  const file = join(folder, 'script.sql');
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, 'create table items (id int primary key, name text, price numeric(8, 2));\n');
  for (let step = 0; step < steps - 1; step++) writeSync(descriptor, `${statement(step)}\n`);
  closeSync(descriptor);
  return file;
}

const servers = [await startTarget('postgres'), await startTarget('postgres')];
const dropTable = ({ url }) => execute(parseServerUrl(url), 'drop table items');
const results = {};

for (const steps of sizes) {
  const psql = ['-Xq', '-v', 'ON_ERROR_STOP=1', '-o', '/dev/null', '-f', writeScript(steps)];
  let psqlSeconds = 0;
  for (const server of servers) {
    psqlSeconds += (await timed('psql', [...psql, server.url])).seconds;
    await dropTable(server);
  }
  const [capture, out] = [join(folder, 'capture.jsonl'), join(folder, 'out')];
  const record = await pgparity([
    'record',
    '--upstream',
    servers[0].url,
    '--out',
    capture,
    '--force',
    '--',
    'psql',
    ...psql,
  ]);
  await dropTable(servers[0]);
  const replay = await pgparity([
    'run',
    capture,
    '--reference',
    servers[0].url,
    '--candidate',
    servers[1].url,
    '--out',
    out,
  ]);
  const { match } = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8')).summary;
  if (match < steps) throw new Error(`only ${match} of ${steps} steps matched`);

  const rounded = (number) => Number(number.toFixed(2));
  results[`${steps} steps`] = {
    'record s': rounded(record.seconds),
    'record CPU s': rounded(record.cpuSeconds),
    'record MiB': Math.round(record.peakMiB),
    'replay s': rounded(replay.seconds),
    'replay CPU s': rounded(replay.cpuSeconds),
    'replay MiB': Math.round(replay.peakMiB),
    'psql twice s': rounded(psqlSeconds),
    'replay / psql': rounded(replay.seconds / psqlSeconds),
  };
}
await Promise.all(servers.map((server) => server.stop()));
console.table(results);
