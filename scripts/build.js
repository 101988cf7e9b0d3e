// Bundles src/ into dist/. One chunk per lazily imported part keeps start-up short.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    'transfer-worker': 'src/engine/storage/remote/transfer-worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  logLevel: 'warning',
});
cpSync('src/engine/facts', 'dist/facts', { recursive: true, filter: (path) => !path.endsWith('.ts') });
chmodSync('dist/cli.js', 0o755);

if (process.argv.includes('--types')) {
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
