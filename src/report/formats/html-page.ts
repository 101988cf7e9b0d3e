import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../package-root.ts';
import { Markup, markup } from '../markup.ts';
import type { Score } from '../report-schema.ts';
import { scoredSteps } from '../score.ts';

function template(name: string): string {
  return readFileSync(join(packageRoot, 'templates', name), 'utf8').replaceAll('\r\n', '\n');
}

export function figure(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A bar whose parts are the steps that match, differ and are blocked. */
export function scoreBar(score: Score): Markup {
  const parts = (['match', 'differ', 'blocked'] as const).filter((verdict) => score[verdict] > 0);
  const label = parts.map((verdict) => `${figure(score[verdict])} ${verdict}`).join(', ');
  const widths = parts.map(
    (verdict) => markup`<i class="${verdict}" style="flex-grow:${(100 * score[verdict]) / scoredSteps(score)}"></i>`,
  );
  return markup`<div class="bar" role="img" aria-label="${label}" title="${label}">${widths}</div>`;
}

/** One file that needs nothing else. Its policy lets no script run but ours, and nothing be fetched. */
export function htmlPage(title: string, body: Markup, data?: unknown): string {
  const script = template('report.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const json = JSON.stringify(data)?.replaceAll('<', '\\u003c');
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title}</title>
<style>${new Markup(template('report.css'))}</style>
</head>
<body>
<main>${body}</main>
${json && new Markup(`<script type="application/json" id="data">${json}</script>\n<script type="module">${script}</script>`)}
</body>
</html>
`.text;
}
