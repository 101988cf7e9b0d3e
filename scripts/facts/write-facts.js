// Usage: npm run facts -- URL [FILE...]
// Reads the engine's facts from an untouched database of PostgreSQL 18 (UTF8, locale C) into src/engine/facts/.
import { writeFileSync } from 'node:fs';
import pg from 'pg';
import { catalogQueries } from './catalog-queries.js';
import { extensionFacts } from './extension-facts.js';
import { languageQueries } from './language-queries.js';
import { schemaQueries } from './schema-queries.js';

/** For each field that every row has, its most frequent value if that is frequent enough to be worth leaving out. */
function usualValues(rows) {
  const usual = {};
  for (const field of Object.keys(rows[0])) {
    if (rows.some((row) => row[field] === null || typeof row[field] === 'object')) continue;
    const counts = new Map();
    for (const row of rows) counts.set(row[field], (counts.get(row[field]) ?? 0) + 1);
    const [value, count] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
    if (count > 1 && count > rows.length / 4) usual[field] = value;
  }
  return usual;
}

function formatFacts(rows) {
  const usual = usualValues(rows);
  const isNews = ([field, value]) => value !== null && value !== usual[field];
  const lines = rows.map((row) => JSON.stringify(Object.fromEntries(Object.entries(row).filter(isNews))));
  return `{"usual":${JSON.stringify(usual)},"rows":[\n${lines.join(',\n')}\n]}\n`;
}

function writeFacts(name, rows) {
  writeFileSync(new URL(`../../src/engine/facts/${name}.json`, import.meta.url), formatFacts(rows));
}

const [url, ...chosen] = process.argv.slice(2);
if (!url) {
  console.error('usage: npm run facts -- URL [FILE...]');
  process.exit(2);
}

const client = new pg.Client(url);
await client.connect();
for (const [name, query] of Object.entries({ ...schemaQueries, ...catalogQueries, ...languageQueries })) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  const { rows } = await client.query(query);
  writeFacts(name, rows);
}
if (chosen.length === 0 || chosen.includes('extension-contents')) {
  for (const [name, rows] of await extensionFacts(client)) writeFacts(name, rows);
}
await client.end();
