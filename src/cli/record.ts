import { existsSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import type { TlsFlags } from '../capture/proxy/listener-tls.ts';
import type { Recording } from '../capture/record.ts';

interface RecordFlags extends TlsFlags {
  readonly upstream: string;
  readonly out: string;
  readonly listen: string;
  readonly force?: boolean;
  readonly client?: string;
  readonly snapshot?: boolean;
  readonly snapshotData?: boolean;
  readonly setup?: string;
  readonly redact?: boolean;
}

/** How long connections get to close by themselves once the command has ended. */
const GRACE_MS = 2000;

export function addRecordCommand(program: Command): void {
  program
    .command('record')
    .description("record clients' sessions through a proxy")
    .argument('[command...]', 'after --, a client to run; without one, record until Ctrl-C')
    .requiredOption(
      '--upstream <target>',
      'the server: a postgres:// URL, postgres, engine, docker:IMAGE or exec:COMMAND',
    )
    .requiredOption('--out <file>', 'the capture to write, .jsonl or .jsonl.gz')
    .option('--listen <host:port>', 'where clients connect; port 0 is any free one', '127.0.0.1:0')
    .option('--force', 'replace the capture if it exists')
    .option('--client <name>', "the client's name in the capture (default: the command's)")
    .option('--snapshot', "store the upstream's schema in the capture, through pg_dump")
    .option('--snapshot-data', "store the upstream's schema and rows")
    .option('--setup <file>', 'store SQL that a replay runs first; it is not run on the upstream')
    .option('--redact', 'replace literals, parameters and row values, so that the capture can be shared')
    .option('--tls', 'offer TLS to clients, with a self-signed certificate')
    .option('--tls-cert <file>', 'offer TLS to clients with this certificate')
    .option('--tls-key <file>', "the certificate's key")
    .showHelpAfterError('For example: pgparity record --upstream postgres --out app.jsonl -- psql -f app.sql')
    .action(record);
}

function tell(message: string): void {
  console.error(`pgparity: ${message}`);
}

async function record(command: string[], flags: RecordFlags): Promise<void> {
  const [{ startRecording }, { startTarget, targetAddress }, { parseListenAddress }, { readTextFile }] =
    await Promise.all([
      import('../capture/record.ts'),
      import('../target/start-target.ts'),
      import('../wire/listen-address.ts'),
      import('../text-file.ts'),
    ]);
  const listen = parseListenAddress(flags.listen);
  const setup = flags.setup === undefined ? undefined : await readTextFile(flags.setup);
  const isNewFile = !existsSync(flags.out);
  const target = await startTarget(flags.upstream);
  try {
    const recording = await startRecording({
      ...flags,
      upstream: targetAddress(target),
      listen,
      setup,
      client: flags.client ?? (command.length > 0 ? basename(command[0]) : undefined),
      snapshot: flags.snapshotData ? 'data' : flags.snapshot ? 'schema' : undefined,
      onProblem: tell,
    });
    if (command.length === 0) await recordUntilStopped(recording, flags.out);
    else await recordCommand(recording, command, isNewFile ? flags.out : undefined);
  } finally {
    await target.stop();
  }
}

async function recordCommand(recording: Recording, command: string[], newFile: string | undefined): Promise<void> {
  const { runClientCommand } = await import('../capture/proxy/client-command.ts');
  try {
    process.exitCode = await runClientCommand(command, recording.address);
  } catch (error) {
    await recording.finish();
    // A mistyped command must not leave an empty capture in the way of the next try.
    if (newFile) rmSync(newFile);
    throw error;
  }
  if ((await recording.finish(GRACE_MS)) === 0) {
    tell(`nothing was recorded: ${command[0]} did not log in through PGHOST and PGPORT, or DATABASE_URL`);
  }
}

async function recordUntilStopped(recording: Recording, out: string): Promise<void> {
  const { clientUrl, stopSignal } = await import('../capture/proxy/client-command.ts');
  const stopped = stopSignal();
  tell(`recording to ${out}; connect to ${clientUrl({ ...recording.address, password: undefined })}; Ctrl-C ends`);
  await stopped;
  const connections = await recording.finish();
  tell(`recorded ${connections} ${connections === 1 ? 'connection' : 'connections'} in ${out}`);
}
