// Regenerates schemas/ from the definitions that the code checks its input with.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { packageRoot } from '../src/package-root.ts';
import { baselineSchema } from '../src/report/baseline.ts';
import { reportSchema } from '../src/report/report-schema.ts';
import { configSchema } from '../src/run/run-options.ts';
import { suiteSchema } from '../src/suite/suite-schema.ts';

const definitions = { suite: suiteSchema, config: configSchema, baseline: baselineSchema, report: reportSchema };

export const jsonSchemas = Object.entries(definitions).map(([name, definition]) => ({
  file: join(packageRoot, 'schemas', `${name}.schema.json`),
  schema: z.toJSONSchema(definition, { target: 'draft-7', io: 'input', reused: 'ref' }),
}));

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  mkdirSync(join(packageRoot, 'schemas'), { recursive: true });
  for (const { file, schema } of jsonSchemas) writeFileSync(file, `${JSON.stringify(schema, null, 2)}\n`);
}
