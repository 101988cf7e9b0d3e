// Kills the server at random moments under load. FUZZ_SCALE=100 makes it 200 kills.
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { cases, Random } from '../wire/random-messages.ts';
import { open, scratchFolder, serve, type TestClient } from './engine-process.ts';

const ACCOUNTS = 20;
const BULK_ROWS = 6000;
const random = new Random();
const flags = ['--data', scratchFolder(), '--set', 'pgparity.max_log_size=256kB'];
const acknowledged = { transfers: new Set<number>(), generation: 0, bulk: 0 };

const SCHEMA = `
  create table account (id int primary key, balance int not null);
  insert into account select n, 0 from generate_series(1, ${ACCOUNTS}) n;
  create table transfer (id serial primary key, source int, target int, amount int);
  create table bulk (id int primary key, round int, note text unique);
  insert into bulk select n, 0, '0/' || n from generate_series(1, ${BULK_ROWS}) n;
  create table generation as select 0 as number;
  create table table_0 as select 0 as a, 0 as b`;

async function transfer(client: TestClient) {
  const source = 1 + random.below(ACCOUNTS - 1);
  const target = source + 1 + random.below(ACCOUNTS - source);
  const amount = random.below(100);
  await client.query(`begin; update account set balance = balance - ${amount} where id = ${source}`);
  const id = await client.value('insert into transfer values (default, $1, $2, $3) returning id', [
    source,
    target,
    amount,
  ]);
  await client.query('savepoint s; insert into transfer (amount) values (1); rollback to s');
  await client.query(`update account set balance = balance + ${amount} where id = ${target}; commit`);
  acknowledged.transfers.add(id);
}

async function replaceTable(client: TestClient) {
  const number = await client.value('begin; update generation set number = number + 1 returning number');
  await client.query(`
    create temp table if not exists scratch (a int primary key);
    create table table_${number} (a int primary key);
    insert into table_${number} values (${number});
    alter table table_${number} add b int default ${number};
    drop table table_${number - 1};
    commit`);
  acknowledged.generation = number;
}

/** A commit of several records, which leaves enough dead rows for their slots to be reused. */
async function rewriteBulk(client: TestClient) {
  acknowledged.bulk = await client.value(
    `update bulk set round = round + 1, note = round + 1 || '/' || id returning round`,
  );
}

const checkpoint = (client: TestClient) => sleep(random.below(200)).then(() => client.query('checkpoint'));

async function repeatUntilKilled(client: TestClient, work: (client: TestClient) => Promise<unknown>) {
  try {
    for (;;) await work(client);
  } catch (error) {
    // Anything that the server itself reports is a failure, not the kill.
    if (error.severity) throw error;
  }
}

async function problemsOf(client: TestClient): Promise<string[]> {
  const stored = new Set((await client.rows('select id from transfer')).flat());
  const generation = await client.value('select number from generation');
  const round = await client.value('select min(round) from bulk');
  const probe = 1 + random.below(BULK_ROWS);
  const checks = {
    'acknowledged transfers are there': [...acknowledged.transfers].every((id) => stored.has(id)),
    'acknowledged DDL is there': generation >= acknowledged.generation,
    'acknowledged bulk updates are there': round >= acknowledged.bulk,
    'balances follow the transfers': await client.value(`
      select count(*) = ${ACCOUNTS} and bool_and(balance =
        (select coalesce(sum(amount), 0) from transfer where target = account.id) -
        (select coalesce(sum(amount), 0) from transfer where source = account.id)) from account`),
    'rolled-back rows are gone': await client.value('select count(*) = 0 from transfer where source is null'),
    'the new table is whole': await client.value(`select a = b and b = ${generation} from table_${generation}`),
    'only that table exists': await client.value(
      `select to_regclass('table_${generation - 1}') is null and to_regclass('table_${generation + 1}') is null`,
    ),
    'bulk updates are whole': await client.value(`select count(*) = ${BULK_ROWS} and max(round) = ${round} from bulk`),
    'indexes lead to the right rows':
      String(
        await client.rows(
          `select id from bulk where note = '${round}/${probe}' union all select id from bulk where id = ${probe}`,
        ),
      ) === `${probe},${probe}`,
  };
  return Object.entries(checks).flatMap(([name, holds]) => (holds === true ? [] : name));
}

t.setTimeout(cases(120_000));
const kills = cases(2);
for (let kill = 0; kill <= kills; kill++) {
  const server = await serve(flags);
  const client = await open(server.url);
  if (kill === 0) await client.query(SCHEMA);
  else t.same(await problemsOf(client), [], `after kill ${kill}, with ${acknowledged.transfers.size} transfers`);
  const workloads = kill < kills ? [transfer, transfer, transfer, replaceTable, rewriteBulk, checkpoint] : [];
  const clients = await Promise.all(workloads.map(() => open(server.url)));
  const running = Promise.all(workloads.map((work, index) => repeatUntilKilled(clients[index], work)));
  if (kill < kills)
    await Promise.race([
      running,
      sleep(100)
        .then(() => transfer(client))
        .then(() => sleep(random.below(900))),
    ]);
  await server.stop('SIGKILL');
  await running;
}
