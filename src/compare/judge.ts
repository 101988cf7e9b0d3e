import { BoundedMap } from '../bounded-map.ts';
import type { Answer, Send } from '../replay/moves.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { sameMessages } from '../replay/same-messages.ts';
import type { Request } from '../replay/statement-tracker.ts';
import { type Layer, sqlstateOf } from '../suite/session.ts';
import type { NoticeFields } from '../wire/messages.ts';
import { Blame } from './blame.ts';
import { type Answers, compareAnswers } from './compare-answers.ts';
import { compareExpectation } from './compare-expectation.ts';
import type { Difference, Finding } from './difference.ts';
import { NAMES_A_QUERY, QueryIndex } from './query-index.ts';
import type { SessionContext } from './session-context.ts';
import { StepIds } from './step-ids.ts';

export const VERDICTS = ['match', 'differ', 'blocked', 'unstable', 'skipped'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Judgement {
  readonly send: Send;
  readonly id: string;
  readonly verdict: Verdict;
  readonly layer: Layer;
  readonly difference?: Difference;
  /** The id of the step that this one fails because of. */
  readonly blockedBy?: string;
  /** Why it is unstable or skipped. */
  readonly reason?: string;
  readonly referenceError?: NoticeFields;
  readonly notes: readonly string[];
  readonly excuses: readonly string[];
}

type Ruling = Pick<Judgement, 'verdict' | 'difference' | 'blockedBy' | 'reason'>;

const MATCH: Ruling = { verdict: 'match' };
const NONE: readonly string[] = [];
const MAX_NOTES = 5;

const OF_THE_PROTOCOL = new Set([
  'ParameterStatus',
  'NotificationResponse',
  'PortalSuspended',
  'CopyInResponse',
  'CopyOutResponse',
  'EmptyQueryResponse',
]);

/** The layer that a step tests. It does not depend on the candidate, so that scores by layer can be compared. */
function layerOf(send: Send, { messages }: Answer): Layer {
  if (send.login) return 'protocol';
  if (send.layer) return send.layer;
  const sqlstate = sqlstateOf(messages);
  if (sqlstate !== undefined) return sqlstate === '42601' ? 'grammar' : 'errors';
  if (readsCatalog(send.sql)) return 'catalog';
  const runsSql = send.messages.some(({ kind }) => kind === 'Query' || kind === 'Execute');
  return runsSql && !messages.some(({ kind }) => OF_THE_PROTOCOL.has(kind)) ? 'sql' : 'protocol';
}

/** Gives the verdicts of one session, a step at a time. It does no I/O. */
export class Judge {
  readonly #queries = new QueryIndex();
  readonly #blame = new Blame();
  readonly #ids = new StepIds();
  readonly #sent = new Map<number, { send: Send; requests: Request[]; id: string }>();
  /** By connection: the settings as the candidate last reported them. */
  readonly #reported = new BoundedMap<string, Map<string, string>>(4000);
  /** By step: the id to blame for it. */
  readonly #failures = new Map<number, string>();

  constructor(private readonly context: SessionContext) {}

  sent(send: Send): void {
    this.context.note(send);
    this.#sent.set(send.index, { send, requests: this.#queries.track(send), id: this.#ids.next(send) });
  }

  answered(given: Answers): Judgement {
    const { context } = this;
    const { reference } = given;
    const step = this.#sent.get(reference.index);
    if (!step) throw new Error(`step ${reference.index} was answered but never sent`);
    this.#sent.delete(reference.index);
    const { send, requests, id } = step;
    const candidate = this.#withoutOldNews(send, given);
    const answers = candidate === given.candidate ? given : { ...given, candidate };
    const ruling =
      send.skip === undefined
        ? this.#rule(send, answers, this.#find(send, requests, answers))
        : { verdict: 'skipped' as const, reason: send.skip };
    const root = ruling.verdict === 'differ' ? id : ruling.blockedBy;
    if (root !== undefined) this.#failures.set(send.index, root);
    if (send.skip === undefined) this.#blame.note(send, send.expect && !root ? candidate : reference, candidate, root);
    const notes = context.notes.length > 0 ? context.notes.splice(0).slice(0, MAX_NOTES) : NONE;
    const excuses = context.excuses.size > 0 && ruling.verdict === 'match' ? [...context.excuses] : NONE;
    if (context.excuses.size > 0) context.excuses.clear();
    const layer = layerOf(send, reference);
    const referenceError = reference.messages.find((message) => message.kind === 'ErrorResponse')?.fields;
    return {
      send,
      id,
      layer,
      referenceError,
      notes,
      excuses,
      verdict: ruling.verdict,
      difference: ruling.difference,
      blockedBy: ruling.blockedBy,
      reason: ruling.reason,
    };
  }

  /** A server may report a setting again although it has not changed, as PostgreSQL itself once did. */
  #withoutOldNews({ connection, login }: Send, { reference, candidate }: Answers): Answer {
    if (!candidate.messages.some(({ kind }) => kind === 'ParameterStatus')) return candidate;
    const reported = (!login && this.#reported.get(connection)) || new Map<string, string>();
    this.#reported.set(connection, reported);
    const messages = candidate.messages.filter((message) => {
      if (message.kind !== 'ParameterStatus') return true;
      const isNews = reported.get(message.name) !== message.value;
      reported.set(message.name, message.value);
      return isNews || reference.messages.some((other) => other.kind === message.kind && other.name === message.name);
    });
    return { ...candidate, messages };
  }

  #find(send: Send, requests: readonly Request[], answers: Answers): Finding | undefined {
    const { reference, candidate, repeats } = answers;
    if (send.expect)
      return compareExpectation(
        send.expect,
        candidate,
        this.#queries.queries(send, requests, candidate.messages).at(-1),
      );
    const isSame = ({ messages, loss, isEarly }: Answer) =>
      !loss && !isEarly && sameMessages(reference.messages, messages);
    const isPlainMatch = !reference.loss && isSame(candidate) && repeats.every(isSame);
    const mayBeBatch =
      this.context.probed.size > 0 &&
      send.messages.some((message) => message.kind === 'Execute' && message.maxRows > 0);
    if (isPlainMatch && !mayBeBatch && !NAMES_A_QUERY.test(send.sql)) {
      this.#queries.pass(requests, reference.messages);
      return undefined;
    }
    return compareAnswers(send, answers, this.#queries.queries(send, requests, reference.messages), this.context);
  }

  #rule(send: Send, { reference, candidate }: Answers, finding: Finding | undefined): Ruling {
    if (finding?.kind === 'unstable') return { verdict: 'unstable', reason: finding.reason };
    const staleRoot = candidate.staleFrom === undefined ? undefined : this.#failures.get(candidate.staleFrom);
    if (staleRoot !== undefined) return { verdict: 'blocked', blockedBy: staleRoot, difference: finding };
    if (!finding) {
      if (candidate.staleFrom !== undefined)
        return { verdict: 'skipped', reason: 'it names an OID that the candidate never gave' };
      return reference.vacuous ? { verdict: 'unstable', reason: reference.vacuous } : MATCH;
    }
    const blockedBy = this.#blame.rootOf(send, finding, candidate);
    if (blockedBy !== undefined) return { verdict: 'blocked', blockedBy, difference: finding };
    if (send.role === 'check' && !send.login && !candidate.loss && sqlstateOf(candidate.messages) !== undefined) {
      return { verdict: 'skipped', reason: `the candidate cannot describe its catalog: ${finding.cause}` };
    }
    return { verdict: 'differ', difference: finding };
  }
}
