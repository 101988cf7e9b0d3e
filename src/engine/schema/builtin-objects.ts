import { vectorObjects } from '../extensions/vector/objects.ts';
import { readFacts } from '../facts.ts';
import type { ObjectKind, SchemaObject } from './object.ts';
import { ObjectSet } from './object-set.ts';
import { STANDARD_CHECKS, withStandardDefault } from './standard-domains.ts';

const FACTS_FILES: Partial<Record<ObjectKind, string | readonly string[]>> = {
  accessMethod: 'access-methods',
  cast: 'casts',
  collation: 'collations',
  constraint: 'catalog-constraints',
  conversion: 'conversions',
  database: 'databases',
  extension: 'extensions',
  language: 'languages',
  namespace: 'namespaces',
  operator: 'operators',
  operatorClass: 'operator-classes',
  operatorFamily: 'operator-families',
  relation: ['relations', 'catalog-indexes'],
  role: 'roles',
  routine: 'routines',
  tablespace: 'tablespaces',
  textSearchConfiguration: 'text-search-configurations',
  textSearchDictionary: 'text-search-dictionaries',
  textSearchParser: 'text-search-parsers',
  textSearchTemplate: 'text-search-templates',
  type: 'types',
};

const loaded = new Map<ObjectKind, ObjectSet>();

/** The objects that a new cluster has. Each kind is read on first use. */
export function builtinObjects(kind: ObjectKind): ObjectSet {
  let objects = loaded.get(kind);
  if (!objects) {
    const files = [FACTS_FILES[kind] ?? []].flat();
    objects = new ObjectSet(files.flatMap((file) => readFacts<SchemaObject>(file)).map(withStandardDefault));
    for (const object of vectorObjects()) if (object.kind === kind) objects.put({ ...object, unlisted: true });
    for (const check of kind === 'constraint' ? STANDARD_CHECKS : []) objects.put(check);
    loaded.set(kind, objects);
  }
  return objects;
}
