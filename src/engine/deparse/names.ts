/** The names under which ranges and their columns are printed: current, and unambiguous where they are used. */
import { sameExpression, withoutImplicitCasts } from '../bound/equal.ts';
import type { Expression, RangeId } from '../bound/expression.ts';
import type { FromItem, Join, Query, Range } from '../bound/query.ts';
import { ownRanges, rangesOf } from '../bound/query-parts.ts';
import { required } from '../errors.ts';
import type { Catalog } from '../schema/catalog.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../schema/names.ts';
import type { Relation } from '../schema/relation.ts';
import { fieldsOf } from '../schema/type-info.ts';

export interface RangeNames {
  readonly name: string;
  /** By `attnum - 1`; undefined for a dropped column. */
  readonly columns: readonly (string | undefined)[];
  /** Some column is printed under another name than its own. */
  readonly renamed?: boolean;
}

/** A column of a join that hides its inputs, or that USING has merged. */
export interface JoinColumn {
  readonly qualifier: string | undefined;
  readonly name: string;
  readonly expression: Expression;
}

export const ownColumnNames = ({ columns }: Pick<Relation, 'columns'>): (string | undefined)[] =>
  columns.map((column) => (column.dropped ? undefined : column.name));

function claim(taken: Set<string>, wanted: string): string {
  let name = wanted;
  for (let count = 1; taken.has(name); count++) {
    name = `${truncateName(wanted, MAXIMUM_NAME_LENGTH - `_${count}`.length)}_${count}`;
  }
  taken.add(name);
  return name;
}

const joinsOf = (items: readonly FromItem[]): Join[] =>
  items.flatMap((item) => (item.kind === 'join' ? [...joinsOf([item.left, item.right]), item] : []));

export class Names {
  private readonly ranges = new Map<RangeId, RangeNames>();
  private readonly joinAliases = new Map<Join, string>();
  private readonly commonTables = new Map<RangeId, string>();
  private readonly taken: Set<string>;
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
      const output = join.outputs?.find((candidate) =>
        sameExpression(withoutImplicitCasts(candidate.expression), expression),
      );
      if (output) return { qualifier, name: output.name, expression };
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
    for (const range of ranges) names.addRange(range, joins);
    for (const join of joins) if (join.alias) names.joinAliases.set(join, claim(names.taken, join.alias.name));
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

  private currentNames(range: Range): RangeNames {
    if (range.kind === 'relation') {
      const relation = this.catalog.get('relation', range.relation);
      return { name: relation.name, columns: ownColumnNames(relation) };
    }
    const [first] =
      range.kind === 'function' && range.functions.length === 1 && !range.ordinality ? range.functions : [];
    const fields = first?.fields && !first.defined ? fieldsOf(this.catalog, first.call.type) : undefined;
    const isGone = (index: number) => fields?.[(first?.fields?.[index].attnum ?? 0) - 1]?.dropped;
    return { name: range.name, columns: range.columns.map(({ name }, index) => (isGone(index) ? undefined : name)) };
  }

  private addRange(range: Range, joins: readonly Join[]): void {
    const current = this.currentNames(range);
    const aliasCount = range.alias?.columns.length ?? 0;
    const aliased = new Set(range.columns.filter((column) => !column.dropped).slice(0, aliasCount));
    // USING needs its columns to keep the name that both sides had.
    const usingNames = new Set(
      joins.flatMap((join) => (rangesOf([join]).includes(range) ? (join.using?.columns ?? []) : [])),
    );
    const pinned = range.columns.map((column) =>
      aliased.has(column) || usingNames.has(column.name) ? column.name : undefined,
    );
    const taken = new Set([...usingNames, ...pinned.filter((name) => name !== undefined)]);
    const columns = current.columns.map((name, index) => name && (pinned[index] ?? claim(taken, name)));
    const renamed = columns.some((name, index) => name !== current.columns[index]);
    this.ranges.set(range.id, { name: claim(this.taken, range.alias ? range.name : current.name), columns, renamed });
  }
}
