// Rows are first matched as multisets, cell by cell. Then their order is held to what the query promises. Where the
// query leaves a choice, of order among ties or of rows under a LIMIT, a probe's ranking says what was allowed.
import { type Table, tableOf } from '../replay/cell-text.ts';
import { type RowPair, rowText } from '../replay/pair-rows.ts';
import type { Row } from '../replay/statement-tracker.ts';
import { typeNameOf } from '../suite/type-names.ts';
import { type Difference, type Finding, OPEN_CHOICE } from './difference.ts';
import { expectedRows } from './expected-rows.ts';
import { owedOrder } from './loose-columns.ts';
import { type ExpectedTable, firmText, holdIdentities, looseColumnsOf, matchRows } from './match-rows.ts';
import type { Query } from './query-index.ts';
import type { QueryOrder, SortKey } from './query-order.ts';
import { type Placement, RankedRows } from './ranked-rows.ts';
import { rowDifference, sideBySide, unmatchedRows } from './row-difference.ts';
import type { SessionContext } from './session-context.ts';
import { STORAGE_ORDERS, storageOrderKey } from './storage-orders.ts';
import { isLoose } from './volatility.ts';

/** Types whose order shows in their text. */
const PLAINLY_ORDERED = /^(oid|int|float|numeric|uuid|timestamp)/;

export interface Tables {
  readonly reference: Table;
  readonly candidate: Table;
  readonly repeats: readonly Table[];
}

function sameRows(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((row, index) => row === right[index]);
}

function isSortedBy(table: Table, { column = 0, sortBy }: SortKey): boolean {
  const texts = table.flatMap((row) => row[column] ?? []);
  const values = texts.some((text) => Number.isNaN(Number(text))) ? texts : texts.map(Number);
  if (sortBy.sortby_dir === 'SORTBY_DESC') values.reverse();
  return values.every((value, index) => index === 0 || value >= values[index - 1]);
}

export function compareRows(tables: Tables, query: Query, context: SessionContext): Finding | undefined {
  const { reference, candidate, repeats } = tables;
  if (repeats.some((repeat) => repeat.length !== reference.length))
    return { kind: 'unstable', reason: 'the number of rows changes from play to play' };
  const texts = reference.map(rowText);
  const isEqual = (other: Table) => sameRows(texts, other.map(rowText));
  // An equal batch still uses up its rows, which later batches may then not repeat.
  if (isEqual(candidate) && repeats.every(isEqual) && !query.batch) return undefined;
  const finding = new RowComparison(tables, query, context).finding();
  return finding?.kind === 'rows' ? inOtherStorageOrders(finding, tables, query, context) : finding;
}

function probedTable(rows: readonly Row[], { source }: Query, context: SessionContext): Table {
  return tableOf(rows, source).map((row) => row.map((cell) => cell && context.neutral(cell)));
}

/** Drops the difference if the reference gives the candidate's answer when its tables are stored in another order. */
function inOtherStorageOrders(
  difference: Difference,
  { candidate, repeats: [probedPlay] }: Tables,
  query: Query,
  context: SessionContext,
): Difference | undefined {
  const [control, ...others] = STORAGE_ORDERS.map((order) => {
    const rows = context.probed.get(storageOrderKey(query, order));
    return rows && probedTable(rows, query, context);
  });
  const isAsPlayed = (table: Table) => sameRows(table.map(rowText).sort(), probedPlay.map(rowText).sort());
  if (!control || !isAsPlayed(control)) return difference;
  const answers = others.filter((other) => other !== undefined);
  if (
    answers.some((reference) => !new RowComparison({ reference, candidate, repeats: [] }, query, context).finding())
  ) {
    context.excuses.add('an answer that the reference gives with its rows stored in another order');
    return undefined;
  }
  if (answers.every(isAsPlayed)) return difference;
  const hint = "the reference's answer also depends on how its rows are stored; give the query a total order";
  return { ...difference, detail: difference.detail ? `${difference.detail}; ${hint}` : hint };
}

class RowComparison {
  readonly #expected: ExpectedTable;
  readonly #loose: ReadonlySet<number>;
  readonly #order: QueryOrder;

  constructor(
    private readonly tables: Tables,
    private readonly query: Query,
    private readonly context: SessionContext,
  ) {
    this.#order = owedOrder(query, context.own);
    this.#expected = expectedRows(tables.reference, tables.repeats, query, context);
    this.#loose = looseColumnsOf(this.#expected);
  }

  finding(): Finding | undefined {
    const { reference, candidate } = this.tables;
    const matching = matchRows(this.#expected, candidate, this.context.pairing);
    const unmatched = () => unmatchedRows(this.query, reference, this.#expected, candidate, matching);
    if (reference.length !== candidate.length) return unmatched();
    if (!this.#followsDetailKey()) return this.#otherOrder();
    const placement = this.#order.isPartial ? this.#place() : undefined;
    if (matching.missing.length > 0) return placement ? this.#checkChoice(placement, unmatched) : unmatched();
    // Where a LIMIT chose among rows that look alike, the two sides' identities need not be of the same rows.
    const contradiction = placement === 'open' ? undefined : this.#holdIdentities(matching.pairs);
    this.#noteExcuses(matching.pairs);
    return contradiction ?? this.#checkOrder(placement);
  }

  #firm(table: Table): string[] {
    return table.map((row) => firmText(row, this.#loose));
  }

  #holdIdentities(pairs: readonly RowPair[]): Difference | undefined {
    const { reference, candidate } = this.tables;
    const broken = holdIdentities(this.#expected, candidate, pairs, this.context.pairing);
    if (broken.length === 0) return undefined;
    const [expected, actual] = [broken.map(({ left }) => reference[left]), broken.map(({ right }) => candidate[right])];
    return rowDifference(this.query, 'an OID, key or timestamp that contradicts another', sideBySide(expected, actual));
  }

  #noteExcuses(pairs: readonly RowPair[]): void {
    const { reference, candidate } = this.tables;
    for (const { left, right } of pairs) {
      for (const column of this.#loose) {
        const cell = this.#expected[left][column];
        const isExcused = isLoose(cell) && reference[left][column] !== candidate[right][column];
        if (isExcused) this.context.excuses.add(cell.reason);
      }
    }
  }

  /** Whether the sides agree row by row in the visible sort keys, up to the first that is loose. */
  #hasSameKeys(): boolean {
    const columns = this.#order.keys.map(({ column = -1 }) => column);
    const loose = columns.findIndex((column) => this.#loose.has(column));
    const firm = loose < 0 ? columns : columns.slice(0, loose);
    const keysOf = (table: Table) => table.map((row) => rowText(firm.map((column) => row[column] ?? null)));
    return sameRows(keysOf(this.tables.reference), keysOf(this.tables.candidate));
  }

  #checkOrder(placement: Placement | undefined): Finding | undefined {
    const { reference, candidate, repeats } = this.tables;
    const { keys } = this.#order;
    const hasSameKeys = this.#hasSameKeys();
    if (keys.some(({ column = -1 }) => this.#loose.has(column)))
      return hasSameKeys && this.#followsOwnKey(keys[0]) ? undefined : this.#otherOrder();
    if (hasSameKeys && keys.every(({ column }) => column !== undefined)) return undefined;
    const firm = this.#firm(reference);
    const isInOrder = (table: Table) => sameRows(firm, this.#firm(table));
    if (isInOrder(candidate) || (hasSameKeys && !repeats.every(isInOrder))) return undefined;
    if (hasSameKeys && this.context.options.presumptions)
      return { kind: 'unstable', reason: 'the rows may be tied in a sort key that they do not show' };
    const place = placement ?? this.#place();
    return place === 'open' || place === 'fits' ? undefined : this.#otherOrder();
  }

  /** Sizes are the candidate's own, but where it shows them, it must be in order by them. */
  #followsDetailKey(): boolean {
    const { keys, detailKey } = this.#order;
    return keys.length > 0 || detailKey?.column === undefined || this.#followsOwnKey(detailKey);
  }

  /** The candidate has its own OIDs, keys and times, and must be in order by those. */
  #followsOwnKey(key: SortKey): boolean {
    const { reference, candidate, repeats } = this.tables;
    const type = typeNameOf(this.query.source.columns?.[key.column ?? -1]?.typeOid ?? 0) ?? '';
    const isCheckable = PLAINLY_ORDERED.test(type) && [reference, ...repeats].every((table) => isSortedBy(table, key));
    return !isCheckable || isSortedBy(candidate, key);
  }

  /** The candidate returned other rows, which it may if the query leaves the choice open. */
  #checkChoice(placement: Placement, unmatched: () => Difference): Finding | undefined {
    if (!this.#looseCellsResemble()) return unmatched();
    if (placement === 'open') {
      this.context.excuses.add('rows that a LIMIT or a batch may choose freely');
      return undefined;
    }
    const { reference, candidate, repeats } = this.tables;
    const isSameChoice = sameRows(this.#firm(reference).sort(), this.#firm(candidate).sort());
    if (placement !== 'unknown' || repeats.length === 0 || isSameChoice || !this.#hasSameKeys()) return unmatched();
    return { kind: 'unstable', reason: OPEN_CHOICE };
  }

  /** A probe vouches only for firm cells. A loose one in another row must at least be of the same form. */
  #looseCellsResemble(): boolean {
    return [...this.#loose].every((column) => {
      const cells = this.#expected.map((row) => row[column]);
      if (!cells.every(isLoose)) return true;
      return this.tables.candidate.every(
        (row) => row[column] === null || cells.some((cell) => (cell.resembles ?? cell.accepts)(row[column])),
      );
    });
  }

  #place(): Placement {
    const { reference, candidate } = this.tables;
    const isNextBatch = this.query.batch === 'next';
    return (
      this.#ranking()?.place(this.#firm(reference), this.#firm(candidate), this.#order.isOffset, isNextBatch) ??
      'unknown'
    );
  }

  #ranking(): RankedRows | undefined {
    const { context, query } = this;
    const key = `${query.origin} ${[...this.#loose].sort()}`;
    const probed = context.probed.get(query.origin);
    if (!probed || context.rankings.has(key)) return context.rankings.get(key);
    const values = probed.map((row) => row.slice(0, -1));
    const ranks = probed.map((row) => String(row.at(-1)));
    const ranking = new RankedRows(this.#firm(probedTable(values, query, context)), ranks);
    if (query.batch) context.rankings.set(key, ranking);
    return ranking;
  }

  #otherOrder(): Difference {
    const { reference, candidate } = this.tables;
    const [left, right] = [this.#firm(reference), this.#firm(candidate)];
    const parting = left.findIndex((row, index) => row !== right[index]);
    const first = Math.max(0, parting);
    const sides = sideBySide(reference.slice(first), candidate.slice(first));
    return rowDifference(this.query, 'rows in another order', sides, `from row ${first + 1} of ${left.length}`);
  }
}
