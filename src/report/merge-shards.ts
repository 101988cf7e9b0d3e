import { UserError } from '../user-error.ts';
import { gatedReport } from './gate.ts';
import type { Report } from './report-schema.ts';
import type { Run } from './side-by-side.ts';

/** The report that one run of all the sessions would have made, under the gate that the shards ran with. */
function merge(shards: readonly Run[]): Report {
  const reports = shards.map(({ report }) => report);
  const total = reports[0].shard?.total ?? 0;
  for (let index = 1; index <= Math.max(total, reports.length); index++) {
    const count = reports.filter(({ shard }) => shard?.index === index && shard.total === total).length;
    if (count !== 1)
      throw new UserError(
        `cannot merge ${shards.map(({ label }) => label).join(', ')}: shard ${index}/${total} is ${count === 0 ? 'missing' : 'there twice'}`,
      );
  }
  const sessions = reports.flatMap((report) => report.sessions);
  if (new Set(sessions.map(({ id }) => id)).size < sessions.length)
    throw new UserError('the shards overlap: they were run on different sets of sessions');
  const [{ reference, candidate, gate }] = reports;
  const changes = [...new Set(reports.flatMap((report) => report.gate.baseline?.changes ?? []))];
  return gatedReport({ reference, candidate }, sessions, {
    minScores: gate.minScores,
    baseline: gate.baseline && { ...gate.baseline, changes },
  });
}

/** Merges the shards among the runs. Shards of several runs are told apart by their candidates. */
export function mergeShards(runs: readonly Run[]): Run[] {
  const shards = runs.filter(({ report }) => report.shard);
  const isOneRun = new Set(shards.map(({ report }) => report.shard?.index)).size === shards.length;
  const keyOf = ({ report }: Run) => (isOneRun ? '' : JSON.stringify(report.candidate));
  return runs.flatMap((run) => {
    if (!run.report.shard) return [run];
    const group = shards.filter((shard) => keyOf(shard) === keyOf(run));
    return group[0] === run ? [{ label: run.label, report: merge(group) }] : [];
  });
}
