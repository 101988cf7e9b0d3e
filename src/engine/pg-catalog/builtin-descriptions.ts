/** Tools expect a description where PostgreSQL has one. Its prose is not ours, so these say only what the object is. */
import { CATALOG_TABLES } from '../ddl/identify.ts';
import { readFacts } from '../facts.ts';
import { OBJECT_KINDS } from '../schema/dependencies.ts';
import type { ObjectKind, SchemaObject } from '../schema/object.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Oid } from '../types/datum.ts';

let described: ReadonlyMap<ObjectKind, ReadonlySet<Oid>> | undefined;

/** By kind, the built-in objects that have a description. */
export function describedBuiltins(): ReadonlyMap<ObjectKind, ReadonlySet<Oid>> {
  described ??= new Map(
    readFacts<{ catalog: string; oids: Oid[] }>('described-objects').flatMap(({ catalog, oids }) =>
      OBJECT_KINDS.filter((kind) => CATALOG_TABLES[kind] === catalog).map((kind) => [kind, new Set(oids)] as const),
    ),
  );
  return described;
}

export function descriptionOf(object: SchemaObject): string | undefined {
  if (object.comment !== undefined || object.oid >= FIRST_USER_OID) return object.comment;
  if (!describedBuiltins().get(object.kind)?.has(object.oid)) return undefined;
  return `built-in ${object.kind === 'routine' ? object.form : object.kind.replace(/[A-Z]/g, ' $&').toLowerCase()}`;
}
