import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import t from 'tap';
import { Redactor } from '../../src/capture/redact/redactor.ts';
import { CaptureWriter } from '../../src/capture/writer.ts';
import { packageRoot } from '../../src/package-root.ts';
import { readEvents } from './read-events.ts';

const fixtures = join(packageRoot, 'fixtures');

async function writeRedacted(from: string, to: string) {
  const [redactor, writer] = [new Redactor(Buffer.from('a fixed key')), new CaptureWriter(to, { redacted: true })];
  for (const event of await readEvents(from)) writer.write(redactor.redact(event));
  writer.close();
}

t.test('every bundled capture, a redacted one and a torn one agree on two PostgreSQL servers', async (t) => {
  const folder = t.testdir({ derived: {} });
  const redacted = join(folder, 'derived', 'redacted.jsonl');
  await writeRedacted(join(fixtures, 'asyncpg.jsonl.gz'), redacted);
  t.notMatch(readFileSync(redacted, 'utf8'), /Quill|Leeds|example\.com|Gardener/);

  const whole = readFileSync(join(fixtures, 'psql-session.jsonl'));
  const torn = join(folder, 'derived', 'torn.jsonl');
  writeFileSync(torn, whole);
  truncateSync(torn, whole.indexOf('"CopyDone"'));

  const args = [
    'run',
    fixtures,
    join(folder, 'derived'),
    '--candidate',
    'postgres',
    '--jobs',
    '2',
    '--out',
    join(folder, 'out'),
  ];
  await promisify(execFile)(process.execPath, [join(packageRoot, 'dist', 'cli.js'), ...args]).catch((error) =>
    t.fail(error.stdout + error.stderr),
  );

  const { summary } = JSON.parse(readFileSync(join(folder, 'out', 'report.json'), 'utf8'));
  t.has(summary, { differ: 0, blocked: 0, unstable: 0, skipped: 0 });
  t.ok(summary.match > 50 * readdirSync(fixtures).length, `${summary.match} steps matched`);
});
