import { existsSync } from 'node:fs';
import { ConnectError, connect } from '../wire/connection.ts';
import type { ListenAddress } from '../wire/listen-address.ts';
import { LoginRefusedError, MissingPasswordError } from '../wire/login.ts';
import type { ServerAddress } from '../wire/server-address.ts';
import type { CaptureEvent } from './events.ts';
import { addressThroughProxy } from './proxy/client-command.ts';
import { listenerTls, type TlsFlags } from './proxy/listener-tls.ts';
import { startProxy } from './proxy/proxy.ts';
import { takeSnapshot } from './snapshot.ts';
import { alreadyExists, CaptureWriter } from './writer.ts';

export interface RecordingOptions extends TlsFlags {
  readonly upstream: ServerAddress;
  readonly listen: ListenAddress;
  readonly out: string;
  readonly force?: boolean;
  readonly client?: string;
  readonly snapshot?: 'schema' | 'data';
  /** SQL that a replay runs first, after the snapshot. */
  readonly setup?: string;
  readonly redact?: boolean;
  onProblem(message: string): void;
}

export interface Recording {
  /** Where clients connect. */
  readonly address: ServerAddress;
  /** Returns the number of connections recorded. Throws a UserError if the capture could not be written whole. */
  finish(graceMs?: number): Promise<number>;
}

const WRONG_PASSWORD = '28P01';

/** All that can fail early does so before the file is touched. */
export async function startRecording(options: RecordingOptions): Promise<Recording> {
  const { upstream, out, force, client, onProblem } = options;
  if (!force && existsSync(out)) throw alreadyExists(out);
  const tls = await listenerTls(options);
  const server = await probeVersion(upstream);
  const snapshot = options.snapshot && (await takeSnapshot(upstream, options.snapshot === 'data'));
  const redactor = options.redact ? new (await import('./redact/redactor.ts')).Redactor() : undefined;

  let writer: CaptureWriter;
  let connections = 0;
  const onEvent = (event: CaptureEvent) => {
    if (event.kind === 'open') connections++;
    writer.write(event);
  };
  const proxy = await startProxy({ listen: options.listen, upstream, tls, onEvent, onProblem });
  try {
    const header = { client, server, recordedAt: new Date().toISOString(), redacted: options.redact };
    const onFailure = (error: Error) =>
      onProblem(`RECORDING HAS STOPPED, but clients are still served: ${error.message}`);
    writer = new CaptureWriter(out, header, {
      overwrite: force,
      transform: redactor?.redact.bind(redactor),
      onFailure,
    });
  } catch (error) {
    await proxy.close();
    throw error;
  }
  for (const sql of [snapshot, options.setup]) if (sql) onEvent({ kind: 'setup', sql });
  return {
    address: addressThroughProxy(upstream, proxy.address, tls !== undefined),
    async finish(graceMs) {
      await proxy.close(graceMs);
      writer.close();
      return connections;
    },
  };
}

/** Fails if the server cannot be reached or the password is wrong. Other refusals may not hold for the clients' logins. */
async function probeVersion(upstream: ServerAddress): Promise<string | undefined> {
  try {
    const connection = await connect(upstream);
    connection.close();
    return connection.initialSetting('server_version');
  } catch (error) {
    const cause = error instanceof ConnectError ? error.cause : undefined;
    if (cause instanceof MissingPasswordError) return undefined;
    if (cause instanceof LoginRefusedError && cause.fields.C !== WRONG_PASSWORD) return undefined;
    throw error;
  }
}
