// The summary is plain HTML. The list of steps, which can be long, is drawn by templates/report.js from embedded data.
import { VERDICTS } from '../../compare/judge.ts';
import { type Markup, markup } from '../markup.ts';
import type { Report, Score } from '../report-schema.ts';
import { scoredSteps } from '../score.ts';
import { countsLine, serverName } from '../wording.ts';
import { figure, htmlPage, scoreBar } from './html-page.ts';

const FIRST_CAUSES = 10;
const MAX_CAUSES = 500;
const MAX_GATE_FAILURES = 100;
const MEANINGS = {
  match: 'the same answer',
  differ: 'another answer, a crash or a hang',
  blocked: 'fail because an earlier step did',
  unstable: 'the reference gives no one answer',
  skipped: 'not sent, or ignored by a rule',
};

function overview(report: Report): Markup {
  const { summary, gate } = report;
  const tiles = VERDICTS.map(
    (verdict) =>
      markup`<div class="${verdict}"><dt>${verdict}</dt><dd><b>${figure(summary[verdict])}</b>${MEANINGS[verdict]}</dd></div>`,
  );
  const failures = gate.failures.slice(0, MAX_GATE_FAILURES).map((failure) => markup`<li>${failure}</li>`);
  return markup`<header>
<p class="score">${summary.score}<small>%</small></p>
<div><h1>PostgreSQL parity of ${serverName(report.candidate)}</h1>
<p>${figure(summary.match)} of ${figure(scoredSteps(summary))} steps in ${figure(report.sessions.length)} sessions got the same answer as from ${serverName(report.reference)}.</p>
${gate.holds ? markup`<p class="gate holds">The gate holds</p>` : markup`<details><summary class="gate fails">The gate fails</summary><ul>${failures}</ul></details>`}
</div></header>
<dl class="tiles">${tiles}</dl>`;
}

function chart(title: string, filter: string, scores: Readonly<Record<string, Score>>): Markup {
  const rows = Object.entries(scores).map(
    ([
      name,
      score,
    ]) => markup`<tr><th scope="row"><button type="button" class="chart-label" data-filter="${filter}" value="${name}" title="${name}">${name}</button></th>
<td class="wide">${scoreBar(score)}</td><td class="figure"><b>${score.score.toFixed(2)}%</b></td><td class="figure quiet">of ${figure(scoredSteps(score))}</td></tr>`,
  );
  return markup`<section><h2>${title}</h2><table class="chart">${rows}</table></section>`;
}

function causes({ causes: all }: Report): Markup | undefined {
  if (all.length === 0) return undefined;
  const rows = all.slice(0, MAX_CAUSES).map(
    (
      { differ, blocked, kind, layer, cause },
      index,
    ) => markup`<tr><td class="figure"><b>${figure(differ + blocked)}</b></td><td class="figure quiet">${blocked > 0 && figure(blocked)}</td>
<td><span class="tag">${kind}</span></td><td class="quiet">${layer}</td><td class="wide"><button type="button" data-filter="cause" value="${index}">${cause}</button></td></tr>`,
  );
  const table = (part: Markup[]) =>
    markup`<table class="causes"><thead><tr><th class="figure">Steps</th><th class="figure">Blocked</th><th>Kind</th><th>Layer</th><th>Cause</th></tr></thead><tbody>${part}</tbody></table>`;
  const more =
    rows.length > FIRST_CAUSES &&
    markup`<details><summary>${figure(rows.length - FIRST_CAUSES)} more causes</summary>${table(rows.slice(FIRST_CAUSES))}</details>`;
  return markup`<section><h2>What to fix first</h2>${table(rows.slice(0, FIRST_CAUSES))}${more}</section>`;
}

function choice(name: string, label: string, options: readonly (readonly [string, string])[]): Markup {
  return markup`<label>${label}<select name="${name}">${options.map(([value, text]) => markup`<option value="${value}">${text}</option>`)}</select></label>`;
}

function stepList(report: Report): Markup {
  const anyOf = (values: readonly string[]) => [
    ['', 'any'] as const,
    ...values.map((value) => [value, value] as const),
  ];
  const verdicts = [
    ['failing', 'differ or blocked'],
    ['', 'any'],
    ['differ', 'differ'],
    ['blocked', 'blocked'],
    ['unstable', 'unstable'],
    ['skipped', 'skipped'],
    ['match', 'match, with a note'],
  ] as const;
  return markup`<section id="steps"><h2 tabindex="-1">Steps</h2>
<form id="filters" role="search">
<label class="wide">Search (press /)<input type="search" name="text" placeholder="SQL, session, cause or value"></label>
${choice('verdict', 'Verdict', verdicts)}
${choice('kind', 'Kind', anyOf([...new Set(report.causes.map(({ kind }) => kind))].sort()))}
${choice('layer', 'Layer', anyOf(Object.keys(report.layers)))}
${choice('client', 'Client', anyOf(Object.keys(report.clients)))}
<button type="reset">Clear</button></form>
<p id="count" class="quiet" role="status"></p><div id="list"></div><button type="button" id="more" hidden>Show more</button>
<noscript>The list of steps needs JavaScript. report.json and report.md hold the same.</noscript></section>`;
}

function leftOut({ checks, excused, ignored, sessions }: Report): Markup {
  const list = (title: string, tallies: Readonly<Record<string, number>>) =>
    Object.keys(tallies).length > 0 &&
    markup`<h3>${title}</h3><table>${Object.entries(tallies).map(([reason, count]) => markup`<tr><td class="figure">${figure(count)}</td><td class="wide">${reason}</td></tr>`)}</table>`;
  const warnings = sessions.flatMap(({ id, warnings }) =>
    warnings.map((warning) => markup`<li>${id}: ${warning}</li>`),
  );
  return markup`<section><h2>Beside the score</h2><p>Login and catalog checks: ${countsLine(checks)}.</p>
${list('Differences hidden by rules', ignored)}${list('Matches in which something was excused', excused)}${warnings.length > 0 && markup`<h3>Warnings</h3><ul>${warnings}</ul>`}</section>`;
}

export function formatHtml(report: Report): string {
  const body = markup`${overview(report)}
<div class="columns">${chart('By layer', 'layer', report.layers)}${chart('By client', 'client', report.clients)}</div>
${causes(report)}${stepList(report)}${leftOut(report)}<footer>Made by pgparity</footer>`;
  const sessions = report.sessions
    .filter(({ steps }) => steps.length > 0)
    .map(({ id, client, reproduce, steps }) => ({ id, client, reproduce, steps }));
  return htmlPage(`${report.summary.score}% PostgreSQL parity: ${report.candidate.name}`, body, {
    causes: report.causes,
    sessions,
  });
}
