// One session from start to verdicts: the reference leads, the candidate follows, and where they differ the reference
// plays again, to show which of its answers were a matter of chance.
import type { Judgement } from '../compare/judge.ts';
import { judgePlays, type Play, probesFor } from '../compare/judge-plays.ts';
import { type CompareOptions, RANDOM } from '../compare/session-context.ts';
import { follow } from '../replay/follower.ts';
import { type LeadOptions, lead } from '../replay/leader.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { Transcript } from '../replay/transcript.ts';
import type { SessionResult } from '../report/report-schema.ts';
import { SessionTally, type TallyOptions } from '../report/session-tally.ts';
import { loadParser } from '../sql/parse.ts';
import type { Session } from '../suite/session.ts';
import type { Stage } from '../target/stage.ts';

/** A coin can fall the same way twice, so a difference that may be random gets more repeats, within these bounds. */
const MAX_REPEATS = 12;
const REPEAT_BUDGET_MS = 5000;
const RANDOM_KEYS = /gen_random|uuid_generate|uuidv[47]/i;
/** No further play of the reference could change these. */
const BEYOND_DOUBT = /^(not-parsed|unsupported|hang|crash)$/;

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

export async function judgeWithRepeats(
  session: Session,
  reference: Play,
  candidate: Play,
  repeat: (doubted: ReadonlySet<number>) => Promise<Play | undefined>,
  options: CompareOptions & TallyOptions,
): Promise<SessionResult> {
  const repeats: Play[] = [];
  let deadline = Number.POSITIVE_INFINITY;
  for (;;) {
    const tally = new SessionTally(session, options);
    const doubts = new Doubts();
    await judgePlays({ reference, candidate, repeats }, options, (judgement) => doubts.add(tally.add(judgement)));
    const wantsRepeat =
      repeats.length === 0
        ? doubts.steps.size > 0
        : doubts.mayBeChance && repeats.length < MAX_REPEATS && Date.now() < deadline;
    const play = wantsRepeat && (await repeat(repeats.length === 0 ? doubts.steps : new Set()));
    if (!play) return tally.result();
    if (repeats.push(play) === 1) deadline = Date.now() + REPEAT_BUDGET_MS;
  }
}

/** The differences that may yet turn out to be noise. */
class Doubts {
  readonly steps = new Set<number>();
  mayBeChance = false;
  #usesRandom = false;
  #isSeeded = false;
  #usesRandomKeys = false;

  add({ send, difference }: Judgement): void {
    this.#usesRandom ||= RANDOM.test(send.sql);
    this.#isSeeded ||= send.sql.includes('setseed');
    this.#usesRandomKeys ||= RANDOM_KEYS.test(send.sql);
    if (!difference || send.expect || BEYOND_DOUBT.test(difference.kind)) return;
    this.steps.add(send.index);
    const isOtherRows = difference.kind === 'rows';
    const byNumbers =
      !this.#isSeeded && (isOtherRows ? this.#usesRandom : RANDOM.test(send.sql) && difference.kind.endsWith('error'));
    // A few random keys can fall into the same order twice.
    const byKeys =
      this.#usesRandomKeys &&
      isOtherRows &&
      /order\s+by/i.test(send.sql) &&
      !readsCatalog(send.sql) &&
      !/^(fewer|more)/.test(difference.cause);
    this.mayBeChance ||= byNumbers || byKeys;
  }
}
