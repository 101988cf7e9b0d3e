/** What each of PostgreSQL's index access methods says that it can do. */
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Index } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { describing } from './describing.ts';

const { btree, hash, gist, gin, spgist, brin } = ACCESS_METHOD;

type Properties = Readonly<Record<string, readonly Oid[]>>;

const OF_METHODS: Properties = {
  can_order: [btree],
  can_unique: [btree],
  can_multi_col: [btree, gist, gin, brin],
  can_exclude: [btree, hash, gist, spgist],
  can_include: [btree, gist, spgist],
};

const OF_INDEXES: Properties = {
  clusterable: [btree, gist],
  index_scan: [btree, hash, gist, spgist],
  bitmap_scan: [btree, hash, gist, gin, spgist, brin],
  backward_scan: [btree, hash],
};

const OF_KEYS: Properties = { orderable: [btree], search_array: [btree], search_nulls: [btree, gist, spgist, brin] };

const GIST_SUPPORT = { compress: 3, fetch: 9 };

function holds(properties: Properties, name: string, accessMethod: Oid): boolean | undefined {
  return Object.hasOwn(properties, name) ? properties[name].includes(accessMethod) : undefined;
}

function keyProperty(
  catalog: Catalog,
  { accessMethod, keys }: Index,
  position: number,
  name: string,
): boolean | undefined {
  const key = keys[position - 1];
  if (!key) return name === 'returnable' || (name.endsWith('orderable') ? false : undefined);
  const { family: familyOid, inputType } = catalog.get('operatorClass', key.operatorClass);
  const family = catalog.get('operatorFamily', familyOid);
  const supports = (wanted: number) =>
    family.routines.some(({ number, left }) => number === wanted && left === inputType);
  const orders: Readonly<Record<string, boolean>> = {
    asc: !key.descending,
    desc: key.descending,
    nulls_first: key.nullsFirst,
    nulls_last: !key.nullsFirst,
  };
  if (Object.hasOwn(orders, name)) return accessMethod === btree && orders[name];
  if (name === 'distance_orderable')
    return family.operators.some(({ sortFamily, left }) => sortFamily && left === inputType);
  if (name !== 'returnable') return holds(OF_KEYS, name, accessMethod);
  if (accessMethod === gist) return supports(GIST_SUPPORT.fetch) || !supports(GIST_SUPPORT.compress);
  return accessMethod === btree || accessMethod === spgist;
}

export const indexPropertyFunctions: FunctionFamily = {
  pg_index_column_has_property: describing('relation', ({ catalog }, index, position: number, name: string) =>
    index.form === 'index' && index.columns[position - 1]
      ? keyProperty(catalog, index, position, name.toLowerCase())
      : null,
  ),
  pg_index_has_property: describing('relation', (_, index, name: string) =>
    index.form === 'index' ? holds(OF_INDEXES, name.toLowerCase(), index.accessMethod) : null,
  ),
  pg_indexam_has_property: describing('accessMethod', (_, { oid, form }, name: string) =>
    form === 'index' ? holds(OF_METHODS, name.toLowerCase(), oid) : null,
  ),
};
