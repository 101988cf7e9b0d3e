/** A client from its login to its goodbye: one task that reads messages and answers them in order. */
import { randomBytes } from 'node:crypto';
import { loadParser, SqlTooComplexError } from '../../../sql/index.ts';
import { writeBackend } from '../../../wire/backend.ts';
import type { Frame } from '../../../wire/frame-reader.ts';
import { decodeFrontendStrictly } from '../../../wire/frontend.ts';
import { type BackendMessage, type FrontendMessage, type NoticeFields, PROTOCOL_3_2 } from '../../../wire/messages.ts';
import { PgError } from '../../errors.ts';
import type { Notice } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { clockTimestamp } from '../../types/datetime/clock.ts';
import { admit } from '../admission.ts';
import type { Cluster } from '../cluster.ts';
import { Driver, UNTIL_WOKEN } from '../driver.ts';
import { type Client, type Endpoint, ServerSession } from '../session.ts';
import { REPORTED_SETTINGS } from '../settings/definitions.ts';
import { ClientLink } from './client-link.ts';
import { ClientText } from './client-text.ts';
import { ClientCopyChannel, LostSynchronization } from './copy-channel.ts';
import { errorFields, noticeFields, toPgError } from './error-response.ts';
import type { Exchange } from './exchange.ts';
import { ExtendedQuery } from './extended-query.ts';
import { runFunctionCall } from './function-call.ts';
import type { Login } from './login.ts';
import { ResultWriter } from './result-writer.ts';
import { runSimpleQuery } from './simple-query.ts';
import { StatementCache } from './statement-cache.ts';

const TYPE_BYTES = (letters: string) =>
  Array.from({ length: 256 }, (_, byte) => letters.includes(String.fromCharCode(byte)));
const EXTENDED_MESSAGES = TYPE_BYTES('PBDECH');
const KNOWN_MESSAGES = TYPE_BYTES('PBDECHQSFXdcf');
const NOT_SKIPPED = TYPE_BYTES('SX');
const OUTSIDE_STATEMENTS = TYPE_BYTES('Sdcf');
const ANSWERED_WITH_READY = TYPE_BYTES('QSF');

const endpoint = (address: string | undefined, port: number | undefined): Endpoint | undefined =>
  address === undefined || port === undefined ? undefined : { address, port };

export class Connection implements Client, Exchange {
  readonly session: ServerSession;
  readonly link: ClientLink;
  readonly text = new ClientText();
  readonly results: ResultWriter;
  readonly cache: StatementCache;
  readonly copy: ClientCopyChannel;
  readonly cancelKey: Buffer;
  readonly remote: Endpoint | undefined;
  readonly local: Endpoint | undefined;
  readonly isEncrypted: boolean;
  readonly usedPassword: boolean;
  private readonly driver = new Driver((error) => this.crash(error));
  private readonly extended = new ExtendedQuery(this);
  /** After an error in an extended query. */
  private skipsToSync = false;
  private isEnding = false;
  private onClosed = () => {};
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly reported = new Map<string, string>();
  private reportedChangeCount = -1;

  constructor(
    cluster: Cluster,
    private readonly login: Login,
    maxMessageBytes: number,
  ) {
    const { socket } = login;
    this.remote = endpoint(socket.remoteAddress, socket.remotePort);
    this.local = endpoint(socket.localAddress, socket.localPort);
    this.isEncrypted = login.isEncrypted;
    this.usedPassword = login.usedPassword;
    this.cancelKey = randomBytes(login.version >= PROTOCOL_3_2 ? 32 : 4);
    this.session = new ServerSession(cluster, login.database, login.role, this, this.driver);
    this.link = new ClientLink(socket, this.driver, login.unread, maxMessageBytes, () => this.terminate());
    socket.once('end', () => this.abandonStatement());
    this.results = new ResultWriter(this.session, this.link.writer, this.text);
    this.cache = new StatementCache(this.session);
    this.copy = new ClientCopyChannel(this.link, this.text);
  }

  /** Resolves when the session has ended and freed all that it held. */
  run(): Promise<void> {
    return new Promise((resolve) => {
      this.onClosed = resolve;
      this.driver.start(this.serve());
    });
  }

  notice(message: string, fields: Notice): void {
    // Notices cannot wait for a slow client, so one that has stopped reading loses them.
    if (this.isEnding || this.link.isFarBehind) return;
    this.send({ kind: 'NoticeResponse', fields: this.encoded(noticeFields(message, fields, this.session.queryText)) });
    this.link.flush();
  }

  offerNotifications(): void {
    if (this.session.isActive || this.session.control.status !== 'I' || this.link.isFarBehind) return;
    this.writeNotifications();
    this.link.flush();
  }

  useEncoding(name: string): void {
    this.text.use(name);
  }

  /** Without a reason, the client has left. */
  terminate(reason?: PgError): void {
    if (this.isEnding) return;
    this.isEnding = true;
    this.driver.replace(this.end(reason));
  }

  private *serve(): Task<void> {
    const { link, session } = this;
    try {
      yield* admit(session, this.login);
      this.reportSettings();
      this.send({ kind: 'BackendKeyData', processId: session.processId, secret: this.cancelKey });
      this.becomeReady();
      while (!this.isEnding) {
        const mustPause =
          link.shouldFlush || link.isBehind || (link.hasInput && !this.driver.inStatement && session.shouldYield());
        const frame = mustPause ? undefined : link.nextFrame();
        if (frame) {
          if (this.isSkipped(frame)) continue;
          try {
            const task = this.receive(frame);
            if (task) yield* task;
            if (ANSWERED_WITH_READY[frame.type]) this.becomeReady();
          } catch (error) {
            yield* this.recover(frame, error);
          }
          continue;
        }
        // Between messages there is nothing to cancel or to time out.
        this.driver.endStatement();
        if (mustPause) yield* link.drain();
        else link.expectInput();
        yield mustPause ? undefined : UNTIL_WOKEN;
      }
    } catch (error) {
      this.terminate(toPgError(error));
    }
    for (;;) yield UNTIL_WOKEN;
  }

  private isSkipped(frame: Frame): boolean {
    if (!KNOWN_MESSAGES[frame.type])
      throw new PgError('protocol_violation', `invalid frontend message type ${frame.type}`);
    return this.skipsToSync && !NOT_SKIPPED[frame.type];
  }

  private receive(frame: Frame): Task<void> | undefined {
    const message = decodeFrontendStrictly(frame);
    if (!this.driver.inStatement && !OUTSIDE_STATEMENTS[frame.type]) this.becomeActive();
    return this.handle(message);
  }

  private *recover(frame: Frame, error: unknown): Task<void> {
    this.fail(toPgError(error));
    if (error instanceof LostSynchronization) {
      throw new PgError('protocol_violation', 'terminating connection because protocol synchronization was lost');
    }
    if (error instanceof SqlTooComplexError) yield loadParser();
    if (EXTENDED_MESSAGES[frame.type]) this.skipsToSync = true;
    else this.becomeReady();
  }

  private handle(message: FrontendMessage): Task<void> | undefined {
    switch (message.kind) {
      case 'Query':
        this.extended.forgetUnnamed();
        return runSimpleQuery(this, this.text.fromWire(message.sql));
      case 'Parse':
        return this.extended.parse(message);
      case 'Bind':
        return this.extended.bind(message);
      case 'Describe':
        return this.extended.describe(message);
      case 'Execute':
        return this.extended.execute(message);
      case 'Sync':
        this.skipsToSync = false;
        return this.session.control.closeImplicit();
      case 'FunctionCall':
        return runFunctionCall(this, message);
      case 'Close':
        this.extended.close(message);
        return undefined;
      case 'Flush':
        this.link.flush();
        return undefined;
      case 'Terminate':
        this.terminate();
        return undefined;
      // A client goes on sending the data of a COPY that has failed.
      default:
        return undefined;
    }
  }

  private fail(error: PgError): void {
    const { session, link } = this;
    link.writer.abandon();
    this.send({ kind: 'ErrorResponse', fields: this.encoded(errorFields('ERROR', error, session.queryText)) });
    link.flush();
    this.driver.endStatement();
    session.control.fail();
    session.currentUser = session.outerUser;
  }

  /** As in PostgreSQL, a statement outlives its client unless the setting says otherwise. */
  private abandonStatement(): void {
    const interval = this.session.settings.number('client_connection_check_interval');
    if (interval > 0) setTimeout(() => this.terminate(), interval).unref();
  }

  private becomeActive(): void {
    this.session.isActive = true;
    this.session.statementStart = clockTimestamp();
    if (this.idleTimer) clearTimeout(this.idleTimer);
  }

  private becomeReady(): void {
    const { session, link } = this;
    const { status } = session.control;
    this.driver.endStatement();
    session.isActive = false;
    if (status === 'I' && session.notifications.inbox.length > 0) this.writeNotifications();
    if (session.settings.changeCount !== this.reportedChangeCount) this.reportSettings();
    link.writer.begin('Z').byte(status.charCodeAt(0)).end();
    link.flush();
    session.idleSince = clockTimestamp();
    session.releaseSnapshots();
    const timeout = status === 'I' ? session.timeouts.idle_session : session.timeouts.idle_in_transaction_session;
    if (timeout <= 0) return;
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => this.terminate(idleTimedOut(status !== 'I')), timeout);
  }

  private reportSettings(): void {
    const { settings } = this.session;
    this.reportedChangeCount = settings.changeCount;
    for (const name of REPORTED_SETTINGS) {
      const value = settings.get(name);
      if (this.reported.get(name) === value) continue;
      this.reported.set(name, value);
      this.send({ kind: 'ParameterStatus', name, value: this.text.toWireOrReplace(value) });
    }
  }

  private writeNotifications(): void {
    for (const { processId, channel, payload } of this.session.notifications.inbox.splice(0)) {
      const { text } = this;
      this.send({
        kind: 'NotificationResponse',
        processId,
        channel: text.toWireOrReplace(channel),
        payload: text.toWireOrReplace(payload),
      });
    }
  }

  private *end(reason: PgError | undefined): Task<void> {
    clearTimeout(this.idleTimer);
    this.link.writer.abandon();
    if (reason) this.send({ kind: 'ErrorResponse', fields: this.encoded(errorFields('FATAL', reason)) });
    this.link.flush();
    yield* this.session.close();
    this.link.close();
    this.onClosed();
  }

  /** Cleaning up after a session has failed, as when the disk is full. All that it held has been freed. */
  private crash(error: unknown): void {
    if (!(error instanceof PgError)) console.error('pgparity: internal error while closing a connection:', error);
    this.link.socket.destroy();
    this.onClosed();
  }

  private send(message: BackendMessage): void {
    writeBackend(this.link.writer, message);
  }

  private encoded(fields: NoticeFields): NoticeFields {
    const clean = (value = '') => this.text.toWireOrReplace(value.replaceAll('\0', '\\0'));
    return Object.fromEntries(Object.entries(fields).map(([code, value]) => [code, clean(value)]));
  }
}

function idleTimedOut(inTransaction: boolean): PgError {
  return inTransaction
    ? new PgError('idle_in_transaction_session_timeout', 'terminating connection due to idle-in-transaction timeout')
    : new PgError('idle_session_timeout', 'terminating connection due to idle-session timeout');
}
