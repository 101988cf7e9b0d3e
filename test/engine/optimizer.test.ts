import t from 'tap';
import { open, serve } from '../server/engine-process.ts';

const server = await serve();
const client = await open(server.url);
t.teardown(async () => {
  await client.end();
  await server.stop();
});

await client.query(`
  create table regions (r_id int primary key, r_name text);
  create table customers (c_id int primary key, c_region int, c_name text);
  create table orders (o_id int primary key, o_customer int, o_total int);
  insert into regions select n, 'region ' || n from generate_series(1, 20) n;
  insert into customers select n, n % 20 + 1, 'customer ' || n from generate_series(1, 1000) n;
  insert into orders select n, n % 1000 + 1, n % 97 from generate_series(1, 10000) n;
  create table events (day int) partition by range (day);
  create table early partition of events for values from (0) to (10);
  create table late partition of events for values from (10) to (20);
`);

const planOf = async (sql, options = '') =>
  JSON.parse(await client.value(`explain (format json${options}) ${sql}`)).plan;

const childrenOf = ({ input, left, right, inputs = [], subqueries = [] }) =>
  [input, left, right, ...inputs, ...subqueries.map(({ plan }) => plan)].filter(Boolean);
const operatorsOf = (plan) => [plan, ...childrenOf(plan).flatMap(operatorsOf)];
const scanOf = (plan, table) => operatorsOf(plan).find(({ tablename }) => tablename === table);
const joinsOf = (plan) => operatorsOf(plan).filter(({ left }) => left);
const tablesOf = (plan) => operatorsOf(plan).flatMap(({ tablename }) => tablename ?? []);

/** The operators, their algorithms and their restrictions, with the inputs of an inner join in any order. */
function shapeOf(plan) {
  const inputs = childrenOf(plan).map(shapeOf);
  if (plan.operator === 'map') return inputs[0];
  const { operator, physicalOperator, tablename, restrictions = [] } = plan;
  const words = [operator, physicalOperator, tablename, ...restrictions.toSorted()].filter(Boolean);
  return `${words.join(' ')} (${operator === 'join' ? inputs.sort() : inputs})`;
}

/** The plan with the step switched off, and with it on. Both stop after that step. */
async function around(step, sql) {
  await client.query(`set pgparity.disabled_optimizer_steps = '${step}'`);
  const without = await planOf(sql, `, step ${step}`);
  await client.query('reset pgparity.disabled_optimizer_steps');
  return [without, await planOf(sql, `, step ${step}`)];
}

t.test('each step does the work that it is named for', async (t) => {
  let [before, after] = await around('ExpressionSimplification', 'select * from orders where true and o_total > 2 * 3');
  t.match(before.conditions.join(), /2 \* 3/);
  t.same(after.conditions, ['o_total > 6'], 'constants are folded');

  const subqueriesOf = (plan) => operatorsOf(plan).flatMap(({ subqueries = [] }) => subqueries).length;
  for (const test of [
    'exists (select from orders where o_customer = c_id)',
    'c_region > (select avg(o_total) from orders where o_customer = c_id)',
    'c_region in (select count(*) from orders where o_customer < c_id group by o_total)',
  ]) {
    [before, after] = await around('Unnesting', `select * from customers where ${test}`);
    t.same([before, after].map(subqueriesOf), [1, 0], `unnested: ${test}`);
  }

  [before, after] = await around(
    'PredicatePushdown',
    'select * from orders, customers where o_customer = c_id and o_total = 3',
  );
  t.equal(scanOf(before, 'orders').restrictions, undefined);
  t.same(scanOf(after, 'orders').restrictions, ['o_total = 3'], 'a restriction reaches its scan');
  t.same(after.conditions, ['o_customer = c_id'], 'and a join condition its join');
  [before, after] = await around('PredicatePushdown', 'select * from events where day = 12');
  t.same(
    [before, after].map((plan) => scanOf(plan, 'events').tables),
    [['early', 'late'], ['late']],
    'partitions are pruned',
  );

  const chain = 'select * from orders, regions, customers where o_customer = c_id and c_region = r_id';
  const crossProductsOf = (plan) => joinsOf(plan).filter(({ conditions }) => !conditions).length;
  t.same((await around('InitialJoinTree', chain)).map(crossProductsOf), [1, 0], 'a cross product is avoided');

  [before, after] = await around(
    'SidewayInformationPassing',
    'select * from orders join customers on o_customer = c_id where c_id = 7',
  );
  t.equal(scanOf(before, 'orders').restrictions, undefined);
  t.same(scanOf(after, 'orders').restrictions, ['o_customer = 7'], 'a constant crosses a join');

  const firstJoined = (plan) => tablesOf(joinsOf(plan).at(-1)).sort();
  t.same(
    (await around('OperatorReordering', `${chain} and r_name = 'region 3'`)).map(firstJoined),
    [
      ['customers', 'orders'],
      ['customers', 'regions'],
    ],
    'the selective join goes first',
  );

  const totals = '(select o_customer, sum(o_total) as total from orders group by 1)';
  [before, after] = await around(
    'EarlyProbing',
    `select * from customers join ${totals} s on o_customer = c_id where c_region = 3`,
  );
  t.equal(scanOf(before, 'orders').earlyProbes, undefined);
  t.same(scanOf(after, 'orders').earlyProbes, ['o_customer'], 'a join filters the scan below a grouping');

  const repeated = `select * from ${totals} s where total = (select max(total) from ${totals} s)`;
  t.same(
    (await around('CommonSubtreeElimination', repeated)).map(tablesOf),
    [['orders', 'orders'], ['orders']],
    'a grouping is shared',
  );

  const algorithms = async (sql) =>
    (await around('PhysicalOperatorMapping', sql)).map((plan) =>
      operatorsOf(plan).map(({ physicalOperator }) => physicalOperator),
    );
  const wanted = {
    indexscan: 'select * from orders where o_id = 5',
    indexnljoin: 'select * from orders join customers on o_customer = c_id where o_id = 5',
    topn: 'select * from orders order by o_total limit 5',
  };
  for (const [algorithm, sql] of Object.entries(wanted)) {
    t.same(
      (await algorithms(sql)).map((names) => names.includes(algorithm)),
      [false, true],
      algorithm,
    );
  }
  t.equal((await planOf('select * from orders join customers on o_customer = c_id')).physicalOperator, 'hashjoin');
  t.equal((await planOf('select * from regions join customers on r_name < c_name')).physicalOperator, 'bnljoin');
});

t.test('an early probe spares the grouping its rows', async (t) => {
  const sql =
    'select * from customers join (select o_customer, sum(o_total) from orders group by 1) s on o_customer = c_id where c_region = 3';
  t.equal(scanOf(await planOf(sql, ', analyze'), 'orders').analyzedCardinality, 500);
});

t.test('different spellings reach the same plan', async (t) => {
  const groups = [
    [
      'select o_id from orders join customers on o_customer = c_id where c_region = 3',
      'select o_id from customers, orders where c_region = 3 and o_customer = c_id',
      'select o_id from orders left join customers on o_customer = c_id where c_region = 3',
      'with chosen as (select * from customers where c_region = 1 + 2) select o_id from orders join chosen on o_customer = c_id',
      'select o_id from orders, lateral (select * from customers where o_customer = c_id) c where c_region = 3',
      'select o_id from orders left join lateral (select * from customers where o_customer = c_id) c on true where c_region = 3',
      'select o_id from orders, customers join lateral (values (o_customer)) v(id) on id = c_id where c_region = 3',
    ],
    [
      'select c_name from customers where exists (select from orders where o_customer = c_id and o_total > 50)',
      'select c_name from customers where c_id in (select o_customer from orders where o_total > 50)',
      'select c_name from customers where c_id = any (select o_customer from orders where not o_total <= 50)',
    ],
    [
      'select r_name from regions where not exists (select from customers where c_id = r_id)',
      'select r_name from regions where r_id not in (select c_id from customers)',
    ],
    [
      'select o_customer, count(*) from orders where o_customer < 9 group by 1',
      'select o_customer, count(*) from orders group by 1 having o_customer < 9',
      'select * from (select o_customer, count(*) from orders group by 1) s where o_customer < 9',
    ],
    [
      "select o_id from orders, customers, regions where o_customer = c_id and c_region = r_id and r_name = 'region 3'",
      "select o_id from regions join customers on c_region = r_id join orders on o_customer = c_id where r_name = 'region 3'",
    ],
  ];
  for (const [first, ...others] of groups) {
    const wanted = shapeOf(await planOf(first));
    for (const other of others) t.equal(shapeOf(await planOf(other)), wanted, other);
  }
});

t.test('STEP takes a number as well as a name', async (t) => {
  const sql = 'select * from orders where o_id = 2 + 3';
  t.same(await planOf(sql, ', step 0'), await planOf(sql, ', step NoOptimizations'));
  t.same(await planOf(sql, ', step 3'), await planOf(sql, ', step PredicatePushdown'));
  t.notSame(await planOf(sql, ', step 3'), await planOf(sql));
  t.same(await planOf(sql, ', step 9'), await planOf(sql));
});

t.test('an error points into the EXPLAIN statement', async (t) => {
  await t.rejects(client.query('explain select nowhere from orders'), { code: '42703', position: '16' });
});
