// Plays the leader's moves on another server. A step that loses its connection must cost that step alone, yet the
// session's state went with the connection, or with the server. So the play starts over in a new database, without it.
import { sqlstateOf } from '../suite/session.ts';
import type { Scratch, Stage } from '../target/stage.ts';
import { UserError } from '../user-error.ts';
import type { Exchange } from './channel.ts';
import { ClusterStatements } from './cluster-statements.ts';
import { Identities } from './identities.ts';
import { cancelUntilAnswered, UNDER_WAY_MS } from './leader.ts';
import { learnIdentities } from './learn-identities.ts';
import type { Answer, Move, Send } from './moves.ts';
import { countNotifications, Player } from './player.ts';
import { type Probe, runProbe } from './probe.ts';
import { rewriteRequests } from './rewrite-requests.ts';
import { mayWaitForRow, racingSteps } from './row-races.ts';
import { sameMessages } from './same-messages.ts';
import { type Request, type Row, StatementTracker } from './statement-tracker.ts';
import { Transcript } from './transcript.ts';

/** A step may take this many times as long as on the reference, on top of the timeout. */
const SLOWDOWN = 10;
/** The time that a server which does not show its locks gets to reach a wait. */
const REACH_WAIT_MS = 250;
/** A step that another has overtaken gets this long to show that it was only slower. */
const OVERTAKEN_MS = 1000;
const MAX_RESTARTS = 25;
const RESTART_BUDGET_MS = 120_000;
const MAX_HANGS = 10;
const MAX_HANGS_IN_A_ROW = 3;

export interface FollowOptions {
  readonly timeoutMs: number;
  /** By step: questions to ask just before it. */
  readonly probes?: ReadonlyMap<number, readonly Probe[]>;
  /** Makes sure that OIDs differ from the leader's, even on a server that has been started afresh. */
  readonly shiftsOids?: boolean;
}

/** What the attempts at one play have cost so far. */
class Setbacks {
  readonly lost = new Map<number, Answer>();
  /** Known once a race has gone another way than on the leader. */
  heldBack: ReadonlySet<number> | undefined;
  #restarts = 0;
  #hangs = 0;
  #hangsInARow = 0;
  #lastHang = Number.NEGATIVE_INFINITY;
  #firstLossAt: number | undefined;

  get isHopeless(): boolean {
    return this.#hangs >= MAX_HANGS || this.#hangsInARow >= MAX_HANGS_IN_A_ROW;
  }

  /** Returns whether to start over. */
  add(answer: Answer, isLogin: boolean): boolean {
    // A login cannot be left out. It gets one more try, in case the server had died just before.
    const isRetryable = !isLogin || this.#restarts === 0;
    if (!isLogin) this.lost.set(answer.index, answer);
    this.#firstLossAt ??= performance.now();
    if (answer.loss?.kind === 'hang') {
      this.#hangs++;
      this.#hangsInARow = answer.index === this.#lastHang + 1 ? this.#hangsInARow + 1 : 1;
      this.#lastHang = answer.index;
    }
    return (
      isRetryable &&
      !this.isHopeless &&
      this.#restarts++ < MAX_RESTARTS &&
      performance.now() - this.#firstLossAt < RESTART_BUDGET_MS
    );
  }
}

/** A transcript of the answers that are not the same as the leader's, in the order of the leader's. */
export async function follow(leader: Transcript, stage: Stage, options: FollowOptions): Promise<Transcript> {
  const setbacks = new Setbacks();
  for (;;) {
    const scratch = await stage
      .createScratch()
      .catch((error: Error) => (stage.hasWorked && !stage.isClosed ? error : Promise.reject(error)));
    if (scratch instanceof Error) return unplayed(leader, setbacks, scratch.message);
    const follower = new Follower(leader, scratch, setbacks, options);
    const isWhole = await follower.play(stage).finally(() => follower.player.close());
    if (!isWhole || setbacks.lost.size > 0) await stage.revive();
    await stage.dropScratch(scratch, follower.clusterStatements.all);
    if (isWhole) return follower.transcript;
    follower.transcript.dispose();
  }
}

function unsent(index: number, reason: string): Answer {
  return { kind: 'answer', index, messages: [], ms: 0, loss: { kind: 'unsent', reason } };
}

/** The server is gone for good. The step that is known to have ended it takes the blame, or else the first. */
async function unplayed(leader: Transcript, { lost }: Setbacks, reason: string): Promise<Transcript> {
  const transcript = new Transcript(leader.surroundings);
  for await (const moves of leader.batches()) {
    for (const move of moves)
      if (move.kind === 'answer') transcript.append(lost.get(move.index) ?? unsent(move.index, reason));
  }
  transcript.end();
  return transcript;
}

interface InFlight {
  readonly send: Send;
  readonly requests: readonly Request[];
  readonly exchange?: Exchange;
  readonly staleFrom?: number;
  readonly isEarly?: boolean;
  readonly waitsForRow?: boolean;
}

class Follower {
  readonly player: Player;
  readonly transcript: Transcript;
  readonly clusterStatements = new ClusterStatements();
  readonly #statements = new StatementTracker();
  readonly #identities: Identities;
  readonly #inFlight = new Map<number, InFlight>();
  readonly #held = new Map<number, Send>();
  readonly #probed = new Map<string, Row[]>();
  #mustShiftOids: boolean;

  constructor(
    private readonly leader: Transcript,
    scratch: Scratch,
    private readonly setbacks: Setbacks,
    private readonly options: FollowOptions,
  ) {
    this.player = new Player(scratch, options.timeoutMs);
    this.transcript = new Transcript(scratch.surroundings);
    this.#identities = new Identities(scratch.surroundings);
    this.#identities.addName('database', leader.surroundings.database);
    this.#identities.addName('user', leader.surroundings.user);
    this.#mustShiftOids = options.shiftsOids ?? false;
  }

  /** Resolves to false if the play must start over. */
  async play(stage: Stage): Promise<boolean> {
    for await (const moves of this.leader.batches()) {
      if (stage.isClosed) throw new UserError('the run was stopped');
      for (const move of moves) {
        if (move.kind === 'send' && this.setbacks.heldBack?.has(move.index)) this.#held.set(move.index, move);
        else if (move.kind === 'send') await this.#send(move);
        else if (move.kind !== 'answer') await this.#act(move);
        else if (!(await this.#collect(move))) return false;
      }
    }
    this.transcript.end({
      surplus: this.player.surplus,
      probed: this.#probed,
    });
    return true;
  }

  async #send(send: Send): Promise<void> {
    const { index, connection, sentBack, pause } = send;
    const requests = sentBack ? this.#statements.track(connection, index, send.messages) : [];
    if (send.skip !== undefined || this.setbacks.lost.has(index) || this.setbacks.isHopeless) {
      this.#inFlight.set(index, { send, requests });
      return;
    }
    if (this.options.probes) await this.#probe(send);
    this.clusterStatements.sent(send);
    const { messages, staleFrom } = sentBack ? this.#rewrite(requests, send) : { ...send, staleFrom: undefined };
    const exchange = await this.player.start(send, messages);
    if (pause === 'blocked') await this.player.watch(connection, exchange, REACH_WAIT_MS);
    if (pause === 'running') await exchange.wait(UNDER_WAY_MS);
    const isEarly = (send.mustWait && exchange.isDone && sqlstateOf(exchange.received) === undefined) || undefined;
    const waitsForRow = !exchange.isDone && mayWaitForRow(send);
    this.#inFlight.set(index, { send, requests, exchange, staleFrom, isEarly, waitsForRow });
  }

  #rewrite(requests: readonly Request[], { sentBack }: Send) {
    return rewriteRequests(requests, this.#identities, (value) => sentBack?.includes(value) ?? false);
  }

  async #probe(send: Send): Promise<void> {
    const channel = this.player.channel(send.connection);
    if (!channel) return;
    if (this.#mustShiftOids) {
      this.#mustShiftOids = false;
      const sql = `select lo_unlink(lo_create(0)) from generate_series(0, ${Math.floor(Math.random() * 100)})`;
      await channel.start(channel.lastIndex, [{ kind: 'Query', sql }]).wait(this.options.timeoutMs);
    }
    for (const { key, messages } of this.options.probes?.get(send.index) ?? []) {
      const requests = this.#statements.track('probe', send.index, messages);
      const rows = await runProbe(
        channel,
        send.sentBack ? this.#rewrite(requests, send).messages : messages,
        this.options.timeoutMs,
      );
      if (rows) this.#probed.set(key, rows);
    }
  }

  async #act(move: Exclude<Move, Send | Answer>): Promise<void> {
    const { connection } = move;
    if (move.kind === 'disconnect') {
      this.#statements.forget(connection);
      await this.player.disconnect(connection, move.notifications);
      return;
    }
    const exchange = [...this.#inFlight.values()].find(({ send }) => send.connection === connection)?.exchange;
    if (exchange) await cancelUntilAnswered(this.player, connection, exchange, Math.min(this.options.timeoutMs, 2000));
    else await this.player.channel(connection)?.cancel();
  }

  async #collect(expected: Answer): Promise<boolean> {
    const { index } = expected;
    const held = this.#held.get(index);
    if (held && this.#held.delete(index)) await this.#send({ ...held, pause: undefined, mustWait: undefined });
    const step = this.#inFlight.get(index);
    if (!step) throw new Error(`step ${index} was answered but never sent`);
    this.#inFlight.delete(index);
    if (step.waitsForRow && !this.setbacks.heldBack && (await this.#isOvertaken(step))) {
      this.setbacks.heldBack = await racingSteps(this.leader);
      return false;
    }
    const { send, requests, exchange, staleFrom, isEarly } = step;
    const answer = exchange
      ? await this.#await(send.connection, exchange, expected)
      : (this.setbacks.lost.get(index) ?? unsent(index, 'the server kept hanging'));
    this.clusterStatements.answered(send, answer);
    if (send.sentBack) learnIdentities(this.#identities, send, requests, expected.messages, answer.messages);
    const isPlain = staleFrom === undefined && !isEarly && !answer.loss && !expected.loss;
    if (!isPlain || !sameMessages(expected.messages, answer.messages))
      this.transcript.append({ ...answer, staleFrom, isEarly });
    if (expected.loss) await this.player.abandon(send.connection, expected.loss);
    const isNewLoss =
      exchange && answer.loss && answer.loss.kind !== 'unsent' && !(send.login && sqlstateOf(answer.messages));
    if (!isNewLoss || (expected.loss && (expected.loss.kind === 'hang' || answer.loss.kind !== 'hang'))) return true;
    return !this.setbacks.add(answer, send.login !== undefined);
  }

  async #isOvertaken({ exchange }: InFlight): Promise<boolean> {
    const rivals = [...this.#inFlight.values()].filter(({ waitsForRow }) => waitsForRow);
    if (rivals.length === 0 || (await exchange?.wait(OVERTAKEN_MS))) return false;
    return rivals.some((rival) => rival.exchange?.isDone && sqlstateOf(rival.exchange.received) === undefined);
  }

  async #await(connection: string, exchange: Exchange, expected: Answer): Promise<Answer> {
    if (!exchange.isDone && expected.loss?.kind !== 'hang')
      await exchange.wait(this.options.timeoutMs + SLOWDOWN * expected.ms);
    const missing = countNotifications(expected.messages) - countNotifications(exchange.received);
    if (missing > 0 && exchange.isDone)
      exchange.received.push(...(await this.player.lateNotifications(connection, missing)));
    return this.player.conclude(connection, exchange);
  }
}
