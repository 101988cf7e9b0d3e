/** The names under which ranges and their columns are printed: current, and unambiguous where they are used. */
import { sameExpression } from '../bound/equal.ts';
import type { Expression, RangeId } from '../bound/expression.ts';
import type { FromItem, Join, Query, Range } from '../bound/query.ts';
import { ownRanges } from '../bound/query-parts.ts';
import { required } from '../errors.ts';
import type { Catalog } from '../schema/catalog.ts';
import { ColumnNaming, claimName, type ItemColumns } from './column-names.ts';

export interface RangeNames {
  readonly name: string;
  /** By `attnum - 1`; undefined for a dropped column. */
  readonly columns: readonly (string | undefined)[];
}

/** A column of a join that hides its inputs, or that USING has merged. */
export interface JoinColumn {
  readonly qualifier: string | undefined;
  readonly name: string;
}

const joinsOf = (items: readonly FromItem[]): Join[] =>
  items.flatMap((item) => (item.kind === 'join' ? [...joinsOf([item.left, item.right]), item] : []));

export class Names {
  private readonly ranges = new Map<RangeId, RangeNames>();
  private readonly joinAliases = new Map<Join, string>();
  private readonly commonTables = new Map<RangeId, string>();
  private readonly taken: Set<string>;
  private naming: ColumnNaming | undefined;
  /** Innermost first. A join's own condition still sees its inputs, so they are hidden only outside it. */
  private joins: readonly Join[] = [];
  /** Whether columns are printed with their range's name. */
  qualifies = false;
  /** Whether they always are in a query at the next level, as in any subquery. */
  qualifiesInside = false;
  /** The routine whose body this is, which qualifies its parameters. */
  routine: string | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly parent?: Names,
  ) {
    this.taken = new Set(parent?.taken);
    this.routine = parent?.routine;
  }

  add(id: RangeId, names: RangeNames): void {
    this.ranges.set(id, names);
    this.taken.add(names.name);
  }

  range(id: RangeId): RangeNames | undefined {
    return this.ranges.get(id) ?? this.parent?.range(id);
  }

  joinAlias(join: Join): string | undefined {
    return this.joinAliases.get(join);
  }

  columnsOf(item: FromItem): ItemColumns {
    return required(this.naming?.items.get(item), 'the columns of a FROM item');
  }

  get hasRanges(): boolean {
    return this.ranges.size > 0 || (this.parent?.hasRanges ?? false);
  }

  isCommonTable(name: string): boolean {
    return [...this.commonTables.values()].includes(name) || (this.parent?.isCommonTable(name) ?? false);
  }

  commonTableName(id: RangeId): string {
    return this.commonTables.get(id) ?? required(this.parent, 'a WITH item').commonTableName(id);
  }

  /** The join column that an expression must be printed as, if its inputs are out of sight. */
  joinColumn(expression: Expression): JoinColumn | undefined {
    for (const join of this.joins.toReversed()) {
      const qualifier = this.joinAliases.get(join);
      if (!qualifier && expression.kind === 'column') continue;
      const position = join.outputs?.findIndex((output) => sameExpression(output.expression, expression));
      const column = this.columnsOf(join).columns.find((candidate) => candidate.position === position);
      if (column) return { qualifier, name: column.name };
    }
    return this.parent?.joinColumn(expression);
  }

  /** Runs an action that prints what stands inside a join. */
  insideJoin(join: Join, action: () => void): void {
    const { joins } = this;
    this.joins = joins.filter((other) => other !== join);
    action();
    this.joins = joins;
  }

  inside(query: Query): Names {
    const names = new Names(this.catalog, this);
    const ranges = ownRanges(query);
    const joins = joinsOf(query.from);
    for (const table of query.with) names.commonTables.set(table.id, table.name);
    names.naming = new ColumnNaming(this.catalog, query.kind === 'select' ? query.from : [query.target, ...query.from]);
    for (const range of ranges) names.addRange(range);
    for (const join of joins) if (join.alias) names.joinAliases.set(join, claimName(names.taken, join.alias.name));
    names.joins = joins.filter((join) => join.outputs);
    if (query.kind !== 'select') {
      const { columns } = names.range(query.target.id) ?? { columns: [] };
      const { returning } = query;
      for (const row of returning ? [returning.old, returning.new] : [])
        names.ranges.set(row.id, { name: row.name, columns });
      if (query.kind === 'insert' && query.onConflict?.update)
        names.add(query.onConflict.update.excluded, { name: 'excluded', columns });
    }
    const hasExcluded = query.kind === 'insert' && query.onConflict?.update !== undefined;
    names.qualifiesInside = true;
    names.qualifies = this.qualifiesInside || this.qualifies || ranges.length !== 1 || hasExcluded;
    return names;
  }

  private addRange(range: Range): void {
    const name =
      range.kind === 'relation' && !range.alias ? this.catalog.get('relation', range.relation).name : range.name;
    const named = new Map(this.columnsOf(range).columns.map((column) => [column.position, column.name]));
    const columns = range.columns.map((_, position) => named.get(position));
    this.ranges.set(range.id, { name: claimName(this.taken, name), columns });
  }
}
