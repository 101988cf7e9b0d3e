import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { startEngine } from '../../src/index.ts';
import { open, scratchFolder } from '../server/engine-process.ts';

t.test("dictionaries read the server's own directory, and a missing file fails only on use", async (t) => {
  const directory = scratchFolder();
  writeFileSync(join(directory, 'cars.syn'), 'automobile car\r\nlorry truck*\r\n');
  const engine = await startEngine({ settings: { 'pgparity.text_search_directory': directory } });
  t.teardown(() => engine.stop());
  const client = await open(engine.url);
  await client.rows(`create text search dictionary cars (template = synonym, synonyms = cars)`);
  await client.rows(`create text search dictionary absent (template = synonym, synonyms = absent)`);
  await client.rows(`create text search configuration mine (copy = english)`);
  await client.rows(`alter text search configuration mine alter mapping for asciiword with cars`);
  await client.rows(`alter text search configuration mine alter mapping for word with absent`);
  t.same(await client.rows(`select plainto_tsquery('mine', 'Automobile lorry')`), [[`'car' & 'truck':*`]]);
  await t.rejects(client.rows(`select to_tsvector('mine', 'é')`), { code: 'F0000' });
  await t.rejects(client.rows(`set pgparity.text_search_directory = 'elsewhere'`), { code: '55P02' });
});
