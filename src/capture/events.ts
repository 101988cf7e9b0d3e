// A capture is a header and then events, in the one order in which the recorder saw them across all connections.
// That order is the evidence for a replay: a `send` that stands after another connection's `receive` was sent after
// that answer arrived, and a `send` whose answer stands after other connections' traffic was waiting meanwhile.
// Events are not steps. One may hold several pipelined steps, and a long answer or COPY spans many.
import type { BackendMessage, FrontendMessage, Pairs } from '../wire/messages.ts';

export const CAPTURE_FORMAT = 'pgparity-capture';
export const CAPTURE_VERSION = 1;

export interface CaptureHeader {
  /** The client's name, such as `psql`. */
  readonly client?: string;
  /** The `server_version` of the recorded server. */
  readonly server?: string;
  /** An ISO 8601 time. */
  readonly recordedAt?: string;
  /** Whether users' values were replaced, in which case the recorded answers only resemble what a replay gets. */
  readonly redacted?: boolean;
}

interface OnConnection {
  /** Counts from 1, in the order in which logins finished. */
  readonly connection: number;
  /** Milliseconds since the recording began. */
  readonly at: number;
}

/** Plain SQL that prepares the database. All of these come before any other event. */
export interface SetupEvent {
  readonly kind: 'setup';
  readonly sql: string;
}

/** A login that succeeded. Its exchange and the cancel key are never stored. */
export interface OpenEvent extends OnConnection {
  readonly kind: 'open';
  /** The protocol version that the client asked for. */
  readonly version: number;
  /** The Startup parameters, `user` and `database` among them. */
  readonly parameters: Pairs;
  /** The backend's process id, which also appears in notifications and in pg_backend_pid(). */
  readonly processId: number;
  /** The settings, notices and protocol negotiation before the first ReadyForQuery. */
  readonly greeting: readonly BackendMessage[];
}

export interface SendEvent extends OnConnection {
  readonly kind: 'send';
  readonly messages: readonly FrontendMessage[];
}

export interface ReceiveEvent extends OnConnection {
  readonly kind: 'receive';
  readonly messages: readonly BackendMessage[];
}

/** A cancel request that was aimed at this connection. */
export interface CancelEvent extends OnConnection {
  readonly kind: 'cancel';
}

/** Missing for connections that were open when a recorder was killed. */
export interface CloseEvent extends OnConnection {
  readonly kind: 'close';
  readonly by: 'client' | 'server' | 'recorder';
}

export type CaptureEvent = SetupEvent | OpenEvent | SendEvent | ReceiveEvent | CancelEvent | CloseEvent;
