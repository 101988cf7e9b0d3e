// Bundles src/ into dist/. One chunk per lazily imported part keeps start-up short.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const common = { bundle: true, platform: 'node', target: 'node20', packages: 'external', logLevel: 'warning' };
const redirect = (filter, result) => ({
  name: 'redirect',
  setup: (plugin) => plugin.onResolve({ filter }, () => result),
});

/** See src/engine/bundled-server.ts. */
async function buildEngine() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['src/engine/server/start.ts'],
    format: 'cjs',
    write: false,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    plugins: [redirect(/\/user-error\.ts$/, { path: 'pgparity:user-error', external: true })],
  });
  const { text } = outputFiles[0];
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  const script = `// ${digest}\n(function (module, require, bundleUrl) {\n'use strict';\n${text}\nreturn module.exports;\n})`;
  writeFileSync('dist/engine.cjs', script);
}

await build({
  ...common,
  entryPoints: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    'transfer-worker': 'src/engine/storage/remote/transfer-worker.ts',
  },
  outdir: 'dist',
  splitting: true,
  format: 'esm',
  plugins: [redirect(/^\.\/server\/start\.ts$/, { path: resolve('src/engine/bundled-server.ts') })],
});
await buildEngine();
cpSync('src/engine/facts', 'dist/facts', { recursive: true, filter: (path) => !path.endsWith('.ts') });
chmodSync('dist/cli.js', 0o755);

/** One run of the engine leaves its bytecode cache, so that a new checkout starts quickly the first time too. */
async function warmUp() {
  const server = spawn(process.execPath, ['dist/cli.js', 'serve', '--listen', '127.0.0.1:0'], { timeout: 20_000 });
  try {
    const [message] = await once(server.stderr, 'data', { signal: AbortSignal.timeout(20_000) });
    const [url] = /postgres:[^,]+/.exec(message);
    const client = new (await import('pg')).Client({ connectionString: url, ssl: false });
    await client.connect();
    await client.query('select 1').finally(() => client.end());
  } finally {
    server.kill();
  }
}

if (process.argv.includes('--types')) {
  await warmUp().catch(() =>
    console.warn('the engine did not run during the build, so its first start will be slower'),
  );
  // The compiler follows every import, and writes a declaration for each module of the engine too.
  const all = mkdtempSync(join(tmpdir(), 'pgparity-types-'));
  const flags = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', all];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  const needed = new Set(['index.d.ts']);
  for (const file of needed) {
    cpSync(join(all, file), join('dist/types', file));
    for (const [, module] of readFileSync(join(all, file), 'utf8').matchAll(
      /(?:from |import\()['"](\..+?)\.[jt]s['"]/g,
    )) {
      needed.add(join(dirname(file), `${module}.d.ts`));
    }
  }
  rmSync(all, { recursive: true });
}
