import { type Login, type Step, sqlstateOf } from '../suite/session.ts';
import type { Surroundings } from '../target/stage.ts';
import { clusterReach, REACHING_FUNCTION_OIDS } from './cluster-guard.ts';
import { ClusterStatements } from './cluster-statements.ts';
import { Identities } from './identities.ts';
import { learnIdentities } from './learn-identities.ts';
import type { Answer, Send } from './moves.ts';
import { type Rewritten, rewriteRequests } from './rewrite-requests.ts';
import { type Prepared, type Request, StatementTracker, sqlOf } from './statement-tracker.ts';

/** How far a session may write: anywhere, to its database and that database's settings, or only inside it. */
export type Reach = 'cluster' | 'database' | 'contents';

export interface Adapted {
  readonly send: Send;
  readonly requests: readonly Request[];
  readonly rewritten: Rewritten;
}

const CREATES = /\bcreate\s+(role|user|database)\s+(?:"([^"]+)"|([\w$]+))/gi;
const DEFINES = /\b(create|alter|drop)\s/i;

/** Fits a session's steps to the reference: its names and identities, and what it is allowed to do there. */
export class StepAdapter {
  readonly clusterStatements = new ClusterStatements();
  readonly #statements = new StatementTracker();
  readonly #identities: Identities;
  readonly #refused = new WeakMap<Prepared, string>();
  readonly #created = new Set<string>();
  readonly #replicationConnections = new Set<string>();
  #isRecorded = false;
  #hasDefinitions = false;
  #hasExpectations = false;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly reach: Reach,
  ) {
    this.#identities = new Identities(surroundings);
  }

  /** Where a case states its own answers, the reference's catalog cannot vouch for the candidate's. */
  get wantsCatalogChecks(): boolean {
    return this.#hasDefinitions && !this.#hasExpectations;
  }

  adapt(step: Step, index: number): Adapted {
    const { connection, role, label, line, layer, expect } = step;
    this.#isRecorded ||= step.recorded !== undefined;
    this.#hasExpectations ||= expect !== undefined;
    const login = step.login && this.#adaptLogin(step, step.login);
    const requests = this.#statements.track(connection, index, step.messages);
    const sql = sqlOf(requests);
    const rewritten = this.#isRecorded
      ? rewriteRequests(requests, this.#identities, () => true)
      : { messages: step.messages };
    const reached = this.#reached(requests, rewritten);
    const skip = step.skip ?? this.#reasonToSkip(step, reached, rewritten);
    const reachesCluster = (reached !== undefined && skip === undefined) || undefined;
    const sentBack = this.#isRecorded ? (rewritten.sentBack ?? []) : undefined;
    const { messages } = rewritten;
    const send: Send = {
      kind: 'send',
      index,
      connection,
      role,
      login,
      messages,
      sql,
      label,
      line,
      layer,
      expect,
      skip,
      sentBack,
      reachesCluster,
    };
    this.clusterStatements.sent(send);
    return { send, requests, rewritten };
  }

  /** Learns from the reference's answer, and marks one that cannot serve as a standard. */
  digest({ recorded, role }: Step, { send, requests, rewritten }: Adapted, answer: Answer): Answer {
    this.clusterStatements.answered(send, answer);
    const failed = sqlstateOf(answer.messages) !== undefined;
    if (!failed && role === 'step') this.#hasDefinitions ||= DEFINES.test(send.sql);
    if (!failed && send.reachesCluster) {
      for (const [, kind, quoted, plain] of send.sql.matchAll(CREATES)) {
        this.#created.add(`${/database/i.test(kind) ? 'database' : 'user'} ${quoted ?? plain.toLowerCase()}`);
      }
    }
    if (!recorded) return answer;
    learnIdentities(this.#identities, send, requests, recorded, answer.messages);
    if (failed && sqlstateOf(recorded) === undefined) {
      return { ...answer, vacuous: 'it succeeded when recorded, and fails on the reference' };
    }
    const hasRows = (messages: Answer['messages']) => messages.some(({ kind }) => kind === 'DataRow');
    if (rewritten.hasUnknownOid && hasRows(recorded) && !hasRows(answer.messages)) {
      return { ...answer, vacuous: 'it names an OID that no earlier answer explains' };
    }
    return answer;
  }

  forget(connection: string): void {
    this.#statements.forget(connection);
    this.#replicationConnections.delete(connection);
  }

  /** The scratch database and its owner stand in for every name that the session did not create. */
  #adaptLogin({ connection, recorded }: Step, login: Login): Login {
    const given = new Map(login.parameters);
    if (!/^(false|off|no|0)$/i.test(given.get('replication') ?? '0')) this.#replicationConnections.add(connection);
    for (const kind of ['database', 'user'] as const) {
      const name = given.get(kind) ?? (recorded && given.get('user'));
      if (name === undefined || this.#created.has(`${kind} ${name}`)) continue;
      this.#identities.addName(kind, name);
      given.delete(kind);
    }
    return { ...login, parameters: [...given] };
  }

  #reached(requests: readonly Request[], { messages }: Rewritten): string | undefined {
    const ownDatabase = this.reach === 'contents' ? undefined : this.surroundings.database;
    let first: string | undefined;
    for (const [position, { statement }] of requests.entries()) {
      const message = messages[position];
      const reached =
        'sql' in message ? clusterReach(message.sql, ownDatabase) : statement && this.#refused.get(statement);
      if (reached && statement) this.#refused.set(statement, reached);
      const isReachingCall = message.kind === 'FunctionCall' && REACHING_FUNCTION_OIDS.has(message.functionOid);
      first ??= isReachingCall ? "the server's files or backends" : reached;
    }
    return first;
  }

  #reasonToSkip(step: Step, reached: string | undefined, { staleFrom }: Rewritten): string | undefined {
    if (this.#replicationConnections.has(step.connection)) return 'replication connections are not replayed';
    if (reached && this.reach !== 'cluster') return `it reaches ${reached}; --allow-cluster-changes sends it`;
    if (staleFrom !== undefined) return 'it names a recorded object that the reference does not have';
    return undefined;
  }
}
