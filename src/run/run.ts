import { existsSync } from 'node:fs';
import { type Baseline, readBaseline, updatedBaseline, writeBaseline } from '../report/baseline.ts';
import { checkGate } from '../report/gate.ts';
import type { Report, SessionResult } from '../report/report-schema.ts';
import { scoredSteps, summarise } from '../report/score.ts';
import { prepareFolder, writeReports } from '../report/write-reports.ts';
import type { Session } from '../suite/session.ts';
import { UserError } from '../user-error.ts';
import { firstFault } from '../yaml-file.ts';
import { playSession, type Stages } from './play-session.ts';
import { reproduceCommand } from './reproduce.ts';
import { type Config, configSchema } from './run-options.ts';
import { BUNDLED_BASELINE, selectSessions } from './select-sessions.ts';
import { playOptions, targetSpecs, withStages } from './stages.ts';

export interface RunOptions extends Config {
  /** Writes the run's differences to the baseline. */
  readonly updateBaseline?: boolean;
  /** Stops the run and its servers. */
  readonly signal?: AbortSignal;
}

/** What the command line adds to a run. */
export interface RunObserver {
  readonly configFile?: string;
  started?(session: Session, done: number, total: number): void;
  finished?(result: SessionResult, known: ReadonlySet<string> | undefined): void;
}

export function minScoresOf({ minScore }: Config): Record<string, number> | undefined {
  return typeof minScore === 'number' ? { overall: minScore } : minScore;
}

export function checkedConfig(options: unknown): Config {
  const checked = configSchema.safeParse(options, { reportInput: true });
  if (checked.success) return checked.data;
  const { path, message } = firstFault(checked.error.issues);
  throw new UserError(`option ${path.join('.')}: ${message}`);
}

async function baselineFor(config: Config, willUpdate = false): Promise<Baseline | undefined> {
  const isBundled = !config.paths?.length && targetSpecs(config).candidate === 'engine';
  const isDefault = isBundled && (willUpdate || (config.minScore === undefined && existsSync(BUNDLED_BASELINE)));
  const file = config.baseline ?? (isDefault ? BUNDLED_BASELINE : undefined);
  if (file === undefined && willUpdate) throw new UserError('--update-baseline needs --baseline FILE');
  if (file === undefined) return undefined;
  if (existsSync(file)) return readBaseline(file);
  if (!willUpdate) throw new UserError(`cannot read ${file}: no such file; --update-baseline creates it`);
  return { file, sessions: new Map() };
}

/** Each job has servers of its own, where we start them, so that sessions cannot disturb each other. */
function jobCount(config: Config, sessions: number): number {
  const { reference, candidate } = targetSpecs(config);
  const isUrl = (spec: string) => spec.includes('://') && !spec.startsWith('exec:');
  const mustTakeTurns =
    (config.allowClusterChanges && (isUrl(reference) || isUrl(candidate))) || (config.inPlace && isUrl(candidate));
  return mustTakeTurns ? 1 : Math.max(1, Math.min(config.jobs ?? 1, sessions));
}

export async function runSessions(
  { updateBaseline, signal, ...given }: RunOptions,
  observer: RunObserver = {},
): Promise<Report> {
  const config = checkedConfig(given);
  const previous = await baselineFor(config, updateBaseline);
  const { sessions, leftOut, shard } = await selectSessions(config, [previous?.file, observer.configFile]);
  if (config.out !== undefined) prepareFolder(config.out);
  const results: SessionResult[] = [];
  const queue = sessions.values();
  const failure = new AbortController();
  const work = async (stages: Stages) => {
    for (const session of queue) {
      failure.signal.throwIfAborted();
      observer.started?.(session, results.length, sessions.length);
      const watched = new Set(previous?.sessions.get(session.id)?.keys());
      const reproduce = reproduceCommand(session, config, observer.configFile);
      const result = await playSession(session, stages, { ...playOptions(config, stages), watched, reproduce });
      results.push(result);
      observer.finished?.(result, watched);
    }
    const describe = ({ name, version }: Stages['reference']) => ({ name, version });
    return { reference: describe(stages.reference), candidate: describe(stages.candidate) };
  };
  const jobs = Array.from({ length: jobCount(config, sessions.length) }, () => withStages(config, signal, work));
  await Promise.all(jobs.map((job) => job.catch((error) => failure.abort(error))));
  failure.signal.throwIfAborted();

  const { sessions: ordered, ...totals } = summarise(results);
  const isLeftOut = (id: string) => leftOut.has(id);
  const updated =
    previous && updateBaseline && scoredSteps(totals.summary) > 0
      ? updatedBaseline(previous, ordered, isLeftOut)
      : undefined;
  if (updated) writeBaseline(updated);
  const gate = checkGate(
    { ...totals, sessions: ordered },
    { baseline: updated ?? previous, minScores: minScoresOf(config), leftOut: isLeftOut },
  );
  const report: Report = { version: 1, ...(await jobs[0]), shard, ...totals, gate, sessions: ordered };
  if (config.out !== undefined) writeReports(report, config.out);
  return report;
}
