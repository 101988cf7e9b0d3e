// TypeORM: synchronize, a migration, introspection through a query runner, and repositories.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { ArrayContains, DataSource, EntitySchema, TableColumn, TableIndex } from 'typeorm';

const Member = new EntitySchema({
  name: 'member',
  columns: {
    id: { type: 'int', primary: true, generated: true },
    handle: { type: 'varchar', length: 40, unique: true, comment: 'Shown beside reviews' },
    level: { type: 'enum', enum: ['reader', 'critic'], default: 'reader' },
    shelves: { type: 'text', array: true, nullable: true },
    profile: { type: 'jsonb', nullable: true },
    joinedAt: { type: 'timestamptz', createDate: true },
  },
  relations: { reviews: { type: 'one-to-many', target: 'review', inverseSide: 'member', cascade: true } },
});

const Review = new EntitySchema({
  name: 'review',
  columns: { id: { type: 'int', primary: true, generated: true }, stars: { type: 'smallint' } },
  checks: [{ name: 'stars_in_range', expression: 'stars BETWEEN 1 AND 5' }],
  relations: { member: { type: 'many-to-one', target: 'member', inverseSide: 'reviews', onDelete: 'CASCADE' } },
});

class AddSubtitle1700000000000 {
  async up(runner) {
    await runner.addColumn('books', new TableColumn({ name: 'subtitle', type: 'text', isNullable: true }));
    await runner.createIndex('books', new TableIndex({ name: 'books_by_subtitle', columnNames: ['subtitle'] }));
  }

  async down(runner) {
    await runner.dropColumn('books', 'subtitle');
  }
}

const source = new DataSource({
  type: 'postgres',
  url: process.env.DATABASE_URL,
  entities: [Member, Review],
  migrations: [AddSubtitle1700000000000],
});
await source.initialize();
await source.synchronize();
assert.deepEqual((await source.driver.createSchemaBuilder().log()).upQueries, []);
assert.equal((await source.runMigrations()).length, 1);

const runner = source.createQueryRunner();
const orders = await runner.getTable('orders');
assert.deepEqual(orders.findColumnByName('status').enum.toSorted(), ['cancelled', 'new', 'paid', 'shipped']);
assert.equal(orders.foreignKeys[0].referencedTableName, 'customers');
assert.ok(await runner.hasColumn('books', 'subtitle'));
await runner.release();
await source.undoLastMigration();

const members = source.getRepository(Member);
const ann = await members.save({
  handle: 'ann',
  shelves: ['sf'],
  profile: { city: 'York' },
  reviews: [{ stars: 5 }, { stars: 2 }],
});
await members.upsert(
  [
    { handle: 'ann', level: 'critic' },
    { handle: 'bo', level: 'reader' },
  ],
  ['handle'],
);

const [found, total] = await members.findAndCount({
  where: { shelves: ArrayContains(['sf']) },
  relations: { reviews: true },
  order: { id: 'ASC' },
  take: 5,
});
assert.deepEqual([total, found[0].level, found[0].reviews.length], [1, 'critic', 2]);

const totals = await members
  .createQueryBuilder('m')
  .leftJoin('m.reviews', 'r')
  .select('m.handle', 'handle')
  .addSelect('sum(r.stars)', 'stars')
  .groupBy('m.handle')
  .orderBy('m.handle')
  .getRawMany();
assert.deepEqual(totals, [
  { handle: 'ann', stars: '7' },
  { handle: 'bo', stars: null },
]);

await assert.rejects(
  source.transaction('REPEATABLE READ', async (manager) => {
    await manager.delete(Member, ann.id);
    throw new Error('changed my mind');
  }),
  /changed my mind/,
);
assert.equal(await source.getRepository(Review).count(), 2);

await assert.rejects(members.insert({ handle: 'bo' }), { code: '23505' });
await assert.rejects(source.getRepository(Review).save({ stars: 9 }), { constraint: 'stars_in_range' });
await source.destroy();
