// Usage: npm run bench -- introspection [--tables 2000] [--runs 5]
// Times psql's \d and the catalog queries of an ORM on a large schema, on the engine and on PostgreSQL.
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { open } from '../../test/server/engine-process.ts';
import { startEnginePeer, startPostgresPeer } from './server-peers.js';

const { values } = parseArgs({
  options: { tables: { type: 'string', default: '2000' }, runs: { type: 'string', default: '5' } },
});
const tableCount = Number(values.tables);
const ONE_TABLE = `t${tableCount >> 1}`;

const tableSql = (number) => `
  create table t${number} (id serial primary key, name varchar(80) not null unique, note text default '',
    price numeric(8, 2) check (price > 0), created timestamptz default now(), parent int references t${number >> 1});
  create index on t${number} (parent)`;

const COLUMNS = `select table_name, column_name, data_type, is_nullable, column_default, character_maximum_length
  from information_schema.columns where table_schema = 'public'`;
const CONSTRAINTS = `select c.relname, k.conname, k.contype, pg_get_constraintdef(k.oid)
  from pg_constraint k join pg_class c on c.oid = k.conrelid join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = 'public'`;
const INDEXES = `select t.relname, i.relname, a.attname, x.indisunique
  from pg_index x join pg_class t on t.oid = x.indrelid join pg_class i on i.oid = x.indexrelid
    join pg_attribute a on a.attrelid = t.oid and a.attnum = any (x.indkey)
  where t.relnamespace = 'public'::regnamespace`;
const ATTRIBUTES = `select c.relname, a.attname, format_type(a.atttypid, a.atttypmod), pg_get_expr(d.adbin, d.adrelid),
    col_description(c.oid, a.attnum)
  from pg_class c join pg_attribute a on a.attrelid = c.oid
    left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  where c.relkind = 'r' and c.relnamespace = 'public'::regnamespace and a.attnum > 0 and not a.attisdropped`;

const inTurn = (queries) => async (client) => {
  for (const query of queries) await client.rows(query);
};

const WORKLOADS = {
  '\\d of one table': (_, url) => execFileSync('psql', ['-X', url, '-c', `\\d ${ONE_TABLE}`]),
  'introspection of one table': inTurn([
    `${COLUMNS} and table_name = '${ONE_TABLE}'`,
    `${CONSTRAINTS} and c.relname = '${ONE_TABLE}'`,
    `${INDEXES} and t.relname = '${ONE_TABLE}'`,
    `${ATTRIBUTES} and c.relname = '${ONE_TABLE}'`,
  ]),
  'introspection of the schema': inTurn([COLUMNS, CONSTRAINTS, INDEXES, ATTRIBUTES]),
};

async function medianMilliseconds(action) {
  const times = [];
  for (let run = 0; run < Number(values.runs); run++) {
    const start = performance.now();
    await action();
    times.push(performance.now() - start);
  }
  return times.sort((left, right) => left - right)[times.length >> 1];
}

async function measure(start) {
  const server = await start(false);
  try {
    const client = await open(server.url);
    for (let number = 0; number < tableCount; number++) await client.rows(tableSql(number));
    await client.rows('analyze');
    const times = [];
    for (const workload of Object.values(WORKLOADS))
      times.push(await medianMilliseconds(() => workload(client, server.url)));
    await client.end();
    return times;
  } finally {
    await server.stop();
  }
}

const engine = await measure(startEnginePeer);
const postgres = await measure(startPostgresPeer);
console.table(
  Object.keys(WORKLOADS).map((workload, index) => ({
    workload,
    'engine ms': Number(engine[index].toFixed(1)),
    'postgres ms': Number(postgres[index].toFixed(1)),
    ratio: Number((engine[index] / postgres[index]).toFixed(2)),
  })),
);
