import { join } from 'node:path';
import type { Command } from 'commander';
import { FLAGS_FOR_VARIED_WORK } from '../compiler-flags.ts';
import type { RunOptions } from '../run/run-options.ts';
import { untilInterrupted } from './interruption.ts';
import { showProgress } from './progress.ts';
import { DEFAULT_OUT, number, repeatable, withGateFlags, withReplayFlags } from './shared-flags.ts';

type RunFlags = RunOptions & { readonly config?: string };

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('replay sessions on the reference and the candidate, and score the differences')
    .argument('[path...]', 'captures (.jsonl), suites (.yaml), scripts (.sql) or folders (default: the bundled ones)');
  withGateFlags(withReplayFlags(command))
    .option('--tag <tag>', 'only cases with this tag (repeatable)', repeatable)
    .option('--client <name>', "only this client's captures (repeatable)", repeatable)
    .option('--out <folder>', `where the reports go (default: ${DEFAULT_OUT})`)
    .option('--label <name>', "the candidate's name in reports")
    .option('--jobs <n>', 'sessions to run at once (default: 1)', number)
    .option('--shard <i/n>', 'run the i-th of n shares of the sessions')
    .addHelpText('after', 'The exit status is 0 if the gate holds, 1 if not, and 2 if the run could not be made.')
    .action((paths, flags) => untilInterrupted((signal) => runAndPrint(paths, flags, signal)));
}

async function runAndPrint(
  paths: string[],
  { config: configFile, updateBaseline, ...flags }: RunFlags,
  signal: AbortSignal,
): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  for (const flag of FLAGS_FOR_VARIED_WORK) setFlagsFromString(flag);
  const { runSessions } = await import('../run/run.ts');
  const { configWith } = await import('../run/config-file.ts');
  const { TerminalReport, wantsColour } = await import('../report/terminal.ts');
  const { out = DEFAULT_OUT, ...config } = await configWith(configFile, { ...flags, paths });
  const terminal = new TerminalReport(wantsColour(process.stdout));
  showProgress('starting the servers');
  const report = await runSessions(
    { ...config, out, updateBaseline, signal },
    {
      configFile,
      started: ({ id }, done, total) => showProgress(`[${done + 1}/${total}] ${id}`),
      finished(result) {
        showProgress('');
        process.stdout.write(terminal.session(result));
      },
    },
  ).finally(() => showProgress(''));
  process.stdout.write(`\n${terminal.summary(report)}`);
  if (report.sessions.length === 0) console.log('No session is left after --name, --tag, --client and --shard.');
  else if (updateBaseline && report.gate.baseline) console.log(`Baseline: ${report.gate.baseline.file}`);
  console.log(`Report: ${join(out, 'report.html')}`);
  process.exitCode = report.gate.holds ? 0 : 1;
}
