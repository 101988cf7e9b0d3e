import { isClientNamed } from '../suite/session.ts';
import { type Baseline, failureKind, updatedBaseline, writeBaseline } from './baseline.ts';
import type { Report, Score, SessionResult } from './report-schema.ts';
import { isFailure, scoredSteps, summarise } from './score.ts';

export type GateTerms = Pick<Report['gate'], 'minScores' | 'baseline'>;
type Totals = ReturnType<typeof summarise>;

/** Sums the sessions up and holds them to the gate. With no terms, any difference fails it. */
export function gatedReport(
  run: Pick<Report, 'reference' | 'candidate' | 'shard'>,
  results: readonly SessionResult[],
  terms: GateTerms = {},
): Report {
  const { sessions, ...totals } = summarise(results);
  const baseline = terms.baseline && { ...terms.baseline, changes: terms.baseline.changes.toSorted() };
  const failures = gateFailures({ sessions, ...totals }, { ...terms, baseline });
  const gate = { holds: failures.length === 0, failures, minScores: terms.minScores, baseline };
  return {
    version: 1,
    reference: run.reference,
    candidate: run.candidate,
    shard: run.shard,
    ...totals,
    gate,
    sessions,
  };
}

function gateFailures(totals: Totals, { minScores = {}, baseline }: GateTerms): string[] {
  const failures = Object.entries(minScores).flatMap(([name, minimum]) => belowMinimum(totals, name, minimum));
  if (scoredSteps(totals.summary) === 0) failures.unshift('no step was compared');
  if (baseline) {
    const advice = `to accept these changes, run again with --baseline ${baseline.file} --update-baseline`;
    return [...failures, ...baseline.changes, ...(baseline.changes.length > 0 ? [advice] : [])];
  }
  if (Object.keys(minScores).length > 0) return failures;
  for (const [name, { differ, blocked }] of Object.entries({ steps: totals.summary, checks: totals.checks })) {
    if (differ + blocked > 0) failures.push(`${name} that differ or are blocked: ${differ + blocked}`);
  }
  return failures;
}

function belowMinimum({ summary, layers, clients }: Totals, name: string, minimum: number): string[] {
  const scores = new Map<string, Score>([...Object.entries(clients), ...Object.entries(layers), ['overall', summary]]);
  const named = [...scores].filter(([own]) => isClientNamed(own, name));
  if (named.length === 0)
    return [`there is no layer or client "${name}" in this run, only ${[...scores.keys()].join(', ')}`];
  return named
    .filter(([, score]) => 100 * score.match < minimum * scoredSteps(score))
    .map(([own, { score }]) => `the ${own} score is ${score}, below ${minimum}`);
}

/** Marks the failures that the baseline lists. */
export function withKnown(session: SessionResult, baseline: Baseline | undefined): SessionResult {
  const steps = session.steps.map((step) => {
    const entry = baseline?.sessions.get(session.id)?.get(step.id);
    return {
      ...step,
      known: isFailure(step) && entry?.kind === failureKind(step) ? { reason: entry.reason } : undefined,
    };
  });
  return { ...session, steps };
}

/** `isLeftOut` tells the sessions that a filter or a shard left out on purpose, whose entries are not missed. */
function baselineTerms(
  sessions: readonly SessionResult[],
  baseline: Baseline,
  isLeftOut: (sessionId: string) => boolean,
): GateTerms['baseline'] {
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
      if (!isLeftOut(session) && !listed.get(session)?.has(id))
        changes.push(`did not run: ${describe(session, id, sql)}`);
  }
  return { file: baseline.file, changes };
}

/** The final report of a run, or of its merged shards. `update` first writes the failures to the baseline. */
export function concludeRun(
  run: Pick<Report, 'reference' | 'candidate' | 'shard'>,
  results: readonly SessionResult[],
  gate: {
    minScores?: GateTerms['minScores'];
    baseline?: Baseline;
    update?: boolean;
    isLeftOut(sessionId: string): boolean;
  },
): Report {
  let { baseline } = gate;
  if (baseline && gate.update && results.some(({ counts }) => scoredSteps(counts) > 0)) {
    baseline = updatedBaseline(baseline, results, gate.isLeftOut);
    writeBaseline(baseline);
  }
  const sessions = results.map((session) => withKnown(session, baseline));
  return gatedReport(run, sessions, {
    minScores: gate.minScores,
    baseline: baseline && baselineTerms(sessions, baseline, gate.isLeftOut),
  });
}
