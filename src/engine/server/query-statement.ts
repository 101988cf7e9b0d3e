/** SELECT, INSERT, UPDATE, DELETE or MERGE, with its plan, which is kept for as long as all that shaped it stays the same. */
import { characterPosition, type Node } from '../../sql/index.ts';
import { bindQuery } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import type { Query } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { checkAccess } from '../rewrite/access.ts';
import { type Rewritten, rewriteQuery } from '../rewrite/rewrite.ts';
import type { CursorOptions } from '../runtime/cursor.ts';
import { newExecution, streamOf } from '../runtime/execution.ts';
import type { ExecuteOptions, ResultColumn, StatementResult, StatementSource } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { modeIndex } from '../transaction/lock-table.ts';
import type { Datum, Oid } from '../types/datum.ts';
import { compileStatement } from '../writes/compile.ts';
import { checkCursorQuery, type RowAddresses, runsBackward, withRowAddresses } from './cursor-query.ts';
import { readOnlyViolation } from './read-only.ts';
import type { ServerSession } from './session.ts';
import type { Statement } from './statement.ts';

type Compiled = ReturnType<typeof compileStatement>;

interface Plan {
  readonly catalogVersion: number;
  readonly settingsKey: string;
  readonly user: Oid;
  readonly query: Query;
  readonly statements: Rewritten['statements'];
  readonly access: Rewritten['access'];
  readonly locks: readonly { readonly relation: Oid; readonly mode: number }[];
  readonly description: { readonly parameterTypes: readonly Oid[]; readonly columns?: readonly ResultColumn[] };
  readonly rowAddresses: RowAddresses | undefined;
  /** It writes or locks rows of a table that is not temporary. */
  readonly writes: boolean;
  /** By statement. Set once the privileges have been checked. */
  compiled: readonly (Compiled | undefined)[] | undefined;
  sizeEpoch: number;
}

const COMMANDS = { select: 'SELECT', insert: 'INSERT', update: 'UPDATE', delete: 'DELETE', merge: 'MERGE' } as const;

export class QueryStatement implements Statement {
  /** Binding it gave a notice, which the same text must give again when it is sent again. */
  gaveNotice = false;
  private plan: Plan | undefined = undefined;
  private environment: BindEnvironment | undefined;
  private cursorVariant: QueryStatement | undefined = undefined;

  constructor(
    private readonly session: ServerSession,
    private readonly source: StatementSource,
    /** Its text is what the client sent, so errors may point into it. */
    private readonly topLevel: boolean,
    private cursorOptions?: CursorOptions,
  ) {
    this.environment = source.kind === 'parsed' ? source.environment : undefined;
  }

  get node(): Node | undefined {
    return this.source.kind === 'parsed' ? this.source.node : undefined;
  }

  get text(): string {
    return this.source.kind === 'parsed' ? this.source.text : '';
  }

  get rowAddresses(): RowAddresses | undefined {
    return this.plan?.rowAddresses;
  }

  get runsBackward(): boolean {
    const action = this.plan?.statements[0]?.action;
    return action?.kind === 'select' && runsBackward(action);
  }

  /** Once planned: it changes nothing until its rows are read. */
  get isPlainSelect(): boolean {
    const query = this.plan?.query;
    return query?.kind === 'select' && query.with.every((table) => table.query.kind === 'select');
  }

  reads(relation: Oid): boolean {
    return this.plan?.locks.some((lock) => lock.relation === relation) === true;
  }

  /** The same query, with what CURRENT OF needs after its own columns. */
  forCursor(options: CursorOptions): QueryStatement {
    const known = this.cursorVariant?.cursorOptions;
    if (!this.cursorVariant || known?.hold !== options.hold || known?.scroll !== options.scroll) {
      this.cursorVariant = new QueryStatement(this.session, this.source, this.topLevel, options);
    }
    return this.cursorVariant;
  }

  /** Resolves names without taking locks, so the answer may be stale by the time of `execute`. */
  bind(): { parameterTypes: readonly Oid[]; relations: Oid[] } {
    const { description, locks } = this.currentPlan();
    return { parameterTypes: description.parameterTypes, relations: locks.map(({ relation }) => relation) };
  }

  *describe(): Task<Plan['description']> {
    return (this.lockedPlan() ?? (yield* this.waitForPlan())).description;
  }

  /** Does ahead of `execute` all that it can, just after `describe`. */
  compile(): void {
    if (this.plan) this.compiledOf(this.plan);
  }

  *execute(parameters: readonly Datum[], options?: ExecuteOptions): Task<StatementResult> {
    const { session } = this;
    const plan = this.lockedPlan() ?? (yield* this.waitForPlan());
    const command = COMMANDS[plan.query.kind];
    if (plan.writes && session.settings.readOnly)
      throw readOnlyViolation(command === 'SELECT' ? 'SELECT FOR UPDATE' : command);
    if (command !== 'SELECT' && command !== 'DELETE') session.driver.requireMemory();
    const compiled = this.compiledOf(plan);
    const { columns } = plan.description;
    let result: StatementResult | undefined;
    let ruleOutput: StatementResult['output'];
    for (let index = 0; index < compiled.length; index++) {
      const { action, setsTag } = plan.statements[index];
      if (action.kind === 'notify') {
        session.notifications.notify(action.channel, action.payload);
        continue;
      }
      const snapshot = options?.snapshot ?? session.transaction.snapshot();
      session.cursors.running.push(this);
      try {
        const { count, rows } = yield* (compiled[index] as Compiled).run(
          newExecution(snapshot, parameters, options?.rowSets),
        );
        if (setsTag && (columns || !rows))
          result = { command, count, output: columns && { columns, rows: rows ?? streamOf([]) } };
        else if (rows) {
          const all = yield* rows.read(Infinity);
          // A write to a catalog is a SELECT too, with a row for each that it changed.
          if (setsTag) result = { command, count: all.length };
          else if (!columns) ruleOutput = { columns: resultColumns(action) ?? [], rows: streamOf(all) };
        }
      } finally {
        session.cursors.running.pop();
      }
    }
    if (ruleOutput) return { command, count: result?.count ?? 0, ruleOutput };
    return result ?? { command, count: 0, output: columns && { columns, rows: streamOf([]) } };
  }

  /** The plan, if its locks can be had without waiting. */
  private lockedPlan(): Plan | undefined {
    const { transaction, locks } = this.session;
    if (transaction.mustDefer) return undefined;
    transaction.beginStatement();
    const plan = this.currentPlan();
    for (const { relation, mode } of plan.locks)
      if (!transaction.tryLock(locks.relation(relation), mode)) return undefined;
    return plan;
  }

  /** Whoever held a lock may have changed the table, so names are resolved again after each wait. */
  private *waitForPlan(): Task<Plan> {
    const { transaction, locks, catalog } = this.session;
    if (transaction.mustDefer) yield* transaction.takeSafeView();
    for (;;) {
      const plan = this.currentPlan();
      for (const { relation, mode } of plan.locks) {
        yield* transaction.lock(locks.relation(relation), mode);
        if (plan.catalogVersion !== catalog.version) break;
      }
      if (plan.catalogVersion === catalog.version) return plan;
    }
  }

  private currentPlan(): Plan {
    const { plan } = this;
    const { catalog, settings, currentUser } = this.session;
    if (plan?.catalogVersion === catalog.version && plan.user === currentUser && plan.settingsKey === settings.planKey)
      return plan;
    const { noticeCount } = this.session;
    try {
      this.plan = this.makePlan();
      this.gaveNotice ||= this.session.noticeCount > noticeCount;
    } catch (error) {
      if (!this.topLevel) pointIntoInternalQuery(error, this.text);
      throw error;
    }
    return this.plan;
  }

  private makePlan(): Plan {
    const { session, source, cursorOptions } = this;
    const { catalog } = session;
    const { query, parameterTypes } =
      source.kind === 'bound'
        ? { query: source.query, parameterTypes: [] }
        : bindQuery(session, source.node, this.environment);
    // The client has been told these types, so they hold even if the tables change.
    if (this.environment?.inferParameters) this.environment = { ...this.environment, parameterTypes };
    const rewritten = rewriteQuery(session, query);
    let { statements } = rewritten;
    let rowAddresses: RowAddresses | undefined;
    if (cursorOptions && query.kind === 'select') {
      checkCursorQuery(query, cursorOptions);
      const { select, addresses } = withRowAddresses(catalog, statements[0].action as typeof query);
      statements = [{ action: select, setsTag: true }];
      rowAddresses = addresses;
    }
    const isTemporary = (relation: Oid) => catalog.get('relation', relation).persistence === 'temporary';
    return {
      catalogVersion: catalog.version,
      settingsKey: session.settings.planKey,
      user: session.currentUser,
      query,
      statements,
      access: rewritten.access,
      locks: rewritten.locks.map(({ relation, mode }) => ({ relation, mode: modeIndex(mode) })),
      description: { parameterTypes, columns: resultColumns(query) },
      rowAddresses,
      writes: rewritten.locks.some(({ relation, mode }) => mode !== 'accessShare' && !isTemporary(relation)),
      compiled: undefined,
      sizeEpoch: 0,
    };
  }

  private compiledOf(plan: Plan): readonly (Compiled | undefined)[] {
    const { session } = this;
    if (plan.compiled && plan.sizeEpoch === session.stores.sizeEpoch) return plan.compiled;
    checkAccess(session, plan.access);
    plan.compiled = plan.statements.map(({ action }) =>
      action.kind === 'notify' ? undefined : compileStatement(session, action),
    );
    plan.sizeEpoch = session.stores.sizeEpoch;
    return plan.compiled;
  }
}

function resultColumns(query: Query): ResultColumn[] | undefined {
  const targets = query.kind === 'select' ? query.targets : query.returning?.targets;
  return targets?.flatMap(({ name, hidden, origin, expression: { type, typmod, collation } }) =>
    hidden ? [] : { name, type, typmod, collation, origin },
  );
}

/** An error in SQL that a function ran must not point into the text that the client sent. */
export function pointIntoInternalQuery(error: unknown, text: string): void {
  if (!(error instanceof PgError) || error.fields.location === undefined) return;
  const { fields } = error;
  if (text !== '' && fields.internalQuery === undefined && (fields.location ?? -1) >= 0) {
    fields.internalQuery = text;
    fields.internalPosition = characterPosition(text, fields.location ?? 0);
  }
  fields.location = undefined;
}
