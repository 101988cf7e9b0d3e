import { RequestQueue } from '../suite/request-queue.ts';
import { isCopyMessage } from '../suite/session.ts';
import type { Connection } from '../wire/connection.ts';
import type { BackendMessage, FrontendMessage, TransactionStatus } from '../wire/messages.ts';
import { ProtocolError } from '../wire/protocol-error.ts';
import type { Loss } from './moves.ts';

const MAX_ANSWER_MESSAGES = 2_000_000;
const MAX_ANSWER_BYTES = 2 ** 30;
const STRAY_READY_MS = 250;
const CLOSE_MS = 1000;

/** One step in flight, and its answer so far. */
export class Exchange {
  readonly received: BackendMessage[] = [];
  readonly startedAt = performance.now();
  unanswered = 0;
  /** COPY data and what follows it, held until the server asks. */
  unsent: readonly FrontendMessage[] = [];
  loss: Loss | undefined;
  isDone = false;
  #wake: (() => void) | undefined;

  constructor(
    readonly index: number,
    readonly messages: readonly FrontendMessage[],
  ) {}

  finish(loss?: Loss): this {
    this.loss ??= loss;
    this.isDone = true;
    this.#wake?.();
    return this;
  }

  /** Resolves when the answer is whole or the time is up, and says which. */
  wait(ms: number): Promise<boolean> | boolean {
    if (this.isDone) return true;
    return new Promise((resolve) => {
      const timer = setTimeout(() => setImmediate(() => resolve(this.isDone)), ms);
      this.#wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }
}

function comesUnasked({ kind }: BackendMessage): boolean {
  return kind === 'NotificationResponse' || kind === 'NoticeResponse' || kind === 'ParameterStatus';
}

/** The length of the part that may be sent now: all, or what precedes the next stream of COPY data. */
function sendableLength(messages: readonly FrontendMessage[]): number {
  let mayStartCopy = false;
  for (const [index, message] of messages.entries()) {
    if (mayStartCopy && isCopyMessage(message)) return index;
    mayStartCopy ||= /^(Query|Execute|CopyDone|CopyFail)$/.test(message.kind);
  }
  return messages.length;
}

/** A connection that takes steps and sorts the server's messages into their answers, whatever the server does. */
export class Channel {
  status: TransactionStatus = 'I';
  /** Whether the last thing that happened is a ReadyForQuery, with no extended query left open. */
  isAtReady = true;
  /** Arrived between steps. It goes into the next step's answer, which is when a client would see it. */
  readonly unasked: BackendMessage[] = [];
  readonly #requests = new RequestQueue<Exchange>();
  readonly #inFlight: Exchange[] = [];
  #loss: Loss | undefined;
  #strayReady: { readonly message: BackendMessage; readonly timer: NodeJS.Timeout } | undefined;
  #bytesAtStart = 0;
  #onClose: (() => void) | undefined;

  constructor(
    readonly connection: Connection,
    /** The step that was answered last. */
    public lastIndex: number,
    /** Takes what the server sends beyond the end of a step's answer. */
    private readonly onSurplus: (index: number, message: BackendMessage) => void,
  ) {
    connection.listen({ message: (message) => this.#receive(message), close: (cause) => this.#closed(cause) });
  }

  get processId(): number | undefined {
    return this.connection.greeting.find((message) => message.kind === 'BackendKeyData')?.processId;
  }

  get isBusy(): boolean {
    return this.#inFlight.length > 0;
  }

  start(index: number, messages: readonly FrontendMessage[]): Exchange {
    const exchange = new Exchange(index, messages);
    for (const message of this.unasked) exchange.received.push(message);
    this.unasked.length = 0;
    if (this.#loss) return exchange.finish(this.#loss);
    this.#bytesAtStart = this.connection.socket.bytesRead;
    this.isAtReady = false;
    this.#inFlight.push(exchange);
    this.#send(exchange, messages, messages.length > 1 ? sendableLength(messages) : 1);
    this.#finishAnswered();
    return exchange;
  }

  async cancel(): Promise<void> {
    await this.connection.cancel().catch(() => {});
  }

  /** Waits for the server to hang up, by when it has released the connection's locks and temporary tables. */
  async close(): Promise<void> {
    if (this.#loss) return;
    this.connection.send([{ kind: 'Terminate' }]);
    this.connection.socket.end();
    const closing = new Exchange(this.lastIndex, []);
    this.#onClose = () => closing.finish();
    if (!(await closing.wait(CLOSE_MS))) this.drop({ kind: 'closed', reason: 'the connection was closed' });
  }

  drop(loss: Loss): void {
    this.#loss ??= loss;
    this.#deliverStrayReady();
    this.connection.socket.destroy();
    for (const exchange of this.#inFlight.splice(0)) exchange.finish(this.#loss);
    this.#onClose?.();
  }

  #send(exchange: Exchange, messages: readonly FrontendMessage[], length: number): void {
    const now = length === messages.length ? messages : messages.slice(0, length);
    exchange.unsent = messages.slice(length);
    for (const message of now) this.#requests.sent(message, exchange);
    this.connection.send(now);
  }

  #receive(message: BackendMessage): void {
    if (this.#loss) return;
    if (message.kind === 'Raw' || message.kind.startsWith('Authentication')) {
      const type = message.kind === 'Raw' ? JSON.stringify(String.fromCharCode(message.type)) : '"R"';
      this.drop({ kind: 'garbage', reason: `a malformed or misplaced message of type ${type}` });
      return;
    }
    if (this.#strayReady) {
      // The real answer has begun, so the ReadyForQuery before it was one too many for the previous step.
      clearTimeout(this.#strayReady.timer);
      this.onSurplus(this.lastIndex, this.#strayReady.message);
      this.#strayReady = undefined;
    }
    const exchange = this.#requests.current;
    if (!exchange) {
      if (comesUnasked(message) || message.kind === 'ErrorResponse') this.unasked.push(message);
      else this.onSurplus(this.lastIndex, message);
    } else if (message.kind === 'ReadyForQuery' && this.#requests.owesAnswer && exchange.received.every(comesUnasked)) {
      this.#strayReady = { message, timer: setTimeout(() => this.#deliverStrayReady(), STRAY_READY_MS) };
    } else this.#accept(exchange, message);
  }

  #deliverStrayReady(): void {
    const [stray, exchange] = [this.#strayReady, this.#requests.current];
    this.#strayReady = undefined;
    clearTimeout(stray?.timer);
    if (stray && exchange) this.#accept(exchange, stray.message);
  }

  #accept(exchange: Exchange, message: BackendMessage): void {
    const count = exchange.received.push(message);
    if (
      count > MAX_ANSWER_MESSAGES ||
      (count % 64 === 0 && this.connection.socket.bytesRead - this.#bytesAtStart > MAX_ANSWER_BYTES)
    ) {
      exchange.received.length = 0;
      this.drop({ kind: 'garbage', reason: 'an answer of more than 2 million messages or 1 GiB' });
      return;
    }
    if (message.kind === 'DataRow') return;
    if (message.kind === 'ReadyForQuery') this.status = message.status;
    this.#requests.received(message);
    if (message.kind === 'CopyInResponse') this.#feedCopy(exchange);
    this.#finishAnswered();
  }

  #feedCopy(exchange: Exchange): void {
    const { unsent, messages } = exchange;
    if (unsent.length > 0) this.#send(exchange, unsent, sendableLength(unsent));
    else if (!messages.some(isCopyMessage) || messages.some(({ kind }) => kind === 'Query')) {
      const refusal: FrontendMessage[] = [{ kind: 'CopyFail', reason: 'the step has no data' }];
      if (messages.at(-1)?.kind === 'Sync') refusal.push({ kind: 'Sync' });
      this.#send(exchange, refusal, refusal.length);
    }
  }

  #finishAnswered(): void {
    for (let first = this.#inFlight[0]; first?.unanswered === 0; first = this.#inFlight[0]) {
      if (first.unsent.length > 0 && first.received.at(-1)?.kind !== 'ReadyForQuery') {
        // The COPY never began, and the step's Sync stands behind its data.
        const rest = first.unsent.filter((message) => !isCopyMessage(message));
        this.#send(first, rest, rest.length);
        if (first.unanswered > 0) return;
      }
      this.lastIndex = first.index;
      this.#inFlight.shift()?.finish();
      this.isAtReady = !this.isBusy && first.received.at(-1)?.kind === 'ReadyForQuery';
    }
  }

  #closed(cause: Error | undefined): void {
    if (cause instanceof ProtocolError) this.drop({ kind: 'garbage', reason: cause.message });
    else this.drop({ kind: 'closed', reason: 'the server closed the connection' });
  }
}
