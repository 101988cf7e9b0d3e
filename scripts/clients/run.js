// node --import tsx scripts/clients/run.js [--server TARGET] [--record FOLDER] [CLIENT...]
//
// Runs real clients against a server, each with its own assertions. With --record, it also captures them.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { clients } from './clients.js';
import { play } from './play.js';

const { values, positionals } = parseArgs({
  options: { server: { type: 'string' }, record: { type: 'string' } },
  allowPositionals: true,
});

const unknown = positionals.find((name) => !Object.hasOwn(clients, name));
if (unknown) {
  console.error(`unknown client "${unknown}"; choose from ${Object.keys(clients).join(', ')}`);
  process.exit(2);
}

for (const name of positionals.length > 0 ? positionals : Object.keys(clients)) {
  const client = clients[name];
  const capture = values.record ? join(values.record, `${name}.jsonl${client.isPlain ? '' : '.gz'}`) : undefined;
  const passed = await play(client, values.server ?? client.server ?? 'postgres', capture).catch((error) => {
    console.error(error.message);
    return false;
  });
  console.log(`${passed ? 'ok    ' : 'FAILED'} ${name}`);
  if (!passed) process.exitCode = 1;
}
