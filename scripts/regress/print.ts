import { shorten } from '../../src/compare/difference.ts';
import type { Counts, Report, SessionResult } from '../../src/report/report-schema.ts';
import { withScore } from '../../src/report/score.ts';
import { countsLine, headline, printable, rowLine } from '../../src/report/wording.ts';

const SHOWN_ROWS = 3;

function oneLine(text: string, limit: number): string {
  return shorten(printable(text).replace(/\s+/g, ' '), limit);
}

export function printScore(name: string, counts: Counts, checks: Counts): void {
  const failedChecks = checks.differ + checks.blocked;
  const score = `${withScore(counts).score.toFixed(2)}%`.padStart(7);
  console.log(
    `${name.padEnd(20)} ${score}  ${countsLine(counts)}${failedChecks > 0 ? `; ${failedChecks} checks fail` : ''}`,
  );
}

export function printCauses({ causes, sessions }: Pick<Report, 'causes' | 'sessions'>, max: number): void {
  if (causes.length > 0) console.log(`\n${causes.length} causes. Cost (differ + blocked), cause, and an example:`);
  for (const { differ, blocked, kind, cause, example } of causes.slice(0, max)) {
    const step = sessions.find(({ id }) => id === example.session)?.steps.find(({ id }) => id === example.step);
    console.log(`${String(differ + blocked).padStart(5)} (${differ}+${blocked}) ${kind}: ${oneLine(cause, 140)}`);
    console.log(`        ${example.session}: ${oneLine(step?.sql ?? '', 130)}`);
  }
}

export function printDifferences(
  results: readonly SessionResult[],
  pattern: RegExp,
  { max, blocked }: { max?: number; blocked?: boolean },
): void {
  const listed = results.flatMap(({ id, steps }) =>
    steps.flatMap(({ difference, ...step }) => {
      const isListed = step.verdict === 'differ' || (blocked && step.verdict === 'blocked');
      return difference && isListed && pattern.test(`${headline(difference)} ${step.sql}`)
        ? [{ script: id, step, difference }]
        : [];
    }),
  );
  for (const { script, step, difference } of listed.slice(0, max)) {
    console.log(`\n${script}: ${oneLine(step.sql, 400)}`);
    const isPlainFromRows =
      difference.kind.endsWith('error') || /^(unsupported|not-parsed|wrong-sqlstate)$/.test(difference.kind);
    if (!isPlainFromRows || step.verdict === 'blocked')
      console.log(`  ${step.verdict === 'blocked' ? '[blocked] ' : ''}${oneLine(headline(difference), 160)}`);
    for (const row of difference.expected.slice(0, isPlainFromRows ? 1 : SHOWN_ROWS))
      console.log(`  want ${shorten(rowLine(row), 400)}`);
    for (const row of difference.actual.slice(0, SHOWN_ROWS)) console.log(`  got  ${shorten(rowLine(row), 400)}`);
  }
  if (max !== undefined && listed.length > max)
    console.log(`\n${listed.length - max} more; raise --max or narrow --list`);
}
