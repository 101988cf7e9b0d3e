import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/package-root.ts';

const pageNames = readdirSync(join(packageRoot, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));

export const pages = ['README.md', ...pageNames.map((name) => join('docs', name))].map((path) => ({
  path,
  text: readFileSync(join(packageRoot, path), 'utf8'),
}));

/** The code blocks in a language, which may be a pattern. */
export const examples = (language) =>
  pages.flatMap(({ path, text }) =>
    [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => ({ path, code })),
  );
