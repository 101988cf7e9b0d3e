import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import t from 'tap';
import { startEngine } from '../src/index.ts';
import { packageRoot } from '../src/package-root.ts';
import { cli, folder } from './harness/workbench.ts';

const pageNames = readdirSync(join(packageRoot, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...pageNames.map((name) => join('docs', name))].map((path) => ({
  path,
  text: readFileSync(join(packageRoot, path), 'utf8'),
}));

const examples = (language) =>
  pages.flatMap(({ path, text }) =>
    [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => ({ path, code })),
  );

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

t.test('the commands use flags that exist', async (t) => {
  const commands = examples('sh').flatMap(({ code }) => [
    ...code.matchAll(/^(?:npx )?pgparity (\w+)(.*?)(?: -- | #|$)/gm),
  ]);
  for (const command of new Set(commands.map(([, name]) => name))) {
    const uses = commands.filter(([, name]) => name === command);
    const { stdout: help } = await cli(command, '--help');
    const flags = uses.flatMap(([, , rest]) => rest.replace(/'[^']*'/g, '').match(/--[a-z-]+/g) ?? []);
    t.same(
      flags.filter((flag) => !help.includes(`${flag} `)),
      [],
      command,
    );
  }
});

t.test('links lead to files', async (t) => {
  const broken = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .map(([, target]) => join(dirname(path), target))
      .filter((target) => !existsSync(join(packageRoot, target))),
  );
  t.same(broken, []);
});
