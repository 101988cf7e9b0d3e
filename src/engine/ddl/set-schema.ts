import type { AlterObjectSchemaStmt } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { OBJECT_KINDS } from '../schema/dependencies.ts';
import type { Extension, SchemaObject } from '../schema/object.ts';
import type { Relation } from '../schema/relation.ts';
import type { NamespacedObject } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { findAlterTarget } from './alter-table/alter-table.ts';
import { placeOfNewObject } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { lookupObject, requireControl } from './named-object.ts';
import { isTemporaryNamespace, PG_TOAST } from './new-relation.ts';
import { companionsOf, requireStandaloneType } from './owner.ts';
import type { SchemaChange } from './schema-change.ts';

function move(change: SchemaChange, object: NamespacedObject, namespace: Oid): void {
  const ends = [object.namespace, namespace];
  if (ends.some((oid) => isTemporaryNamespace(change.catalog, oid) || oid === PG_TOAST)) {
    const kind = ends.includes(PG_TOAST) ? 'TOAST schema' : 'temporary schemas';
    throw new PgError('feature_not_supported', `cannot move objects into or out of ${kind}`);
  }
  if (change.current(object).namespace === namespace) return;
  putUnderFreeName(change.session, { ...change.current(object), namespace });
  for (const companion of companionsOf(change, object)) move(change, companion, namespace);
}

function checkMovable({ catalog }: SchemaChange, relation: Relation): void {
  if (relation.form === 'index') {
    const hint = 'Change the schema of the table instead.';
    throw new PgError('wrong_object_type', `cannot change schema of index "${relation.name}"`, { hint });
  }
  if (relation.form !== 'sequence' || !relation.ownedBy) return;
  throw new PgError('feature_not_supported', 'cannot move an owned sequence into another schema', {
    detail: `Sequence "${relation.name}" is linked to table "${catalog.get('relation', relation.ownedBy.table).name}".`,
  });
}

function moveExtension(change: SchemaChange, extension: Extension, schema: Oid): void {
  if (extension.schema === schema) return;
  if (!extension.relocatable)
    throw new PgError('feature_not_supported', `extension "${extension.name}" does not support SET SCHEMA`);
  for (const object of OBJECT_KINDS.flatMap((kind): SchemaObject[] => change.catalog.userObjects(kind))) {
    if (object.extension === extension.oid && 'namespace' in object) move(change, object, schema);
  }
  change.update(extension, { schema });
}

export function setSchema(change: SchemaChange, statement: AlterObjectSchemaStmt): void {
  const { session } = change;
  const { objectType: type, newschema = '' } = statement;
  const object = statement.relation
    ? findAlterTarget(change, statement, type)
    : lookupObject(session, type, statement.object);
  if (!object) return;
  if (object.kind === 'relation') {
    change.lock(object.oid, 'accessExclusive');
    checkMovable(change, object);
  }
  const { namespace } = placeOfNewObject(session, [newschema, object.name]);
  requireControl(session, object);
  if (object.kind === 'type') requireStandaloneType(session, object);
  if (object.kind === 'extension') moveExtension(change, object, namespace);
  if ('namespace' in object) move(change, object, namespace);
}
