import { PgError } from '../errors.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Relation } from '../schema/relation.ts';

/** pg_class.relkind. */
export type RelationKind = 'r' | 'p' | 'f' | 'v' | 'm' | 'i' | 'I' | 'S' | 'c' | 't';

const PLURALS: Readonly<Record<RelationKind, string>> = {
  r: 'tables',
  p: 'partitioned tables',
  f: 'foreign tables',
  v: 'views',
  m: 'materialized views',
  i: 'indexes',
  I: 'partitioned indexes',
  S: 'sequences',
  c: 'composite types',
  t: 'TOAST tables',
};

const KINDS = { view: 'v', materializedView: 'm', sequence: 'S', composite: 'c' } as const;

export function relationKindOf(catalog: Catalog, relation: Relation): RelationKind {
  switch (relation.form) {
    case 'table':
      if (relation.foreign) return 'f';
      return relation.partitionKey ? 'p' : 'r';
    case 'index':
      return relationKindOf(catalog, catalog.get('relation', relation.table)) === 'p' ? 'I' : 'i';
    case 'system':
      return relation.relkind;
    default:
      return KINDS[relation.form];
  }
}

/** `kinds` holds the relkind letters that the operation is for. */
export function requireKind(catalog: Catalog, relation: Relation, kinds: string, message: string): void {
  const kind = relationKindOf(catalog, relation);
  if (kinds.includes(kind)) return;
  throw new PgError('wrong_object_type', message, { detail: `This operation is not supported for ${PLURALS[kind]}.` });
}

/** For each way that a statement can call a relation: the kinds that this means, and the words for it. */
export const RELATION_WORDS = {
  OBJECT_TABLE: { kinds: 'rp', noun: 'table', phrase: 'a table' },
  OBJECT_VIEW: { kinds: 'v', noun: 'view', phrase: 'a view' },
  OBJECT_MATVIEW: { kinds: 'm', noun: 'materialized view', phrase: 'a materialized view' },
  OBJECT_INDEX: { kinds: 'iI', noun: 'index', phrase: 'an index' },
  OBJECT_SEQUENCE: { kinds: 'S', noun: 'sequence', phrase: 'a sequence' },
  OBJECT_FOREIGN_TABLE: { kinds: 'f', noun: 'foreign table', phrase: 'a foreign table' },
} as const;

export type RelationWord = keyof typeof RELATION_WORDS;

export const isRelationWord = (type: string | undefined): type is RelationWord => `${type}` in RELATION_WORDS;

export function requireCalled(catalog: Catalog, relation: Relation, word: RelationWord, hint?: string): void {
  const { kinds, phrase } = RELATION_WORDS[word];
  if (kinds.includes(relationKindOf(catalog, relation))) return;
  throw new PgError('wrong_object_type', `"${relation.name}" is not ${phrase}`, { hint });
}
