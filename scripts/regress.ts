// Scores a candidate on a folder of psql scripts, such as PostgreSQL's own regression tests. See --help.
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Command } from 'commander';
import { gatedReport } from '../src/report/gate.ts';
import { writeReports } from '../src/report/write-reports.ts';
import { playSession } from '../src/run/play-session.ts';
import { playOptions } from '../src/run/stages.ts';
import { readCaptureSession } from '../src/suite/capture-session.ts';
import { AdminConnection } from '../src/target/admin-connection.ts';
import { Stage } from '../src/target/stage.ts';
import { UserError } from '../src/user-error.ts';
import { printCauses, printDifferences, printScore } from './regress/print.ts';
import { recordScript } from './regress/record-script.ts';
import { playOnStoredReference } from './regress/stored-reference.ts';

const program = new Command('regress')
  .argument('<folder>', 'holds sql/*.sql or *.sql, and optionally a setup.sql that runs before each')
  .argument('[script...]', 'names without .sql (default: all)')
  .option('--cache <folder>', "keeps the captures and the reference's answers", 'pgparity-out/regress')
  .option('--reference <target>', 'the server that is right', 'postgres')
  .option('--candidate <target>', 'the server under test', 'engine')
  .option('--live', 'play the reference afresh, as `pgparity run` does')
  .option('--timeout <seconds>', "the candidate's time for a step", Number, 5)
  .option('--list [pattern]', 'list the differing statements, or those whose cause or SQL matches')
  .option('--blocked', 'list the blocked statements too')
  .option('--max <n>', 'how many causes or statements to print', Number, 30)
  .option('--out <folder>', 'write the reports')
  .parse();
const flags = program.opts();
const [folder, ...chosen] = program.args;

function scriptsIn(scripts: string): string[] {
  const all = readdirSync(scripts)
    .filter((file) => file.endsWith('.sql') && file !== 'setup.sql')
    .map((file) => basename(file, '.sql'));
  const unknown = chosen.find((name) => !all.includes(name));
  if (unknown) throw new UserError(`${scripts} has no ${unknown}.sql`);
  return chosen.length > 0 ? chosen : all.sort();
}

/** Two new PostgreSQL servers would hand out the same OIDs, and a replay would not have to translate them. */
async function shiftOids(stage: Stage): Promise<void> {
  await AdminConnection.use(stage.address, (admin) =>
    admin.query('select lo_unlink(lo_create(0)) from generate_series(1, 777)'),
  );
}

async function main(): Promise<void> {
  const scripts = resolve(existsSync(join(folder, 'sql')) ? join(folder, 'sql') : folder);
  const names = scriptsIn(scripts);
  mkdirSync(flags.cache, { recursive: true });
  const candidate = await Stage.open(flags.candidate);
  let opening: Promise<Stage> | undefined;
  const reference = () => (opening ??= Stage.open(flags.reference));
  try {
    const results = [];
    for (const name of names) {
      const capture = await recordScript(
        resolve(folder),
        join(scripts, `${name}.sql`),
        resolve(flags.cache, `${name}.jsonl`),
      );
      const session = await readCaptureSession(capture, name);
      const config = { timeout: flags.timeout, allowClusterChanges: true };
      const options = {
        ...playOptions(config, { reference: candidate, candidate }),
        reproduce: `npx pgparity run ${capture}`,
      };
      if (flags.candidate === 'postgres') await shiftOids(candidate);
      const result =
        flags.live || flags.reference !== 'postgres'
          ? await playSession(session, { reference: await reference(), candidate }, options)
          : await playOnStoredReference(session, reference, candidate, options);
      printScore(name, result.counts, result.checks);
      results.push(result);
    }
    const servers = {
      reference: (await opening)?.identity ?? { name: flags.reference, version: '' },
      candidate: candidate.identity,
    };
    const report = gatedReport(servers, results);
    if (results.length > 1) printScore('total', report.summary, report.checks);
    if (flags.list) printDifferences(results, new RegExp(flags.list === true ? '' : flags.list, 'i'), flags);
    else printCauses(report, flags.max);
    if (flags.out) writeReports(report, flags.out);
    process.exitCode = report.gate.holds ? 0 : 1;
  } finally {
    await Promise.allSettled([candidate.close(), opening?.then((stage) => stage.close())]);
  }
}

await main().catch((error) => {
  console.error(error instanceof UserError ? `regress: ${error.message}` : error);
  process.exitCode = 2;
});
