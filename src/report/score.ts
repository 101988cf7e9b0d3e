import { VERDICTS } from '../compare/judge.ts';
import { LAYERS } from '../suite/session.ts';
import type { Cause, Counts, Report, Score, SessionResult, StepResult } from './report-schema.ts';

export function noCounts(): Counts {
  return { match: 0, differ: 0, blocked: 0, unstable: 0, skipped: 0 };
}

function sumCounts(all: readonly Counts[]): Counts {
  const total = noCounts();
  for (const counts of all) for (const verdict of VERDICTS) total[verdict] += counts[verdict];
  return total;
}

export function scoredSteps({ match, differ, blocked }: Counts): number {
  return match + differ + blocked;
}

/** Rounded down, so that 100 means no failure at all. */
export function withScore(counts: Counts): Score {
  return { ...counts, score: Math.floor((10_000 * counts.match) / (scoredSteps(counts) || 1)) / 100 };
}

export function isFailure({ verdict }: Pick<StepResult, 'verdict'>): boolean {
  return verdict === 'differ' || verdict === 'blocked';
}

function sumTallies(all: readonly Record<string, number>[]): Record<string, number> {
  const total = new Map<string, number>();
  for (const [reason, count] of all.flatMap((each) => Object.entries(each)))
    total.set(reason, (total.get(reason) ?? 0) + count);
  return Object.fromEntries([...total].sort(([a], [b]) => byText(a, b)));
}

export function byText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

/** A cause costs the steps that differ by it, and all that those block. */
function rankCauses(sessions: readonly SessionResult[]): Cause[] {
  const causes = new Map<string, Cause>();
  for (const session of sessions) {
    const byStep = new Map<string, Cause>();
    for (const { id, verdict, difference, blockedBy } of session.steps) {
      const root = blockedBy === undefined ? undefined : byStep.get(blockedBy);
      if (root && verdict === 'blocked') root.blocked++;
      if (verdict !== 'differ' || !difference) continue;
      const { kind, layer, cause } = difference;
      const entry = causes.get(`${kind} ${cause}`) ?? {
        kind,
        layer,
        cause,
        differ: 0,
        blocked: 0,
        example: { session: session.id, step: id },
      };
      entry.differ++;
      causes.set(`${kind} ${cause}`, entry);
      byStep.set(id, entry);
    }
  }
  return [...causes.values()].sort((a, b) => b.differ + b.blocked - a.differ - a.blocked || byText(a.cause, b.cause));
}

/** Everything in a report that follows from its sessions. The order in which they finished makes no difference. */
export function summarise(
  results: readonly SessionResult[],
): Omit<Report, 'version' | 'reference' | 'candidate' | 'shard' | 'gate'> {
  const sessions = results.toSorted((a, b) => byText(a.id, b.id));
  const total = (group: readonly SessionResult[]) => withScore(sumCounts(group.map(({ counts }) => counts)));
  const layers = LAYERS.map((layer) => [layer, sessions.flatMap((session) => session.layers[layer] ?? [])] as const);
  const clients = [...new Set(sessions.map(({ client }) => client))].sort(byText);
  return {
    summary: total(sessions),
    checks: sumCounts(sessions.map(({ checks }) => checks)),
    layers: Object.fromEntries(
      layers.filter(([, all]) => all.length > 0).map(([layer, all]) => [layer, withScore(sumCounts(all))]),
    ),
    clients: Object.fromEntries(clients.map((name) => [name, total(sessions.filter(({ client }) => client === name))])),
    causes: rankCauses(sessions),
    excused: sumTallies(sessions.map(({ excused }) => excused)),
    ignored: sumTallies(sessions.map(({ ignored }) => ignored)),
    sessions,
  };
}
