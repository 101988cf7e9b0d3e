import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { LineSplitter } from '../../src/engine/writes/copy/line-splitter.ts';
import { readCopyOptions } from '../../src/engine/writes/copy/options.ts';
import { open, scratchFolder, serve } from '../server/engine-process.ts';

function split(format, pieces) {
  const splitter = new LineSplitter(
    readCopyOptions({
      is_from: true,
      options: [{ DefElem: { defname: 'format', arg: { String: { sval: format } } } }],
    }),
  );
  const lines = [];
  for (let outcome = splitter.next(); outcome !== 'end'; outcome = splitter.next()) {
    if (outcome === 'more') splitter.supply(pieces.splice(0, 1), pieces.length === 0);
    else lines.push(Array.from({ length: splitter.fieldCount }, (_, field) => splitter.text(field)));
  }
  return lines;
}

const SAMPLES = [
  [
    'text',
    'a\\tb\té\\\\\r\n\\x41\\101\t\r\n\\.\r\nignored',
    [
      ['a\tb', 'é\\'],
      ['AA', ''],
    ],
  ],
  [
    'csv',
    '"a""b","c\r\nd"\r\né,x"y,"z\r\nlast,',
    [
      ['a"b', 'c\r\nd'],
      ['é', 'xy,z'],
      ['last', ''],
    ],
  ],
];

for (const [format, text, expected] of SAMPLES) {
  t.test(`${format} input may be cut at any byte`, async (t) => {
    const bytes = Buffer.from(text);
    for (let cut = 0; cut <= bytes.length; cut++) {
      t.strictSame(split(format, [bytes.subarray(0, cut), bytes.subarray(cut)]), expected, `after ${cut} bytes`);
    }
  });
}

t.test('files on the server', async (t) => {
  const server = await serve();
  const client = await open(server.url);
  t.teardown(async () => {
    await client.end();
    await server.stop();
  });
  const path = join(scratchFolder(), 'rows');
  await client.query(`
    create table original as select g, (g / 7.0)::numeric(9, 2) as n, date '2000-01-01' + g as d,
      (array['x', null, E'a,"b\\n', 'é'])[g % 4 + 1]::char(6) as repeated, md5(g::text) as distinct_text
    from generate_series(1, 20000) g;
    create table loaded (like original)`);

  for (const format of ['text', 'csv', 'binary']) {
    await client.query(
      `truncate loaded; copy original to '${path}' (format ${format}); copy loaded from '${path}' (format ${format})`,
    );
    const { rows } = await client.query(
      'select count(*)::int as same from (table loaded intersect all table original) both_ways',
    );
    t.strictSame(rows, [{ same: 20000 }], `${format} comes back as it went`);
  }

  await t.rejects(client.query("copy loaded from program 'true'"), { code: '0A000' });
  writeFileSync(path, 'untouched');
  await client.query('create role visitor; grant all on loaded to visitor; set role visitor');
  await t.rejects(client.query(`copy loaded from '${path}'`), { code: '42501' });
  await t.rejects(client.query(`copy loaded to '${path}'`), { code: '42501' });
  t.equal(readFileSync(path, 'utf8'), 'untouched');
});
