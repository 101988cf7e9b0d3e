import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Document, visit } from 'yaml';
import { z } from 'zod';
import { DIFFERENCE_KINDS, shorten } from '../compare/difference.ts';
import { UserError } from '../user-error.ts';
import { YamlFile } from '../yaml-file.ts';
import type { SessionResult, StepResult } from './report-schema.ts';
import { byText, isFailure } from './score.ts';

const HEADING = ' Known differences. Add a reason to any of them; --update-baseline keeps it.';

const entry = z.strictObject({
  kind: z.enum([...DIFFERENCE_KINDS, 'blocked']),
  sql: z.string().optional(),
  reason: z.string().optional(),
});
export const baselineSchema = z
  .strictObject({
    version: z.literal(1),
    sessions: z.record(z.string(), z.record(z.string(), entry).nullable()).nullish(),
  })
  .meta({ title: 'pgparity baseline' });

type Entry = z.output<typeof entry>;

export interface Baseline {
  readonly file: string;
  /** By session, then by step. */
  readonly sessions: ReadonlyMap<string, ReadonlyMap<string, Entry>>;
}

export function failureKind({ verdict, difference }: StepResult): Entry['kind'] {
  return verdict === 'differ' && difference ? difference.kind : 'blocked';
}

/** A baseline that is about to be updated need not exist yet. */
export async function openBaseline(file: string | undefined, willUpdate = false): Promise<Baseline | undefined> {
  if (file === undefined && willUpdate) throw new UserError('--update-baseline needs --baseline FILE');
  if (file === undefined) return undefined;
  if (!existsSync(file) && willUpdate) return { file, sessions: new Map() };
  if (!existsSync(file)) throw new UserError(`cannot read ${file}: no such file; --update-baseline creates it`);
  const { sessions } = (await YamlFile.read(file)).parse(baselineSchema);
  return {
    file,
    sessions: new Map(Object.entries(sessions ?? {}).map(([id, steps]) => [id, new Map(Object.entries(steps ?? {}))])),
  };
}

/** The run's failures, with the reasons given before, and the entries of the sessions that were left out. */
export function updatedBaseline(
  previous: Baseline,
  results: readonly SessionResult[],
  leftOut: (sessionId: string) => boolean,
): Baseline {
  const sessions = new Map([...previous.sessions].filter(([id]) => leftOut(id)));
  for (const { id, steps } of results) {
    const entries = steps.filter(isFailure).map((step): [string, Entry] => {
      const reason = previous.sessions.get(id)?.get(step.id)?.reason;
      return [step.id, { kind: failureKind(step), sql: shorten(step.sql.replace(/\s+/g, ' '), 70), reason }];
    });
    if (entries.length > 0) sessions.set(id, new Map(entries));
  }
  return { file: previous.file, sessions: new Map([...sessions].sort(([a], [b]) => byText(a, b))) };
}

export function writeBaseline({ file, sessions }: Baseline): void {
  const document = new Document({ version: 1, sessions });
  document.commentBefore = HEADING;
  // One line for each step keeps a change to the baseline easy to review.
  visit(document, {
    Map(_key, map) {
      map.flow = map.has('kind');
    },
  });
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.new`, document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }));
  renameSync(`${file}.new`, file);
}
