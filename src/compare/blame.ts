// One failed CREATE TABLE can fail a hundred later steps. They all cost the score the same, but only the first is
// worth reading. This follows what a differing step left in another state, and lays later failures at its door.
import type { Answer, Send } from '../replay/moves.ts';
import { parseLeniently, readsCatalog } from '../replay/parse-leniently.ts';
import { findNodes } from '../sql/walk.ts';
import { sqlstateOf } from '../suite/session.ts';
import type { BackendMessage } from '../wire/messages.ts';
import type { Difference } from './difference.ts';

/** What may differ about an object: whether it exists, its definition, only its rows, or only its catalog entries. */
type Depth = 'exists' | 'definition' | 'rows' | 'catalog';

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
  settingAt?: string;
}

const MAX_TRANSACTION_STEPS = 1000;
const NAME_FIELDS =
  /^(relation|relations|view|sequence|typevar|domainname|typeName|funcname|defnames|idxname|objects|object|name|newname|portalname|schemaname|role|roles|into|intoClause|table|trigname|extname|servername|dbname)$/;
const SHAPES_ANSWERS =
  /\b(search_path|datestyle|time\s?zone|intervalstyle|extra_float_digits|bytea_output|role|authorization|client_min_messages|row_security|constraints)\b/i;
const ABOUT_EXISTENCE = /^(42P01|42883|42704|3F000|26000|34000|42P07|42710|42723|42P06|42P05|42P03)$/;
const ABOUT_CONTENT = /^(23|2B|21|44|P0|42703|42701|42501|42P10|42830)/;
const OWN_FAULT = /^(not-parsed|unsupported|hang|crash|wording)$/;

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\d_$]+/gu) ?? [];
}

function namesIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  const json = JSON.stringify(value) ?? '';
  const names = [...json.matchAll(/"(?:relname|rolename|sval)":"((?:\\.|[^"\\])*)"/g)].map(([, name]) => name);
  return names.filter((name) => name !== 'pg_catalog' && name !== 'public');
}

/** The objects that the SQL creates, changes or drops. */
function writtenNames(sql: string): [string, Depth][] {
  return parseLeniently(sql).flatMap(({ node, text }) => {
    const [[type, body]] = Object.entries<object>(node);
    if (/^(Variable|Explain|Vacuum|Fetch|Lock|Execute|Transaction)/.test(type)) return [];
    const writers = [
      ...findNodes(node, 'InsertStmt'),
      ...findNodes(node, 'UpdateStmt'),
      ...findNodes(node, 'DeleteStmt'),
    ];
    const inBody =
      type === 'DoStmt'
        ? [...text.matchAll(/\b(?:table|into|update|view|type|function)\s+(\w+)/gi)].map(([, name]) => name)
        : [];
    const changed = [
      ...writers.flatMap(({ relation }) => namesIn(relation)),
      ...inBody,
      ...namesIn('inhRelations' in body ? body.inhRelations : []),
    ];
    const makes =
      /^(Create(?!Trig|Policy|Stats)|View|Define|Composite|Drop|Rename|Prepare|Declare|Select|AlterObjectSchema)/.test(
        type,
      );
    const onlyDescribes =
      /^(Comment|CreateStats|Cluster|Reindex|AlterOwner)/.test(type) || (type === 'IndexStmt' && !('unique' in body));
    const fields = Object.entries(body).filter(
      ([key]) => NAME_FIELDS.test(key) && (key !== 'typeName' || !('domainname' in body)),
    );
    const depthOf = (key: string): Depth =>
      makes || key === 'idxname' || key === 'trigname'
        ? 'exists'
        : onlyDescribes
          ? 'catalog'
          : /^(Insert|Update|Delete|Merge|Copy|Truncate|Refresh)/.test(type)
            ? 'rows'
            : 'definition';
    const own = fields.flatMap(([key, value]) =>
      namesIn(
        JSON.parse(JSON.stringify(value, (field, inner) => (/^obj(func)?args$/.test(field) ? undefined : inner))),
      ).map((name): [string, Depth] => [name, depthOf(key)]),
    );
    return [...changed.map((name): [string, Depth] => [name, 'rows']), ...own];
  });
}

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
  #lastLoss: string | undefined;

  /** The earlier step that this difference follows from. */
  rootOf(send: Send, difference: Difference, candidate: Answer): string | undefined {
    if (candidate.loss?.kind === 'unsent') return this.#lastLoss;
    const state = this.#connections.get(send.connection);
    const error = candidate.messages.find((message) => message.kind === 'ErrorResponse')?.fields;
    if (state?.divergedAt !== undefined && (error?.C === '25P02' || !OWN_FAULT.test(difference.kind)))
      return state.divergedAt;
    if (OWN_FAULT.test(difference.kind)) return undefined;
    const isOwnError = error !== undefined && /^(unexpected-error|wrong-sqlstate)$/.test(difference.kind);
    if (isOwnError && ABOUT_EXISTENCE.test(error.C ?? '')) {
      const root =
        this.#find(wordsOf(error.M ?? ''), ['exists']) ??
        (/^(42704|42710|42P07)$/.test(error.C ?? '') ? this.#find(wordsOf(error.M ?? ''), ['definition']) : undefined);
      if (root !== undefined || /["(]/.test(error.M ?? ''))
        return root ?? (error.C === '42P01' ? state?.settingAt : undefined);
    }
    if (isOwnError && !ABOUT_CONTENT.test(error.C ?? '') && !ABOUT_EXISTENCE.test(error.C ?? '')) return undefined;
    const depths: Depth[] = readsCatalog(send.sql)
      ? ['exists', 'definition', 'catalog']
      : ['exists', 'definition', 'rows'];
    const rows = depths.includes('catalog') ? wordsOf([difference.expected[0], difference.actual[0]].join()) : [];
    const words =
      send.role === 'check'
        ? rows
        : [...wordsOf(send.sql).flatMap((word) => this.#namesByOid.get(word) ?? word), ...rows];
    return this.#find(words, depths) ?? state?.settingAt;
  }

  /** Call for every step. `root` is the step to blame if this one differs: itself, or what blocked it. */
  note(send: Send, reference: Answer, candidate: Answer, root: string | undefined): void {
    if (send.login) this.#connections.delete(send.connection);
    const state = this.#connections.get(send.connection) ?? { transaction: [], provisional: [] };
    this.#connections.set(send.connection, state);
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
    const prepared = send.messages.flatMap((message): [string, Depth][] =>
      message.kind === 'Parse' && message.statement ? [[message.statement, 'exists']] : [],
    );
    for (const [name, depth] of [...[...lost, send.sql].flatMap(writtenNames), ...prepared]) {
      const key = name.toLowerCase();
      const earlier = this.#taints.get(key);
      if (
        earlier &&
        (earlier.depth === 'exists' ||
          earlier.depth === depth ||
          depth === 'catalog' ||
          (depth === 'rows' && earlier.depth === 'definition'))
      )
        continue;
      this.#taints.set(key, { root, depth });
      if (!earlier && statusOf(reference) !== 'I') state.provisional.push(key);
    }
  }

  #noteAgreement({ sql }: Send, reference: Answer, state: ConnectionState): void {
    if (sqlstateOf(reference.messages) !== undefined) return;
    if (/^\s*(re)?set\b/i.test(sql) && SHAPES_ANSWERS.test(sql)) state.settingAt = undefined;
    if (/^\s*(create|drop)\b/i.test(sql)) {
      for (const [name, depth] of writtenNames(sql)) if (depth === 'exists') this.#taints.delete(name.toLowerCase());
    } else if (reference.messages.length <= 6 && readsCatalog(sql))
      for (const message of reference.messages) this.#noteOids(message);
  }

  #noteOids(message: BackendMessage): void {
    const [oid, ...others] =
      message.kind === 'DataRow' ? message.values.map((value) => String(value).toLowerCase()) : [];
    if (/^\d{5,}$/.test(oid ?? '') && this.#namesByOid.size < 10_000) this.#namesByOid.set(oid, others);
  }
}
