import { rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Config } from '../run/run-options.ts';
import type { Session } from '../suite/session.ts';
import { UserError } from '../user-error.ts';
import { untilInterrupted } from './interruption.ts';
import { showProgress } from './progress.ts';
import { DEFAULT_OUT, withReplayFlags } from './shared-flags.ts';

type MinimizeFlags = Config & { readonly config?: string; readonly step?: string };

export function addMinimizeCommand(program: Command): void {
  const command = program
    .command('minimize')
    .description('shrink a differing session to the fewest steps that show the same difference')
    .argument('<file>', 'a capture, suite or script')
    .option('--step <id>', 'the step whose difference to keep (default: the first that differs)')
    .option('--out <path>', `a .yaml file, or a folder for minimal.yaml and minimal.sql (default: ${DEFAULT_OUT})`);
  withReplayFlags(command).action((file, flags) => untilInterrupted((signal) => minimizeFile(file, flags, signal)));
}

async function minimizeFile(
  file: string,
  { config: configFile, step, out = DEFAULT_OUT, ...flags }: MinimizeFlags,
  signal: AbortSignal,
): Promise<void> {
  const { isOwnStep, minimize } = await import('../minimize/minimize.ts');
  const { caseAsSql, caseAsYaml } = await import('../minimize/write-case.ts');
  const { prepareFolder, writeFiles } = await import('../report/write-reports.ts');
  const { configWith } = await import('../run/config-file.ts');
  const { playSession } = await import('../run/play-session.ts');
  const { selectSessions } = await import('../run/select-sessions.ts');
  const { playOptions, withStages } = await import('../run/stages.ts');
  const { findSessions } = await import('../suite/find-sessions.ts');
  const config = await configWith(configFile, { ...flags, paths: [file] });
  const { sessions } = await selectSessions({ ...config, shard: undefined }, []);
  const yamlFile = /\.ya?ml$/.test(out) ? out : join(out, 'minimal.yaml');
  const [folder, sqlFile] = [dirname(yamlFile), yamlFile.replace(/\.ya?ml$/, '.sql')];
  if ([yamlFile, sqlFile].some((each) => resolve(each) === resolve(file)))
    throw new UserError(`--out would overwrite ${file}`);
  prepareFolder(folder);
  await withStages(config, signal, async (stages) => {
    const play = (session: Session) => playSession(session, stages, { ...playOptions(config, stages), reproduce: '' });
    const minimal = await minimize(sessions, play, step, (count) => showProgress(`${count} steps left`)).finally(() =>
      showProgress(''),
    );
    const [yaml, sql] = [caseAsYaml(minimal), caseAsSql(minimal)];
    // A script from an earlier run must not pass for this one's.
    if (yamlFile !== out) rmSync(sqlFile, { force: true });
    writeFiles(folder, { [basename(yamlFile)]: yaml, ...(sql === undefined ? {} : { [basename(sqlFile)]: sql }) });
    process.stdout.write(yaml);
    const written = sql === undefined ? yamlFile : `${yamlFile} and ${sqlFile}`;
    console.error(
      `pgparity: kept ${minimal.events.filter(isOwnStep).length} of ${minimal.stepsBefore} steps in ${written}`,
    );
    const { steps } = await play((await findSessions([yamlFile]))[0]);
    if (!steps.some(({ difference }) => difference?.cause === minimal.step.difference?.cause)) {
      console.error(
        'pgparity: as written, the case does not show the difference: it holds OIDs or keys from the recording; replace them with subqueries',
      );
    }
  });
}
