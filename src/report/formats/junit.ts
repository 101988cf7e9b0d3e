import { type Markup, markup } from '../markup.ts';
import type { Report } from '../report-schema.ts';
import { type TestPoint, testGroups } from './test-points.ts';

function totals(points: readonly TestPoint[]): Markup {
  const count = (...outcomes: TestPoint['outcome'][]) =>
    points.filter(({ outcome }) => outcomes.includes(outcome)).length;
  return markup`tests="${points.length}" failures="${count('fail')}" errors="0" skipped="${count('skip', 'known')}"`;
}

function testCase(group: string, { name, outcome, message, details }: TestPoint): Markup {
  const body = {
    pass: undefined,
    fail: markup`<failure message="${message}">${details}</failure>`,
    known: markup`<skipped message="known difference: ${message}"/>`,
    skip: markup`<skipped message="${message}"/>`,
  }[outcome];
  return markup`    <testcase classname="${group}" name="${name}">${body}</testcase>\n`;
}

export function formatJunit(report: Report): string {
  const groups = testGroups(report);
  const suites = groups.map(
    ({ name, points }) =>
      markup`  <testsuite name="${name}" ${totals(points)}>\n${points.map((point) => testCase(name, point))}  </testsuite>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="pgparity" ${totals(groups.flatMap(({ points }) => points))}>
${suites}</testsuites>
`.text;
}
