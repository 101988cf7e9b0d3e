// node --import tsx scripts/clients/record-query-list.js LIST.json [--out CAPTURE] [--server TARGET]
//
// Sends a list of `{ "sql", "params" }` through the JDBC driver, as database IDEs do. With --out, it records them.
// A list taken from another database names that database's objects. --database, --schema-oid and --table-oid say
// which parameters those are, and the driver sends our database, `public` and `customers` in their place.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { scanSql } from '../../src/sql/scan.ts';
import { readTextFile } from '../../src/text-file.ts';
import { jdbc } from './clients.js';
import { play } from './play.js';

const { values, positionals } = parseArgs({
  options: {
    out: { type: 'string' },
    server: { type: 'string', default: 'postgres' },
    database: { type: 'string', default: 'pgtry' },
    'schema-oid': { type: 'string', default: '2200' },
    'table-oid': { type: 'string', default: '50010' },
  },
  allowPositionals: true,
});
if (positionals.length !== 1) {
  console.error('usage: record-query-list.js LIST.json [--out CAPTURE] [--server TARGET]');
  process.exit(2);
}

const STAND_INS = new Map([
  [values.database, 'database'],
  [values['schema-oid'], 'schema'],
  [values['table-oid'], 'table'],
]);

const base64 = (text) => Buffer.from(text).toString('base64');

function describeParameter(value) {
  if (value === null) return 'null:';
  if (STAND_INS.has(String(value))) return `${STAND_INS.get(String(value))}:`;
  return `${/^-?\d{1,18}$/.test(value) ? 'integer' : typeof value === 'boolean' ? 'boolean' : 'text'}:${base64(String(value))}`;
}

/** Java has no JSON reader, so each query becomes one line. JDBC wants `?` for `$1`, and a parameter for each use. */
function toLine({ sql, params = [] }) {
  const used = [];
  let text = '';
  let copiedTo = 0;
  for (const token of scanSql(sql)) {
    if (token.kind !== 'parameter' && token.kind !== 'operator') continue;
    if (token.kind === 'parameter') used.push(params[Number(token.text.slice(1)) - 1] ?? null);
    text += sql.slice(copiedTo, token.start) + (token.kind === 'parameter' ? '?' : token.text.replaceAll('?', '??'));
    copiedTo = token.end;
  }
  return [base64(text + sql.slice(copiedTo)), ...used.map(describeParameter)].join(' ');
}

const [list] = positionals;
const folder = mkdtempSync(join(tmpdir(), 'pgparity-queries-'));
try {
  const lines = join(folder, 'queries');
  writeFileSync(
    lines,
    JSON.parse(await readTextFile(list))
      .map(toLine)
      .join('\n'),
  );
  const client = jdbc(`the queries of ${basename(list)}, through JDBC`, 'QueryList', lines);
  process.exitCode = (await play(client, values.server, values.out)) ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true });
}
