// Kysely: the migrator with its advisory lock, the introspector, and queries with nested JSON.
import assert from 'node:assert/strict';
import { Kysely, Migrator, PostgresDialect, sql } from 'kysely';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 1 });
const db = new Kysely({ dialect: new PostgresDialect({ pool }) });

async function up({ schema }) {
  await schema
    .createTable('reviews')
    .addColumn('id', 'integer', (column) => column.generatedAlwaysAsIdentity().primaryKey())
    .addColumn('book_id', 'integer', (column) => column.notNull().references('books.id'))
    .addColumn('stars', 'smallint', (column) => column.notNull())
    .addCheckConstraint('stars_in_range', sql`stars between 1 and 5`)
    .execute();
  await schema.createIndex('good_reviews').on('reviews').column('book_id').where(sql.ref('stars'), '>', 3).execute();
}
const { error } = await new Migrator({
  db,
  provider: { getMigrations: async () => ({ reviews: { up } }) },
}).migrateToLatest();
assert.ifError(error);

const tables = await db.introspection.getTables();
assert.ok(tables.find(({ name }) => name === 'order_summaries').isView);
assert.ok(tables.find(({ name }) => name === 'books').columns.find(({ name }) => name === 'id').isAutoIncrementing);
assert.ok((await db.introspection.getSchemas()).some(({ name }) => name === 'audit'));

await db
  .insertInto('reviews')
  .values([
    { book_id: 1, stars: 5 },
    { book_id: 1, stars: 2 },
  ])
  .execute();
await db
  .mergeInto('books')
  .using('bestsellers', 'bestsellers.book_id', 'books.id')
  .whenMatchedAnd('sold', '>', 1)
  .thenUpdateSet({ stock: 50 })
  .execute();

const books = await db
  .selectFrom('books')
  .innerJoin('order_lines', 'order_lines.book_id', 'books.id')
  .where('order_id', '=', 1)
  .select((outer) => [
    'stock',
    jsonArrayFrom(
      outer.selectFrom('reviews').select('stars').whereRef('reviews.book_id', '=', 'books.id').orderBy('stars'),
    ).as('reviews'),
  ])
  .orderBy('books.id')
  .execute();
assert.deepEqual(books, [
  { stock: 3, reviews: [{ stars: 2 }, { stars: 5 }] },
  { stock: 50, reviews: [] },
]);

await assert.rejects(
  db
    .transaction()
    .setIsolationLevel('serializable')
    .execute(async (transaction) => {
      await transaction.deleteFrom('reviews').execute();
      await transaction.insertInto('reviews').values({ book_id: 1, stars: 9 }).execute();
    }),
  { constraint: 'stars_in_range' },
);
assert.deepEqual(await db.selectFrom('reviews').select(db.fn.countAll().as('count')).execute(), [{ count: '2' }]);
await db.destroy();
