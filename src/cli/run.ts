import { join } from 'node:path';
import type { Command } from 'commander';
import type { RunOptions } from '../run/run.ts';
import { number, repeatable, untilInterrupted, withGateFlags, withReplayFlags } from './shared-flags.ts';

const DEFAULT_OUT = 'pgparity-out';
const CLEAR_LINE = '\r\u001b[K';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('replay sessions on the reference and the candidate, and score the differences')
    .argument('[path...]', 'captures (.jsonl), suites (.yaml), scripts (.sql) or folders (default: the bundled ones)');
  withGateFlags(withReplayFlags(command))
    .option('--tag <tag>', 'only cases with this tag (repeatable)', repeatable)
    .option('--client <name>', "only this client's captures (repeatable)", repeatable)
    .option('--out <folder>', `where the reports go (default: ${DEFAULT_OUT})`)
    .option('--jobs <n>', 'sessions to run at once (default: 1)', number)
    .option('--shard <i/n>', 'run the i-th of n shares of the sessions')
    .action((paths, flags) => untilInterrupted((signal) => runAndPrint(paths, { ...flags, signal })));
}

async function runAndPrint(
  paths: string[],
  { config: configFile, ...flags }: RunOptions & { config?: string },
): Promise<void> {
  const { runSessions } = await import('../run/run.ts');
  const { readConfig } = await import('../run/config-file.ts');
  const { printable, TerminalReport, wantsColour } = await import('../report/terminal.ts');
  const config = await readConfig(configFile);
  const out = flags.out ?? config.out ?? DEFAULT_OUT;
  const terminal = new TerminalReport(wantsColour(process.stdout));
  const showProgress = (text: string) =>
    process.stderr.isTTY && process.stderr.write(CLEAR_LINE + text.slice(0, process.stderr.columns - 1));
  showProgress('starting the servers');
  const report = await runSessions(
    { ...config, ...flags, out, paths: paths.length > 0 ? paths : config.paths },
    {
      configFile,
      started: ({ id }, done, total) => showProgress(`[${done + 1}/${total}] ${printable(id)}`),
      finished(result, known) {
        showProgress('');
        process.stdout.write(terminal.session(result, known));
      },
    },
  ).finally(() => showProgress(''));
  process.stdout.write(`\n${terminal.summary(report)}Report: ${join(out, 'report.html')}\n`);
  process.exitCode = report.gate.holds ? 0 : 1;
}
