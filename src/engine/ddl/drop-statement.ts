import type { DropStmt, Node } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { SchemaObject } from '../schema/object.ts';
import { isOwner } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { findRelation } from '../schema/search-path.ts';
import { dropAddresses } from './drop.ts';
import { lookupNamed, requireUserRelation } from './lookup.ts';
import { lookupObject, requireControl } from './named-object.ts';
import { nameParts, rangeVarOf } from './parse-nodes.ts';
import { isRelationWord, RELATION_WORDS, type RelationWord, relationKindOf, requireCalled } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';

const ABSENCES = [
  'undefined_object',
  'undefined_table',
  'undefined_function',
  'invalid_schema_name',
  'invalid_catalog_name',
] as const;

/** For IF EXISTS: a lookup that finds nothing gives a notice in place of its error. */
export function skippingMissing<T>(session: Session, missingOk: boolean | undefined, lookup: () => T): T | undefined {
  try {
    return lookup();
  } catch (error) {
    if (!missingOk || !(error instanceof PgError) || !ABSENCES.some((condition) => error.is(condition))) throw error;
    session.notice(`${error.message}, skipping`);
    return undefined;
  }
}

function lookupToDrop(session: Session, word: RelationWord, node: Node): Relation {
  const { catalog } = session;
  const name = rangeVarOf(nameParts(node));
  const relation = findRelation(session, name, false);
  if (!relation) {
    const condition =
      word === 'OBJECT_INDEX' || word === 'OBJECT_FOREIGN_TABLE' ? 'undefined_object' : 'undefined_table';
    throw new PgError(condition, `${RELATION_WORDS[word].noun} "${name.relname}" does not exist`);
  }
  const actual = Object.values(RELATION_WORDS).find(({ kinds }) => kinds.includes(relationKindOf(catalog, relation)));
  const hint = `Use DROP ${actual?.noun.toUpperCase() ?? 'TYPE'} to remove ${actual?.phrase ?? 'a type'}.`;
  requireCalled(catalog, relation, word, hint);
  return relation;
}

function checkDroppable(change: SchemaChange, statement: DropStmt, object: SchemaObject): void {
  const { session, catalog } = change;
  if (statement.removeType === 'OBJECT_FUNCTION' && object.kind === 'routine' && object.form === 'aggregate') {
    throw new PgError('wrong_object_type', `"${object.name}" is an aggregate function`, {
      hint: 'Use DROP AGGREGATE to drop aggregate functions.',
    });
  }
  const ownsSchema = 'namespace' in object && isOwner(session, catalog.get('namespace', object.namespace));
  if (!ownsSchema) requireControl(session, object);
  if (object.kind !== 'relation') return;
  requireUserRelation(object);
  if (statement.concurrent && relationKindOf(catalog, object) === 'I' && object.persistence !== 'temporary') {
    throw new PgError('feature_not_supported', `cannot drop partitioned index "${object.name}" concurrently`);
  }
  if (object.form === 'index') change.lock(object.table, 'accessExclusive');
  change.lock(object.oid, 'accessExclusive');
}

/** A view's query goes by the name of a rule, which cannot be dropped alone. */
function refuseViewRule(change: SchemaChange, names: readonly string[]): void {
  const view = names.at(-1) === '_RETURN' && findRelation(change.session, rangeVarOf(names.slice(0, -1)));
  if (view && 'query' in view)
    dropAddresses(change, [{ kind: 'relation', oid: view.oid, part: 'query' }], { cascade: false });
}

export function dropStatement(change: SchemaChange, statement: DropStmt): void {
  const { session } = change;
  const { removeType: type, objects: nodes = [] } = statement;
  const cascade = statement.behavior === 'DROP_CASCADE';
  if (statement.concurrent) change.concurrently('DROP INDEX CONCURRENTLY');
  if (statement.concurrent && (nodes.length > 1 || cascade)) {
    const what = nodes.length > 1 ? 'dropping multiple objects' : 'CASCADE';
    throw new PgError('feature_not_supported', `DROP INDEX CONCURRENTLY does not support ${what}`);
  }
  if (type === 'OBJECT_OPCLASS' || type === 'OBJECT_OPFAMILY')
    lookupNamed(session, 'accessMethod', nameParts(nodes[0])[0]);
  if (type === 'OBJECT_RULE') refuseViewRule(change, nameParts(nodes[0]));
  const objects = nodes.flatMap((node) => {
    const object = skippingMissing(session, statement.missing_ok, () =>
      isRelationWord(type) ? lookupToDrop(session, type, node) : lookupObject(session, type, node),
    );
    if (object) checkDroppable(change, statement, object);
    return object ?? [];
  });
  dropAddresses(change, objects, { cascade });
}
