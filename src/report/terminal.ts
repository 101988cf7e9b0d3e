import { diffWordsWithSpace } from 'diff';
import { createColors } from 'picocolors';
import type { Cell } from '../replay/cell-text.ts';
import type { Report, Score, SessionResult, StepResult } from './report-schema.ts';
import { scoredSteps } from './score.ts';
import { countsLine, type Difference, headline, place, printable, rowLine, serverName } from './wording.ts';

const MAX_SQL_LINES = 12;
const MAX_CAUSES = 10;
const MAX_GATE_FAILURES = 20;

export function wantsColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

/** Words a run for a person at a terminal. */
export class TerminalReport {
  readonly #colours: ReturnType<typeof createColors>;

  constructor(hasColour: boolean) {
    this.#colours = createColors(hasColour);
  }

  step(session: Pick<SessionResult, 'id'>, step: StepResult, blocked = 0): string {
    const { bold, dim, red } = this.#colours;
    const sql = printable(step.sql).split('\n');
    const lines = [
      ...sql.slice(0, MAX_SQL_LINES),
      ...(sql.length > MAX_SQL_LINES ? [dim('…')] : []),
      ...(step.parameters ? [dim(`with ${rowLine(step.parameters)}`)] : []),
      ...(step.difference ? [bold(printable(headline(step.difference))), ...this.#sides(step.difference)] : []),
      ...(blocked > 0 ? [dim(`blocks ${blocked} later ${blocked === 1 ? 'step' : 'steps'}`)] : []),
    ];
    return `${red('✗')} ${bold(printable(place(session, step)))} ${dim(step.id)}\n${lines.map((line) => `    ${line}\n`).join('')}\n`;
  }

  /** The differences of a session. Those in the baseline take one line each. */
  session(session: SessionResult): string {
    const { dim, yellow } = this.#colours;
    const blocked = new Map<string | undefined, number>();
    for (const { blockedBy } of session.steps) blocked.set(blockedBy, (blocked.get(blockedBy) ?? 0) + 1);
    const differences = session.steps.map((step) => {
      if (step.verdict !== 'differ' || !step.difference) return '';
      if (!step.known) return this.step(session, step, blocked.get(step.id));
      return `${dim(printable(`known: ${place(session, step)}: ${headline(step.difference)}`))}\n`;
    });
    return [
      ...session.warnings.map((warning) => `${yellow('!')} ${printable(`${session.id}: ${warning}`)}\n`),
      ...differences,
    ].join('');
  }

  summary(report: Report): string {
    const { bold, green, red } = this.#colours;
    const { summary, checks, gate, candidate, reference } = report;
    const server = (each: Report['candidate']) => printable(serverName(each));
    const lines = [
      ...this.#table(
        'Causes, by the steps that each costs',
        report.causes
          .slice(0, MAX_CAUSES)
          .map((each) => [String(each.differ + each.blocked), `${each.kind}: ${each.cause}`]),
      ),
      ...this.#table('Not compared', unscoredReasons(report)),
      ...this.#scores('Layers', report.layers),
      ...(Object.keys(report.clients).length > 1 ? this.#scores('Clients', report.clients) : []),
      `${bold(`Score ${summary.score}%`)} for ${server(candidate)} against ${server(reference)}`,
      `Steps: ${countsLine(summary)}`,
      `Login and catalog checks: ${countsLine(checks)}`,
      gate.holds ? green('The gate holds.') : red('The gate fails:'),
      ...gate.failures.slice(0, MAX_GATE_FAILURES).map((failure) => `  ${printable(failure)}`),
      ...(gate.failures.length > MAX_GATE_FAILURES
        ? [
            `  … ${gate.failures.length - MAX_GATE_FAILURES} more, the last of them:`,
            `  ${printable(gate.failures.at(-1) ?? '')}`,
          ]
        : []),
    ];
    return `${lines.join('\n')}\n`;
  }

  #scores(title: string, scores: Readonly<Record<string, Score>>): string[] {
    return this.#table(
      title,
      Object.entries(scores)
        .filter(([, each]) => scoredSteps(each) > 0)
        .map(([name, each]) => [`${each.score.toFixed(2)}%`, `${name} (${each.match} of ${scoredSteps(each)})`]),
    );
  }

  #table(title: string, rows: readonly (readonly string[])[]): string[] {
    if (rows.length === 0) return [];
    return [
      this.#colours.bold(title),
      ...rows.map(([figure, text]) => `${figure.padStart(9)}  ${printable(text)}`),
      '',
    ];
  }

  #sides(difference: Difference): string[] {
    const { green, red, dim, inverse } = this.#colours;
    const { columns, expected, actual } = difference;
    const marked = (rows: readonly Cell[][], others: readonly Cell[][]) =>
      rows.map((row, index) => {
        const parts =
          others[index] && this.#colours.isColorSupported
            ? diffWordsWithSpace(rowLine(others[index]), rowLine(row), { maxEditLength: 200 })
            : undefined;
        return (
          parts?.map(({ value, added, removed }) => (removed ? '' : added ? inverse(value) : value)).join('') ??
          rowLine(row)
        );
      });
    const side = (label: string, lines: string[]) =>
      (lines.length > 0 ? lines : ['(nothing)']).map(
        (line, index) => `${index === 0 ? label : label[0].padEnd(label.length)} ${line}`,
      );
    return [
      ...(columns ? [dim(`${' '.repeat(12)}${rowLine(columns)}`)] : []),
      ...side('- reference', marked(expected, actual)).map((line) => green(line)),
      ...side('+ candidate', marked(actual, expected)).map((line) => red(line)),
    ];
  }
}

/** Why steps were skipped or unstable, as a count and a reason each. */
function unscoredReasons({ sessions }: Report): [string, string][] {
  const counts = new Map<string, number>();
  for (const { verdict, reason } of sessions.flatMap(({ steps }) => steps)) {
    if (reason !== undefined) counts.set(`${verdict}: ${reason}`, (counts.get(`${verdict}: ${reason}`) ?? 0) + 1);
  }
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_CAUSES)
    .map(([reason, count]) => [String(count), reason]);
}
