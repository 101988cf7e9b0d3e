import { readFileSync } from 'node:fs';

interface FactsFile {
  /** The value of each field that a row leaves out. */
  readonly usual: object;
  readonly rows: readonly object[];
}

/** Reads a file that `npm run facts` took from PostgreSQL. The caller names the shape that the script's query gives. */
export function readFacts<Fact>(name: string): Fact[] {
  const file: FactsFile = JSON.parse(readFileSync(new URL(`./facts/${name}.json`, import.meta.url), 'utf8'));
  return file.rows.map((row) => ({ ...file.usual, ...row }) as Fact);
}
