// Which of a client's messages is the server answering, and when is it done? Counting ReadyForQuery is not enough:
// a Flush gets none, an error in the extended protocol silences everything up to the next Sync, and during COPY the
// server ignores Sync. This follows those rules for one connection, live or in a capture.
import type { BackendMessage, FrontendMessage } from '../wire/messages.ts';

/** A step, as far as this queue is concerned. */
export interface Requester {
  unanswered: number;
}

type RequestKind = 'Query' | 'FunctionCall' | 'Sync' | 'Parse' | 'Bind' | 'Describe' | 'Execute' | 'Close' | 'Unknown';

interface Request<Owner> {
  readonly kind: RequestKind;
  readonly owner: Owner;
  /** How many COPY streams the client had ended before this. */
  readonly copiesEnded: number;
}

const KIND_OF_MALFORMED: Partial<Record<string, RequestKind>> = { Q: 'Query', F: 'FunctionCall', S: 'Sync' };

const COMPLETES: Partial<Record<BackendMessage['kind'], RequestKind>> = {
  ParseComplete: 'Parse',
  BindComplete: 'Bind',
  CloseComplete: 'Close',
  RowDescription: 'Describe',
  NoData: 'Describe',
  CommandComplete: 'Execute',
  EmptyQueryResponse: 'Execute',
  PortalSuspended: 'Execute',
};

function endsInReady(kind: RequestKind): boolean {
  return kind === 'Query' || kind === 'Sync' || kind === 'FunctionCall';
}

export class RequestQueue<Owner extends Requester> {
  #requests: Request<Owner>[] = [];
  #skipsToSync = false;
  #isCopying = false;
  #copiesEnded = 0;
  #queryHasResult = false;

  /** The step that the server's next message belongs to. */
  get current(): Owner | undefined {
    return this.#requests[0]?.owner;
  }

  /** Whether a ReadyForQuery now would leave a request without its answer. */
  get owesAnswer(): boolean {
    const kind = this.#requests[0]?.kind;
    return kind === 'Query' ? !this.#queryHasResult : kind !== undefined && !endsInReady(kind);
  }

  sent(message: FrontendMessage, owner: Owner): void {
    const kind = this.#requestKind(message);
    if (kind === undefined) return;
    if (kind === 'Sync' ? this.#isCopying : this.#skipsToSync && this.#requests.length === 0) return;
    this.#requests.push({ kind, owner, copiesEnded: this.#copiesEnded });
    owner.unanswered++;
  }

  received(message: BackendMessage): void {
    const head = this.#requests[0];
    if (!head || message.kind === 'DataRow') return;
    const completed = COMPLETES[message.kind];
    if (completed === head.kind) this.#finishOne();
    else if (completed === 'Execute') this.#queryHasResult = true;
    else if (message.kind === 'ReadyForQuery') this.#becomeReady();
    else if (message.kind === 'CopyInResponse') this.#startCopy(head);
    else if (message.kind === 'ErrorResponse') this.#fail(head, message.fields.V ?? message.fields.S);
  }

  #requestKind(message: FrontendMessage): RequestKind | undefined {
    switch (message.kind) {
      case 'CopyDone':
      case 'CopyFail':
        this.#copiesEnded++;
        this.#isCopying = false;
        return undefined;
      case 'CopyData':
      case 'Flush':
        return undefined;
      case 'Terminate':
      case 'AuthenticationResponse':
        return 'Unknown';
      case 'Raw':
        return KIND_OF_MALFORMED[String.fromCharCode(message.type)] ?? 'Unknown';
      default:
        return message.kind;
    }
  }

  #finishOne(): RequestKind | undefined {
    const request = this.#requests.shift();
    if (request) request.owner.unanswered--;
    return request?.kind;
  }

  #becomeReady(): void {
    let kind = this.#finishOne();
    while (kind !== undefined && !endsInReady(kind)) kind = this.#finishOne();
    this.#skipsToSync = this.#isCopying = this.#queryHasResult = false;
  }

  #startCopy(head: Request<Owner>): void {
    const isIgnored = ({ kind, copiesEnded }: Request<Owner>) => kind === 'Sync' && copiesEnded === head.copiesEnded;
    for (const request of this.#requests.filter(isIgnored)) request.owner.unanswered--;
    this.#requests = this.#requests.filter((request) => !isIgnored(request));
    this.#isCopying = head.copiesEnded === this.#copiesEnded;
  }

  #fail(head: Request<Owner>, severity: string | undefined): void {
    this.#isCopying = false;
    this.#queryHasResult = head.kind === 'Query';
    // After a fatal error, the answer ends when the connection does.
    if (endsInReady(head.kind) || severity === 'FATAL' || severity === 'PANIC') return;
    this.#skipsToSync = true;
    while (this.#requests.length > 0 && this.#requests[0].kind !== 'Sync') this.#finishOne();
  }
}
