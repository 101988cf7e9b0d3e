/**
 * Chooses the column names of a FROM clause so that its text still means what it meant when it was bound. Columns may
 * since have been added, renamed or dropped: USING needs one name on both sides, and no name may become ambiguous.
 * Names that USING or an alias has fixed are pushed down the join tree, and the others are made unique on the way up.
 */
import type { FromItem, Join, Range } from '../bound/query.ts';
import type { Catalog } from '../schema/catalog.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../schema/names.ts';
import type { Relation } from '../schema/relation.ts';
import { fieldsOf } from '../schema/type-info.ts';

export interface NamedColumn {
  readonly name: string;
  /** Its place among the item's columns when it was bound; undefined if it was added later. */
  readonly position: number | undefined;
}

export interface ItemColumns {
  /** The columns that it has now, in order. */
  readonly columns: readonly NamedColumn[];
  /** Some column is printed under another name than it would have anyway. */
  readonly renamed: boolean;
}

/** By position. */
type FixedNames = ReadonlyMap<number, string>;

export const ownColumnNames = ({ columns }: Pick<Relation, 'columns'>): (string | undefined)[] =>
  columns.map((column) => (column.dropped ? undefined : column.name));

export function claimName(taken: Set<string>, wanted: string): string {
  let name = wanted;
  for (let count = 1; taken.has(name); count++) {
    name = `${truncateName(wanted, MAXIMUM_NAME_LENGTH - `_${count}`.length)}_${count}`;
  }
  taken.add(name);
  return name;
}

/** By position; undefined where a column was already dropped. */
function boundNames(item: FromItem): (string | undefined)[] {
  if (item.kind !== 'join') return item.columns.map((column) => (column.dropped ? undefined : column.name));
  return (
    item.outputs?.map(({ name }) => name) ??
    [item.left, item.right].flatMap(boundNames).filter((name) => name !== undefined)
  );
}

/** For each column of a join, its position in the left and in the right input, or -1. */
function sourcesOf({ left, right, using }: Join): (readonly [number, number])[] {
  const [leftNames, rightNames] = [left, right].map(boundNames);
  const merged = using?.columns ?? [];
  const others = (names: readonly (string | undefined)[]) =>
    names.flatMap((name, position) => (name === undefined || merged.includes(name) ? [] : position));
  return [
    ...merged.map((name) => [leftNames.indexOf(name), rightNames.indexOf(name)] as const),
    ...others(leftNames).map((position) => [position, -1] as const),
    ...others(rightNames).map((position) => [-1, position] as const),
  ];
}

/** A merged column that is no column of an input can only be named bare, so its name must be unique in the query. */
function hasBareColumn(item: FromItem): boolean {
  if (item.kind !== 'join') return false;
  const merged = item.alias ? [] : (item.outputs ?? []).slice(0, item.using?.columns.length);
  return merged.some(({ expression }) => expression.kind !== 'column') || [item.left, item.right].some(hasBareColumn);
}

export class ColumnNaming {
  readonly items = new Map<FromItem, ItemColumns>();
  private readonly constraints = new Map<FromItem, { fixed: FixedNames; reserved: readonly string[] }>();
  private readonly bareNames: string[] = [];
  private readonly usingIsGlobal: boolean;

  constructor(
    private readonly catalog: Catalog,
    from: readonly FromItem[],
  ) {
    this.usingIsGlobal = from.some(hasBareColumn);
    for (const item of from) this.pushDown(item, new Map(), []);
    for (const item of from) this.name(item);
  }

  private pushDown(item: FromItem, given: FixedNames, reserved: readonly string[]): void {
    const fixed = new Map(given);
    this.constraints.set(item, { fixed, reserved });
    if (item.kind !== 'join') return;
    const usingNames = boundNames(item)
      .slice(0, item.using?.columns.length ?? 0)
      .map((wanted = '', position) => {
        const name = fixed.get(position) ?? claimName(this.takenAt(item), wanted);
        if (this.usingIsGlobal && !fixed.has(position)) this.bareNames.push(name);
        fixed.set(position, name);
        return name;
      });
    const passedOn = sourcesOf(item).flatMap((source, position) => {
      const name = item.alias ? usingNames[position] : fixed.get(position);
      return name === undefined ? [] : { source, name };
    });
    for (const [side, input] of [item.left, item.right].entries()) {
      const names = passedOn
        .filter(({ source }) => source[side] >= 0)
        .map(({ source, name }) => [source[side], name] as const);
      this.pushDown(input, new Map(names), [...reserved, ...usingNames]);
    }
  }

  private takenAt(item: FromItem): Set<string> {
    const { fixed, reserved = [] } = this.constraints.get(item) ?? {};
    return new Set([...this.bareNames, ...reserved, ...(fixed?.values() ?? [])]);
  }

  private name(item: FromItem): readonly NamedColumn[] {
    const natural = item.kind === 'join' ? this.joinColumns(item) : this.rangeColumns(item);
    const columns = item.kind === 'join' && !item.alias ? natural : this.makeUnique(item, natural);
    this.items.set(item, { columns, renamed: columns.some(({ name }, index) => name !== natural[index].name) });
    return columns;
  }

  /** Columns that the query may use choose their names before those that came later. */
  private makeUnique(item: FromItem, natural: readonly NamedColumn[]): NamedColumn[] {
    const taken = this.takenAt(item);
    const bound = boundNames(item);
    const aliased = [...bound.keys()]
      .filter((position) => bound[position] !== undefined)
      .slice(0, item.alias?.columns.length ?? 0);
    const chosen = natural.map(({ name, position }) => {
      if (position === undefined) return undefined;
      const wanted = (aliased.includes(position) && bound[position]) || name;
      return this.constraints.get(item)?.fixed.get(position) ?? claimName(taken, wanted);
    });
    return natural.map(({ name, position }, index) => ({ name: chosen[index] ?? claimName(taken, name), position }));
  }

  private rangeColumns(range: Range): NamedColumn[] {
    const names =
      range.kind === 'relation' ? ownColumnNames(this.catalog.get('relation', range.relation)) : boundNames(range);
    const [first] =
      range.kind === 'function' && range.functions.length === 1 && !range.ordinality ? range.functions : [];
    const fields = first?.fields && !first.defined ? fieldsOf(this.catalog, first.call.type) : undefined;
    const isGone = (index: number) => fields?.[(first?.fields?.[index].attnum ?? 0) - 1]?.dropped;
    return names.flatMap((name, index) =>
      name === undefined || isGone(index) ? [] : { name, position: index < range.columns.length ? index : undefined },
    );
  }

  private joinColumns(join: Join): NamedColumn[] {
    const sources = sourcesOf(join);
    const mergedCount = join.using?.columns.length ?? 0;
    const [left, right] = [join.left, join.right].map((input, side) =>
      this.name(input).map(({ name, position }) => ({
        name,
        position: position === undefined ? undefined : sources.findIndex((source) => source[side] === position),
      })),
    );
    const isMerged = ({ position }: NamedColumn) => position !== undefined && position < mergedCount;
    const merged = left.filter(isMerged).sort((first, second) => (first.position ?? 0) - (second.position ?? 0));
    return [...merged, ...[...left, ...right].filter((column) => !isMerged(column))];
  }
}
