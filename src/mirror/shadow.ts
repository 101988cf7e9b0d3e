// The candidate's half of a mirror. Live traffic is a capture that is still being written, so the candidate plays it
// as a leader would, and each of its answers is judged against the one that the client got.
import type { CaptureEvent } from '../capture/events.ts';
import { Judge, type Judgement } from '../compare/judge.ts';
import { Presumptions } from '../compare/presumed-repeat.ts';
import { SessionContext } from '../compare/session-context.ts';
import { Leader } from '../replay/leader.ts';
import type { Move } from '../replay/moves.ts';
import { Player } from '../replay/player.ts';
import { StepAdapter } from '../replay/step-adapter.ts';
import type { PlayOptions } from '../run/play-session.ts';
import type { SessionEvent, Step } from '../suite/session.ts';
import { StepAssembler } from '../suite/step-assembler.ts';
import type { Scratch, Surroundings } from '../target/stage.ts';

/** How far the candidate may fall behind, in messages. */
const MAX_BACKLOG = 500_000;

function weightOf(event: SessionEvent): number {
  return event.kind === 'step' ? event.messages.length + (event.recorded?.length ?? 0) : 1;
}

export class Shadow {
  /** Steps that the candidate never got, because it was dead or too far behind. */
  dropped = 0;
  readonly #assembler = new StepAssembler();
  readonly #player: Player;
  readonly #leader: Leader;
  readonly #judge: Judge;
  /** A connection that has lost a step is in another state, so it loses the rest too. */
  readonly #abandoned = new Set<string>();
  #backlog = 0;
  #unjudged = 0;
  #work: Promise<void> = Promise.resolve();
  #isStopped = false;

  constructor(
    reference: Surroundings,
    candidate: Scratch,
    options: Omit<PlayOptions, 'reproduce'>,
    private readonly onJudgement: (judgement: Judgement) => void,
  ) {
    this.#player = new Player(candidate, options.timeoutMs);
    const adapter = new StepAdapter(candidate.surroundings, options.reach);
    this.#leader = new Leader(this.#player, adapter, (move, step) => this.#played(move, step), options.timeoutMs, 1);
    this.#judge = new Judge(
      new SessionContext(
        { ...options, presumptions: new Presumptions() },
        reference,
        candidate.surroundings,
        new Map(),
      ),
    );
  }

  /** Returns at once, whatever the candidate is doing. */
  add(traffic: CaptureEvent): void {
    if (traffic.kind !== 'setup') this.#assembler.add(traffic);
    for (const event of this.#assembler.take()) this.#enqueue(event);
  }

  /** Gives the candidate some time to catch up, and counts the rest as dropped. */
  async finish(limitMs: number): Promise<void> {
    for (const event of this.#assembler.take(true)) this.#enqueue(event);
    let timer: NodeJS.Timeout | undefined;
    const impatience = new Promise((resolve) => {
      timer = setTimeout(resolve, limitMs);
    });
    await Promise.race([this.#work.then(() => this.#leader.windUp()), impatience]).finally(() => clearTimeout(timer));
    this.#isStopped = true;
    this.dropped += this.#unjudged;
    await this.#player.close();
  }

  #enqueue(event: SessionEvent): void {
    const isCounted = event.kind === 'step' && !event.login;
    if (this.#backlog > MAX_BACKLOG) this.#abandoned.add(event.connection);
    if (event.kind === 'disconnect') this.#abandoned.delete(event.connection);
    if (this.#abandoned.has(event.connection)) {
      if (isCounted) this.dropped++;
      return;
    }
    this.#backlog += weightOf(event);
    if (isCounted) this.#unjudged++;
    this.#work = this.#work.then(async () => {
      // Whatever goes wrong here, the client must still be served. The step stays unjudged, and so counts as dropped.
      if (!this.#isStopped) await this.#leader.take(event).catch((error) => process.emitWarning(error));
      this.#backlog -= weightOf(event);
    });
  }

  #played(move: Move, step?: Step): void {
    if (this.#isStopped) return;
    if (move.kind === 'send')
      this.#judge.sent(step?.recorded ? move : { ...move, skip: 'the reference had not answered yet' });
    if (move.kind !== 'answer') return;
    if (!step?.login) this.#unjudged--;
    // Notifications that reach an idle client are not part of any recorded step.
    const [expected, actual] = [step?.recorded ?? [], move.messages].map((messages) =>
      messages.filter(({ kind }) => kind !== 'NotificationResponse'),
    );
    const isFatal = expected.at(-1)?.kind === 'ErrorResponse' && move.loss?.kind === 'closed';
    const reference = {
      kind: 'answer',
      index: move.index,
      messages: expected,
      ms: 0,
      loss: isFatal ? move.loss : undefined,
    } as const;
    const judgement = this.#judge.answered({
      reference,
      candidate: { ...move, messages: actual },
      repeats: [],
      repeatDatabases: [],
    });
    if (move.loss?.kind === 'unsent') this.dropped++;
    else this.onJudgement(judgement);
  }
}
