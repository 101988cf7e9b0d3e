// Knex: migrations up and down, column introspection, and the query builder.
import assert from 'node:assert/strict';
import createKnex from 'knex';

const migrations = {
  reviews: {
    up: ({ schema }) =>
      schema.createTable('reviews', (table) => {
        table.increments();
        table.integer('book_id').notNullable().references('books.id').onDelete('CASCADE');
        table.enu('verdict', ['buy', 'borrow', 'skip'], { useNative: true, enumName: 'verdict' });
        table.smallint('stars').checkBetween([1, 5], 'stars_in_range');
        table.string('body', 200).comment('In the words of the reader');
        table.timestamps(true, true);
        table.unique(['book_id', 'body']);
      }),
    down: ({ schema }) => schema.dropTable('reviews'),
  },
  longerBodies: {
    up: ({ schema }) => schema.alterTable('reviews', (table) => table.text('body').alter()),
    down: ({ schema }) => schema.alterTable('reviews', (table) => table.string('body', 200).alter()),
  },
};
const migrationSource = {
  getMigrations: async () => Object.keys(migrations),
  getMigrationName: (name) => name,
  getMigration: async (name) => migrations[name],
};
const knex = createKnex({
  client: 'pg',
  connection: process.env.DATABASE_URL,
  pool: { min: 0, max: 1 },
  migrations: { migrationSource },
});

await knex.migrate.latest();
assert.equal((await knex('reviews').columnInfo('body')).type, 'text');
await knex.migrate.down();
assert.equal((await knex('reviews').columnInfo('body')).maxLength, 200);
assert.deepEqual(
  [await knex.schema.hasTable('orders'), await knex.schema.hasColumn('orders', 'colour')],
  [true, false],
);

const written = [
  { book_id: 1, stars: 5, verdict: 'buy', body: 'Superb' },
  { book_id: 1, stars: 2, body: 'Long' },
];
assert.deepEqual(await knex('reviews').insert(written, ['id']), [{ id: 1 }, { id: 2 }]);
await knex('reviews').insert({ book_id: 1, stars: 3, body: 'Long' }).onConflict(['book_id', 'body']).merge(['stars']);

const rated = await knex
  .with('rated', (query) => query.from('reviews').select('book_id').sum('stars as stars').groupBy('book_id'))
  .from('books')
  .join('rated', 'rated.book_id', 'books.id')
  .whereJsonPath('details', '$.pages', '>', 400)
  .select('title', 'stars');
assert.deepEqual(rated, [{ title: 'The Patient Index', stars: '8' }]);

const transaction = await knex.transaction();
await transaction('books').where({ id: 1 }).forUpdate().first();
await transaction('books').where({ id: 1 }).decrement('stock', 3);
await transaction.rollback();
assert.deepEqual(await knex('books').where({ id: 1 }).pluck('stock'), [3]);

await assert.rejects(knex('reviews').insert({ book_id: 1, stars: 9 }), { code: '23514', constraint: 'stars_in_range' });
await assert.rejects(knex('customers').where({ id: 1 }).delete(), { constraint: 'orders_customer_id_fkey' });
await knex.destroy();
