// A run's options, which are also the format of the config file. schemas/config.schema.json is generated from it.
import { z } from 'zod';
import { DIFFERENCE_KINDS } from '../compare/difference.ts';
import { regularExpression } from '../suite/suite-schema.ts';
import { UserError } from '../user-error.ts';
import { firstFault } from '../yaml-file.ts';

const names = z.array(z.string());
const percentage = z.number().min(0).max(100);

const targetOptions = z.strictObject({
  user: z.string().optional(),
  password: z.string().optional(),
  database: z.string().optional(),
  port: z.int().min(1).max(65535).optional().describe("The server's port inside its container"),
  environment: z.record(z.string(), z.string()).optional(),
  command: names.optional().describe("Replaces the image's command"),
  startupTimeout: z.number().positive().optional().describe('Seconds'),
});

const ignoreRule = z
  .strictObject({
    reason: z.string().min(1),
    session: regularExpression.optional(),
    sql: regularExpression.optional(),
    cause: regularExpression.optional(),
    kind: z.enum(DIFFERENCE_KINDS).optional(),
  })
  .refine((rule) => Object.keys(rule).length > 1, 'a rule needs a session, sql, cause or kind to match');

const detail = z.strictObject({
  reason: z.string().min(1),
  functions: names.optional(),
  columns: names.optional(),
  relations: names.optional(),
  settings: names.optional(),
});

export const configSchema = z
  .strictObject({
    version: z.literal(1).optional(),
    paths: names.optional().describe('Captures, suites, scripts and folders of them. The default is the bundled ones'),
    reference: z.string().optional(),
    candidate: z.string().optional(),
    label: z.string().min(1).optional().describe("The candidate's name in reports"),
    referenceOptions: targetOptions.optional(),
    candidateOptions: targetOptions.optional(),
    out: z.string().optional().describe('The folder for the reports'),
    setup: z.string().optional().describe('A SQL script to run before each session'),
    baseline: z.string().optional(),
    minScore: z
      .union([percentage, z.record(z.string(), percentage)])
      .optional()
      .describe('Overall, or by layer or client'),
    jobs: z.int().min(1).max(256).optional(),
    shard: z.string().optional().describe('I/N'),
    name: names.optional().describe('Only sessions whose id contains one of these'),
    tag: names.optional(),
    client: names.optional(),
    timeout: z.number().positive().max(86_400).optional().describe('Seconds that the candidate may take for a step'),
    strict: z.boolean().optional().describe('The wording of errors and notices counts'),
    floatTolerance: z.number().min(0).optional().describe('The relative error allowed in floats'),
    allowClusterChanges: z.boolean().optional(),
    inPlace: z.boolean().optional().describe('Use the empty database that the candidate logs in to'),
    ignore: z.array(ignoreRule).optional().describe('Differences to hide'),
    details: z.array(detail).optional().describe('Further implementation details, compared by shape'),
  })
  .meta({ title: 'pgparity config' });

export type Config = z.output<typeof configSchema>;

export interface RunOptions extends Config {
  /** Writes the run's differences to the baseline. */
  readonly updateBaseline?: boolean;
  /** Stops the run and its servers. */
  readonly signal?: AbortSignal;
}

export function checkedConfig(options: unknown): Config {
  const checked = configSchema.safeParse(options, { reportInput: true });
  if (checked.success) return checked.data;
  const { path, message } = firstFault(checked.error.issues);
  throw new UserError(`option ${path.join('.')}: ${message}`);
}
