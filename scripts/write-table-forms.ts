// Usage: npm run table-forms
// Writes docs/engine/table-forms.md from the marked groups of steps in the conformance suites for tables.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';

const SUITES = ['alter-table.yaml', 'create-table.yaml'];
export const PAGE = new URL('../docs/engine/table-forms.md', import.meta.url);

export interface Group {
  readonly kind: string;
  readonly title: string;
  readonly suite: string;
  readonly caseName: string;
  readonly sql: string;
}

export function readGroups(): Group[] {
  return SUITES.flatMap((suite) => {
    const text = readFileSync(new URL(`../conformance/sql/${suite}`, import.meta.url), 'utf8');
    const cases: { name: string; steps: unknown }[] = parse(text).cases;
    return cases.flatMap(({ name: caseName, steps }) => {
      const sections = typeof steps === 'string' ? steps.split(/^(?=-- (?:form|example): )/m) : [];
      return sections.flatMap((section) => {
        const [, kind, title, sql] = /^-- (form|example): (.*)\n([\s\S]*)/.exec(section) ?? [];
        return kind ? { kind, title, suite, caseName, sql } : [];
      });
    });
  });
}

function tableOf(groups: readonly Group[], heading: string, label: (title: string) => string): string {
  const rows = groups.map(
    ({ title, suite, caseName }) => `| ${label(title)} | [${caseName}](../../conformance/sql/${suite}) |`,
  );
  return [`| ${heading} | Case |`, '| --- | --- |', ...rows].join('\n');
}

export function pageText(): string {
  const groups = readGroups();
  const ofKind = (kind: string) => groups.filter((group) => group.kind === kind);
  return `# The forms of ALTER TABLE

Each row is a group of conformance steps that uses the form, checks its effect and is compared with PostgreSQL 18.
\`npm run table-forms\` writes this page from the suites. [Definitions](definitions.md) lists the differences.

## Syntax

${tableOf(ofKind('form'), 'Form', (title) => `\`${title.replaceAll('|', '\\|')}\``)}

## Tasks

${tableOf(ofKind('example'), 'Task', (title) => title)}
`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, pageText());
