import type { Command } from 'commander';
import type { Mirror } from '../mirror/mirror.ts';
import type { Config } from '../run/run-options.ts';
import { withComparisonFlags } from './shared-flags.ts';

type MirrorFlags = Config & { readonly listen: string; readonly config?: string };

export function addMirrorCommand(program: Command): void {
  const command = program
    .command('mirror')
    .description('serve live clients from the reference, and compare the candidate alongside')
    .argument('[command...]', 'after --, a client to run; without one, mirror until Ctrl-C')
    .option('--listen <host:port>', 'where clients connect; port 0 is any free one', '127.0.0.1:0')
    .option('--out <folder>', 'write the reports at the end')
    .showHelpAfterError('For example: pgparity mirror -- psql -f app.sql');
  withComparisonFlags(command).action(mirror);
}

async function serve({ address }: Mirror, command: readonly string[]): Promise<void> {
  const { clientUrl, runClientCommand, stopSignal } = await import('../capture/proxy/client-command.ts');
  if (command.length > 0) {
    await runClientCommand(command, address);
    return;
  }
  const stopped = stopSignal();
  console.error(`pgparity: mirroring; connect to ${clientUrl({ ...address, password: undefined })}; Ctrl-C ends`);
  await stopped;
}

async function mirror(command: string[], { listen, config: configFile, ...flags }: MirrorFlags): Promise<void> {
  const { startMirror } = await import('../mirror/mirror.ts');
  const { TerminalReport, wantsColour } = await import('../report/terminal.ts');
  const { prepareFolder, writeReports } = await import('../report/write-reports.ts');
  const { configWith } = await import('../run/config-file.ts');
  const { withStages } = await import('../run/stages.ts');
  const address = (await import('../wire/listen-address.ts')).parseListenAddress(listen);
  const config = { ...(await configWith(configFile, flags)), inPlace: false };
  if (flags.out !== undefined) prepareFolder(flags.out);
  const terminal = new TerminalReport(wantsColour(process.stdout));
  const { report, dropped } = await withStages(config, undefined, async (stages) => {
    const running = await startMirror(stages, address, config, {
      differs: (step) => process.stdout.write(terminal.step({ id: `connection ${step.connection}` }, step)),
      problem: (message) => console.error(`pgparity: ${message}`),
    });
    await serve(running, command).catch((error) => running.finish().then(() => Promise.reject(error)));
    return running.finish();
  });
  if (flags.out !== undefined) writeReports(report, flags.out);
  process.stdout.write(
    `\n${terminal.summary(report)}Steps dropped because the candidate was dead or too slow: ${dropped}\n`,
  );
  process.exitCode = report.gate.holds ? 0 : 1;
}
