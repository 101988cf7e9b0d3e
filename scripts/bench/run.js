// Usage: npm run bench [-- NAME [OPTIONS]]
// Runs one benchmark with its own options, or the engine's three in turn. The head of each file lists its options.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = {
  tpch: 'tpch/run.js',
  pgbench: 'server-pgbench.js',
  latency: 'server-latency.js',
  soak: 'server-soak.js',
  introspection: 'introspection.js',
  'recorder-throughput': 'recorder-throughput.js',
  'recorder-scale': 'recorder-scale.js',
};
const USUAL = ['tpch', 'pgbench', 'latency'];

const [name, ...options] = process.argv.slice(2);
if (name !== undefined && !Object.hasOwn(BENCHMARKS, name)) {
  console.error(`unknown benchmark "${name}": give one of ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
for (const each of name === undefined ? USUAL : [name]) {
  console.log(`\n# ${each}\n`);
  const script = fileURLToPath(new URL(BENCHMARKS[each], import.meta.url));
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', script, ...options], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
