// One failed CREATE TABLE can fail a hundred later steps. They all cost the score the same, but only the first is
// worth reading. This follows what a differing step left in another state, and lays later failures at its door.
import type { Answer, Send } from '../replay/moves.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { sqlstateOf } from '../suite/session.ts';
import type { BackendMessage, NoticeFields } from '../wire/messages.ts';
import type { Difference } from './difference.ts';
import { ObjectLinks } from './object-links.ts';
import { DEPTHS, type Depth, type WrittenName, wordsOf, writtenNames } from './written-names.ts';

interface Taint {
  readonly root: string;
  readonly depth: Depth;
}

interface ConnectionState {
  /** The step since which the two sides' transaction status differs. */
  divergedAt?: string;
  /** The SQL of the open transaction's steps, which is lost if only the reference commits. */
  transaction: string[];
  /** The taints made inside it, which a rollback on both sides takes away. */
  provisional: string[];
  /** The step that left a setting different which shapes answers. */
  settingAt?: string;
}

const MAX_TRANSACTION_STEPS = 1000;
const SHAPES_ANSWERS =
  /\b(search_path|datestyle|time\s?zone|intervalstyle|extra_float_digits|bytea_output|role|authorization|client_min_messages|row_security|constraints)\b/i;
/** Errors that say an object is missing or already there, and errors that its rows or its definition can cause. */
const ABOUT_EXISTENCE = /^(42P01|42883|42704|3F000|26000|34000|42P07|42710|42723|42P06|42P05|42P03)$/;
const ABOUT_CONTENT = /^(23|2B|21|44|P0|42703|42701|42501|42P10|42830)/;
const COPIES_ROWS = /^\s*(insert|update|merge|create\s+(\w+\s+)?table)\b.*\b(select|from|using)\b/is;
/** No earlier step can cause these. */
const OWN_FAULT = /^(not-parsed|unsupported|hang|crash|wording)$/;

function statusOf({ messages }: Answer): string | undefined {
  const last = messages.at(-1);
  return last?.kind === 'ReadyForQuery' ? last.status : undefined;
}

function tagsOf({ messages }: Answer): string {
  return messages
    .flatMap((message) =>
      message.kind === 'CommandComplete' && !/^(SELECT|FETCH)/.test(message.tag) ? [message.tag] : [],
    )
    .join();
}

export class Blame {
  readonly #taints = new Map<string, Taint>();
  readonly #connections = new Map<string, ConnectionState>();
  /** psql asks about an object by its OID, which an earlier row set beside its name. */
  readonly #namesByOid = new Map<string, string[]>();
  readonly #links = new ObjectLinks();
  #lastLoss: string | undefined;

  /** The earlier step that this difference follows from. */
  rootOf(send: Send, difference: Difference, candidate: Answer): string | undefined {
    if (candidate.loss?.kind === 'unsent') return this.#lastLoss;
    const { divergedAt, settingAt } = this.#connections.get(send.connection) ?? {};
    const error = candidate.messages.find((message) => message.kind === 'ErrorResponse')?.fields;
    if (error?.C === '25P02') return divergedAt;
    if (OWN_FAULT.test(difference.kind)) return undefined;
    if (divergedAt !== undefined) return divergedAt;
    if (error && (difference.kind === 'unexpected-error' || difference.kind === 'wrong-sqlstate')) {
      const { C: sqlstate = '', M: message = '' } = error;
      if (ABOUT_EXISTENCE.test(sqlstate) && /["(]/.test(message)) return this.#rootOfNamed(error, settingAt);
      if (!ABOUT_EXISTENCE.test(sqlstate) && !ABOUT_CONTENT.test(sqlstate)) return undefined;
    }
    return this.#rootOfMentioned(send, difference) ?? settingAt;
  }

  /** Call for every step. `root` is the step to blame if this one differs: itself, or what blocked it. */
  note(send: Send, reference: Answer, candidate: Answer, root: string | undefined): void {
    if (send.login) this.#connections.delete(send.connection);
    const state = this.#connections.get(send.connection) ?? { transaction: [], provisional: [] };
    this.#connections.set(send.connection, state);
    if (sqlstateOf(reference.messages) === undefined) this.#links.note(send.sql);
    if (root !== undefined) this.#noteDifference(send, reference, candidate, root, state);
    else if (this.#taints.size > 0 || state.settingAt !== undefined) this.#noteAgreement(send, reference, state);
    const status = statusOf(reference);
    if (status === undefined) return;
    // A step that lost its connection is left out of the next attempt, so the status is as it was before it.
    const isDiverged = candidate.loss
      ? status === 'E' || /^\s*(begin|start)/i.test(send.sql)
      : status !== statusOf(candidate);
    state.divergedAt = isDiverged ? (state.divergedAt ?? root) : undefined;
    if (status !== 'I') {
      if (state.transaction.length < MAX_TRANSACTION_STEPS) state.transaction.push(send.sql);
    } else if (state.transaction.length > 0) {
      if (tagsOf(reference) === 'ROLLBACK') for (const name of state.provisional) this.#taints.delete(name);
      [state.transaction, state.provisional] = [[], []];
    }
  }

  /** The error says which object is missing or in the way, so only that one counts. */
  #rootOfNamed({ C: sqlstate = '', M: message = '' }: NoticeFields, settingAt: string | undefined): string | undefined {
    // Constraints and indexes come and go with their table's definition.
    const isOfTable = /^(42704|42710|42P07)$/.test(sqlstate);
    const root = this.#find(wordsOf(message), isOfTable ? ['exists', 'definition'] : ['exists']);
    return root ?? (sqlstate === '42P01' ? settingAt : undefined);
  }

  #rootOfMentioned({ sql, role }: Send, { expected, actual }: Difference): string | undefined {
    const inSql = role === 'check' ? [] : wordsOf(sql).flatMap((word) => this.#namesByOid.get(word) ?? word);
    if (!readsCatalog(sql)) return this.#find(this.#links.readThrough(inSql), ['exists', 'definition', 'rows']);
    return this.#find([...inSql, ...wordsOf([expected[0], actual[0]].join())], ['exists', 'definition', 'catalog']);
  }

  #find(words: readonly string[], depths: readonly Depth[]): string | undefined {
    const taints = words.flatMap((word) => this.#taints.get(word) ?? []);
    return depths.map((depth) => taints.find((taint) => taint.depth === depth)).find(Boolean)?.root;
  }

  #noteDifference(send: Send, reference: Answer, candidate: Answer, root: string, state: ConnectionState): void {
    if (candidate.loss) this.#lastLoss = root;
    const failed = (answer: Answer) => answer.loss !== undefined || sqlstateOf(answer.messages) !== undefined;
    if (failed(reference) === failed(candidate) && tagsOf(reference) === tagsOf(candidate)) return;
    if (/^\s*(re)?set\b|set_config/i.test(send.sql) && SHAPES_ANSWERS.test(send.sql)) state.settingAt = root;
    const lost = tagsOf(reference) === 'COMMIT' ? state.transaction : [];
    for (const { name, depth } of [...lost, send.sql].flatMap((sql) => this.#written(sql))) {
      const earlier = this.#taints.get(name);
      if (earlier && DEPTHS.indexOf(earlier.depth) <= DEPTHS.indexOf(depth)) continue;
      this.#taints.set(name, { root, depth });
      if (!earlier && statusOf(reference) !== 'I') state.provisional.push(name);
    }
    for (const message of send.messages) {
      if (message.kind === 'Parse' && message.statement)
        this.#taints.set(message.statement.toLowerCase(), { root, depth: 'exists' });
    }
  }

  #written(sql: string): WrittenName[] {
    const indirect = this.#links.writtenThrough(sql).map((name) => ({ name, depth: 'rows' as const }));
    return [...writtenNames(sql), ...indirect];
  }

  #noteAgreement({ sql }: Send, reference: Answer, state: ConnectionState): void {
    if (sqlstateOf(reference.messages) !== undefined) return;
    if (/^\s*(re)?set\b/i.test(sql) && SHAPES_ANSWERS.test(sql)) state.settingAt = undefined;
    if (/^\s*(create|drop)\b/i.test(sql)) {
      for (const { name, depth } of writtenNames(sql)) if (depth === 'exists') this.#taints.delete(name);
    } else if (reference.messages.length <= 6 && readsCatalog(sql))
      for (const message of reference.messages) this.#noteOids(message);
    if (COPIES_ROWS.test(sql)) this.#spread(sql);
  }

  /** Rows that were computed from a tainted table are tainted too, though their count was right. */
  #spread(sql: string): void {
    const root = this.#find(this.#links.readThrough(wordsOf(sql)), ['rows']);
    if (root === undefined) return;
    for (const { name } of writtenNames(sql))
      if (!this.#taints.has(name)) this.#taints.set(name, { root, depth: 'rows' });
  }

  #noteOids(message: BackendMessage): void {
    const [oid, ...others] =
      message.kind === 'DataRow' ? message.values.map((value) => String(value).toLowerCase()) : [];
    if (/^\d{5,}$/.test(oid ?? '') && this.#namesByOid.size < 10_000) this.#namesByOid.set(oid, others);
  }
}
