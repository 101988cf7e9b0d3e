/** The state of one translation from bound trees to a plan, and the translation of expressions. */
import { columnOf, constant, typed } from '../bound/build.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression, ExpressionOf, RangeId, Typed } from '../bound/expression.ts';
import { mapOperands } from '../bound/operands.ts';
import type { CommonTable, Select } from '../bound/query.ts';
import { required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { listToArray } from '../types/datum.ts';
import { type Column, newColumn, type Subplan } from './columns.ts';
import type { GroupBy, Operator, OperatorOf } from './operators.ts';

export interface Planned {
  readonly plan: Operator;
  readonly outputs: readonly Column[];
}

/** Gives the plan's expression for one of a range's columns. It may add the column to its operator on first use. */
export type RangeBinding = (reference: ExpressionOf<'column'>) => Expression;

export const bindByPosition =
  (columns: readonly Expression[]): RangeBinding =>
  ({ attnum }) =>
    columns[attnum - 1];

/** What expressions above a grouping can read. Aggregates join the operator as they are met. */
export interface GroupingScope {
  readonly level: RangeId;
  readonly keys: readonly { readonly source: Expression; readonly column: Column }[];
  readonly aggregates: GroupBy['aggregates'][number][];
  readonly aggregateSources: Expression[];
  readonly sets: GroupBy['groupingSets'];
}

export type WindowFunctions = OperatorOf<'window'>['functions'][number][];

export type CommonTableBinding =
  | { readonly kind: 'inline' | 'modification'; readonly table: CommonTable }
  | { readonly kind: 'shared'; readonly rows: Column; readonly previousRound?: Column };

export class Translation {
  readonly catalog: Catalog;
  readonly ranges = new Map<RangeId, RangeBinding>();
  readonly commonTables = new Map<RangeId, CommonTableBinding>();
  /** Row versions that the ranges must read, while the recheck of a row lock is translated. */
  readonly pins = new Map<RangeId, { readonly table: Column; readonly row: Column }>();
  /** The groupings that the current expression stands above, outermost first. */
  groupings: readonly GroupingScope[] = [];
  /** By window, the calls of the current Select. */
  windows: readonly WindowFunctions[] = [];
  /** What the plan holds, so that steps with nothing to do can be skipped. */
  readonly features = { joins: false, subplans: false, laterals: false, setOperations: false };

  constructor(
    readonly session: Session,
    private readonly translateSelect: (translation: Translation, select: Select) => Planned,
  ) {
    this.catalog = session.catalog;
  }

  select(select: Select): Planned {
    const { groupings, windows } = this;
    const planned = this.translateSelect(this, select);
    this.groupings = groupings;
    this.windows = windows;
    return planned;
  }

  readonly expression = (expression: Expression): Expression => {
    if (expression.kind === 'constant' || expression.kind === 'parameter') return expression;
    const key = this.groupings.length > 0 && this.groupingKey(expression);
    if (key) return key;
    switch (expression.kind) {
      case 'column':
        return this.ranges.get(expression.range)?.(expression) ?? expression;
      case 'aggregate':
        return this.aggregate(expression);
      case 'grouping':
        return this.groupingFunction(expression);
      case 'window':
        return this.windowFunction(expression);
      case 'subquery':
        return this.subplan(expression);
      default:
        return mapOperands(expression, this.expression);
    }
  };

  columnOf(range: RangeId, attnum: number, as: Typed): Expression {
    return this.expression(columnOf(range, attnum, as));
  }

  private groupingKey(expression: Expression): Column | undefined {
    for (const { keys } of this.groupings.toReversed()) {
      const key = keys.find(({ source }) => sameExpression(source, expression));
      if (key) return key.column;
    }
    return undefined;
  }

  private groupingAt(level: RangeId): GroupingScope {
    return required(
      this.groupings.findLast((scope) => scope.level === level),
      'the grouping of an aggregate',
    );
  }

  private aggregate(source: ExpressionOf<'aggregate'>): Column {
    const scope = this.groupingAt(source.level);
    const earlier = scope.aggregateSources.findIndex((other) => sameExpression(other, source));
    if (earlier >= 0) return scope.aggregates[earlier].column;
    const { groupings } = this;
    const directArgs = source.directArgs?.map(this.expression);
    this.groupings = groupings.slice(0, groupings.indexOf(scope));
    const orderBy = source.distinct
      ? source.orderBy.map((key) => ({
          ...key,
          argument: source.args.findIndex((arg) => sameExpression(arg, key.expression)),
        }))
      : source.orderBy;
    const call = mapOperands(
      { ...source, orderBy, directArgs: undefined },
      this.expression,
    ) as ExpressionOf<'aggregate'>;
    this.groupings = groupings;
    const { name } = this.catalog.get('routine', source.routine);
    const column = newColumn(source.star ? `${name}star(*)` : name, source);
    scope.aggregates.push({ column, call: { ...call, directArgs } });
    scope.aggregateSources.push(source);
    return column;
  }

  /** GROUPING() is a lookup in a list with one bit mask for each set. */
  private groupingFunction({ level, args }: ExpressionOf<'grouping'>): Expression {
    const { keys, sets } = this.groupingAt(level);
    if (!sets) return constant(0, TYPE.int4);
    const isIn = (set: readonly number[], argument: Expression) =>
      set.some((position) => sameExpression(keys[position].source, argument));
    const masks = sets.sets.map((set) => args.reduce((mask, argument) => mask * 2 + Number(!isIn(set, argument)), 0));
    const container = constant(listToArray(TYPE.int4, masks, 0), TYPE._int4);
    return { kind: 'subscript', container, upper: [sets.column], ...typed(TYPE.int4) };
  }

  private windowFunction(source: ExpressionOf<'window'>): Column {
    const call = mapOperands(source, this.expression) as ExpressionOf<'window'>;
    const column = newColumn(this.catalog.get('routine', source.routine).name, source);
    this.windows[source.window].push({ column, call });
    return column;
  }

  private subplan(source: ExpressionOf<'subquery'>): Subplan {
    this.features.subplans = true;
    const { plan, outputs } = this.select(source.query);
    this.ranges.set(source.query.id, bindByPosition(outputs));
    const test = source.test && this.expression(source.test);
    return { ...source, test, plan, outputs: source.form === 'exists' ? [] : outputs };
  }
}
