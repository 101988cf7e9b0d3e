// Sequelize: sync, a sync that alters, the query interface's introspection, and models.
import assert from 'node:assert/strict';
import { DataTypes, ForeignKeyConstraintError, Op, Sequelize, UniqueConstraintError } from 'sequelize';

const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false, pool: { max: 1 } });
const Member = sequelize.define('member', {
  handle: { type: DataTypes.STRING(40), allowNull: false, unique: true },
  level: { type: DataTypes.ENUM('reader', 'critic'), defaultValue: 'reader' },
  shelves: DataTypes.ARRAY(DataTypes.TEXT),
  profile: DataTypes.JSONB,
});
const Review = sequelize.define(
  'review',
  { stars: { type: DataTypes.SMALLINT, allowNull: false } },
  { indexes: [{ fields: ['stars'] }] },
);
Member.hasMany(Review, { onDelete: 'CASCADE' });
Review.belongsTo(Member);

await sequelize.authenticate();
await sequelize.sync();
await Review.sync({ alter: true });

const schema = sequelize.getQueryInterface();
await schema.addColumn('books', 'subtitle', { type: DataTypes.TEXT, comment: 'Under the title' });
await schema.renameColumn('books', 'subtitle', 'strapline');
assert.ok((await schema.showAllTables()).includes('order_lines'));
assert.equal((await schema.describeTable('books')).strapline.comment, 'Under the title');
assert.deepEqual((await schema.describeTable('orders')).status.special.toSorted(), [
  'cancelled',
  'new',
  'paid',
  'shipped',
]);
assert.ok((await schema.showIndex('orders')).some(({ name, unique }) => name === 'orders_one_new' && unique));
assert.equal((await schema.getForeignKeyReferencesForTable('order_lines')).length, 2);

const ann = await Member.create({ handle: 'ann', shelves: ['sf'], profile: { city: 'York' } });
await Review.bulkCreate([
  { stars: 5, memberId: ann.id },
  { stars: 2, memberId: ann.id },
]);
assert.equal((await Member.findOrCreate({ where: { handle: 'bo' } }))[1], true);
await Member.upsert({ handle: 'bo', level: 'critic' });

const { count, rows } = await Member.findAndCountAll({
  where: { 'profile.city': 'York', shelves: { [Op.contains]: ['sf'] } },
  include: { model: Review, where: { stars: { [Op.gt]: 3 } } },
  order: ['id'],
  limit: 5,
});
assert.deepEqual([count, rows[0].reviews[0].stars], [1, 5]);

await assert.rejects(
  sequelize.transaction(async (transaction) => {
    await ann.destroy({ transaction });
    throw new Error('changed my mind');
  }),
  /changed my mind/,
);
assert.equal(await Review.sum('stars'), 7);

await assert.rejects(
  Member.create({ handle: 'ann' }),
  (error) => error instanceof UniqueConstraintError && error.fields.handle === 'ann',
);
await assert.rejects(Review.create({ stars: 1, memberId: 99 }), ForeignKeyConstraintError);
await sequelize.close();
