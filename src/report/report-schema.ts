// The format of report.json. schemas/report.schema.json is generated from it.
import { z } from 'zod';
import { DIFFERENCE_KINDS } from '../compare/difference.ts';
import { VERDICTS } from '../compare/judge.ts';
import { LAYERS } from '../suite/session.ts';

const count = z.int().nonnegative();
const counts = z.object({ match: count, differ: count, blocked: count, unstable: count, skipped: count });
const scored = counts.extend({
  score: z.number().describe('100 × match / (match + differ + blocked), rounded down to two decimals'),
});
const rows = z.array(z.array(z.string().nullable()));
const tallies = z.record(z.string(), count);

const difference = z.object({
  kind: z.enum(DIFFERENCE_KINDS),
  layer: z.enum(LAYERS).describe('Where the fault lies'),
  cause: z.string(),
  detail: z.string().optional(),
  columns: z.array(z.string()).optional().describe('Present if expected and actual are rows; otherwise they are lines'),
  expected: rows,
  actual: rows,
});

const step = z.object({
  id: z.string(),
  role: z.enum(['step', 'setup', 'check']),
  line: count.optional(),
  connection: z.string(),
  sql: z.string(),
  parameters: z.array(z.string().nullable()).optional(),
  verdict: z.enum(VERDICTS),
  layer: z.enum(LAYERS).describe('What the step tests, and so where it is scored'),
  difference: difference.optional(),
  blockedBy: z.string().optional().describe('The id of the step that this one fails because of'),
  reason: z.string().optional(),
  known: z.object({ reason: z.string().optional() }).optional().describe('Present if the baseline lists this failure'),
  notes: z.array(z.string()).optional(),
});

const session = z.object({
  id: z.string(),
  client: z.string(),
  tags: z.array(z.string()),
  reproduce: z.string().describe('A command that runs this session alone'),
  counts,
  checks: counts,
  layers: z.partialRecord(z.enum(LAYERS), counts),
  excused: tallies.describe('By reason: the steps that match only because something in them was not compared exactly'),
  ignored: tallies.describe("By reason: the differences that the user's rules hide"),
  warnings: z.array(z.string()),
  steps: z.array(step).describe('Every step that did not match, has a note, or is in the baseline'),
});

const server = z.object({ name: z.string(), version: z.string() });

export const reportSchema = z
  .object({
    version: z.literal(1),
    reference: server,
    candidate: server,
    shard: z.object({ index: count, total: count }).optional(),
    summary: scored,
    checks: counts.describe('Logins, and the catalog after each session. They are not in the score'),
    layers: z.partialRecord(z.enum(LAYERS), scored),
    clients: z.record(z.string(), scored),
    causes: z.array(
      z.object({
        kind: z.enum(DIFFERENCE_KINDS),
        layer: z.enum(LAYERS),
        cause: z.string(),
        differ: count,
        blocked: count,
        example: z.object({ session: z.string(), step: z.string() }),
      }),
    ),
    excused: tallies,
    ignored: tallies,
    gate: z.object({
      holds: z.boolean(),
      failures: z.array(z.string()),
      minScores: z.record(z.string(), z.number()).optional(),
      baseline: z.object({ file: z.string(), changes: z.array(z.string()) }).optional(),
    }),
    sessions: z.array(session),
  })
  .meta({ title: 'pgparity report' });

export type Report = z.output<typeof reportSchema>;
export type SessionResult = z.output<typeof session>;
export type StepResult = z.output<typeof step>;
export type Counts = z.output<typeof counts>;
export type Score = z.output<typeof scored>;
export type Cause = Report['causes'][number];
