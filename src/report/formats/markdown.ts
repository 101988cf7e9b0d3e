import { shorten } from '../../compare/difference.ts';
import type { Report, Score } from '../report-schema.ts';
import { countsLine, diffLines, headline, place, printable, serverName } from '../wording.ts';

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_DIFFERENCES_LENGTH = 30_000;
const MAX_ROWS = 25;

/** Text that cannot become markup, a link or a mention, or leave its table cell. */
export function inlineText(text: string): string {
  return printable(shorten(text, 200))
    .replace(/\s+/g, ' ')
    .replace(/[&<>|\\`*[\]~$!#]|(?<![a-z\d])_|_(?![a-z\d])/gi, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/@|:(?=\S)|(?<=www)\./g, '$&\u200b');
}

function codeBlock(language: string, text: string): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, { length }) => Math.max(longest, length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${printable(text)}\n${fence}`;
}

/** The first column is a name and the others are figures, unless `alignment` says otherwise. */
export function markdownTable(
  heading: readonly string[],
  rows: readonly (readonly (string | number)[])[],
  alignment = heading.map((_, index): string => (index === 0 ? '---' : '--:')),
): string[] {
  const line = (cells: readonly (string | number)[]) =>
    `| ${cells.map((cell) => inlineText(String(cell))).join(' | ')} |`;
  return rows.length === 0 ? [] : [[line(heading), `|${alignment.join('|')}|`, ...rows.map(line)].join('\n')];
}

function scoreTable(title: string, scores: Readonly<Record<string, Score>>): string[] {
  const rows = Object.entries(scores).map(([name, each]) => [
    name,
    `${each.score}%`,
    each.match,
    each.differ,
    each.blocked,
    each.unstable,
    each.skipped,
  ]);
  return markdownTable(
    [title, 'Score', 'Match', 'Differ', 'Blocked', 'Unstable', 'Skipped'],
    rows.slice(0, 4 * MAX_ROWS),
  );
}

function differences({ sessions }: Report): string[] {
  const all = sessions.flatMap((session) =>
    session.steps.filter(({ verdict }) => verdict === 'differ').map((step) => ({ session, step })),
  );
  const blocks: string[] = [];
  let length = 0;
  for (const { session, step } of all.sort((a, b) => Number(Boolean(a.step.known)) - Number(Boolean(b.step.known)))) {
    if (!step.difference || length > MAX_DIFFERENCES_LENGTH) break;
    const block = [
      `<details><summary>${step.known ? 'Known: ' : ''}${inlineText(place(session, step))}: ${inlineText(headline(step.difference))}</summary>`,
      codeBlock('sql', shorten(step.sql, 1500)),
      codeBlock('diff', shorten(diffLines(step.difference).join('\n'), 2500)),
      codeBlock('sh', shorten(session.reproduce)),
      '</details>',
    ].join('\n\n');
    length += block.length;
    blocks.push(block);
  }
  const rest = all.length > blocks.length ? [`${all.length - blocks.length} more are in report.html.`] : [];
  return all.length === 0
    ? []
    : ['### Differences', '`-` is the reference, and `+` the candidate.', ...blocks, ...rest];
}

export function formatMarkdown(report: Report): string {
  const { summary, checks, gate, causes, ignored } = report;
  const failures =
    gate.failures.length > MAX_ROWS
      ? [...gate.failures.slice(0, MAX_ROWS - 1), '…', ...gate.failures.slice(-1)]
      : gate.failures;
  const causeRows = causes
    .slice(0, MAX_ROWS)
    .map(({ differ, blocked, kind, layer, cause }) => [differ + blocked, kind, layer, cause]);
  const warnings = report.sessions.flatMap(({ id, warnings }) => warnings.map((warning) => [id, warning]));
  const blocks = [
    `## ${gate.holds ? '✅' : '❌'} PostgreSQL parity: ${summary.score}%`,
    `${inlineText(serverName(report.candidate))} against ${inlineText(serverName(report.reference))}. The gate ${gate.holds ? 'holds' : 'fails'}.`,
    ...(gate.holds ? [] : [codeBlock('', failures.map((failure) => shorten(failure, 300)).join('\n'))]),
    `Steps: ${countsLine(summary)}. Login and catalog checks: ${countsLine(checks)}.`,
    ...scoreTable('Layer', report.layers),
    ...scoreTable('Client', report.clients),
    ...markdownTable(['Ignored because', 'Steps'], Object.entries(ignored).slice(0, MAX_ROWS)),
    ...markdownTable(['Session', 'Warning'], warnings.slice(0, MAX_ROWS), ['---', '---']),
    ...(causes.length > 0 ? ['### What to fix first'] : []),
    ...markdownTable(['Steps', 'Kind', 'Layer', 'Cause'], causeRows, ['--:', '---', '---', '---']),
    ...differences(report),
  ];
  return `${blocks.join('\n\n')}\n`;
}
