// The first play of a session, on the reference. Steps run one at a time in the order given, which makes the play
// repeatable. A step that waits for another connection's lock is left pending, and after each later step the server is
// asked whether it still waits. If a replay lets the other of two racing connections win a lock, the loser's further
// steps are put off until it is free, so the play never hangs on an order that held only in the recording.
import { type Session, type SessionEvent, type Step, sqlstateOf } from '../suite/session.ts';
import type { Scratch, Stage } from '../target/stage.ts';
import { UserError } from '../user-error.ts';
import { catalogChecks } from './catalog-checks.ts';
import type { Exchange } from './channel.ts';
import type { Move, Send } from './moves.ts';
import { Player } from './player.ts';
import { type Adapted, type Reach, StepAdapter } from './step-adapter.ts';
import type { Transcript } from './transcript.ts';

/** The reference is trusted to finish, so it gets this many times the candidate's time. */
const PATIENCE = 12;
export const UNDER_WAY_MS = 100;
/** Without a view of its locks, a server that is silent this long is taken to be waiting. */
const BLIND_WAIT_MS = 1000;
const CANCEL_AGAIN_MS = 500;
const MAX_DEFERRED = 10_000;
const MAX_PIPELINED = 1000;

export interface LeadOptions {
  readonly timeoutMs: number;
  readonly reach: Reach;
}

interface Pending {
  readonly step: Step;
  readonly adapted: Adapted;
  readonly exchange: Exchange;
}

interface Lane {
  readonly name: string;
  readonly pending: Pending[];
  pause?: Send['pause'];
  readonly deferred: SessionEvent[];
}

/** A cancel request that arrives before its statement has begun is lost, so it is repeated. */
export async function cancelUntilAnswered(player: Player, connection: string, exchange: Exchange, limitMs: number) {
  for (let waited = 0; waited < limitMs && !exchange.isDone; waited += CANCEL_AGAIN_MS) {
    await player.channel(connection)?.cancel();
    await exchange.wait(CANCEL_AGAIN_MS);
  }
}

/** Plays the session into the transcript, and drops the scratch database. */
export async function lead(
  session: Session,
  stage: Stage,
  scratch: Scratch,
  transcript: Transcript,
  options: LeadOptions,
) {
  const player = new Player(scratch, options.timeoutMs);
  const adapter = new StepAdapter(scratch.surroundings, options.reach);
  const leader = new Leader(player, adapter, (move) => transcript.append(move), options.timeoutMs, PATIENCE);
  try {
    for await (const events of session.events()) {
      if (stage.isClosed) throw new UserError('the run was stopped');
      for (const event of events) await leader.take(event);
    }
    await leader.windUp();
    if (adapter.wantsCatalogChecks) for (const event of catalogChecks()) await leader.take(event);
  } finally {
    await player.close();
    transcript.end({ surplus: player.surplus, probed: new Map() });
    await stage.dropScratch(scratch, adapter.clusterStatements.all);
  }
}

export class Leader {
  readonly #lanes = new Map<string, Lane>();
  readonly #blocked = new Set<Lane>();
  #nextIndex = 0;

  constructor(
    private readonly player: Player,
    private readonly adapter: StepAdapter,
    /** Takes each move, with the step that it sends or answers. */
    private readonly write: (move: Move, step?: Step) => void,
    private readonly timeoutMs: number,
    private readonly patience: number,
  ) {}

  async take(event: SessionEvent): Promise<void> {
    const lane = this.#lanes.get(event.connection) ?? { name: event.connection, pending: [], deferred: [] };
    this.#lanes.set(lane.name, lane);
    if (this.#shouldDefer(lane, event)) lane.deferred.push(event);
    else await this.#perform(lane, event);
    if (this.#blocked.size > 0) await this.#resumeReleased();
    if (lane.deferred.length > MAX_DEFERRED) await this.#waitOutOne();
  }

  /** Closes the idle connections first, since that may release the others. */
  async windUp(): Promise<void> {
    while (this.#lanes.size > 0) {
      const free = [...this.#lanes.values()].find((lane) => !this.#blocked.has(lane));
      if (free) await this.take({ kind: 'disconnect', connection: free.name });
      else await this.#waitOutOne();
    }
  }

  /** A wait that ended well in the recording was ended by a later step, so that step must be allowed to come. */
  #shouldDefer(lane: Lane, event: SessionEvent): boolean {
    if (lane.pause !== 'blocked') return false;
    const recorded = lane.pending.at(-1)?.step.recorded;
    if (recorded) return sqlstateOf(recorded) === undefined;
    return event.kind === 'disconnect';
  }

  async #perform(lane: Lane, event: SessionEvent): Promise<void> {
    const { name: connection, pending, pause } = lane;
    if (event.kind === 'cancel') {
      this.write({ kind: 'cancel', connection });
      if (pending.length > 0) await cancelUntilAnswered(this.player, connection, pending[0].exchange, this.timeoutMs);
      else await this.player.channel(connection)?.cancel();
    }
    if (pause && (pause !== 'pipelined' || event.kind !== 'step')) await this.#collect(lane);
    if (event.kind === 'step') await this.#send(lane, event);
    if (event.kind === 'disconnect') {
      const notifications = await this.player.disconnect(connection);
      this.write({ kind: 'disconnect', connection, notifications });
      this.adapter.forget(connection);
      if (lane.deferred.length === 0) this.#lanes.delete(connection);
    }
  }

  async #send(lane: Lane, step: Step): Promise<void> {
    const adapted = this.adapter.adapt(step, this.#nextIndex++);
    const { send } = adapted;
    if (send.skip !== undefined) {
      await this.#collect(lane);
      this.write(send, step);
      this.write({ kind: 'answer', index: send.index, messages: [], ms: 0 }, step);
      return;
    }
    const exchange = await this.player.start(send, send.messages);
    lane.pending.push({ step, adapted, exchange });
    const isAlone = !step.pace && !this.player.hasSeveralConnections;
    const outcome = isAlone
      ? (await exchange.wait(this.patience * this.timeoutMs))
        ? {}
        : undefined
      : await this.#outcome(lane, step, exchange);
    lane.pause = outcome ? outcome.pause : 'running';
    this.write(lane.pause ? { ...send, pause: lane.pause, mustWait: outcome?.mustWait } : send, step);
    if (lane.pause === 'blocked') this.#blocked.add(lane);
    if (!outcome?.pause) await this.#collect(lane, 0);
  }

  async #outcome(lane: Lane, step: Step, exchange: Exchange): Promise<Pick<Send, 'pause' | 'mustWait'>> {
    const hasCopy = step.messages.some(({ kind }) => kind === 'CopyDone');
    if (step.pace === 'pipelined' && !hasCopy && lane.pending.length < MAX_PIPELINED) return { pause: 'pipelined' };
    const isBackground = step.pace === 'background';
    let progress = await this.player.watch(lane.name, exchange, isBackground ? UNDER_WAY_MS : BLIND_WAIT_MS);
    if (progress === 'running' && !isBackground && this.player.seesLocks) {
      progress = await this.player.watch(lane.name, exchange, this.timeoutMs);
    }
    if (progress === 'answered') return {};
    return progress === 'running' ? { pause: 'running' } : { pause: 'blocked', mustWait: progress === 'blocked' };
  }

  async #collect(lane: Lane, limitMs = this.patience * this.timeoutMs): Promise<void> {
    lane.pause = undefined;
    this.#blocked.delete(lane);
    for (const { step, adapted, exchange } of lane.pending.splice(0)) {
      if (!exchange.isDone) await exchange.wait(limitMs);
      this.write(this.adapter.digest(step, adapted, await this.player.conclude(lane.name, exchange)), step);
    }
  }

  async #resumeReleased(): Promise<void> {
    for (let isMoving = true; isMoving; ) {
      isMoving = false;
      for (const lane of [...this.#blocked]) {
        const last = lane.pending.at(-1);
        if (last && (await this.player.watch(lane.name, last.exchange, this.timeoutMs)) !== 'answered') continue;
        await this.#resume(lane);
        isMoving = true;
      }
    }
  }

  async #resume(lane: Lane): Promise<void> {
    await this.#collect(lane, 0);
    while (lane.deferred.length > 0 && !this.#shouldDefer(lane, lane.deferred[0])) {
      for (const event of lane.deferred.splice(0, 1)) await this.#perform(lane, event);
    }
  }

  /** Only the server can end these waits, by a timeout or by finding a deadlock. */
  async #waitOutOne(): Promise<void> {
    const lanes = [...this.#blocked];
    const isFree = (lane: Lane) => lane.pending.every(({ exchange }) => exchange.isDone);
    const deadline = performance.now() + this.timeoutMs;
    while (!lanes.some(isFree) && performance.now() < deadline) await lanes[0].pending.at(-1)?.exchange.wait(10);
    await this.#resume(lanes.find(isFree) ?? lanes[0]);
    await this.#resumeReleased();
  }
}
