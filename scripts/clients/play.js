// Runs one client's driver on a fresh copy of the fixture schema, live or through the recorder.
import { randomBytes } from 'node:crypto';
import { chmodSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runClientCommand } from '../../src/capture/proxy/client-command.ts';
import { startRecording } from '../../src/capture/record.ts';
import { packageRoot } from '../../src/package-root.ts';
import { startTarget } from '../../src/target/start-target.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { execute } from '../execute-sql.js';

const schema = readFileSync(join(packageRoot, 'fixtures', 'schema.sql'), 'utf8');

/** Returns whether the driver's assertions held. A capture is kept only if they did. */
export async function play(client, server, captureFile) {
  const target = await startTarget(server);
  try {
    const admin = parseServerUrl(target.url);
    const database = target.kind === 'url' ? `bookshop_${randomBytes(4).toString('hex')}` : 'bookshop';
    await execute(admin, `CREATE DATABASE ${database}`);
    try {
      const address = { ...admin, database };
      await execute(address, schema);
      if (client.refusesNewerServer && target.kind === 'engine') {
        await execute(admin, `ALTER DATABASE ${database} SET pgparity.server_version = '${client.version()}'`);
      }
      return captureFile
        ? await record(client, address, captureFile)
        : (await runClientCommand(client.command, address)) === 0;
    } finally {
      await execute(admin, `DROP DATABASE ${database} WITH (FORCE)`);
    }
  } finally {
    await target.stop();
  }
}

async function record(client, upstream, captureFile) {
  const out = captureFile.replace(/\.jsonl(\.gz)?$/, '.partial$&');
  const recording = await startRecording({
    upstream,
    listen: { host: '127.0.0.1', port: 0 },
    out,
    force: true,
    client: `${client.title} ${client.version()}`,
    setup: schema,
    onProblem: console.error,
  });
  const status = await runClientCommand(client.command, recording.address).finally(() => recording.finish(2000));
  if (status === 0) {
    chmodSync(out, 0o644);
    renameSync(out, captureFile);
  } else {
    rmSync(out);
  }
  return status === 0;
}
