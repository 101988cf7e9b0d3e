// One session from start to verdicts: the reference leads, the candidate follows, and where they differ the reference
// plays again, to show which of its answers were a matter of chance.
import { setTimeout as sleep } from 'node:timers/promises';
import { Doubts } from '../compare/doubts.ts';
import { judgePlays, type Play, probesFor } from '../compare/judge-plays.ts';
import type { CompareOptions } from '../compare/session-context.ts';
import { follow } from '../replay/follower.ts';
import { type LeadOptions, lead } from '../replay/leader.ts';
import { Transcript } from '../replay/transcript.ts';
import type { SessionResult } from '../report/report-schema.ts';
import { SessionTally, type TallyOptions } from '../report/session-tally.ts';
import { loadParser } from '../sql/parse.ts';
import type { Session } from '../suite/session.ts';
import type { Stage } from '../target/stage.ts';

export interface Stages {
  readonly reference: Stage;
  readonly candidate: Stage;
}

export type PlayOptions = LeadOptions & CompareOptions & TallyOptions;

export async function playSession(session: Session, stages: Stages, options: PlayOptions): Promise<SessionResult> {
  await loadParser();
  const { timeoutMs } = options;
  const scratch = await stages.reference.createScratch();
  const reference = new Transcript(scratch.surroundings);
  const transcripts = [reference];
  const followOn = async (stage: Stage, extra = {}) => {
    const transcript = await follow(reference, stage, { timeoutMs, ...extra });
    transcripts.push(transcript);
    return transcript;
  };
  try {
    const leading = lead(session, stages.reference, scratch, reference, options);
    // Two URLs may be one server, where the two plays' roles would collide.
    if (options.reach === 'cluster' && stages.reference.isShared && stages.candidate.isShared) await leading;
    const following = followOn(stages.candidate);
    await Promise.allSettled([leading, following]);
    const [, candidate] = await Promise.all([leading, following]);
    const repeat = async (doubted: ReadonlySet<number>) =>
      followOn(stages.reference, {
        probes: await probesFor(reference, (index) => doubted.has(index)),
        shiftsOids: true,
      });
    return await judgeWithRepeats(session, reference, candidate, repeat, options);
  } finally {
    for (const transcript of transcripts) transcript.dispose();
  }
}

/** `repeat` plays the reference again, with probes for the doubted steps. */
export async function judgeWithRepeats(
  session: Session,
  reference: Play,
  candidate: Play,
  repeat: (doubted: ReadonlySet<number>) => Promise<Play | undefined>,
  options: CompareOptions & TallyOptions,
): Promise<SessionResult> {
  const repeats: Play[] = [];
  let firstRepeatAt = 0;
  for (;;) {
    const tally = new SessionTally(session, options);
    const doubts = new Doubts();
    await judgePlays({ reference, candidate, repeats }, options, (judgement) => doubts.add(tally.add(judgement)));
    const pauseMs = doubts.pauseBeforeRepeat(repeats.length, Date.now() - firstRepeatAt);
    if (pauseMs) await sleep(pauseMs);
    const play = pauseMs !== undefined && (await repeat(repeats.length === 0 ? doubts.steps : new Set()));
    if (!play) return tally.result();
    if (repeats.push(play) === 1) firstRepeatAt = Date.now();
  }
}
