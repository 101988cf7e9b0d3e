import type { SessionResult, StepResult } from '../report/report-schema.ts';
import { keywordKind } from '../sql/parse.ts';
import type { Session, SessionEvent, Step } from '../suite/session.ts';
import { UserError } from '../user-error.ts';
import { shrink } from './shrink.ts';

export interface Minimal {
  readonly session: Session;
  readonly events: readonly SessionEvent[];
  /** The difference, as the minimal session shows it. */
  readonly step: StepResult;
  readonly stepsBefore: number;
}

export function isOwnStep(event: SessionEvent): event is Step {
  return event.kind === 'step' && event.role !== 'check';
}

/** The kept steps, with the logins and other events of the connections that they use. */
function eventsAround(all: readonly SessionEvent[], kept: readonly Step[]): SessionEvent[] {
  const steps = new Set(kept);
  const connections = new Set(kept.map(({ connection }) => connection));
  const last = all.findLastIndex((event) => isOwnStep(event) && steps.has(event));
  const isKept = (event: SessionEvent, index: number) =>
    isOwnStep(event)
      ? steps.has(event)
      : connections.has(event.connection) && (index < last || event.kind === 'cancel');
  return all.filter(isKept);
}

/** The step of a result that shows the same difference. A replay's OIDs in its SQL and values may vary. */
function sameDifference({ steps }: SessionResult, goal: StepResult): StepResult | undefined {
  const stem = (id: string) => id.replace(/-\d+$/, '');
  return steps.find(
    ({ id, verdict, difference }) =>
      verdict === 'differ' &&
      stem(id) === stem(goal.id) &&
      difference?.kind === goal.difference?.kind &&
      difference?.cause === goal.difference?.cause,
  );
}

function namesIn(sql: string): string[] {
  return (sql.toLowerCase().match(/[\p{L}_][\p{L}\d_]*/gu) ?? []).filter((word) => keywordKind(word) === 'none');
}

/** A guess that saves most of the trials when it is right: the steps that share a name with the differing one. */
function likelySteps(steps: readonly Step[], goal: StepResult): Step[] {
  const names = new Set(namesIn(goal.sql));
  const isRelated = (sql: string) => sql === goal.sql || namesIn(sql).some((name) => names.has(name));
  return steps.filter(({ messages }) => messages.some((message) => 'sql' in message && isRelated(message.sql)));
}

async function minimizeSession(
  session: Session,
  goal: StepResult,
  play: (session: Session) => Promise<SessionResult>,
  onProgress: (steps: number) => void,
): Promise<Minimal> {
  const all: SessionEvent[] = [];
  for await (const events of session.events()) for (const event of events) all.push(event);
  const own = all.filter(isOwnStep).filter(({ skip }) => skip === undefined);
  let step = goal;
  const stillDiffers = async (trial: readonly Step[]) => {
    const found =
      trial.length > 0 && sameDifference(await play({ ...session, events: () => [eventsAround(all, trial)] }), goal);
    if (!found) return false;
    step = found;
    onProgress(trial.length);
    return true;
  };
  const likely = likelySteps(own, goal);
  const kept = await shrink(likely.length < own.length && (await stillDiffers(likely)) ? likely : own, stillDiffers);
  return { session, events: eventsAround(all, kept), step, stepsBefore: own.length };
}

/** Shrinks the first session that has a difference, or the one that has the step with the given id. */
export async function minimize(
  sessions: readonly Session[],
  play: (session: Session) => Promise<SessionResult>,
  stepId: string | undefined,
  onProgress: (steps: number) => void,
): Promise<Minimal> {
  for (const session of sessions) {
    const { steps } = await play(session);
    const goal = steps.find(({ id, verdict }) => verdict === 'differ' && (stepId === undefined || id === stepId));
    if (goal) return minimizeSession(session, goal, play, onProgress);
  }
  throw new UserError(
    stepId === undefined ? 'nothing differs, so there is nothing to minimize' : `no step with the id ${stepId} differs`,
  );
}
