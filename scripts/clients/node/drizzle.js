// Drizzle, with drizzle-kit to generate and apply a migration and to pull the bookshop's schema.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { avg, count, desc, eq, TransactionRollbackError } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate } from 'drizzle-orm/node-postgres/migrator';
import { runProgram } from '../programs/run-program.js';
import * as schema from './drizzle-schema.js';

// drizzle-kit takes only relative output paths, and finds its packages from the working folder.
process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const folder = mkdtempSync('node_modules/.drizzle-');
process.on('exit', () => rmSync(folder, { recursive: true }));
const kit = (...args) =>
  runProgram(process.execPath, ['node_modules/drizzle-kit/bin.cjs', ...args, '--dialect=postgresql']);

const { members, reviews } = schema;
const db = drizzle(process.env.DATABASE_URL, { schema });

kit('generate', '--schema=node/drizzle-schema.js', `--out=${folder}/migrations`, '--name=club');
await migrate(db, { migrationsFolder: `${folder}/migrations` });

kit('pull', `--url=${process.env.DATABASE_URL}`, `--out=${folder}/pulled`);
const pulled = readFileSync(join(folder, 'pulled', 'schema.ts'), 'utf8');
assert.match(pulled, /pgEnum\("order_status", \['new', 'paid', 'shipped', 'cancelled'\]\)/);
assert.match(pulled, /name: "order_lines_order_id_fkey"/);
assert.match(pulled, /pgView\("order_summaries"/);

const [ann, bo] = await db
  .insert(members)
  .values([{ handle: 'ann', level: 'critic', shelves: ['sf', 'poetry'], profile: { city: 'York' } }, { handle: 'bo' }])
  .returning();
await db.insert(reviews).values([
  { memberId: ann.id, stars: 5, body: 'Superb' },
  { memberId: ann.id, stars: 2 },
]);
await db
  .insert(members)
  .values({ handle: 'bo' })
  .onConflictDoUpdate({ target: members.handle, set: { level: 'critic' } });

const ranking = await db
  .select({ handle: members.handle, written: count(reviews.id), stars: avg(reviews.stars).mapWith(Number) })
  .from(members)
  .leftJoin(reviews, eq(reviews.memberId, members.id))
  .groupBy(members.handle)
  .orderBy(desc(count(reviews.id)));
assert.deepEqual(ranking, [
  { handle: 'ann', written: 2, stars: 3.5 },
  { handle: 'bo', written: 0, stars: null },
]);

const nested = await db.query.members.findFirst({
  where: eq(members.id, ann.id),
  with: { reviews: { orderBy: reviews.stars } },
});
assert.deepEqual(
  [nested.shelves, nested.reviews.map(({ stars }) => stars)],
  [
    ['sf', 'poetry'],
    [2, 5],
  ],
);

await assert.rejects(
  db.transaction(async (transaction) => {
    await transaction.delete(members).where(eq(members.id, ann.id));
    assert.equal(await transaction.$count(reviews), 0);
    transaction.rollback();
  }),
  TransactionRollbackError,
);
assert.equal(await db.$count(reviews), 2);

await assert.rejects(
  db.insert(reviews).values({ memberId: bo.id, stars: 9 }),
  ({ cause }) => cause.constraint === 'stars_in_range',
);
await assert.rejects(db.execute('select 1 from absent'), ({ cause }) => cause.code === '42P01');
await db.$client.end();
