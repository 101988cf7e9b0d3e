// A session is played first on the reference, which leads: it finds out which steps wait for which, and writes down
// every move in the order made. The candidate, and any repeat on the reference, then follow those moves exactly.
import type { Step } from '../suite/session.ts';
import type { Surroundings } from '../target/stage.ts';
import type { BackendMessage, WireValue } from '../wire/messages.ts';

/** Why an answer is not whole. `unsent` is the consequence of an earlier loss. */
export interface Loss {
  readonly kind: 'hang' | 'closed' | 'garbage' | 'unsent';
  readonly reason: string;
}

/** A step as the leader sent it, with its own identities in place of the recorded ones. */
export interface Send extends Omit<Step, 'kind' | 'recorded' | 'pace'> {
  readonly kind: 'send';
  readonly index: number;
  /** The statements that the step runs, also when it only binds or executes them. */
  readonly sql: string;
  /** Why the next move is not this step's answer. */
  readonly pause?: 'pipelined' | 'blocked' | 'running';
  /** It waited for a connection that was idle, so no correct server can answer it before the next move. */
  readonly mustWait?: boolean;
  /** Present in a recorded session: the keys and timestamps in this step that came from earlier answers. */
  readonly sentBack?: readonly string[];
  readonly reachesCluster?: boolean;
}

export interface Answer {
  readonly kind: 'answer';
  readonly index: number;
  readonly messages: readonly BackendMessage[];
  readonly ms: number;
  readonly loss?: Loss;
  /** From the leader: why agreeing with this answer would prove nothing. */
  readonly vacuous?: string;
  /** From a follower: it answered a step that must wait. */
  readonly isEarly?: boolean;
  /** From a follower: the step holds an OID that this earlier step should have told it. */
  readonly staleFrom?: number;
}

export type Move =
  | Send
  | Answer
  | { readonly kind: 'cancel'; readonly connection: string }
  | { readonly kind: 'disconnect'; readonly connection: string; readonly notifications: number };

/** What is known of a play only at its end. */
export interface Epilogue {
  readonly surroundings: Surroundings;
  /** By step: messages that came after its answer was whole. */
  readonly surplus: ReadonlyMap<number, readonly BackendMessage[]>;
  /** By the probe's key: its rows. */
  readonly probed: ReadonlyMap<string, readonly (readonly WireValue[])[]>;
}
