import { setTimeout as sleep } from 'node:timers/promises';
import { quoteName } from '../sql/quote.ts';
import type { Login } from '../suite/session.ts';
import { AdminConnection } from '../target/admin-connection.ts';
import { connectPatiently } from '../target/connect-patiently.ts';
import type { Scratch } from '../target/stage.ts';
import { ConnectError, type Connection } from '../wire/connection.ts';
import type { BackendMessage, FrontendMessage, Pairs } from '../wire/messages.ts';
import { Channel, Exchange } from './channel.ts';
import type { Answer, Loss, Send } from './moves.ts';

const NOTIFICATION_WAIT_MS = 1000;
const FIRST_POLL_MS = 2;
const LONGEST_POLL_MS = 50;
const BLOCKER_QUERIES = [
  (pid: number) => `select pg_blocking_pids(${pid}) || pg_safe_snapshot_blocking_pids(${pid})`,
  (pid: number) => `select pg_blocking_pids(${pid})`,
];

/** `blocked` by an idle connection, or `queued` behind one that is itself at work. */
export type Progress = 'answered' | 'blocked' | 'queued' | 'running';

export function countNotifications(messages: readonly BackendMessage[]): number {
  let count = 0;
  for (const { kind } of messages) if (kind === 'NotificationResponse') count++;
  return count;
}

/** The connections of one play. It carries out moves, and leaves their order to the leader or the follower. */
export class Player {
  readonly surplus = new Map<number, BackendMessage[]>();
  readonly #channels = new Map<string, Channel>();
  readonly #logins = new Map<string, Login>();
  /** Why a connection's last login failed. Trying again for each step would only multiply the wait. */
  readonly #refusals = new Map<string, string>();
  readonly #listeners = new Set<string>();
  #observer: Promise<AdminConnection> | undefined;
  #blockerQueries = BLOCKER_QUERIES;

  constructor(
    private readonly scratch: Scratch,
    private readonly timeoutMs: number,
  ) {}

  get hasSeveralConnections(): boolean {
    return this.#channels.size > 1;
  }

  /** False once the server has shown that it cannot say who waits for whom. */
  get seesLocks(): boolean {
    return this.#blockerQueries.length > 0;
  }

  channel(connection: string): Channel | undefined {
    return this.#channels.get(connection);
  }

  start(
    step: Pick<Send, 'index' | 'connection' | 'login' | 'sql'>,
    messages: readonly FrontendMessage[],
  ): Exchange | Promise<Exchange> {
    const { index, connection, login } = step;
    if (login) return this.#logIn(index, connection, login);
    if (/\blisten\b/i.test(step.sql)) this.#listeners.add(connection);
    return (
      this.#channels.get(connection)?.start(index, messages) ?? this.#reconnectAndStart(index, connection, messages)
    );
  }

  /** Waits until the step is answered, or waits for another connection of this play, or the time is up. */
  async watch(connection: string, exchange: Exchange, limitMs: number): Promise<Progress> {
    const deadline = performance.now() + limitMs;
    for (let pause = FIRST_POLL_MS; !(await exchange.wait(pause)); pause = Math.min(2 * pause, LONGEST_POLL_MS)) {
      const blockers = await this.#blockersOf(connection);
      if (exchange.isDone) break;
      if (blockers.length > 0) return blockers.some((channel) => !channel.isBusy) ? 'blocked' : 'queued';
      if (performance.now() > deadline) return 'running';
    }
    return 'answered';
  }

  /** The answer as it stands. A step that is still running is given up, and its connection with it. */
  async conclude(connection: string, exchange: Exchange): Promise<Answer> {
    const ms = Math.round(performance.now() - exchange.startedAt);
    if (!exchange.isDone)
      await this.abandon(connection, { kind: 'hang', reason: `no answer within ${Math.round(ms / 1000)} s` });
    if (exchange.loss) this.#channels.delete(connection);
    return { kind: 'answer', index: exchange.index, messages: exchange.received, ms, loss: exchange.loss };
  }

  async abandon(connection: string, loss: Loss): Promise<void> {
    const channel = this.#channels.get(connection);
    this.#channels.delete(connection);
    const wasBusy = channel?.isBusy;
    channel?.drop(loss);
    if (wasBusy) await Promise.race([channel.cancel(), sleep(1000, undefined, { ref: false })]);
  }

  /** A server may deliver notifications a little after PostgreSQL would. Takes up to `count` that are on their way. */
  async lateNotifications(connection: string, count: number): Promise<BackendMessage[]> {
    const unasked = this.#channels.get(connection)?.unasked ?? [];
    const deadline = performance.now() + NOTIFICATION_WAIT_MS;
    while (countNotifications(unasked) < count && performance.now() < deadline) await sleep(5);
    return unasked.splice(0);
  }

  /** Resolves to the number of notifications that no step had collected. They count as the last step's. */
  async disconnect(connection: string, expectedNotifications = 0): Promise<number> {
    const channel = this.#channels.get(connection);
    if (!channel) return 0;
    const unseen: BackendMessage[] = [];
    if (this.#listeners.delete(connection) && !channel.isBusy) {
      const flush = channel.start(channel.lastIndex, [{ kind: 'Sync' }]);
      await flush.wait(NOTIFICATION_WAIT_MS);
      unseen.push(...flush.received);
      unseen.push(...(await this.lateNotifications(connection, expectedNotifications - countNotifications(unseen))));
    }
    this.#channels.delete(connection);
    await channel.close();
    const notifications = [...unseen, ...channel.unasked].filter(({ kind }) => kind === 'NotificationResponse');
    for (const message of notifications) this.#addSurplus(channel.lastIndex, message);
    return notifications.length;
  }

  async close(): Promise<void> {
    const closing = [...this.#channels.keys()].map((name) =>
      this.abandon(name, { kind: 'unsent', reason: 'the play ended' }),
    );
    await Promise.all([...closing, this.#observer?.then((admin) => admin.close()).catch(() => {})]);
  }

  readonly #addSurplus = (index: number, message: BackendMessage): void => {
    const messages = this.surplus.get(index) ?? [];
    if (messages.length < 1000) this.surplus.set(index, [...messages, message]);
  };

  async #logIn(index: number, name: string, login: Login): Promise<Exchange> {
    this.#logins.set(name, login);
    this.#refusals.delete(name);
    const exchange = new Exchange(index, []);
    try {
      const { connection, role } = await this.#connect(login);
      const channel = new Channel(connection, index, this.#addSurplus);
      this.#channels.set(name, channel);
      if (role)
        await channel
          .start(index, [{ kind: 'Query', sql: `set session authorization ${quoteName(role)}` }])
          .wait(this.timeoutMs);
      const withoutSecret = (message: BackendMessage) =>
        message.kind === 'BackendKeyData' ? { ...message, secret: Buffer.alloc(4) } : message;
      exchange.received.push(...connection.greeting.map(withoutSecret));
      return exchange.finish();
    } catch (error) {
      if (!(error instanceof ConnectError)) throw error;
      if (error.fields) exchange.received.push({ kind: 'ErrorResponse', fields: error.fields });
      this.#refusals.set(name, error.message);
      return exchange.finish({ kind: /no answer/.test(error.message) ? 'hang' : 'closed', reason: error.message });
    }
  }

  /** A login names a user or a database only if the session made it. We lack such a role's password. */
  async #connect({ parameters, protocolVersion }: Login): Promise<{ connection: Connection; role?: string }> {
    const given = new Map(parameters);
    const own = this.scratch.address;
    const address = {
      ...own,
      database: given.get('database') ?? own.database,
      connectTimeoutSeconds: this.timeoutMs / 1000,
    };
    const options = { parameters: [...this.#unmentionedSettings(parameters), ...parameters], protocolVersion };
    const role = given.get('user');
    if (role === undefined) return { connection: await connectPatiently(address, options) };
    try {
      return { connection: await connectPatiently({ ...address, user: role, password: undefined }, options) };
    } catch (error) {
      if (!(error instanceof ConnectError && /password|pg_hba/i.test(error.message))) throw error;
      return { connection: await connectPatiently(address, options), role };
    }
  }

  #unmentionedSettings(parameters: Pairs): Pairs {
    const mentioned = parameters.map(([name, value]) => (name === 'options' ? value : name).toLowerCase()).join(' ');
    return this.scratch.settings.filter(([name]) => !mentioned.includes(name.toLowerCase()));
  }

  async #reconnectAndStart(index: number, name: string, messages: readonly FrontendMessage[]): Promise<Exchange> {
    if (!this.#refusals.has(name)) await this.#logIn(index, name, this.#logins.get(name) ?? { parameters: [] });
    const exchange = this.#channels.get(name)?.start(index, messages);
    return (
      exchange ??
      new Exchange(index, messages).finish({ kind: 'unsent', reason: this.#refusals.get(name) ?? 'no connection' })
    );
  }

  /** Only the reference needs to answer this. A follower that cannot is given time instead. */
  async #blockersOf(connection: string): Promise<Channel[]> {
    const processId = this.#channels.get(connection)?.processId;
    if (processId === undefined || !this.hasSeveralConnections) return [];
    for (const query of this.#blockerQueries) {
      this.#observer ??= AdminConnection.open(this.scratch.address, this.timeoutMs);
      const rows = await this.#observer.then((admin) => admin.query(query(processId))).catch(() => undefined);
      const blockers: string[] = rows?.[0]?.[0]?.match(/\d+/g) ?? [];
      if (rows) return [...this.#channels.values()].filter((channel) => blockers.includes(String(channel.processId)));
      this.#blockerQueries = this.#blockerQueries.slice(1);
    }
    return [];
  }
}
