// The phrases that the terminal and the report files share.
import type { Cell } from '../replay/cell-text.ts';
import type { Counts, Report, SessionResult, StepResult } from './report-schema.ts';

export type Difference = NonNullable<StepResult['difference']>;

/** Users' text must not move the cursor or set colours. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function rowLine(row: readonly Cell[]): string {
  return row.map((cell) => (cell === null ? '∅' : printable(cell).replaceAll('\n', '\\n'))).join(' | ');
}

export function countsLine(counts: Counts): string {
  const { match, differ, blocked, unstable, skipped } = counts;
  return Object.entries({ match, differ, blocked, unstable, skipped })
    .map(([verdict, count]) => `${count} ${verdict}`)
    .join(', ');
}

export function place(session: Pick<SessionResult, 'id'>, { line }: StepResult): string {
  return line === undefined ? session.id : `${session.id} (line ${line})`;
}

export function headline({ kind, cause, detail }: Difference): string {
  return `${kind}: ${cause}${detail ? ` (${detail})` : ''}`;
}

/** The two sides as the lines of a unified diff, without colour. */
export function diffLines({ columns, expected, actual }: Difference): string[] {
  return [
    ...(columns ? [`  ${rowLine(columns)}`] : []),
    ...expected.map((row) => `- ${rowLine(row)}`),
    ...actual.map((row) => `+ ${rowLine(row)}`),
  ];
}

export function serverName({ name, version }: Report['candidate']): string {
  return version ? `${name} (${version.split(' ')[0]})` : name;
}
