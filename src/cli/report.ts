import type { Command } from 'commander';
import type { Report } from '../report/report-schema.ts';
import { UserError } from '../user-error.ts';
import { withGateFlags } from './shared-flags.ts';

interface ReportFlags {
  readonly out?: string;
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
  readonly minScore?: Record<string, number>;
}

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('merge the shards of a run, or set several runs side by side')
    .argument('<folder...>', "runs' output folders, or their report.json files")
    .option('--out <folder>', 'write the merged reports, or the comparison');
  withGateFlags(command).action(report);
}

async function report(folders: string[], flags: ReportFlags): Promise<void> {
  const { readReport } = await import('../report/read-report.ts');
  const { mergeShards } = await import('../report/merge-shards.ts');
  const runs = mergeShards(
    await Promise.all(folders.map(async (label) => ({ label, report: await readReport(label) }))),
  );
  if (runs.length === 1) return printOne(await regated(runs[0].report, flags), flags);
  if (flags.baseline ?? flags.minScore ?? flags.updateBaseline)
    throw new UserError('a gate applies to one run, and these are several');
  const { sideBySideHtml, sideBySideMarkdown, sideBySideText } = await import('../report/side-by-side.ts');
  const { serverName } = await import('../report/wording.ts');
  const { writeFiles } = await import('../report/write-reports.ts');
  const names = runs.map(({ report }) => serverName(report.candidate));
  const isByEngine = new Set(names).size === runs.length && names.every(({ length }) => length <= 40);
  const labelled = isByEngine ? runs.map((run, index) => ({ ...run, label: names[index] })) : runs;
  process.stdout.write(sideBySideText(labelled));
  if (flags.out)
    writeFiles(flags.out, {
      'comparison.md': sideBySideMarkdown(labelled),
      'comparison.html': sideBySideHtml(labelled),
    });
}

/** Gate flags replace the terms that the run was made with. */
async function regated(
  report: Report,
  { baseline: file, updateBaseline: update, minScore: minScores }: ReportFlags,
): Promise<Report> {
  if (file === undefined && !update && !minScores) return report;
  const { openBaseline } = await import('../report/baseline.ts');
  const { concludeRun } = await import('../report/gate.ts');
  return concludeRun(report, report.sessions, {
    minScores,
    update,
    baseline: await openBaseline(file, update),
    isLeftOut: () => false,
  });
}

async function printOne(report: Report, { out }: ReportFlags): Promise<void> {
  const { TerminalReport, wantsColour } = await import('../report/terminal.ts');
  if (out !== undefined) (await import('../report/write-reports.ts')).writeReports(report, out);
  process.stdout.write(new TerminalReport(wantsColour(process.stdout)).summary(report));
  process.exitCode = report.gate.holds ? 0 : 1;
}
