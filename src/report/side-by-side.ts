// Several runs in one table: engines against each other, or one engine before and after a change.
import { shorten } from '../compare/difference.ts';
import { LAYERS } from '../suite/session.ts';
import { figure, htmlPage, scoreBar } from './formats/html-page.ts';
import { inlineText, markdownTable } from './formats/markdown.ts';
import { markup } from './markup.ts';
import type { Report, Score } from './report-schema.ts';
import { byText, isFailure, scoredSteps } from './score.ts';
import { printable } from './wording.ts';

const MAX_LISTED = 20;

export interface Run {
  readonly label: string;
  readonly report: Report;
}

type ScoreRow = readonly [string, readonly (Score | undefined)[]];

function scoreRows(runs: readonly Run[]): ScoreRow[] {
  const clients = [...new Set(runs.flatMap(({ report }) => Object.keys(report.clients)))].sort(byText);
  const rows: ScoreRow[] = [
    ['Overall', runs.map(({ report }) => report.summary)],
    ...LAYERS.map((layer): ScoreRow => [`Layer: ${layer}`, runs.map(({ report }) => report.layers[layer])]),
    ...clients.map((client): ScoreRow => [`Client: ${client}`, runs.map(({ report }) => report.clients[client])]),
  ];
  return rows.filter(([, scores]) => scores.some(Boolean));
}

/** The steps that fail in one run and not in the other, among the sessions that both have. */
function failingOnlyIn({ report }: Run, other: Run): string[] {
  const theirs = new Map(
    other.report.sessions.map(({ id, steps }) => [id, new Set(steps.filter(isFailure).map((step) => step.id))]),
  );
  return report.sessions.flatMap(({ id, steps }) =>
    steps
      .filter((step) => isFailure(step) && theirs.get(id)?.has(step.id) === false)
      .map(({ sql }) => `${id}: ${shorten(sql.replace(/\s+/g, ' '), 100)}`),
  );
}

function changes(runs: readonly Run[]): { title: string; steps: string[] }[] {
  const pairs = runs.length === 2 ? [runs, runs.toReversed()] : [];
  return pairs.map(([run, other]) => {
    const steps = failingOnlyIn(run, other);
    return { title: `Steps that fail only in ${run.label}: ${steps.length}`, steps: steps.slice(0, MAX_LISTED) };
  });
}

function cells(runs: readonly Run[]): string[][] {
  return scoreRows(runs).map(([name, scores]) => [
    name,
    ...scores.map((each) => (each ? `${each.score.toFixed(2)}%` : '-')),
  ]);
}

export function sideBySideText(runs: readonly Run[]): string {
  const rows = [['', ...runs.map(({ label }) => label)], ...cells(runs)].map((row) => row.map(printable));
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const table = rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join('   '),
  );
  const lists = changes(runs).flatMap(({ title, steps }) => ['', title, ...steps.map((step) => `  ${step}`)]);
  return `${[...table, ...lists.map(printable)].join('\n')}\n`;
}

export function sideBySideMarkdown(runs: readonly Run[]): string {
  const lists = changes(runs).flatMap(({ title, steps }) => [
    `### ${inlineText(title)}`,
    steps.map((step) => `- ${inlineText(step)}`).join('\n'),
  ]);
  return `${['## PostgreSQL parity', ...markdownTable(['', ...runs.map(({ label }) => label)], cells(runs)), ...lists].filter(Boolean).join('\n\n')}\n`;
}

export function sideBySideHtml(runs: readonly Run[]): string {
  const cell = (score: Score | undefined) =>
    markup`<td>${score && markup`<b>${score.score.toFixed(2)}%</b> <span class="quiet">of ${figure(scoredSteps(score))}</span>${scoreBar(score)}`}</td>`;
  const rows = scoreRows(runs).map(
    ([name, scores]) => markup`<tr><th scope="row">${name}</th>${scores.map(cell)}</tr>`,
  );
  const lists = changes(runs).map(
    ({ title, steps }) =>
      markup`<section><h2>${title}</h2><ul>${steps.map((step) => markup`<li><code>${step}</code></li>`)}</ul></section>`,
  );
  const heading = runs.map(({ label }) => markup`<th scope="col"><b>${label}</b></th>`);
  return htmlPage(
    'PostgreSQL parity',
    markup`<h1>PostgreSQL parity</h1><section><table class="chart"><tr><td></td>${heading}</tr>${rows}</table></section>${lists}`,
  );
}
