// Captures, suites and scripts all become sessions, so there is one replayer and one comparison.
import type { BackendMessage, FrontendMessage, Pairs } from '../wire/messages.ts';

export const LAYERS = ['grammar', 'protocol', 'catalog', 'sql', 'errors'] as const;
export type Layer = (typeof LAYERS)[number];

/** What a case says the candidate must answer, in place of the reference's answer. */
export interface Expectation {
  readonly error?: string;
  readonly columns?: readonly string[];
  readonly rows?: readonly (readonly (string | null)[])[];
  readonly tag?: string;
  /** Regular expressions that the rows' text must match, and must not. */
  readonly matches?: readonly string[];
  readonly lacks?: readonly string[];
}

export interface Login {
  readonly parameters: Pairs;
  readonly protocolVersion?: number;
}

/** What a client sends before it waits: a login, one Query, or extended messages up to Sync or Flush. */
export interface Step {
  readonly kind: 'step';
  readonly connection: string;
  /** A set-up step is counted only if it differs. Checks are counted apart from the session's own steps. */
  readonly role: 'step' | 'setup' | 'check';
  readonly login?: Login;
  /** COPY data follows the statement that reads it. */
  readonly messages: readonly FrontendMessage[];
  /** Shown in place of the SQL. */
  readonly label?: string;
  readonly line?: number;
  readonly layer?: Layer;
  /** Why the step is not sent. */
  readonly skip?: string;
  readonly expect?: Expectation;
  /** The answer that the client got, from which it took the identities in its later steps. */
  readonly recorded?: readonly BackendMessage[];
  /** The session goes on without the answer: at once on this connection, or on others once the step is under way. */
  readonly pace?: 'pipelined' | 'background';
}

export interface ConnectionEvent {
  readonly kind: 'cancel' | 'await' | 'disconnect';
  readonly connection: string;
}

export type SessionEvent = Step | ConnectionEvent;

/** A stream, a batch at a time, which spares an `await` for each event. */
export type EventBatches = AsyncIterable<readonly SessionEvent[]> | Iterable<readonly SessionEvent[]>;

export interface Session {
  /** The same wherever the project is checked out: the file's path in it, and for a suite the case's name. */
  readonly id: string;
  readonly file: string;
  readonly tags: readonly string[];
  readonly client: string;
  /** Each call starts from the beginning. */
  events(): EventBatches;
}

export function loginCheck(connection: string, login: Login = { parameters: [] }): Step {
  return { kind: 'step', connection, role: 'check', login, messages: [] };
}

export function isCopyMessage({ kind }: FrontendMessage): boolean {
  return kind === 'CopyData' || kind === 'CopyDone' || kind === 'CopyFail';
}

/** The SQLSTATE of the error among the messages, if there is one. */
export function sqlstateOf(messages: readonly BackendMessage[]): string | undefined {
  for (const message of messages) if (message.kind === 'ErrorResponse') return message.fields.C ?? '';
  return undefined;
}

/** A user may name a client with or without its version, in any case: `psql` means `psql 15.18` too. */
export function isClientNamed(client: string, name: string): boolean {
  return [client, client.replace(/ \d[\w.-]*$/, '')].some((form) => form.toLowerCase() === name.toLowerCase());
}
