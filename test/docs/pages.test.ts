import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import t from 'tap';
import { startEngine } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { folder } from '../harness/workbench.ts';
import { examples, pages } from './examples.ts';

t.test('the programs run against the built package', async (t) => {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(packageRoot, join(folder, 'node_modules', 'pgparity'));
  symlinkSync(join(packageRoot, 'node_modules', 'pg'), join(folder, 'node_modules', 'pg'));
  const programs = examples('[jt]s').filter(({ code }) => code.includes("from 'pgparity'"));
  t.ok(programs.length >= 3);
  for (const [index, { path, code }] of programs.entries()) {
    writeFileSync(join(folder, `${index}.mjs`), code);
    const { stdout } = await promisify(execFile)(process.execPath, [`${index}.mjs`], { cwd: folder });
    t.match(stdout, /one: 1|^100 true/, path);
  }
});

t.test('the SQL runs on the engine', async (t) => {
  const engine = await startEngine();
  const client = new pg.Client(engine.url);
  await client.connect();
  await client.query('create table orders (customer int, total numeric); create table customers (id int, name text)');
  // A remote table needs a bucket; test/server/remote.test.ts runs those statements against one.
  for (const { path, code } of examples('sql').filter(({ code }) => !code.includes('s3://'))) {
    await t.resolves(client.query(code), path);
  }
  await client.end();
  await engine.stop();
});

t.test('links lead to files', async (t) => {
  const broken = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .map(([, target]) => join(dirname(path), target))
      .filter((target) => !existsSync(join(packageRoot, target))),
  );
  t.same(broken, []);
});
