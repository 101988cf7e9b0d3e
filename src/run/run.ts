import { existsSync } from 'node:fs';
import { openBaseline } from '../report/baseline.ts';
import { concludeRun, withKnown } from '../report/gate.ts';
import type { Report, SessionResult } from '../report/report-schema.ts';
import { prepareFolder, writeReports } from '../report/write-reports.ts';
import type { Session } from '../suite/session.ts';
import { playSession, type Stages } from './play-session.ts';
import { reproduceCommand } from './reproduce.ts';
import { type Config, checkedConfig, type RunOptions } from './run-options.ts';
import { BUNDLED_BASELINE, selectSessions } from './select-sessions.ts';
import { playOptions, targetSpecs, withStages } from './stages.ts';

/** What the command line adds to a run. */
export interface RunObserver {
  readonly configFile?: string;
  started?(session: Session, done: number, total: number): void;
  finished?(result: SessionResult): void;
}

/** The bundled sessions on the built-in engine have a baseline of their own. */
function baselineFile(config: Config, willUpdate = false): string | undefined {
  const isBundled = !config.paths?.length && targetSpecs(config).candidate === 'engine';
  const isDefault = isBundled && (willUpdate || (config.minScore === undefined && existsSync(BUNDLED_BASELINE)));
  return config.baseline ?? (isDefault ? BUNDLED_BASELINE : undefined);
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
  const baseline = await openBaseline(baselineFile(config, updateBaseline), updateBaseline);
  const { sessions, leftOut, shard } = await selectSessions(config, [baseline?.file, observer.configFile]);
  if (config.out !== undefined) prepareFolder(config.out);
  const results: SessionResult[] = [];
  const queue = sessions.values();
  const failure = new AbortController();
  const work = async (stages: Stages) => {
    for (const session of queue) {
      failure.signal.throwIfAborted();
      observer.started?.(session, results.length, sessions.length);
      const watched = new Set(baseline?.sessions.get(session.id)?.keys());
      const reproduce = reproduceCommand(session, config, observer.configFile);
      const result = await playSession(session, stages, { ...playOptions(config, stages), watched, reproduce });
      results.push(result);
      observer.finished?.(withKnown(result, baseline));
    }
    return {
      reference: stages.reference.identity,
      candidate: { ...stages.candidate.identity, name: config.label ?? stages.candidate.name },
    };
  };
  const jobs = Array.from({ length: jobCount(config, sessions.length) }, () => withStages(config, signal, work));
  await Promise.all(jobs.map((job) => job.catch((error) => failure.abort(error))));
  failure.signal.throwIfAborted();

  const minScores = typeof config.minScore === 'number' ? { overall: config.minScore } : config.minScore;
  const gate = { minScores, baseline, update: updateBaseline, isLeftOut: (id: string) => leftOut.has(id) };
  const report = concludeRun({ ...(await jobs[0]), shard }, results, gate);
  if (config.out !== undefined) writeReports(report, config.out);
  return report;
}
