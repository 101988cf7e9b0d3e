import type { Report } from '../report-schema.ts';
import { printable } from '../wording.ts';
import { type TestPoint, testGroups } from './test-points.ts';

/** `#` would start a directive, and a `{` at the end a subtest. */
function description(text: string): string {
  return printable(text)
    .replace(/[\s\u2028\u2029]+/g, ' ')
    .replace(/[\\#]/g, '\\$&')
    .replace(/\{ ?$/, '{…');
}

/** JSON is YAML, and stays on one line. */
function yamlString(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function pointLines(group: string, { name, outcome, message = '', details = '' }: TestPoint, number: number): string[] {
  const title = `${number} - ${description(`${group}: ${name}`)}`;
  if (outcome === 'pass') return [`ok ${title}`];
  if (outcome === 'skip') return [`ok ${title} # SKIP ${description(message)}`];
  const lines = details.split('\n').map((line) => `    - ${yamlString(line)}`);
  return [
    `not ok ${title}${outcome === 'known' ? ' # TODO known difference' : ''}`,
    '  ---',
    `  message: ${yamlString(message)}`,
    '  details:',
    ...lines,
    '  ...',
  ];
}

export function formatTap(report: Report): string {
  let count = 0;
  const lines = testGroups(report).flatMap(({ name, points }) =>
    points.flatMap((point) => pointLines(name, point, ++count)),
  );
  return `${['TAP version 14', `1..${count}`, ...lines, `# score ${report.summary.score}`].join('\n')}\n`;
}
