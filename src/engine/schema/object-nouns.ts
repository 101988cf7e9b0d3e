import type { ObjectKind, SchemaObject } from './object.ts';
import type { Relation } from './relation.ts';

/** What messages call each kind of object. */
export const KIND_NOUNS: Readonly<Record<ObjectKind, string>> = {
  accessMethod: 'access method',
  cast: 'cast',
  collation: 'collation',
  constraint: 'constraint',
  conversion: 'conversion',
  database: 'database',
  defaultPrivileges: 'default privileges',
  eventTrigger: 'event trigger',
  extension: 'extension',
  foreignDataWrapper: 'foreign-data wrapper',
  foreignServer: 'foreign server',
  language: 'language',
  largeObject: 'large object',
  namespace: 'schema',
  operator: 'operator',
  operatorClass: 'operator class',
  operatorFamily: 'operator family',
  parameter: 'parameter',
  policy: 'policy',
  publication: 'publication',
  publicationMember: 'publication member',
  relation: 'relation',
  role: 'role',
  routine: 'function',
  rule: 'rule',
  statistics: 'statistics object',
  subscription: 'subscription',
  tablespace: 'tablespace',
  textSearchConfiguration: 'text search configuration',
  textSearchDictionary: 'text search dictionary',
  textSearchParser: 'text search parser',
  textSearchTemplate: 'text search template',
  transform: 'transform',
  trigger: 'trigger',
  type: 'type',
  userMapping: 'user mapping',
};

function relationNoun(relation: Relation): string {
  switch (relation.form) {
    case 'table':
      return relation.foreign ? 'foreign table' : 'table';
    case 'materializedView':
      return 'materialized view';
    case 'composite':
      return 'composite type';
    case 'system':
      return { r: 'table', v: 'view', t: 'toast table' }[relation.relkind];
    default:
      return relation.form;
  }
}

export function nounOf(object: SchemaObject): string {
  if (object.kind === 'relation') return relationNoun(object);
  if (object.kind === 'routine' && object.form !== 'window') return object.form;
  return KIND_NOUNS[object.kind];
}
