/**
 * Nothing in pg_catalog or information_schema is stored. Each relation is a list of items, mostly schema objects, and a
 * value for each column, which is computed only if the query reads it. Names and types of columns are facts.
 */
import type { Session } from '../runtime/session.ts';
import type { ObjectKind, ObjectOf } from '../schema/object.ts';
import type { Datum, Oid, Row } from '../types/datum.ts';

/** Finds the items that have one value in a column, without listing them all. It may give others too. */
export interface Key<Item> {
  /** How many rows one value usually has. */
  readonly rows: number;
  find(session: Session, value: never): Iterable<Item>;
}

export interface ItemSource<Item> {
  items(session: Session): Iterable<Item>;
  /** Roughly how many there are; it must be cheap to tell. */
  estimate?(session: Session): number;
  readonly keys?: Readonly<Record<string, Key<Item>>>;
}

/** A constant, or a function of the item. Undefined is null. */
export type ColumnValue<Item> =
  null | boolean | number | string | ((item: Item, session: Session) => Datum | undefined);

export type Columns<Item> = Readonly<Record<string, ColumnValue<Item>>>;

export interface SystemTable<Item = never> extends ItemSource<unknown> {
  readonly columns: Columns<Item>;
  /** The value of a column that has no definition, by its type. Without this, every column must have one. */
  otherwise?(type: Oid): Datum;
}

/** By the relation's name. */
export type SystemTables = Readonly<Record<string, SystemTable | RowTable>>;

export function systemTable<Item>(source: ItemSource<Item>, columns: Columns<Item>): SystemTable {
  return { ...source, columns };
}

const uniqueKey = <Item>(find: Key<Item>['find']): Key<Item> => ({ rows: 1, find });

export function objectByOid<Kind extends ObjectKind>(kind: Kind): Key<ObjectOf<Kind>> {
  return uniqueKey(({ catalog }, oid: Oid) => {
    const object = catalog.find(kind, oid);
    return object && !object.unlisted ? [object] : [];
  });
}

export function objectsByName<Kind extends ObjectKind>(kind: Kind): Key<ObjectOf<Kind>> {
  return uniqueKey(({ catalog }, name: string) => catalog.named(kind, name).filter(({ unlisted }) => !unlisted));
}

/** Every object of one kind. `keys` is by default its OID, in the column `oid`. */
export function objectsOf<Kind extends ObjectKind>(
  kind: Kind,
  keys: ItemSource<ObjectOf<Kind>>['keys'] = { oid: objectByOid(kind) },
): ItemSource<ObjectOf<Kind>> {
  return { items: ({ catalog }) => catalog.all(kind), estimate: ({ catalog }) => catalog.estimateCount(kind), keys };
}

/** The same, found by the columns `oid` and `nameColumn`. */
export function namedObjects<Kind extends ObjectKind>(kind: Kind, nameColumn: string): ItemSource<ObjectOf<Kind>> {
  return objectsOf(kind, { oid: objectByOid(kind), [nameColumn]: objectsByName(kind) });
}

/** Any number of items for each item of another source, whose keys carry over. `share` is the usual number. */
export function partsOf<Whole, Item>(
  source: ItemSource<Whole>,
  share: number,
  parts: (whole: Whole, session: Session) => Iterable<Item>,
): ItemSource<Item> {
  function* expand(session: Session, wholes: Iterable<Whole>): Iterable<Item> {
    for (const whole of wholes) yield* parts(whole, session);
  }
  const keys = Object.entries(source.keys ?? {}).map(([column, { rows, find }]): [string, Key<Item>] => [
    column,
    { rows: Math.max(1, rows * share), find: (session, value) => expand(session, find(session, value)) },
  ]);
  const { estimate } = source;
  return {
    items: (session) => expand(session, source.items(session)),
    estimate: estimate && ((session) => estimate(session) * share),
    keys: Object.fromEntries(keys),
  };
}

/** The items of another source that pass a test. `share` is the usual fraction. */
export function someOf<Whole, Item extends Whole>(
  source: ItemSource<Whole>,
  share: number,
  test: (whole: Whole, session: Session) => whole is Item,
): ItemSource<Item>;
export function someOf<Item>(
  source: ItemSource<Item>,
  share: number,
  test: (item: Item, session: Session) => boolean,
): ItemSource<Item>;
export function someOf<Item>(source: ItemSource<Item>, share: number, test: (item: Item, session: Session) => boolean) {
  return partsOf(source, share, (item, session) => (test(item, session) ? [item] : []));
}

/** Items that are few, or that no key finds. */
export const listed = <Item>(items: ItemSource<Item>['items']): ItemSource<Item> => ({ items });

/** Building a map costs about as much as this many direct lookups for each relation in the schema. */
const LOOKUPS_PER_RELATION = 0.2;

/**
 * Finds items by a value, through a map that is built once for each version of the catalog, and which sessions share,
 * so the items must depend on the catalog alone. A migration changes the catalog between its few lookups, so those go to
 * `direct` first, which gives undefined if it cannot answer.
 */
export function mappedKey<Item>(
  items: ItemSource<Item>['items'],
  rows: number,
  keyOf: (item: Item) => Datum,
  direct?: (session: Session, value: never) => readonly Item[] | undefined,
): Key<Item> {
  function group(session: Session): Map<Datum, Item[]> {
    const groups = new Map<Datum, Item[]>();
    for (const item of items(session)) {
      const key = keyOf(item);
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
    return groups;
  }
  function find(session: Session, value: Datum): Iterable<Item> {
    const { catalog } = session;
    const state = catalog.deriveShared(group, (): { lookups: number; groups?: Map<Datum, Item[]> } => ({ lookups: 0 }));
    const isEarly = ++state.lookups < catalog.estimateCount('relation') * LOOKUPS_PER_RELATION;
    const found = isEarly && !state.groups ? direct?.(session, value as never) : undefined;
    if (found) return found.filter((item) => keyOf(item) === value);
    state.groups ??= group(session);
    return state.groups.get(value) ?? [];
  }
  return { rows, find };
}

/** A relation whose rows another part of the engine makes whole, in the order of the columns. */
export interface RowTable {
  rows(session: Session): Iterable<Row>;
}
