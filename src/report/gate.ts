import { type Baseline, failureKind } from './baseline.ts';
import type { Report, Score, SessionResult } from './report-schema.ts';
import { isFailure, scoredSteps } from './score.ts';

export interface Gate {
  readonly baseline?: Baseline;
  /** By `overall`, a layer's name or a client's name: the lowest score that passes. */
  readonly minScores?: Readonly<Record<string, number>>;
  /** Sessions that a filter or a shard left out on purpose. Their baseline entries are not missed. */
  readonly leftOut?: (sessionId: string) => boolean;
}

type Summary = Pick<Report, 'summary' | 'checks' | 'layers' | 'clients' | 'sessions'>;

export function checkGate(report: Summary, { baseline, minScores = {}, leftOut = () => false }: Gate): Report['gate'] {
  const failures = Object.entries(minScores).flatMap(([name, minimum]) => belowMinimum(report, name, minimum));
  if (scoredSteps(report.summary) === 0) failures.unshift('no step was compared');
  if (baseline) {
    const changes = baselineChanges(report.sessions, baseline, leftOut);
    failures.push(...changes);
    if (changes.length > 0)
      failures.push(`to accept these changes, run again with --baseline ${baseline.file} --update-baseline`);
  } else if (Object.keys(minScores).length === 0) {
    for (const [name, { differ, blocked }] of [
      ['steps', report.summary] as const,
      ['checks', report.checks] as const,
    ]) {
      if (differ + blocked > 0) failures.push(`${name} that differ or are blocked: ${differ + blocked}`);
    }
  }
  return { holds: failures.length === 0, failures };
}

function belowMinimum({ summary, layers, clients }: Summary, name: string, minimum: number): string[] {
  const scores = new Map<string, Score>([...Object.entries(clients), ...Object.entries(layers), ['overall', summary]]);
  const score = scores.get(name);
  if (!score) return [`there is no layer or client "${name}" in this run, only ${[...scores.keys()].join(', ')}`];
  return 100 * score.match < minimum * scoredSteps(score)
    ? [`the ${name} score is ${score.score}, below ${minimum}`]
    : [];
}

function baselineChanges(
  sessions: readonly SessionResult[],
  baseline: Baseline,
  leftOut: (sessionId: string) => boolean,
): string[] {
  const changes: string[] = [];
  const describe = (session: string, id: string, sql = '') =>
    `${session} ${id} (${sql.replace(/\s+/g, ' ').slice(0, 60)})`;
  for (const { id: session, steps } of sessions) {
    for (const step of steps) {
      const known = baseline.sessions.get(session)?.get(step.id);
      const where = describe(session, step.id, step.sql);
      if (!known && isFailure(step)) changes.push(`new, ${failureKind(step)}: ${where}`);
      else if (known && step.verdict === 'match') changes.push(`now passes: ${where}`);
      else if (known && step.verdict === 'skipped') changes.push(`did not run: ${where}`);
      else if (known && isFailure(step) && failureKind(step) !== known.kind)
        changes.push(`was ${known.kind}, now ${failureKind(step)}: ${where}`);
    }
  }
  const listed = new Map(sessions.map(({ id, steps }) => [id, new Set(steps.map((step) => step.id))]));
  for (const [session, entries] of baseline.sessions) {
    for (const [id, { sql }] of entries)
      if (!leftOut(session) && !listed.get(session)?.has(id))
        changes.push(`did not run: ${describe(session, id, sql)}`);
  }
  return changes;
}
