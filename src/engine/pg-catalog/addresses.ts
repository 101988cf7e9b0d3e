/** The catalogs name an object by three numbers: the catalog table that lists it, its OID there, and a column. */

import { CATALOG_TABLES } from '../ddl/identify.ts';
import { builtinObjects } from '../schema/builtin-objects.ts';
import type { Catalog } from '../schema/catalog.ts';
import { type Address, OBJECT_KINDS } from '../schema/dependencies.ts';
import type { SchemaObject } from '../schema/object.ts';
import { systemColumnsOf } from '../schema/privileges.ts';
import type { Oid } from '../types/datum.ts';

export interface CatalogAddress {
  readonly classid: Oid;
  readonly objid: Oid;
  readonly objsubid: number;
}

export const catalogNamed = (name: string): Oid => builtinObjects('relation').find(name)[0].oid;

export const catalogOf = (object: SchemaObject): Oid =>
  catalogNamed(
    object.kind === 'publicationMember' && object.schema ? 'pg_publication_namespace' : CATALOG_TABLES[object.kind],
  );

export function catalogAddress(catalog: Catalog, { kind, oid, attnum = 0, part }: Address): CatalogAddress {
  const object = catalog.find(kind, oid);
  if (object?.kind === 'relation' && part) {
    return 'ruleOid' in object && part === 'query'
      ? { classid: catalogNamed('pg_rewrite'), objid: object.ruleOid, objsubid: 0 }
      : { classid: catalogNamed('pg_attrdef'), objid: object.columns[attnum - 1].default?.oid ?? 0, objsubid: 0 };
  }
  return { classid: object ? catalogOf(object) : catalogNamed(CATALOG_TABLES[kind]), objid: oid, objsubid: attnum };
}

/** Views' rules and columns' defaults, by their own OIDs. */
function partsOfRelations(catalog: Catalog): Map<Oid, Address> {
  const parts = new Map<Oid, Address>();
  for (const relation of catalog.userObjects('relation')) {
    const { kind, oid } = relation;
    if ('ruleOid' in relation) parts.set(relation.ruleOid, { kind, oid, part: 'query' });
    for (const { attnum, default: value } of relation.columns)
      if (value) parts.set(value.oid, { kind, oid, attnum, part: 'default' });
  }
  return parts;
}

export function findAddress(catalog: Catalog, classid: Oid, oid: Oid, attnum: number): Address | undefined {
  const table = catalog.find('relation', classid)?.name;
  const kind =
    table === 'pg_publication_namespace'
      ? 'publicationMember'
      : OBJECT_KINDS.find((each) => CATALOG_TABLES[each] === table);
  const object = kind && catalog.find(kind, oid);
  if (object?.kind === 'relation' && attnum !== 0)
    return (
      (object.columns[attnum - 1] ?? systemColumnsOf(object).find((column) => column.attnum === attnum)) && {
        kind: 'relation',
        oid,
        attnum,
      }
    );
  if (object) return { kind: object.kind, oid };
  const part = catalog.derive(partsOfRelations, () => partsOfRelations(catalog)).get(oid);
  return part && table === (part.part === 'query' ? 'pg_rewrite' : 'pg_attrdef') ? part : undefined;
}
