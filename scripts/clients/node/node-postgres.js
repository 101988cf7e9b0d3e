// node-postgres: types, prepared statements, cursors, COPY, notifications, a lock wait and a deadline.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import Cursor from 'pg-cursor';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const client = await pool.connect();
const other = await pool.connect();
const rows = async (sql, values) => (await client.query(sql, values)).rows;

const [book] = await rows('SELECT * FROM books WHERE isbn = $1', ['9780000000011']);
assert.deepEqual(book.tags, ['databases', 'reference']);
assert.deepEqual([book.price, book.weight_kg, book.details], ['42.50', 0.75, { pages: 412 }]);
assert.equal(book.cover.toString('hex'), '89504e47');

const [order] = await rows('SELECT * FROM orders WHERE placed_at < $1 AND status = ANY ($2)', [
  new Date('2025-02-01T00:00Z'),
  ['paid'],
]);
assert.deepEqual([order.id, order.delivery.days], ['1', 2]);

const [added] = await rows(
  'INSERT INTO books (isbn, title, tags, cover, details) VALUES ($1, $2, $3, $4, $5) RETURNING id',
  ['9780000000042', 'Quotes "and" \\slashes', ['a,b', null, ''], Buffer.of(0, 255), { nested: [1, { deep: true }] }],
);
assert.deepEqual(
  await rows("SELECT tags, details #>> '{nested,1,deep}' AS deep FROM books WHERE id = $1", [added.id]),
  [{ tags: ['a,b', null, ''], deep: 'true' }],
);

for (const [id, total] of [
  [1, '66.50'],
  [2, '19.99'],
]) {
  const result = await client.query({ name: 'total', text: 'SELECT order_total($1)', values: [id], rowMode: 'array' });
  assert.deepEqual(result.rows, [[total]]);
}

await client.query('BEGIN');
await client.query("INSERT INTO customers (name, email) VALUES ('Gone', 'gone@example.com')");
await client.query('ROLLBACK');
assert.deepEqual(await rows('SELECT count(*)::int FROM customers'), [{ count: 3 }]);

await assert.rejects(rows('INSERT INTO customers (name, email) VALUES ($1, $2)', ['Twin', 'ada@example.com']), {
  code: '23505',
  table: 'customers',
  constraint: 'customers_email_key',
});
await assert.rejects(rows('SELECT $1::email', ['no at sign']), { code: '23514', dataType: 'email' });
await assert.rejects(rows('SELEC 1'), { code: '42601', position: '1' });

const several = await client.query('SELECT 1 AS a; UPDATE books SET stock = stock WHERE false; SELECT 2 AS b');
assert.deepEqual(
  several.map(({ command }) => command),
  ['SELECT', 'UPDATE', 'SELECT'],
);

const cursor = client.query(new Cursor('SELECT n FROM generate_series(1, $1::int) n ORDER BY n', [5]));
assert.deepEqual([(await cursor.read(3)).length, (await cursor.read(3)).length], [3, 2]);
await cursor.close();

await pipeline(
  Readable.from(['2025-05-01\t1\t/ca', 'rt\n2024-05-02\t\\N\t/\n']),
  client.query(copyStreams.from('COPY visits FROM STDIN')),
);
assert.match(await text(client.query(copyStreams.to('COPY visits_2025 TO STDOUT'))), /2025-05-01\t1\t\/cart/);

await other.query('LISTEN stock');
const notified = once(other, 'notification');
await rows('SELECT pg_notify($1, $2)', ['stock', 'low']);
assert.equal((await notified)[0].payload, 'low');

await client.query('BEGIN');
await client.query('UPDATE books SET stock = stock + 1 WHERE id = 1');
await assert.rejects(other.query('SELECT id FROM books WHERE id = 1 FOR UPDATE NOWAIT'), { code: '55P03' });
const waiting = other.query('UPDATE books SET stock = stock * 10 WHERE id = 1 RETURNING stock');
await sleep(200);
await client.query('COMMIT');
assert.deepEqual((await waiting).rows, [{ stock: 40 }]);

await client.query("SET statement_timeout = '100ms'");
await assert.rejects(rows('SELECT pg_sleep(30)'), { code: '57014' });

client.release();
other.release();
await pool.end();
