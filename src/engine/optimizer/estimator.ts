/**
 * How many rows a plan gives. Restrictions with constants are tried on a sample of the table, so their correlations
 * count. A join on a unique key is taken to follow a foreign key; other equalities go by the numbers of distinct values.
 */

import { columnOf } from '../bound/build.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import { findOperand } from '../bound/walk.ts';
import { TYPE } from '../facts/oids.ts';
import { systemStatistics } from '../pg-catalog/scan.ts';
import { type Column, isColumn } from '../plan/columns.ts';
import { comparisonOf, joinKeyOf, unlabelled } from '../plan/equality.ts';
import type { Join, Operator, OperatorOf, Scan } from '../plan/operators.ts';
import { columnsOf, isPlainComputation, outputsOf } from '../plan/properties.ts';
import { returnsSet, substitute } from '../plan/traverse.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { MaterializedView, Relation, Table } from '../schema/relation.ts';
import { findColumn, indexesOf } from '../schema/table-info.ts';
import type { ArrayValue } from '../types/datum.ts';
import { sampleOf, type TableSample } from './statistics.ts';

const GUESS = {
  distinctValues: 200,
  range: 1 / 3,
  other: 0.25,
  isNull: 0.05,
  listLength: 10,
  setRows: 100,
  suppliedRows: 100,
  rounds: 10,
};
/** For fewer rows, a wrong guess costs less than trying a condition on them. */
const MIN_SAMPLED_ROWS = 200;

export interface Origin {
  readonly scan: Scan;
  readonly attnum: number;
}

const isStored = (relation: Relation): relation is Table | MaterializedView =>
  relation.form === 'table' || relation.form === 'materializedView';

const product = (factors: readonly number[]) => factors.reduce((total, factor) => total * factor, 1);

export class Estimator {
  private readonly catalog: Catalog;
  private readonly known = new Map<Operator, number>();
  /** Of the columns in the plans estimated so far: the table column that each shows, or else its operator's rows. */
  private readonly origins = new Map<Column, Origin | number>();
  private readonly sharedRows = new Map<Column, number>();
  private readonly sampled = new Map<Expression, boolean[]>();
  private readonly implied = new Set<Expression>();

  constructor(private readonly session: Session) {
    this.catalog = session.catalog;
  }

  rows(plan: Operator): number {
    const rows = this.known.get(plan) ?? Math.max(1, this.estimate(plan));
    this.known.set(plan, rows);
    return rows;
  }

  /** For a condition that follows from others, and so removes no more rows. */
  noteImplied(condition: Expression): void {
    this.implied.add(condition);
  }

  isImplied(condition: Expression): boolean {
    return this.implied.has(condition);
  }

  noteCopy(copy: Column, source: Column): void {
    this.define(copy, source, Number.POSITIVE_INFINITY);
  }

  noteShared(share: OperatorOf<'share'>): void {
    this.sharedRows.set(share.table, this.rows(share.definition.plan));
  }

  /** Before any restriction. */
  tableRows({ relation, tables }: Scan): number {
    if (relation.form === 'system') return systemStatistics(this.session, relation).rowCount;
    return tables.reduce(
      (total, table) => total + (isStored(table) ? this.session.storage.heap(table).rowCount : 1),
      0,
    );
  }

  originOf(expression: Expression): Origin | undefined {
    const column = unlabelled(this.catalog, expression);
    const origin = isColumn(column) ? this.origins.get(column) : undefined;
    return typeof origin === 'object' ? origin : undefined;
  }

  distinctValues(expression: Expression): number {
    const origin = this.originOf(expression);
    if (origin) return this.distinctInTable(origin);
    if (expression.type === TYPE.bool) return 2;
    if (isColumn(expression)) return Number(this.origins.get(expression) ?? GUESS.distinctValues);
    return Math.max(1, ...[...columnsOf(expression)].map((column) => this.distinctValues(column)));
  }

  /** The share of a scan's rows that pass all of the conditions. */
  scanSelectivity(scan: Scan, conditions: readonly Expression[]): number {
    for (const { column, attnum } of scan.columns) this.origins.set(column, { scan, attnum });
    if (conditions.length === 0) return 1;
    const sample =
      this.tableRows(scan) >= MIN_SAMPLED_ROWS &&
      scan.tables.length === 1 &&
      scan.tables[0] === scan.relation &&
      this.sampleFor(scan);
    const outcomes = conditions.map((condition) => (sample ? this.tryOnSample(scan, sample, condition) : undefined));
    const own = outputsOf(scan);
    const guess = (list: readonly Expression[]) => product(list.map((condition) => this.selectivity(condition, own)));
    const tried = outcomes.filter((outcome) => outcome !== undefined);
    if (!sample || tried.length === 0) return guess(conditions);
    const passing = sample.rows.filter((_, row) => tried.every((outcome) => outcome[row])).length;
    const ofTried =
      passing > 0
        ? passing / sample.rows.length
        : Math.min(0.5 / sample.rows.length, guess(conditions.filter((_, at) => outcomes[at])));
    return ofTried * guess(conditions.filter((_, at) => !outcomes[at]));
  }

  /** `own` are the columns of the rows that are tested; any other value is the same for all of them. */
  selectivity(condition: Expression, own?: ReadonlySet<Column>): number {
    if (this.implied.has(condition)) return 1;
    const distinctOf = (side: Expression) =>
      own && ![...columnsOf(side)].some((column) => own.has(column)) ? 1 : this.distinctValues(side);
    switch (condition.kind) {
      case 'constant':
        return Number(condition.value === true);
      case 'and':
        return product(condition.args.map((part) => this.selectivity(part, own)));
      case 'or':
        return 1 - product(condition.args.map((part) => 1 - this.selectivity(part, own)));
      case 'not':
        return 1 - this.selectivity(condition.operand, own);
      case 'nullTest':
        return condition.negated ? 1 - GUESS.isNull : GUESS.isNull;
      case 'distinct':
        return 1 - 1 / Math.max(2, ...condition.args.map(distinctOf));
      case 'arrayComparison': {
        const [subject, list] = condition.args;
        const length =
          list.kind === 'constant' ? ((list.value as ArrayValue | null)?.elements.length ?? 0) : GUESS.listLength;
        const share = Math.min(0.5, length / distinctOf(subject));
        return condition.quantifier === 'any' ? share : 1 - share;
      }
      case 'operator': {
        const { name } = this.catalog.get('operator', condition.operator);
        if (name !== '=' && name !== '<>')
          return comparisonOf(this.catalog, condition)
            ? GUESS.range
            : name.startsWith('!')
              ? 1 - GUESS.other
              : GUESS.other;
        const equal = 1 / Math.max(...condition.args.map(distinctOf));
        return name === '=' ? equal : Math.max(0.5, 1 - equal);
      }
      default:
        return 0.5;
    }
  }

  /** The share of all pairs of rows that pass. Both inputs must have been estimated. */
  joinSelectivity(conditions: readonly Expression[], right: Operator): number {
    const rightColumns = outputsOf(right);
    const keys = conditions.map((condition) =>
      this.implied.has(condition) ? undefined : joinKeyOf(this.catalog, condition, rightColumns),
    );
    const others = product(conditions.filter((_, at) => !keys[at]).map((condition) => this.selectivity(condition)));
    const equalities = keys.filter((key) => key !== undefined);
    if (equalities.length === 0) return others;
    const sides = [equalities.map((key) => key.left), equalities.map((key) => key.right)];
    const uniqueRows = sides.map((side) => this.rowsIfUnique(side)).filter((rows) => rows !== undefined);
    return (
      others / Math.max(1, ...(uniqueRows.length > 0 ? uniqueRows : sides.map((side) => this.distinctTuples(side))))
    );
  }

  /** The share of the left rows that have a match. */
  matchedShare({ conditions, right }: Pick<Join, 'conditions' | 'right'>): number {
    const perLeftRow = this.rows(right) * this.joinSelectivity(conditions, right);
    return Math.min(1, perLeftRow < 1 ? perLeftRow : 1 - Math.exp(-perLeftRow * 2));
  }

  /** How many rows a join gives for each of its left rows. */
  fanOut(join: Pick<Join, 'type' | 'conditions' | 'right'>): number {
    if (join.type === 'semi') return this.matchedShare(join);
    if (join.type === 'anti') return Math.max(0.1, 1 - this.matchedShare(join));
    const matches = this.rows(join.right) * this.joinSelectivity(join.conditions, join.right);
    return join.type === 'inner' ? matches : join.type === 'single' ? 1 : Math.max(1, matches);
  }

  /** The table's size, if the columns hold a unique key of it. */
  private rowsIfUnique(columns: readonly Expression[]): number | undefined {
    const origins = columns.map((column) => this.originOf(column));
    const scan = origins[0]?.scan;
    if (!scan) return undefined;
    const attnums = origins.map((origin) => origin?.scan.relation === scan.relation && origin.attnum);
    const isUnique =
      scan.relation.form === 'system'
        ? scan.relation.columns.some(({ name, attnum }) => name === 'oid' && attnums.includes(attnum))
        : indexesOf(this.catalog, scan.relation.oid).some(
            ({ unique, keys }) =>
              unique &&
              keys.every(({ expression }) => expression.kind === 'column' && attnums.includes(expression.attnum)),
          );
    return isUnique ? this.tableRows(scan) : undefined;
  }

  private distinctTuples(columns: readonly Expression[]): number {
    const sizes = columns
      .map((column) => this.originOf(column))
      .map((origin) => (origin ? this.tableRows(origin.scan) : Number.POSITIVE_INFINITY));
    return Math.min(product(columns.map((column) => this.distinctValues(column))), Math.max(1, ...sizes));
  }

  private sampleFor({ tables }: Scan): TableSample | undefined {
    const stored = tables.filter(isStored);
    const sizeOf = (table: Table | MaterializedView) => this.session.storage.heap(table).rowCount;
    const largest = stored.reduce((best, table) => (sizeOf(table) > sizeOf(best) ? table : best), stored[0]);
    const sample = largest && sampleOf(this.session, largest);
    return sample?.rows.length > 0 ? sample : undefined;
  }

  private distinctInTable({ scan, attnum }: Origin): number {
    const { relation } = scan;
    const rows = Math.max(1, this.tableRows(scan));
    if (attnum < 0) return rows;
    const column = relation.columns[attnum - 1];
    if (relation.form === 'system') {
      const perValue = systemStatistics(this.session, relation).keys.get(attnum);
      if (perValue) return Math.max(1, rows / perValue);
      return column.type === TYPE.bool || column.type === TYPE.char
        ? 3
        : Math.min(rows, column.type === TYPE.name ? rows : GUESS.distinctValues);
    }
    const sample = this.sampleFor(scan);
    if (!sample) return GUESS.distinctValues;
    const inSample = sample.distinctValues(findColumn(sample.table, column.name)?.attnum ?? attnum);
    return inSample > sample.rowCount / 2 ? (inSample * rows) / Math.max(1, sample.rowCount) : inSample;
  }

  private tryOnSample(scan: Scan, sample: TableSample, condition: Expression): boolean[] | undefined {
    const { catalog } = this;
    const own = new Map(
      scan.columns
        .filter(({ attnum }) => attnum > 0)
        .map(({ column, attnum }) => [column, columnOf(OWN_ROW, attnum, column)]),
    );
    const isUnknown = (node: Expression) =>
      node.kind === 'parameter' || (node.kind === 'column' && !(isColumn(node) && own.has(node)));
    if (!this.sampled.has(condition) && isPlainComputation(catalog, condition) && !findOperand(condition, isUnknown))
      this.sampled.set(condition, sample.passing(substitute(condition, own)));
    return this.sampled.get(condition);
  }

  private define(column: Column, source: Expression | undefined, rows: number): void {
    this.origins.set(
      column,
      (source && this.originOf(source)) ?? Math.min(rows, source ? this.distinctValues(source) : rows),
    );
  }

  private groups(input: Operator, keys: readonly Expression[]): number {
    return Math.min(this.rows(input), product(keys.map((key) => this.distinctValues(key))));
  }

  private estimate(plan: Operator): number {
    switch (plan.kind) {
      case 'scan':
        return plan.pinned ? 1 : this.tableRows(plan) * this.scanSelectivity(plan, plan.restrictions);
      case 'values':
        for (const column of plan.columns) this.define(column, undefined, Math.max(1, plan.rows.length));
        return plan.rows.length;
      case 'suppliedRows':
        return GUESS.suppliedRows;
      case 'sharedScan': {
        const rows = this.sharedRows.get(plan.table) ?? plan.expectedRows;
        for (const { column } of plan.columns) if (!this.origins.has(column)) this.define(column, undefined, rows);
        return rows;
      }
      case 'filter': {
        const [rows, own] = [this.rows(plan.input), outputsOf(plan.input)];
        return rows * product(plan.conditions.map((condition) => this.selectivity(condition, own)));
      }
      case 'map': {
        const rows = this.rows(plan.input);
        for (const { column, expression } of plan.computed) this.define(column, expression, rows);
        return rows;
      }
      case 'expand':
        return this.rows(plan.input) * Math.max(...plan.calls.map(({ call }) => this.resultsOf(call)));
      case 'join':
        return Math.max(this.rows(plan.left) * this.fanOut(plan), plan.type === 'full' ? this.rows(plan.right) : 0);
      case 'groupBy': {
        const keys = plan.keys.map(({ expression }) => expression);
        const sets = plan.groupingSets?.sets.map((set) => set.map((position) => keys[position])) ?? [keys];
        const rows = sets.reduce((total, set) => total + this.groups(plan.input, set), 0);
        for (const { column, expression } of [...plan.keys, ...plan.carried]) this.define(column, expression, rows);
        for (const { column } of plan.aggregates) this.define(column, undefined, rows);
        return rows;
      }
      case 'distinct':
        return this.groups(plan.input, plan.keys);
      case 'limit':
        return Math.min(
          this.rows(plan.input),
          plan.count?.kind === 'constant'
            ? Number(plan.count.value ?? Number.POSITIVE_INFINITY)
            : Number.POSITIVE_INFINITY,
        );
      case 'append':
      case 'recursion':
        return (
          plan.branches.reduce((total, branch) => total + this.rows(branch.plan), 0) *
          (plan.kind === 'append' ? 1 : GUESS.rounds)
        );
      case 'setOperation':
        return this.rows(plan.branches[0].plan) / 2;
      case 'lock':
        return this.rows(plan.source.plan);
      case 'share':
        this.noteShared(plan);
        return this.rows(plan.input);
      case 'window':
      case 'sort':
      case 'barrier':
        return this.rows(plan.input);
    }
  }

  private resultsOf(call: Expression): number {
    if (!returnsSet(call)) return 1;
    const { name, rows, oid } = this.catalog.get('routine', call.routine);
    if (oid >= FIRST_USER_OID) return rows;
    const [first, last, step = 1] = call.args.map((argument) => (argument.kind === 'constant' ? argument.value : null));
    const isSeries =
      name === 'generate_series' && typeof first === 'number' && typeof last === 'number' && typeof step === 'number';
    if (isSeries && step !== 0) return (last - first) / step + 1;
    return name === 'generate_series' ? GUESS.setRows : Math.min(rows, GUESS.listLength);
  }
}
