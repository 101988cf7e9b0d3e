// The library. Each function loads its part on first use, so a program pays only for what it calls.
import type { Report } from './report/report-schema.ts';
import type { RecordOptions, TargetRecording } from './run/record-target.ts';
import type { RunOptions } from './run/run-options.ts';
import type { Target, TargetOptions } from './target/target.ts';

export type { Engine, EngineOptions } from './engine/engine-options.ts';
export { startEngine } from './engine/start-engine.ts';
export type { SessionResult, StepResult } from './report/report-schema.ts';
export { UserError } from './user-error.ts';
export type { RecordOptions, Report, RunOptions, Target, TargetOptions, TargetRecording };

/** Starts a server, or points at one: a `postgres://` URL, `postgres`, `engine`, `docker:IMAGE` or `exec:COMMAND`. */
export async function startTarget(target: string, options?: TargetOptions): Promise<Target> {
  return (await import('./target/start-target.ts')).startTarget(target, options);
}

/** Records the clients that connect to the returned URL, until `finish()`. */
export async function record(options: RecordOptions): Promise<TargetRecording> {
  return (await import('./run/record-target.ts')).recordTarget(options);
}

/** What `pgparity run` does, silently. It reads no config file, and writes reports only if `out` is given. */
export async function run(options: RunOptions = {}): Promise<Report> {
  return (await import('./run/run.ts')).runSessions(options);
}

/** Reads and checks a report.json, or the one in a run's output folder. */
export async function readReport(path: string): Promise<Report> {
  return (await import('./report/read-report.ts')).readReport(path);
}
