// A report as tests, for TAP and JUnit. A session's matching steps are one test, and every other step is its own.
import { shorten } from '../../compare/difference.ts';
import type { Report, SessionResult, StepResult } from '../report-schema.ts';
import { isFailure } from '../score.ts';
import { diffLines, headline } from '../wording.ts';

export interface TestPoint {
  readonly name: string;
  /** A `known` failure is in the baseline. */
  readonly outcome: 'pass' | 'fail' | 'known' | 'skip';
  readonly message?: string;
  readonly details?: string;
}

export interface TestGroup {
  readonly name: string;
  readonly points: readonly TestPoint[];
}

function stepPoint(session: SessionResult, step: StepResult): TestPoint {
  const name = `${step.id} ${shorten(step.sql.replace(/\s+/g, ' '), 100)}`;
  if (!isFailure(step)) return { name, outcome: 'skip', message: `${step.verdict}: ${step.reason}` };
  const message =
    step.verdict === 'differ' && step.difference ? headline(step.difference) : `blocked by ${step.blockedBy}`;
  const details = [step.sql, ...(step.difference ? diffLines(step.difference) : []), session.reproduce].join('\n');
  return { name, outcome: step.known ? 'known' : 'fail', message, details };
}

export function testGroups({ sessions, gate }: Report): TestGroup[] {
  const groups = sessions.map((session): TestGroup => {
    const { match } = session.counts;
    const matching: TestPoint[] = match > 0 ? [{ name: `steps that match: ${match}`, outcome: 'pass' }] : [];
    const others = session.steps.filter(({ verdict }) => verdict !== 'match');
    return { name: session.id, points: [...matching, ...others.map((step) => stepPoint(session, step))] };
  });
  if (gate.holds || groups.some(({ points }) => points.some(({ outcome }) => outcome === 'fail'))) return groups;
  return [
    ...groups,
    {
      name: 'gate',
      points: [
        { name: 'the gate holds', outcome: 'fail', message: gate.failures[0], details: gate.failures.join('\n') },
      ],
    },
  ];
}
