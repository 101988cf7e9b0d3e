// The databases under test, behind one interface. `rows` gives each value as text.
import pg from 'pg';
import { startEnginePeer, startPostgresPeer } from '../server-peers.js';

/** Enough memory for no sort or hash to spill, and costs for data that is all in the cache. */
const POSTGRES_SETTINGS = [
  `work_mem = '256MB'`,
  `maintenance_work_mem = '1GB'`,
  `effective_cache_size = '8GB'`,
  'random_page_cost = 1.1',
  'jit = off',
];

async function overTheWire(server, prepare) {
  const client = new pg.Client({ connectionString: server.url, types: { getTypeParser: () => (text) => text } });
  await client.connect();
  const rows = async (text) => (await client.query({ text, rowMode: 'array' })).rows;
  for (const statement of prepare) await rows(statement);
  return {
    processId: server.processId,
    rows,
    load: (table, file) => rows(`copy ${table} from ${client.escapeLiteral(file)}`),
    async stop() {
      await client.end();
      await server.stop();
    },
  };
}

async function duckdb() {
  const { DuckDBInstance } = await import('@duckdb/node-api').catch(() => {
    throw new Error('DuckDB is not installed: run "npm install --prefix scripts/bench", or leave it out with --peers');
  });
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  const rows = async (text) =>
    (await connection.runAndReadAll(text)).getRows().map((row) => row.map((value) => value?.toString() ?? null));
  return {
    rows,
    load: (table, file) => rows(`copy ${table} from '${file.replaceAll("'", "''")}' (delimiter '\t', header false)`),
    stop: async () => connection.closeSync(),
  };
}

export const PEERS = {
  postgres: async () => ({
    ...(await overTheWire(
      await startPostgresPeer(false),
      POSTGRES_SETTINGS.map((setting) => `set ${setting}`),
    )),
    afterLoad: 'vacuum analyze',
  }),
  engine: async () => overTheWire(await startEnginePeer(false), []),
  duckdb,
};
