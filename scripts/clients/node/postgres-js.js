// postgres.js describes each statement before it binds, pipelines on one connection, and reads array types at the start.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import postgres from 'postgres';

const notices = [];
const sql = postgres(process.env.DATABASE_URL, { max: 1, onnotice: ({ message }) => notices.push(message) });

const [book] = await sql`SELECT * FROM books WHERE tags && ${['garden']}`;
assert.deepEqual([book.title, book.tags], ["A Gardener's Year", ['garden', 'how to']]);

const people = [
  { name: 'Dee', email: 'dee@example.com', preferences: { theme: 'dark' } },
  { name: 'Eli', email: 'eli@example.com', preferences: {} },
];
const added = await sql`INSERT INTO customers ${sql(people)} RETURNING id, preferences`;
assert.deepEqual(
  [...added],
  [
    { id: 4, preferences: { theme: 'dark' } },
    { id: 5, preferences: {} },
  ],
);
assert.equal((await sql`UPDATE customers SET ${sql({ active: false })} WHERE id IN ${sql([4, 5])}`).count, 2);

const titleOf = (id) => sql`SELECT title FROM books WHERE id = ${id}`;
await titleOf(1);
const titles = await Promise.all([3, 2, 1].map(titleOf));
assert.equal(titles[1][0].title, 'Rows and Columns');

await sql.begin(async (transaction) => {
  const [{ id }] = await transaction`INSERT INTO orders (customer_id) VALUES (${4}) RETURNING id`;
  await assert.rejects(
    transaction.savepoint((inner) => inner`INSERT INTO order_lines VALUES (${id}, ${99}, 1, 1)`),
    { code: '23503', constraint_name: 'order_lines_book_id_fkey' },
  );
  await transaction`INSERT INTO order_lines VALUES (${id}, ${1}, ${2}, ${'10.25'})`;
});
await assert.rejects(
  sql.begin(async (transaction) => {
    await transaction`DELETE FROM order_lines`;
    throw new Error('changed my mind');
  }),
  /changed my mind/,
);
assert.deepEqual(
  [...(await sql`SELECT customer, total FROM order_summaries WHERE id = ${3}`.values())],
  [['Dee', '20.50']],
);

const described = await sql`SELECT status, placed_at FROM orders WHERE invoice = ${0}`.describe();
assert.deepEqual([described.types, described.columns[1].type], [[23], 1184]);

const batches = [];
for await (const batch of sql`SELECT n FROM generate_series(1, 5) n ORDER BY n`.cursor(2)) batches.push(batch.length);
assert.deepEqual(batches, [2, 2, 1]);

await sql`CALL restock(${2}, ${4})`;
assert.deepEqual(notices, ['restocked book 2']);

await pipeline(Readable.from(['2025-06-01\t4\t/new\n']), await sql`COPY visits FROM STDIN`.writable());
assert.match(
  await text(await sql`COPY (SELECT page FROM visits WHERE customer_id = 4) TO STDOUT`.readable()),
  /^\/new\n$/,
);

let deliver;
const delivered = new Promise((resolve) => {
  deliver = resolve;
});
await sql.listen('orders', deliver);
await sql.notify('orders', 'placed');
assert.equal(await delivered, 'placed');

const slow = sql`SELECT pg_sleep(30)`.execute();
const cancelled = assert.rejects(slow, { code: '57014' });
await sleep(300);
slow.cancel();
await cancelled;

await sql.end();
