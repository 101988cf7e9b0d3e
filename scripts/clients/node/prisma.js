// Prisma with its WebAssembly engines and the node-postgres adapter, which is as much of it as npm delivers.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { PrismaPg } from '@prisma/adapter-pg';
import { runProgram } from '../programs/run-program.js';

const SCHEMA = `
generator client {
  provider   = "prisma-client-js"
  engineType = "client"
  output     = "client"
}

datasource db {
  provider = "postgresql"
  url      = env("DATABASE_URL")
  schemas  = ["club"]
}

enum Level {
  reader
  critic

  @@schema("club")
}

model Member {
  id       Int      @id @default(autoincrement())
  handle   String   @unique
  level    Level    @default(reader)
  shelves  String[]
  profile  Json?
  joinedAt DateTime @default(now())
  reviews  Review[]

  @@schema("club")
}

model Review {
  id       Int    @id @default(autoincrement())
  stars    Int    @db.SmallInt
  member   Member @relation(fields: [memberId], references: [id], onDelete: Cascade)
  memberId Int

  @@schema("club")
}`;

// The adapter cannot read the catalogs' types "char" and name. They are relabelled as text once they have arrived.
const CONFIG = `
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';

const AS_TEXT = { 18: 25, 19: 25, 1002: 1009, 1003: 1009 };
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true, max: 1 });
pool.on('connect', ({ connection }) =>
  connection.prependListener('rowDescription', ({ fields }) => {
    for (const field of fields) field.dataTypeID = AS_TEXT[field.dataTypeID] ?? field.dataTypeID;
  }),
);
// The command line would otherwise linger for a minute on a timer of its own.
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = (text) => write(text, () => String(text).includes('now in sync') && process.exit());

export default { experimental: { adapter: true }, engine: 'js', schema: 'schema.prisma', adapter: async () => new PrismaPg(pool) };`;

const clientsFolder = fileURLToPath(new URL('..', import.meta.url));
const folder = mkdtempSync(`${clientsFolder}.prisma-`);
process.on('exit', () => rmSync(folder, { recursive: true }));
writeFileSync(`${folder}/schema.prisma`, SCHEMA);
writeFileSync(`${folder}/prisma.config.mjs`, CONFIG);

// Naming a file for each native engine keeps the command line from downloading one. Neither is run.
const unused = `${folder}/schema.prisma`;
const env = {
  ...process.env,
  CHECKPOINT_DISABLE: '1',
  PRISMA_SCHEMA_ENGINE_BINARY: unused,
  PRISMA_QUERY_ENGINE_LIBRARY: unused,
};
const cli = (...args) =>
  runProgram(process.execPath, [`${clientsFolder}node_modules/prisma/build/index.js`, ...args], { cwd: folder, env });

cli('generate', '--no-hints');
// This introspects the empty schema first. The WebAssembly engine crashes on one that has tables, so `db pull` is out.
assert.match(cli('db', 'push', '--skip-generate').stdout, /now in sync/);

const { PrismaClient } = createRequire(import.meta.url)(`${folder}/client`);
const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL, max: 1 }) });

const ann = await prisma.member.create({
  data: {
    handle: 'ann',
    shelves: ['sf'],
    profile: { city: 'York' },
    reviews: { create: [{ stars: 5 }, { stars: 2 }] },
  },
});
await prisma.member.upsert({ where: { handle: 'bo' }, create: { handle: 'bo' }, update: { level: 'critic' } });

const found = await prisma.member.findMany({
  where: {
    shelves: { has: 'sf' },
    profile: { path: ['city'], equals: 'York' },
    reviews: { some: { stars: { gt: 3 } } },
  },
  include: { reviews: { orderBy: { stars: 'asc' } }, _count: true },
});
assert.deepEqual([found[0].reviews.map(({ stars }) => stars), found[0]._count.reviews], [[2, 5], 2]);
assert.deepEqual(await prisma.$queryRaw`SELECT customer FROM order_summaries WHERE id = ${1}`, [
  { customer: 'Ada Quill' },
]);

await assert.rejects(
  prisma.$transaction(
    async (transaction) => {
      await transaction.member.delete({ where: { id: ann.id } });
      throw new Error('changed my mind');
    },
    { maxWait: 30_000, timeout: 30_000 },
  ),
  /changed my mind/,
);
assert.equal((await prisma.review.aggregate({ _sum: { stars: true } }))._sum.stars, 7);

await assert.rejects(prisma.member.create({ data: { handle: 'ann' } }), { code: 'P2002' });
await assert.rejects(prisma.review.create({ data: { stars: 1, memberId: 99 } }), { code: 'P2003' });
await prisma.$disconnect();
