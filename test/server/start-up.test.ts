import { readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { packageRoot } from '../../src/package-root.ts';
import { open, serve } from './engine-process.ts';

const dist = join(packageRoot, 'dist');
const caches = () =>
  readdirSync(dist)
    .filter((name) => /^engine\.cjs\.[^.]+\.cache$/.test(name))
    .map((name) => join(dist, name));

async function firstAnswer() {
  const server = await serve();
  const answer = await (await open(server.url)).value('select 1');
  await server.stop();
  return answer;
}

t.test('the bytecode cache is written, and one that V8 refuses is replaced', async (t) => {
  t.equal(await firstAnswer(), 1);
  t.not(caches().length, 0);
  for (const cache of caches()) {
    writeFileSync(`${cache}.new`, 'not bytecode');
    renameSync(`${cache}.new`, cache);
  }
  t.equal(await firstAnswer(), 1);
  t.ok(caches().some((cache) => statSync(cache).size > 100_000));
});
