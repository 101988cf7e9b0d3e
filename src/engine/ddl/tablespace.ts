/** A tablespace is a label that relations carry. Nothing is stored at its location. */

import type {
  AlterTableMoveAllStmt,
  AlterTableSpaceOptionsStmt,
  CreateTableSpaceStmt,
  DropTableSpaceStmt,
} from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { isPinned } from '../schema/dependencies.ts';
import type { Tablespace } from '../schema/object.ts';
import { permissionDenied, requireOwner, requireSuperuser } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { skippingMissing } from './drop-statement.ts';
import { claimRelation, lookupNamed, lookupRole, lookupRoles } from './lookup.ts';
import { putUnderFreeName, requireUnreservedName } from './name-conflicts.ts';
import { chooseTablespace, GLOBAL_TABLESPACE } from './new-relation.ts';
import { isRelationWord, RELATION_WORDS, relationKindOf } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { checkParameters, editParameters, PARAMETERS } from './storage-parameters.ts';

export function createTablespace({ session, catalog, topLevel }: SchemaChange, statement: CreateTableSpaceStmt): void {
  const { tablespacename: name = '', location = '' } = statement;
  session.requireOwnTransaction('CREATE TABLESPACE', topLevel);
  requireSuperuser(
    session,
    `permission denied to create tablespace "${name}"`,
    'Must be superuser to create a tablespace.',
  );
  const owner = statement.owner ? lookupRole(session, statement.owner).oid : session.currentUser;
  const isInPlace = location === '' && session.settings.isOn('allow_in_place_tablespaces');
  if (!isInPlace && !location.startsWith('/')) {
    throw new PgError('invalid_object_definition', 'tablespace location must be an absolute path');
  }
  requireUnreservedName('tablespace', name);
  const options = editParameters(undefined, statement.options);
  checkParameters(options, PARAMETERS.tablespace);
  putUnderFreeName<Tablespace>(session, { kind: 'tablespace', oid: catalog.newOid(), name, owner, location, options });
}

export function alterTablespace(change: SchemaChange, statement: AlterTableSpaceOptionsStmt): void {
  const tablespace = lookupNamed(change.session, 'tablespace', statement.tablespacename);
  requireOwner(change.session, tablespace);
  const options = editParameters(tablespace.options, statement.options, { reset: statement.isReset });
  checkParameters(options, PARAMETERS.tablespace);
  change.update(tablespace, { options });
}

export function dropTablespace({ session, catalog, topLevel }: SchemaChange, statement: DropTableSpaceStmt): void {
  session.requireOwnTransaction('DROP TABLESPACE', topLevel);
  const tablespace = skippingMissing(session, statement.missing_ok, () =>
    lookupNamed(session, 'tablespace', statement.tablespacename),
  );
  if (!tablespace) return;
  const { oid, name } = tablespace;
  requireOwner(session, tablespace);
  if (isPinned(oid)) throw permissionDenied(tablespace);
  const relations = [catalog, ...session.cluster.otherCatalogs()].flatMap((each) => each.userObjects('relation'));
  const held = relations.filter((relation) => relation.tablespace === oid);
  const isPartitioned = (relation: Relation | undefined) => relation?.form === 'table' && relation.partitionKey;
  if (
    held.some((relation) =>
      isPartitioned(relation.form === 'index' ? catalog.find('relation', relation.table) : relation),
    )
  ) {
    throw new PgError(
      'dependent_objects_still_exist',
      `tablespace "${name}" cannot be dropped because some objects depend on it`,
    );
  }
  if (held.length > 0 || catalog.all('database').some((database) => database.tablespace === oid)) {
    throw new PgError('object_not_in_prerequisite_state', `tablespace "${name}" is not empty`);
  }
  catalog.remove(tablespace);
}

/** ALTER TABLE ALL IN TABLESPACE. */
export function moveAll(change: SchemaChange, statement: AlterTableMoveAllStmt): void {
  const { session, catalog } = change;
  const source = lookupNamed(session, 'tablespace', statement.orig_tablespacename);
  const destination = lookupNamed(session, 'tablespace', statement.new_tablespacename);
  if ([source.oid, destination.oid].includes(GLOBAL_TABLESPACE)) {
    throw new PgError('invalid_parameter_value', 'cannot move relations in to or out of pg_global tablespace');
  }
  const tablespace = chooseTablespace(session, destination.name);
  if (source.oid === destination.oid) return;
  const owners = lookupRoles(session, statement.roles).map(({ oid }) => oid);
  const kinds = isRelationWord(statement.objtype) ? RELATION_WORDS[statement.objtype].kinds : '';
  const usual = catalog.get('database', session.database).tablespace;
  const relations = catalog
    .userObjects('relation')
    .filter(
      (relation) => (relation.tablespace ?? usual) === source.oid && kinds.includes(relationKindOf(catalog, relation)),
    )
    .filter(({ persistence, owner }) => persistence !== 'temporary' && (owners.length === 0 || owners.includes(owner)));
  for (const relation of relations) {
    if (statement.nowait && !change.tryLock(relation.oid, 'accessExclusive')) {
      throw new PgError('object_in_use', `aborting because lock on relation "${relation.name}" is not available`);
    }
    change.update(claimRelation(change, relation, 'accessExclusive'), { tablespace });
  }
  if (relations.length === 0)
    session.notice(`no matching relations in tablespace "${source.name}" found`, { condition: 'no_data_found' });
}
