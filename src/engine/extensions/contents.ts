/** What CREATE EXTENSION creates. The contributed extensions' objects are facts, and their functions are found by symbol. */

import { required } from '../errors.ts';
import { LANGUAGE } from '../facts/oids.ts';
import { readFacts } from '../facts.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Extension, SchemaObject } from '../schema/object.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { castName } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { vectorObjects } from './vector/objects.ts';

export interface AvailableExtension {
  readonly name: string;
  readonly version: string;
  readonly relocatable: boolean;
  /** The owner of a database may create it without being a superuser. */
  readonly trusted: boolean;
  readonly requires?: readonly string[];
}

const VECTOR: AvailableExtension = { name: 'vector', version: '0.8.1', relocatable: true, trusted: true };
const FOR_SUPERUSERS =
  /^(amcheck|autoinc|refint|xml2|dblink|earthdistance|.*_fdw|insert_username|moddatetime|pageinspect|pg_(?!trgm).*|pgrowlocks|pgstattuple|sslinfo)$/;
const REQUIRES: Readonly<Record<string, readonly string[]>> = { earthdistance: ['cube'] };
const MEMBER_FILES = [
  'types',
  'routines',
  'operators',
  'casts',
  'operator-families',
  'operator-classes',
  'text-search-templates',
  'text-search-dictionaries',
  'composites',
];

const contributed = (): Extension[] => readFacts<Extension>('extension-extensions');

export function availableExtensions(): AvailableExtension[] {
  return [
    ...contributed().map(({ name, version, relocatable }) => ({
      name,
      version,
      relocatable,
      trusted: !FOR_SUPERUSERS.test(name),
      requires: REQUIRES[name],
    })),
    VECTOR,
  ];
}

/** The OIDs in the facts of what an extension takes from others, with the OIDs that those objects have here. */
function borrowed(catalog: Catalog, name: string): [Oid, Oid][] {
  const lenders = (REQUIRES[name] ?? []).map((required) => catalog.named('extension', required)[0].oid);
  const offered =
    lenders.length > 0 ? ['types', 'routines'].flatMap((file) => readFacts<SchemaObject>(`extension-${file}`)) : [];
  return offered.flatMap(({ kind, name: member, oid }): [Oid, Oid][] => {
    const namesakes: readonly SchemaObject[] = catalog.named(kind, member);
    const installed = namesakes.find(({ extension }) => extension && lenders.includes(extension));
    return installed ? [[oid, installed.oid]] : [];
  });
}

/** In the facts, every number from the first user OID up is the OID of a member, or of something borrowed. */
function withFreshOids(catalog: Catalog, name: string, members: readonly SchemaObject[]): SchemaObject[] {
  const fresh = new Map(borrowed(catalog, name));
  return JSON.parse(JSON.stringify(members), (_, value: unknown) => {
    if (typeof value !== 'number' || value < FIRST_USER_OID) return value;
    if (!fresh.has(value)) fresh.set(value, catalog.newOid());
    return fresh.get(value);
  });
}

function contributedObjects(catalog: Catalog, name: string): SchemaObject[] {
  const { oid } = required(
    contributed().find((extension) => extension.name === name),
    `extension ${name}`,
  );
  const members = MEMBER_FILES.flatMap((file) => readFacts<SchemaObject>(`extension-${file}`));
  return withFreshOids(
    catalog,
    name,
    members.filter(({ extension }) => extension === oid),
  ).map((object) => {
    if (object.kind === 'cast') return { ...object, name: castName(object.source, object.target) };
    // PostgreSQL writes a few members in SQL, and the facts hold no function bodies.
    const writtenInSql = object.kind === 'routine' && object.language === LANGUAGE.sql;
    return writtenInSql
      ? { ...object, language: LANGUAGE.c, source: `${name}_${object.name}`, library: `$libdir/${name}` }
      : object;
  });
}

export function asMember(object: SchemaObject, { oid }: Extension): SchemaObject {
  return 'acl' in object && object.acl
    ? { ...object, extension: oid, initialAcl: object.acl }
    : { ...object, extension: oid };
}

/** The members of an available extension. Those of `vector` replace their built-in, unlisted selves. */
export function extensionObjects(catalog: Catalog, extension: Extension): SchemaObject[] {
  const members = extension.name === VECTOR.name ? vectorObjects() : contributedObjects(catalog, extension.name);
  return members.map((member) => {
    const placement = 'namespace' in member ? { namespace: extension.schema, owner: extension.owner } : {};
    return asMember({ ...member, ...placement }, extension);
  });
}
