import { relations, sql } from 'drizzle-orm';
import { check, index, integer, jsonb, pgSchema, serial, text, timestamp } from 'drizzle-orm/pg-core';

export const club = pgSchema('club');
export const level = club.enum('level', ['reader', 'critic']);

export const members = club.table('members', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  handle: text().notNull().unique(),
  level: level().notNull().default('reader'),
  shelves: text().array(),
  profile: jsonb(),
  joinedAt: timestamp('joined_at', { withTimezone: true }).notNull().defaultNow(),
});

export const reviews = club.table(
  'reviews',
  {
    id: serial().primaryKey(),
    memberId: integer('member_id')
      .notNull()
      .references(() => members.id, { onDelete: 'cascade' }),
    stars: integer().notNull(),
    body: text(),
  },
  (table) => [
    check('stars_in_range', sql`${table.stars} between 1 and 5`),
    index('reviews_by_member').on(table.memberId),
  ],
);

export const memberRelations = relations(members, ({ many }) => ({ reviews: many(reviews) }));
export const reviewRelations = relations(reviews, ({ one }) => ({
  member: one(members, { fields: [reviews.memberId], references: [members.id] }),
}));
