import { PgError } from '../errors.ts';
import type { CursorOptions, Cursors } from '../runtime/cursor.ts';
import type { PreparedStatement } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Oid } from '../types/datum.ts';
import { Portal } from './portal.ts';
import { QueryStatement } from './query-statement.ts';
import type { ServerSession } from './session.ts';
import type { Statement } from './statement.ts';

export class PortalTable implements Cursors {
  /** The protocol's unnamed portal, which nearly every statement replaces, is kept out of the map. */
  private unnamed: Portal | undefined = undefined;
  private readonly named = new Map<string, Portal>();
  /** The statements that are writing now, outermost first. */
  readonly running: QueryStatement[] = [];
  private madeUpNames = 0;

  constructor(private readonly session: ServerSession) {}

  get hasHoldable(): boolean {
    return this.named.size > 0 && this.all().some((portal) => portal.holdable && !portal.isHeld);
  }

  get isAnyReading(): boolean {
    return this.unnamed?.isReading === true || (this.named.size > 0 && this.all().some((portal) => portal.isReading));
  }

  *open(prepared: PreparedStatement, parameters: readonly Datum[], options: CursorOptions): Task<Portal> {
    const statement = prepared instanceof QueryStatement ? prepared.forCursor(options) : (prepared as Statement);
    const portal = this.create(options.name ?? this.unusedName(), statement, parameters, options);
    try {
      yield* portal.start();
    } catch (error) {
      portal.close();
      throw error;
    }
    return portal;
  }

  create(name: string, statement: Statement, parameters: readonly Datum[], options: CursorOptions): Portal {
    if (name !== '' && this.find(name)) throw new PgError('duplicate_cursor', `cursor "${name}" already exists`);
    const portal = new Portal(this.session, name, statement, parameters, options, this.forget);
    if (name === '') {
      this.unnamed?.close();
      this.unnamed = portal;
    } else {
      this.named.set(name, portal);
    }
    const transaction = this.session.control.current;
    if (transaction && transaction.depth > 0) transaction.onRollback(() => portal.abandon());
    return portal;
  }

  /** Also one that a rollback has ended, while the block is still in the failed state. */
  findForProtocol(name: string): Portal | undefined {
    const portal = name === '' ? this.unnamed : this.named.get(name);
    return portal?.state !== 'abandoned' || this.session.control.block === 'failed' ? portal : undefined;
  }

  find(name: string): Portal | undefined {
    const portal = this.named.get(name);
    return portal?.state === 'abandoned' ? undefined : portal;
  }

  get(name: string): Portal {
    const portal = this.find(name);
    if (!portal) throw new PgError('invalid_cursor_name', `cursor "${name}" does not exist`);
    return portal;
  }

  all(): Portal[] {
    return [...this.named.values()].filter((portal) => portal.state !== 'abandoned');
  }

  /** For pg_cursors, which also shows the protocol's unnamed portal. */
  listed(): Portal[] {
    return this.unnamed && this.unnamed.state !== 'abandoned' ? [...this.all(), this.unnamed] : this.all();
  }

  uses(relation: Oid): boolean {
    if (this.running.some((statement) => statement.reads(relation))) return true;
    return this.all().some(
      (portal) => !portal.isHeld && portal.statement instanceof QueryStatement && portal.statement.reads(relation),
    );
  }

  closeAll(): void {
    for (const portal of this.all()) if (portal.state !== 'running') portal.close();
  }

  closeUnnamed(): void {
    this.unnamed?.close();
  }

  *materializeHoldable(): Task<void> {
    for (const portal of this.all()) if (portal.holdable) yield* portal.materialize();
  }

  /** A portal that is running is the one whose statement ends the transaction. */
  endTransaction(committed: boolean): void {
    if (this.unnamed && this.unnamed.state !== 'running') this.unnamed.abandon();
    if (this.named.size === 0) return;
    for (const portal of this.named.values()) {
      if (portal.holdable && committed) portal.isHeld = true;
      else if (!portal.isHeld && portal.state !== 'running') portal.abandon();
    }
  }

  dropAbandoned(): void {
    if (this.unnamed?.state === 'abandoned') this.unnamed = undefined;
    if (this.named.size === 0) return;
    for (const [name, portal] of this.named) if (portal.state === 'abandoned') this.named.delete(name);
  }

  private readonly forget = (portal: Portal): void => {
    if (this.unnamed === portal) this.unnamed = undefined;
    else if (this.named.get(portal.name) === portal) this.named.delete(portal.name);
  };

  private unusedName(): string {
    for (;;) {
      const name = `<unnamed portal ${++this.madeUpNames}>`;
      if (!this.find(name)) return name;
    }
  }
}
