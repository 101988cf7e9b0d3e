import type { Reach } from '../replay/step-adapter.ts';
import { Stage } from '../target/stage.ts';
import type { PlayOptions, Stages } from './play-session.ts';
import type { Config } from './run-options.ts';

const DEFAULT_TIMEOUT_SECONDS = 10;

export function targetSpecs({ reference = 'postgres', candidate = 'engine' }: Config) {
  return { reference, candidate };
}

export function playOptions(config: Config, { reference, candidate }: Stages): Omit<PlayOptions, 'reproduce'> {
  const isGuarded = (reference.isShared || candidate.isShared) && !config.allowClusterChanges;
  const reach: Reach = !isGuarded ? 'cluster' : config.inPlace ? 'contents' : 'database';
  const { strict, floatTolerance, details, ignore } = config;
  return {
    reach,
    timeoutMs: 1000 * (config.timeout ?? DEFAULT_TIMEOUT_SECONDS),
    strict,
    floatTolerance,
    details,
    ignore,
  };
}

/** Runs the work with both servers up, and stops them however it ends. An abort does not wait for the work. */
export async function withStages<Result>(
  config: Config,
  signal: AbortSignal | undefined,
  work: (stages: Stages) => Promise<Result>,
): Promise<Result> {
  const specs = targetSpecs(config);
  const opening = [
    Stage.open(specs.reference, config.referenceOptions),
    Stage.open(specs.candidate, { ...config.candidateOptions, inPlace: config.inPlace }),
  ];
  let onAbort = () => {};
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal?.reason);
  });
  signal?.addEventListener('abort', onAbort);
  try {
    const [reference, candidate] = await Promise.race([aborted, Promise.all(opening)]);
    signal?.throwIfAborted();
    return await Promise.race([aborted, work({ reference, candidate })]);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await Promise.allSettled(opening.map(async (stage) => warnOfLeftovers(await stage, await (await stage).close())));
  }
}

function warnOfLeftovers({ name }: Stage, databases: readonly string[]): void {
  if (databases.length > 0) process.emitWarning(`${name} did not clear away ${databases.join(', ')}`, 'pgparity');
}
