import { addressThroughProxy } from '../capture/proxy/client-command.ts';
import { startProxy } from '../capture/proxy/proxy.ts';
import { gatedReport } from '../report/gate.ts';
import type { Report, StepResult } from '../report/report-schema.ts';
import { SessionTally, stepResult } from '../report/session-tally.ts';
import type { Stages } from '../run/play-session.ts';
import type { Config } from '../run/run-options.ts';
import { playOptions } from '../run/stages.ts';
import { loadParser } from '../sql/parse.ts';
import type { ListenAddress } from '../wire/listen-address.ts';
import type { ServerAddress } from '../wire/server-address.ts';
import { Shadow } from './shadow.ts';

const CLIENT_GRACE_MS = 500;

export interface MirrorObserver {
  differs(step: StepResult): void;
  problem(message: string): void;
}

export interface Mirror {
  /** Where clients connect. */
  readonly address: ServerAddress;
  finish(): Promise<{ report: Report; dropped: number }>;
}

/** Serves clients from the reference's own database, and sends the same traffic to the candidate's. */
export async function startMirror(
  { reference, candidate }: Stages,
  listen: ListenAddress,
  config: Config,
  observer: MirrorObserver,
): Promise<Mirror> {
  await loadParser();
  const options = playOptions({ ...config, inPlace: true }, { reference: candidate, candidate });
  const tally = new SessionTally(
    { id: 'mirror', client: 'mirror', tags: [] },
    { ignore: config.ignore, reproduce: '# live traffic; use pgparity record to keep it' },
  );
  const { surroundings } = await reference.loginDatabase();
  const shadow = new Shadow(surroundings, await candidate.loginDatabase(reference.defaults), options, (given) => {
    const judgement = tally.add(given);
    if (judgement.verdict === 'differ') observer.differs(stepResult(judgement));
  });
  const proxy = await startProxy({
    listen,
    upstream: reference.address,
    onEvent: (event) => shadow.add(event),
    onProblem: observer.problem,
  });
  return {
    address: addressThroughProxy(reference.address, proxy.address, false),
    async finish() {
      await proxy.close(CLIENT_GRACE_MS);
      await shadow.finish(Math.min(options.timeoutMs, 5000));
      const { dropped } = shadow;
      const result = tally.result();
      const warnings = dropped > 0 ? [`steps dropped because the candidate was dead or too slow: ${dropped}`] : [];
      const session = { ...result, warnings, counts: { ...result.counts, skipped: result.counts.skipped + dropped } };
      return {
        report: gatedReport({ reference: reference.identity, candidate: candidate.identity }, [session]),
        dropped,
      };
    },
  };
}
