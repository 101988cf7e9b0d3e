// Cuts recorded traffic into steps. Steps keep the order in which they were sent, but one is handed out only when
// its answer is whole, since the answer tells how to replay it: whether it was cancelled, and which identities it held.
import type { CaptureEvent, OpenEvent, SetupEvent } from '../capture/events.ts';
import type { BackendMessage, FrontendMessage } from '../wire/messages.ts';
import { RequestQueue } from './request-queue.ts';
import { isCopyMessage, loginCheck, type SessionEvent, type Step, sqlstateOf } from './session.ts';

/** A step that stays unanswered while this many others pass is handed out without its answer. */
const MAX_HELD_EVENTS = 10_000;
const CANCELLED = '57014';
const TERMINATED = '57P01';

interface Draft {
  readonly kind: 'draft';
  readonly connection: string;
  readonly messages: FrontendMessage[];
  readonly recorded: BackendMessage[];
  unanswered: number;
  /** The client has yet to send the message that ends the step. */
  isOpen: boolean;
  isHandedOut: boolean;
  pace?: Step['pace'];
  skip?: string;
}

interface CancelAttempt {
  readonly kind: 'cancel-attempt';
  readonly draft: Draft;
}

interface Lane {
  readonly name: string;
  readonly requests: RequestQueue<Draft>;
  last?: Draft;
}

function endsStep(message: FrontendMessage, draft: Draft): boolean {
  const { kind } = message;
  if (kind === 'CopyDone' || kind === 'CopyFail') return draft.messages.some((each) => each.kind === 'Query');
  return kind === 'Query' || kind === 'Sync' || kind === 'Flush' || kind === 'FunctionCall' || kind === 'Raw';
}

function isWhole(draft: Draft): boolean {
  return !draft.isOpen && draft.unanswered === 0;
}

function loginOf({ connection, parameters, version, greeting, processId }: OpenEvent): Step {
  const key = { kind: 'BackendKeyData', processId, secret: Buffer.alloc(0) } as const;
  return { ...loginCheck(String(connection), { parameters, protocolVersion: version }), recorded: [...greeting, key] };
}

export class StepAssembler {
  #held: (SessionEvent | Draft | CancelAttempt)[] = [];
  readonly #lanes = new Map<number, Lane>();

  add(event: Exclude<CaptureEvent, SetupEvent>): void {
    if (event.kind === 'open') {
      this.#lanes.set(event.connection, { name: String(event.connection), requests: new RequestQueue() });
      this.#held.push(loginOf(event));
      return;
    }
    const lane = this.#lanes.get(event.connection);
    if (!lane) return;
    if (event.kind === 'send') for (const message of event.messages) this.#sent(lane, message);
    else if (event.kind === 'receive') for (const message of event.messages) this.#received(lane, message);
    else if (event.kind === 'close') this.#closed(event.connection, lane, event.by === 'server');
    else if (lane.requests.current) this.#held.push({ kind: 'cancel-attempt', draft: lane.requests.current });
  }

  /** The events that are ready. At the end of the traffic that is all of them, less steps that were cut short. */
  take(isEnd = false): SessionEvent[] {
    const events: SessionEvent[] = [];
    let taken = 0;
    for (const item of this.#held) {
      if (item.kind === 'cancel-attempt') {
        // A cancel request that came too late did nothing, and a replay could not repeat that.
        const { recorded, connection } = item.draft;
        if (sqlstateOf(recorded) === CANCELLED) events.push({ kind: 'cancel', connection });
      } else if (item.kind !== 'draft') events.push(item);
      else if (isWhole(item)) events.push(handOut(item));
      else if (!isEnd) {
        if (item.isOpen || this.#held.length - taken < MAX_HELD_EVENTS) break;
        events.push({ ...handOut(item), recorded: undefined, pace: 'background' });
      }
      taken++;
    }
    this.#held = this.#held.slice(taken);
    return events;
  }

  #sent(lane: Lane, message: FrontendMessage): void {
    if (message.kind === 'Terminate' || message.kind === 'AuthenticationResponse') return;
    const { last } = lane;
    const continues = last && !last.isHandedOut && (last.isOpen || isCopyMessage(message));
    // Outside COPY, a server ignores COPY messages, and a Flush alone asks for nothing new.
    if (!continues && (isCopyMessage(message) || message.kind === 'Flush')) return;
    const draft = continues ? last : this.#startDraft(lane);
    draft.messages.push(message);
    draft.isOpen = !endsStep(message, draft);
    lane.requests.sent(message, draft);
  }

  #startDraft(lane: Lane): Draft {
    const { last, name: connection } = lane;
    if (last && last.unanswered > 0 && this.#held.at(-1) === last) last.pace = 'pipelined';
    lane.last = {
      kind: 'draft',
      connection,
      messages: [],
      recorded: [],
      unanswered: 0,
      isOpen: true,
      isHandedOut: false,
    };
    this.#held.push(lane.last);
    return lane.last;
  }

  #received(lane: Lane, message: BackendMessage): void {
    const draft = lane.requests.current;
    if (!draft) return;
    draft.recorded.push(message);
    lane.requests.received(message);
    if (message.kind === 'CopyInResponse' && draft === lane.last && !endsWithCopy(draft)) draft.isOpen = true;
    if (message.kind === 'ErrorResponse' && draft === lane.last && this.#held.at(-1) !== draft) {
      // It failed while others went on, as on a timeout or a deadlock. What came after must not overtake the failure.
      if (message.fields.C === CANCELLED || message.fields.C === TERMINATED) draft.pace = 'background';
      this.#held.push({ kind: 'await', connection: lane.name });
    }
  }

  #closed(connection: number, lane: Lane, byServer: boolean): void {
    for (const item of this.#held) {
      if (item.kind !== 'draft' || item.connection !== lane.name || isWhole(item)) continue;
      const wasRefused = byServer && sqlstateOf(item.recorded) !== undefined;
      if (!wasRefused) item.skip = 'the recorded connection ended before the answer';
      item.isOpen = false;
      item.unanswered = 0;
    }
    this.#lanes.delete(connection);
    this.#held.push({ kind: 'disconnect', connection: lane.name });
  }
}

/** Whether the client sent its COPY data without waiting to be asked, so that each CopyInResponse has its stream. */
function endsWithCopy({ messages, recorded }: Draft): boolean {
  const streams = messages.filter(({ kind }) => kind === 'CopyDone' || kind === 'CopyFail').length;
  return streams >= recorded.filter(({ kind }) => kind === 'CopyInResponse').length;
}

function handOut(draft: Draft): Step {
  draft.isHandedOut = true;
  const { connection, messages, recorded, pace, skip } = draft;
  return { kind: 'step', connection, role: 'step', messages, recorded, pace, skip };
}
