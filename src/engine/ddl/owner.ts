import type { AlterOwnerStmt } from '../../sql/index.ts';
import { PgError, unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import {
  columnsWithAcl,
  hasPrivilege,
  isSuperuser,
  type OwnedObject,
  permissionDenied,
  requireCanSetRole,
  requireOwner,
  requirePrivilege,
  withColumnAcl,
} from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import type { Type } from '../schema/signature.ts';
import { indexesOf } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { aclForNewOwner } from './access/acl.ts';
import { mayCreateDatabases } from './database.ts';
import { lookupRole } from './lookup.ts';
import { lookupObject } from './named-object.ts';
import type { SchemaChange } from './schema-change.ts';
import { ownedSequences } from './sequence.ts';
import { isImplicitArray } from './type/new-type.ts';

/** The objects that exist only for this one, and share its owner and its schema. */
export function companionsOf(change: SchemaChange, object: OwnedObject): (Relation | Type)[] {
  const { catalog } = change;
  const types = (...oids: (Oid | undefined)[]) => oids.flatMap((oid) => catalog.find('type', oid ?? 0) ?? []);
  if (object.kind === 'relation') {
    const rowType = object.form === 'composite' ? [] : types(object.rowType);
    return [...rowType, ...indexesOf(catalog, object.oid), ...ownedSequences(change, object.oid)];
  }
  if (object.kind !== 'type') return [];
  const relation = catalog.find('relation', object.relation);
  return [...types(object.array), ...(relation?.form === 'composite' ? [relation] : [])];
}

/** Without any check. */
export function transfer(change: SchemaChange, object: OwnedObject, owner: Oid): void {
  const latest = change.current(object);
  const moved = change.catalog.put({ ...latest, owner, acl: aclForNewOwner(latest.acl, latest.owner, owner) });
  if (moved.kind === 'relation') {
    for (const { attnum, acl } of columnsWithAcl(moved))
      change.catalog.put(withColumnAcl(change.current(moved), attnum, aclForNewOwner(acl, latest.owner, owner)));
  }
  for (const companion of companionsOf(change, latest)) transfer(change, companion, owner);
  if (latest.kind === 'type' && latest.range)
    transfer(change, change.catalog.get('type', latest.range.multirange), owner);
}

/** A user may only give away what the new owner could have created. */
function checkTransfer(session: Session, object: OwnedObject, owner: Oid): void {
  const { catalog } = session;
  const needsSuperuser = object.kind === 'foreignDataWrapper' || object.kind === 'eventTrigger';
  const denied = (hint?: string) =>
    new PgError('insufficient_privilege', `permission denied to change owner of "${object.name}"`, { hint });
  if (needsSuperuser && !isSuperuser(catalog, owner)) throw denied('The owner must be a superuser.');
  if (isSuperuser(catalog, session.currentUser)) return;
  requireOwner(session, object);
  requireCanSetRole(session, owner);
  if (object.kind === 'database' && !mayCreateDatabases(session)) throw denied();
  if (object.kind === 'namespace' || object.kind === 'publication' || object.kind === 'subscription')
    requirePrivilege(session, catalog.get('database', session.database), 'C');
  const publishesSchemas =
    object.kind === 'publication' &&
    (object.allTables ||
      catalog.named('publicationMember', '').some(({ publication, schema }) => schema && publication === object.oid));
  if (publishesSchemas && !isSuperuser(catalog, owner)) throw denied('The owner must be a superuser.');
  const wrapper = object.kind === 'foreignServer' && catalog.find('foreignDataWrapper', object.wrapper);
  if (wrapper && !hasPrivilege(catalog, owner, wrapper, 'U')) throw permissionDenied(wrapper);
  const namespace = 'namespace' in object && catalog.get('namespace', object.namespace);
  if (namespace && !hasPrivilege(catalog, owner, namespace, 'C')) throw permissionDenied(namespace);
}

export function changeRelationOwner(change: SchemaChange, relation: Relation, owner: Oid): void {
  const { session, catalog } = change;
  if (relation.owner === owner) return;
  if (relation.form === 'index') {
    const hint = "Change the ownership of the index's table instead.";
    session.notice(`cannot change owner of index "${relation.name}"`, {
      severity: 'WARNING',
      condition: 'wrong_object_type',
      hint,
    });
    return;
  }
  if (relation.form === 'sequence' && relation.ownedBy) {
    throw new PgError('feature_not_supported', `cannot change owner of sequence "${relation.name}"`, {
      detail: `Sequence "${relation.name}" is linked to table "${catalog.get('relation', relation.ownedBy.table).name}".`,
    });
  }
  checkTransfer(session, relation, owner);
  transfer(change, relation, owner);
}

/** A table's row type and an array type change only with what they are made from. */
export function requireStandaloneType(session: Session, type: Type): void {
  const { catalog } = session;
  const name = formatType(session, type.oid);
  if (type.relation && catalog.get('relation', type.relation).form !== 'composite') {
    throw new PgError('wrong_object_type', `${name} is a table's row type`, { hint: 'Use ALTER TABLE instead.' });
  }
  if (!isImplicitArray(catalog, type)) return;
  throw new PgError('wrong_object_type', `cannot alter array type ${name}`, {
    hint: `You can alter type ${formatType(session, type.element)}, which will alter the array type as well.`,
  });
}

export function alterOwner(change: SchemaChange, statement: AlterOwnerStmt): void {
  const { session } = change;
  const owner = lookupRole(session, statement.newowner).oid;
  const object = lookupObject(session, statement.objectType, statement.object);
  if (!('owner' in object)) throw unsupported(`changing the owner of "${object.name}"`);
  if (object.kind === 'type') requireStandaloneType(session, object);
  if (object.kind === 'type' && object.rangeType) {
    throw new PgError('wrong_object_type', `cannot alter multirange type ${formatType(session, object.oid)}`, {
      hint: `You can alter type ${formatType(session, object.rangeType)}, which will alter the multirange type as well.`,
    });
  }
  if (object.owner === owner) return;
  checkTransfer(session, object, owner);
  transfer(change, object, owner);
}
