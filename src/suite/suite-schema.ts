// The format of a YAML suite. schemas/suite.schema.json is generated from it, and docs/suites.md explains it.
import { z } from 'zod';
import { LAYERS } from './session.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const value = z.union([z.null(), ...scalar.options, z.strictObject({ hex: z.string().regex(/^([\da-f]{2})*$/i) })]);
const type = z.union([z.string(), z.int().nonnegative()]).describe("A built-in type's short name, or an OID");

export const regularExpression = z.string().refine(isRegularExpression, 'not a valid regular expression');
const patterns = z.union([regularExpression, z.array(regularExpression)]);

function isRegularExpression(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const expectation = z.strictObject({
  error: z.union([z.string().regex(/^[\dA-Z]{5}$/, 'expected a SQLSTATE'), z.int()]).optional(),
  columns: z.array(z.string()).optional(),
  rows: z.array(z.array(z.union([z.null(), ...scalar.options]))).optional(),
  tag: z.string().optional(),
  matches: patterns.optional().describe("Regular expressions that the rows' text must match"),
  lacks: patterns.optional().describe("Regular expressions that the rows' text must not match"),
});

const stepFields = z.strictObject({
  sql: z.string().optional().describe('One Query, or with params an extended query'),
  params: z.array(value).optional(),
  types: z.array(type).optional(),
  binary: z.boolean().optional().describe('Ask for binary results'),
  data: z.string().optional().describe('The input of COPY FROM STDIN'),
  send: z
    .array(z.union([z.string(), z.record(z.string(), z.unknown())]))
    .min(1)
    .optional()
    .describe('Protocol messages, spelled as in a capture'),
  on: z.union([z.string(), z.int()]).optional().describe("The connection's name"),
  background: z.boolean().optional().describe('Go on while the step runs'),
  pipelined: z.boolean().optional().describe("Send the connection's next step without waiting"),
  expect: expectation.optional(),
  connect: z.string().optional(),
  parameters: z.record(z.string(), scalar).optional().describe('Startup parameters for connect'),
  protocol: z.union([z.string().regex(/^3\.\d+$/), z.number()]).optional(),
  cancel: z.string().optional(),
  await: z.string().optional(),
  disconnect: z.string().optional(),
});

const steps = z.union([z.string().describe('A SQL script'), z.array(z.union([z.string(), stepFields]))]);

const shared = {
  tags: z.array(z.string()).optional(),
  layer: z.enum(LAYERS).optional(),
  setup: steps.optional().describe('Steps that run first, and count only if they differ'),
  standalone: z.boolean().optional().describe("Ignore the reference's answers: a step without expect must succeed"),
};

export const suiteSchema = z
  .strictObject({
    version: z.literal(1).optional(),
    ...shared,
    cases: z.array(z.strictObject({ name: z.string().min(1), ...shared, steps })),
  })
  .meta({ title: 'pgparity suite' });

export type SuiteSteps = z.output<typeof steps>;
export type StepFields = z.output<typeof stepFields>;
