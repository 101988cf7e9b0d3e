import { type Cell, FIRST_ASSIGNED_OID, FIRST_USER_OID, holdsOids, type Table, tableOf } from '../replay/cell-text.ts';
import { rowText } from '../replay/pair-rows.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import { typeNameOf } from '../suite/type-names.ts';
import type { Difference, Finding } from './difference.ts';
import { type ColumnRule, columnRules } from './loose-columns.ts';
import {
  type ExpectedTable,
  firmText,
  holdIdentities,
  looseColumnsOf,
  type Matching,
  matchRows,
  showUnmatched,
  sideBySide,
} from './match-rows.ts';
import type { Query } from './query-index.ts';
import { orderOf, outputTargets, type QueryOrder } from './query-order.ts';
import { type Placement, RankedRows } from './ranked-rows.ts';
import type { SessionContext } from './session-context.ts';
import { isLoose, type Loose, volatileCell, withVolatileCells } from './volatility.ts';

export interface Tables {
  readonly reference: Table;
  readonly candidate: Table;
  readonly repeats: readonly Table[];
}

const NUMBERS = /(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)/i;

function sameRows(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((row, index) => row === right[index]);
}

function withinTolerance(cell: string, tolerance: number): Loose {
  const parts = cell.split(NUMBERS);
  const isClose = (a: number, b: number) => Math.abs(a - b) <= tolerance * Math.max(Math.abs(a), Math.abs(b));
  return {
    reason: 'floats within the tolerance',
    accepts(other) {
      const others = other?.split(NUMBERS) ?? [];
      return (
        others.length === parts.length &&
        parts.every(
          (part, index) => part === others[index] || (index % 2 === 1 && isClose(Number(part), Number(others[index]))),
        )
      );
    },
  };
}

export function compareRows(tables: Tables, query: Query, context: SessionContext): Finding | undefined {
  const { reference, candidate, repeats } = tables;
  if (repeats.some((repeat) => repeat.length !== reference.length)) {
    return { kind: 'unstable', reason: 'the number of rows changes from play to play' };
  }
  const isEqual = (other: Table) => sameRows(reference.map(rowText), other.map(rowText));
  if (isEqual(candidate) && repeats.every(isEqual) && !query.batch) return undefined;
  return new RowComparison(tables, query, context).finding();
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
    this.#order = orderOf(query);
    this.#expected = this.#expectedRows();
    this.#loose = looseColumnsOf(this.#expected);
  }

  finding(): Finding | undefined {
    const { reference, candidate } = this.tables;
    const matching = matchRows(this.#expected, candidate, this.context.pairing);
    if (reference.length !== candidate.length) return this.#otherRows(matching);
    if (matching.missing.length > 0)
      return this.#order.isPartial ? this.#otherChoice(matching) : this.#otherRows(matching);
    // A row that a LIMIT picked, and that has nothing firm in it, may well be another row.
    const isIdentified = !this.#order.isPartial || this.#loose.size < (reference[0]?.length ?? 0);
    const broken = isIdentified ? holdIdentities(this.#expected, candidate, matching.pairs, this.context.pairing) : [];
    if (broken.length > 0) {
      const shown = sideBySide(
        broken.map(({ left }) => reference[left]),
        broken.map(({ right }) => candidate[right]),
      );
      return this.#difference('an OID, key or timestamp that contradicts another', undefined, shown);
    }
    for (const { left, right } of matching.pairs) {
      for (const column of this.#loose) {
        const cell = this.#expected[left][column];
        if (isLoose(cell) && reference[left][column] !== candidate[right][column])
          this.context.excuses.add(cell.reason);
      }
    }
    return this.#checkOrder();
  }

  #typeOf(column: number): number {
    return this.query.source.columns?.[column]?.typeOid ?? 0;
  }

  #expectedRows(): ExpectedTable {
    const { context, query } = this;
    const { reference, repeats } = this.tables;
    const isOidColumn = (column: number) => holdsOids(this.#typeOf(column));
    const rows = withVolatileCells(reference, repeats, {
      pairing: context.pairing,
      usesRandom: context.usesRandom,
      isOidColumn,
    });
    const rules = columnRules(query, reference[0]?.length ?? 0, context.details, context).map((own, column) => [
      ...own,
      ...this.#rulesByType(column),
    ]);
    for (const [column, choices] of rules.entries()) {
      for (const [index, row] of choices.length > 0 ? reference.entries() : []) {
        const loose = choices.reduce<Loose | undefined>(
          (found, rule) => found ?? rule(row[column] ?? null, row),
          undefined,
        );
        const volatile = rows[index][column];
        if (loose && (!isLoose(volatile) || loose.pairs === undefined))
          rows[index][column] = isLoose(volatile) ? either(loose, volatile) : loose;
      }
    }
    return rows;
  }

  #rulesByType(column: number): ColumnRule[] {
    const { options, pairing, reference, candidate } = this.context;
    const { floatTolerance } = options;
    const type = this.#typeOf(column);
    if (floatTolerance && /^(float[48]|point)/.test(typeNameOf(type) ?? ''))
      return [(cell) => (cell ? withinTolerance(cell, floatTolerance) : undefined)];
    const isOid =
      holdsOids(type) || (typeNameOf(type) === 'int8' && /id$/.test(this.query.source.columns?.[column].name ?? ''));
    if (!isOid || !readsCatalog(this.query.text)) return [];
    // These two kinds of OID are the same in every play on one server, yet another server has others.
    const reason = 'OIDs that were assigned before the session';
    const ofUser: Loose = { reason, accepts: (cell) => cell === reference.userOid || cell === candidate.userOid };
    const ofInitdb = (cell: string) => ({
      ...volatileCell([cell, cell.replace(/\b1\d{4}\b/g, (oid) => (isOfInitdb(oid) ? '0' : oid))], pairing, true),
      reason,
    });
    const isOfInitdb = (oid: string) => Number(oid) >= FIRST_ASSIGNED_OID && Number(oid) < FIRST_USER_OID;
    return [
      (cell) =>
        cell === reference.userOid && cell !== candidate.userOid
          ? ofUser
          : cell?.match(/\d+/g)?.some(isOfInitdb)
            ? ofInitdb(cell)
            : undefined,
    ];
  }

  #firm(table: Table): string[] {
    return table.map((row) => firmText(row, this.#loose));
  }

  #checkOrder(): Finding | undefined {
    const { reference, candidate, repeats } = this.tables;
    const { keys } = this.#order;
    const placement = this.query.batch ? this.#place() : undefined;
    const looseKey = keys.findIndex(({ column }) => column !== undefined && this.#loose.has(column));
    const firmKeys = looseKey < 0 ? keys : keys.slice(0, looseKey);
    const keysOf = (table: Table) =>
      table.map((row) => rowText(firmKeys.map(({ column }) => row[column ?? -1] ?? null)));
    const hasSameKeys = sameRows(keysOf(reference), keysOf(candidate));
    if (looseKey >= 0)
      return hasSameKeys && (looseKey > 0 || this.#isSortedByLooseKey()) ? undefined : this.#otherOrder();
    if (hasSameKeys && keys.every(({ column }) => column !== undefined)) return undefined;
    const firm = this.#firm(reference);
    if (sameRows(firm, this.#firm(candidate))) return undefined;
    if (hasSameKeys && repeats.some((repeat) => !sameRows(firm, this.#firm(repeat)))) return undefined;
    if (hasSameKeys && this.context.options.presumptions)
      return { kind: 'unstable', reason: 'the rows may be tied in a sort key that they do not show' };
    return (placement ?? this.#place()) === 'fits' ? undefined : this.#otherOrder();
  }

  /** The candidate has its own OIDs, keys and times, and must be in order by those. */
  #isSortedByLooseKey(): boolean {
    const [{ column = 0, sortBy }] = this.#order.keys;
    const sign = sortBy.sortby_dir === 'SORTBY_DESC' ? -1 : 1;
    const isSorted = (table: Table) => {
      const values = table.flatMap((row) => row[column] ?? []);
      const sortable = values.every((value) => !Number.isNaN(Number(value))) ? values.map(Number) : values;
      return sortable.every(
        (value, index) =>
          index === 0 || value === sortable[index - 1] || (value > sortable[index - 1] ? 1 : -1) === sign,
      );
    };
    return (
      isSorted(this.tables.candidate) ||
      ![this.tables.reference, ...this.tables.repeats].every(isSorted) ||
      !/^(oid|int|float|numeric|uuid|timestamp)/.test(typeNameOf(this.#typeOf(column)) ?? '')
    );
  }

  /** The candidate returned other rows, which it may if the query leaves the choice open. */
  #otherChoice(matching: Matching): Finding | undefined {
    const [reference, candidate] = [this.#firm(this.tables.reference), this.#firm(this.tables.candidate)];
    const hasFirmColumns = this.#loose.size < this.tables.reference[0].length;
    const isSameChoice = sameRows(reference.toSorted(), candidate.toSorted());
    if (isSameChoice && (hasFirmColumns || this.#order.keys.length > 0)) return this.#otherRows(matching);
    const placement = this.#place();
    if (placement === 'misfits' || this.tables.repeats.length === 0) return this.#otherRows(matching);
    if (placement === 'unknown') {
      const sortedBy = (table: Table) =>
        table.map((row) =>
          rowText(this.#order.keys.map(({ column = -1 }) => (this.#loose.has(column) ? null : (row[column] ?? null)))),
        );
      if (!sameRows(sortedBy(this.tables.reference), sortedBy(this.tables.candidate))) return this.#otherRows(matching);
      return {
        kind: 'unstable',
        reason: 'the query leaves open which rows it returns, and the reference could not list them all',
      };
    }
    // With nothing firm to go by, a query that has only one way to answer still has to give the identities known.
    if (!hasFirmColumns && this.context.probed.get(this.query.origin)?.length === reference.length)
      return this.#otherRows(matching);
    this.context.excuses.add('rows that a LIMIT or a batch may choose freely');
    return undefined;
  }

  #place(): Placement {
    const { context, query } = this;
    const probed = context.probed.get(query.origin);
    if (!probed) return 'unknown';
    const key = `${query.origin} ${[...this.#loose].sort()}`;
    let ranking = context.rankings.get(key);
    if (!ranking) {
      const rows = tableOf(
        probed.map((row) => row.slice(0, -1)),
        query.source,
      ).map((row) => row.map((cell) => cell && context.neutral(cell)));
      ranking = new RankedRows(
        this.#firm(rows),
        probed.map((row) => String(row.at(-1))),
      );
      if (query.batch) context.rankings.set(key, ranking);
    }
    return ranking.place(
      this.#firm(this.tables.reference),
      this.#firm(this.tables.candidate),
      this.#order.isOffset,
      query.batch === 'next',
    );
  }

  #otherOrder(): Difference {
    const { reference, candidate } = this.tables;
    const [left, right] = [this.#firm(reference), this.#firm(candidate)];
    const first = Math.max(
      0,
      left.findIndex((row, index) => row !== right[index]),
    );
    return this.#difference(
      'rows in another order',
      `from row ${first + 1} of ${left.length}`,
      sideBySide(reference.slice(first), candidate.slice(first)),
    );
  }

  #otherRows(matching: Matching): Difference {
    const { reference, candidate } = this.tables;
    const shown = showUnmatched(reference, this.#expected, candidate, matching);
    if (reference.length !== candidate.length) {
      const cause = `${candidate.length < reference.length ? 'fewer' : 'more'} rows${this.#subject()}`;
      return this.#difference(cause, `${candidate.length} in place of ${reference.length}`, shown);
    }
    const column = shown.expected[0].findIndex((cell: Cell, index) => cell !== shown.actual[0][index]);
    return this.#difference(
      `other values${this.#subject(column)}`,
      `in ${matching.missing.length} of ${reference.length} rows`,
      shown,
    );
  }

  /** The function, catalog or type that a fix would start from. */
  #subject(column?: number): string {
    const { node, source } = this.query;
    const [call] = findNodes(column === undefined ? undefined : outputTargets(node)[column], 'FuncCall');
    if (call) return ` from ${lastName(call.funcname)}()`;
    const catalog = findNodes(node, 'RangeVar').find(
      ({ relname, schemaname }) => relname?.startsWith('pg_') || schemaname === 'information_schema',
    );
    const described = source.columns?.[column ?? -1];
    if (catalog) return described ? ` in ${described.name} from ${catalog.relname}` : ` from ${catalog.relname}`;
    const type = described && typeNameOf(described.typeOid);
    return type ? ` of type ${type}` : '';
  }

  #difference(cause: string, detail: string | undefined, shown: Pick<Difference, 'expected' | 'actual'>): Difference {
    const width = Math.max(shown.expected[0]?.length ?? 0, shown.actual[0]?.length ?? 0);
    const columns =
      this.query.source.columns?.map(({ name }) => name) ??
      Array.from({ length: width }, (_, index) => String(index + 1));
    return { kind: 'rows', cause, detail, columns, ...shown };
  }
}

function either(detail: Loose, volatile: Loose): Loose {
  return { reason: detail.reason, accepts: (cell) => detail.accepts(cell) || volatile.accepts(cell) };
}
