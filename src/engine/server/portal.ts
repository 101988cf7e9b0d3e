import { PgError } from '../errors.ts';
import type { Cursor, CursorOptions, FetchDirection } from '../runtime/cursor.ts';
import type { RowStream } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { ResultColumn, StatementResult } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { ancestorsOf } from '../schema/table-info.ts';
import type { Datum, Oid, Row } from '../types/datum.ts';
import { QueryStatement } from './query-statement.ts';
import type { Statement } from './statement.ts';

/** A statement with its parameters, and a position in its rows: a cursor to SQL, and a portal to the protocol. */
export class Portal implements Cursor {
  /** `abandoned` is gone for SQL, but lingers so that the protocol can say why it does not run. */
  state: 'ready' | 'running' | 'done' | 'failed' | 'abandoned' = 'ready';
  result: StatementResult | undefined = undefined;
  /** It has outlived the transaction that made it. */
  isHeld = false;
  scrollable = false;
  readonly created: number;
  /** The protocol's format codes for its columns. */
  formats: readonly number[] = [];
  private stream: RowStream | undefined = undefined;
  /** Those that were read and are kept; the first is row `dropped + 1`. */
  private rows: Row[] = [];
  private dropped = 0;
  /** The number of the current row; 0 before the first, and the count of rows when `isAtEnd`. */
  private position = 0;
  private isAtEnd = false;
  private lastRow: Row | undefined = undefined;

  constructor(
    private readonly session: Session,
    readonly name: string,
    readonly statement: Statement,
    private readonly parameters: readonly Datum[],
    private readonly options: CursorOptions,
    private readonly onClose: (portal: Portal) => void,
  ) {
    this.created = session.statementStart;
  }

  get text(): string {
    return this.options.text ?? this.statement.text;
  }

  get holdable(): boolean {
    return this.options.hold === true;
  }

  get binary(): boolean {
    return this.options.binary === true;
  }

  get columns(): readonly ResultColumn[] | undefined {
    return this.result?.output?.columns;
  }

  get isOnRow(): boolean {
    return this.position > 0 && !this.isAtEnd;
  }

  /** It still reads from its snapshot. */
  get isReading(): boolean {
    return this.stream !== undefined;
  }

  *start(): Task<StatementResult> {
    this.enter();
    try {
      this.result = yield* this.statement.execute(this.parameters, this.options);
    } catch (error) {
      this.leave('failed');
      throw error;
    }
    this.stream = this.result.output?.rows;
    this.scrollable = this.options.scroll ?? (this.statement instanceof QueryStatement && this.statement.runsBackward);
    this.leave(this.stream ? 'ready' : 'done');
    return this.result;
  }

  *fetch(direction: FetchDirection, count: number): Task<Row[]> {
    const rows = yield* this.move(direction, count);
    const width = this.columns?.length ?? 0;
    return rows.length > 0 && rows[0].length > width ? rows.map((row) => row.slice(0, width)) : rows;
  }

  *forward(count: number): Task<Row[]> {
    if (this.state !== 'ready') this.enter();
    if (this.isAtEnd || count === 0) return [];
    const start = this.position - this.dropped;
    const missing = start + count - this.rows.length;
    if (missing > 0 && this.stream) yield* this.readMore(missing);
    const takesAll = !this.scrollable && start === 0 && count >= this.rows.length;
    const rows = takesAll ? this.rows : this.rows.slice(start, start + count);
    this.position += rows.length;
    this.isAtEnd = rows.length < count;
    this.lastRow = rows[rows.length - 1];
    if (takesAll) {
      this.dropped = this.position;
      this.rows = [];
    }
    return rows;
  }

  currentRow(table: Oid): { tableoid: Oid; ctid: number } | undefined {
    const refuse = (problem: string) => new PgError('invalid_cursor_state', `cursor "${this.name}" ${problem}`);
    if (this.isHeld) throw refuse('is held from a previous transaction');
    const addresses = this.statement instanceof QueryStatement ? this.statement.rowAddresses : undefined;
    if (!addresses) throw refuse('is not a SELECT query');
    const { catalog } = this.session;
    const isRelated = (relation: Oid) =>
      relation === table || isDescendant(relation, table) || isDescendant(table, relation);
    const isDescendant = (child: Oid, ancestor: Oid) => {
      const relation = catalog.get('relation', child);
      return relation.form === 'table' && ancestorsOf(catalog, relation).some(({ oid }) => oid === ancestor);
    };
    const { name } = catalog.get('relation', table);
    const matches = addresses.tables.filter(({ relation }) => isRelated(relation));
    if (matches.length > 1) throw refuse(`has multiple FOR UPDATE/SHARE references to table "${name}"`);
    if (matches.length === 0) {
      const problem = addresses.areLocked
        ? 'does not have a FOR UPDATE/SHARE reference to'
        : 'is not a simply updatable scan of';
      throw refuse(`${problem} table "${name}"`);
    }
    if (!this.isOnRow || !this.lastRow) throw refuse('is not positioned on a row');
    const [tableoid, ctid] = this.lastRow.slice(matches[0].column) as (number | null)[];
    return tableoid === null || ctid === null ? undefined : { tableoid, ctid };
  }

  /** Reads the rest of the rows, so that it no longer needs its transaction. */
  *materialize(): Task<void> {
    if (this.stream && this.state === 'ready') yield* this.readMore(Infinity);
  }

  abandon(): void {
    if (this.state !== 'running') this.stream?.close();
    this.stream = undefined;
    this.state = 'abandoned';
  }

  close(): void {
    this.abandon();
    this.onClose(this);
  }

  private *move(direction: FetchDirection, count: number): Task<Row[]> {
    if (direction === 'absolute') return yield* this.moveTo(count);
    const steps = direction === 'backward' ? -count : count;
    if (steps === 0) return this.currentAgain();
    if (direction !== 'relative') return steps > 0 ? yield* this.forward(steps) : this.backward(-steps);
    if (steps < 0) return this.backward(-steps).slice(-steps - 1);
    return (yield* this.forward(steps)).slice(steps - 1);
  }

  private *moveTo(number: number): Task<Row[]> {
    if (number < 0) {
      yield* this.forward(Infinity);
      return this.backward(-number).slice(-number - 1);
    }
    if ((number <= this.position || this.isAtEnd) && (this.position > 0 || this.isAtEnd)) this.backward(Infinity);
    const steps = number - this.position;
    return (yield* this.forward(steps)).slice(steps - 1);
  }

  private currentAgain(): Row[] {
    if (!this.isOnRow) return [];
    this.requireScrollable();
    return [this.rows[this.position - 1]];
  }

  private backward(count: number): Row[] {
    if (this.state !== 'ready') this.enter();
    if (count === Infinity && this.position === 0 && !this.isAtEnd) return [];
    this.requireScrollable();
    const end = this.isAtEnd ? this.position : Math.max(0, this.position - 1);
    const rows = this.rows.slice(Math.max(0, end - count), end).reverse();
    this.position = rows.length < count ? 0 : end - count + 1;
    this.isAtEnd = false;
    this.lastRow = rows.at(-1);
    return rows;
  }

  private requireScrollable(): void {
    if (this.scrollable) return;
    this.state = 'failed';
    const hint = 'Declare it with SCROLL option to enable backward scan.';
    throw new PgError('object_not_in_prerequisite_state', 'cursor can only scan forward', { hint });
  }

  private *readMore(count: number): Task<void> {
    this.enter();
    try {
      const rows = yield* (this.stream as RowStream).read(count);
      if (rows.length < count) this.stream = undefined;
      if (this.rows.length === 0) this.rows = rows;
      else for (const row of rows) this.rows.push(row);
    } catch (error) {
      this.leave('failed');
      throw error;
    }
    this.leave('ready');
  }

  private enter(): void {
    if (this.state !== 'ready')
      throw new PgError('object_not_in_prerequisite_state', `portal "${this.name}" cannot be run`);
    this.state = 'running';
  }

  private leave(state: Portal['state']): void {
    if (this.state === 'running') this.state = state;
  }
}
