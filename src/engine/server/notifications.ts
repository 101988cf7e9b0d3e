import { PgError } from '../errors.ts';
import { MAXIMUM_NAME_LENGTH } from '../schema/names.ts';
import type { ServerSession } from './session.ts';

export interface Notification {
  readonly processId: number;
  readonly channel: string;
  readonly payload: string;
}

const MAX_PAYLOAD_BYTES = 7999;
/** A listener that sits in a transaction, or does not read, may fall this far behind. */
const MAX_UNDELIVERED = 100_000;

/** LISTEN and NOTIFY for one session. Both take effect at commit, and a client hears only between transactions. */
export class Notifications {
  readonly channels = new Set<string>();
  /** Waiting for the client to be idle. */
  readonly inbox: Notification[] = [];
  /** By channel and payload, since a transaction's duplicates are sent once. */
  private readonly committed = new Map<string, Notification>();

  constructor(private readonly session: ServerSession) {}

  listen(channel: string): void {
    this.session.transaction.afterCommit(() => this.channels.add(channel));
  }

  /** All channels, if none is given. */
  unlisten(channel?: string): void {
    this.session.transaction.afterCommit(() =>
      channel === undefined ? this.channels.clear() : this.channels.delete(channel),
    );
  }

  notify(channel: string, payload = ''): void {
    const refuse = (message: string) => new PgError('invalid_parameter_value', message);
    if (channel === '') throw refuse('channel name cannot be empty');
    if (Buffer.byteLength(channel) > MAXIMUM_NAME_LENGTH) throw refuse('channel name too long');
    if (Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES) throw refuse('payload string too long');
    if (this.listeners(channel).some(({ notifications }) => notifications.inbox.length >= MAX_UNDELIVERED)) {
      throw new PgError('program_limit_exceeded', 'too many notifications in the NOTIFY queue');
    }
    const notification = { processId: this.session.processId, channel, payload };
    this.session.transaction.afterCommit(() => this.committed.set(`${channel}\0${payload}`, notification));
  }

  /** How far, from 0 to 1, the slowest listener is toward its limit. */
  queueUsage(): number {
    const sessions = [...this.session.server.sessions.values()];
    return Math.max(...sessions.map(({ notifications }) => notifications.inbox.length)) / MAX_UNDELIVERED;
  }

  sendCommitted(): void {
    if (this.committed.size === 0) return;
    const reached = new Set<ServerSession>();
    for (const notification of this.committed.values()) {
      for (const listener of this.listeners(notification.channel)) {
        listener.notifications.inbox.push(notification);
        reached.add(listener);
      }
    }
    this.committed.clear();
    for (const listener of reached) listener.client.offerNotifications();
  }

  private listeners(channel: string): ServerSession[] {
    const { server, database } = this.session;
    const sessions = [...server.sessions.values()];
    return sessions.filter((other) => other.database === database && other.notifications.channels.has(channel));
  }
}
