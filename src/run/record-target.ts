import { clientUrl } from '../capture/proxy/client-command.ts';
import { startRecording } from '../capture/record.ts';
import { startTarget, targetAddress } from '../target/start-target.ts';
import { parseListenAddress } from '../wire/listen-address.ts';

/** How long clients that are closing get to finish. */
const GRACE_MS = 1000;

export interface RecordOptions {
  /** A target. One that is started for the recording stops with it. */
  readonly upstream: string;
  /** The capture to write, `.jsonl` or `.jsonl.gz`. */
  readonly out: string;
  /** `HOST:PORT`. The default is a free port on loopback. */
  readonly listen?: string;
  /** Replaces the capture if it exists. */
  readonly force?: boolean;
  /** The client's name in reports. */
  readonly client?: string;
  /** Stores the upstream's schema, or its schema and rows, through pg_dump. */
  readonly snapshot?: 'schema' | 'data';
  readonly redact?: boolean;
}

export interface TargetRecording {
  /** Where clients connect. */
  readonly url: string;
  finish(): Promise<void>;
}

export async function recordTarget({
  upstream,
  listen = '127.0.0.1:0',
  ...options
}: RecordOptions): Promise<TargetRecording> {
  const target = await startTarget(upstream);
  try {
    const recording = await startRecording({
      ...options,
      upstream: targetAddress(target),
      listen: parseListenAddress(listen),
      onProblem: (message) => process.emitWarning(message, 'pgparity'),
    });
    return {
      url: clientUrl(recording.address),
      finish: () =>
        recording
          .finish(GRACE_MS)
          .then(() => {})
          .finally(() => target.stop()),
    };
  } catch (error) {
    await target.stop();
    throw error;
  }
}
