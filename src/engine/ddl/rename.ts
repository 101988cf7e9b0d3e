import type { RenameStmt } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { SchemaObject } from '../schema/object.ts';
import { requirePrivilege } from '../schema/privileges.ts';
import type { Relation, Trigger } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import type { Type } from '../schema/signature.ts';
import { childrenOf, findColumn } from '../schema/table-info.ts';
import { renameRole } from './access/role.ts';
import { checkNewColumnName } from './alter-table/add-column.ts';
import { findAlterTarget } from './alter-table/alter-table.ts';
import { cascades, invalidDefinition } from './alter-table/alteration.ts';
import { inheritsFromOutside } from './alter-table/column-type.ts';
import { isInheritable } from './alter-table/existing-constraint.ts';
import { requireUntyped, typedTablesOf } from './alter-table/row-type-users.ts';
import { mayCreateDatabases } from './database.ts';
import { noteSubject } from './event-trigger/command-record.ts';
import { claimRelation, findToAlter, isSystemColumn, lookupColumn, lookupNamed } from './lookup.ts';
import { putUnderFreeName, requireUnreservedName } from './name-conflicts.ts';
import { lookupDomain, lookupDomainConstraint, lookupObject, lookupTablePart, requireControl } from './named-object.ts';
import { requireStandaloneType } from './owner.ts';
import { isRelationWord, requireKind } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { alterableDescendants } from './table/alterable.ts';
import { chooseArrayName, freeTypeName } from './type/new-type.ts';

function giveName(change: SchemaChange, object: SchemaObject, name: string): void {
  putUnderFreeName(change.session, { ...change.current(object), name });
}

function renameType(change: SchemaChange, type: Type, name: string): void {
  const { catalog } = change;
  const place = { namespace: type.namespace, name };
  const array = catalog.find('type', type.array);
  freeTypeName(catalog, place);
  giveName(change, type, name);
  // An array that has just made way for its own element has its new name already.
  if (array && array.name !== name) change.update(array, { name: chooseArrayName(catalog, place) });
}

function renameRelation(change: SchemaChange, relation: Relation, name: string): void {
  const { catalog } = change;
  giveName(change, relation, name);
  if (relation.rowType) renameType(change, catalog.get('type', relation.rowType), name);
  if (relation.form === 'index' && relation.constraint)
    giveName(change, catalog.get('constraint', relation.constraint), name);
}

function renameColumn(change: SchemaChange, relation: Relation, statement: RenameStmt, recurse: boolean): void {
  const { subname: old = '', newname: name = '' } = statement;
  if (!recurse && childrenOf(change.catalog, relation.oid).length > 0) {
    throw invalidDefinition(`inherited column "${old}" must be renamed in child tables too`);
  }
  if (!findColumn(relation, old) && !isSystemColumn(relation, old))
    throw new PgError('undefined_column', `column "${old}" does not exist`);
  const descendants = alterableDescendants(change, relation);
  const isForeign = descendants.some((child) => inheritsFromOutside(child, old, [relation, ...descendants]));
  if (lookupColumn(relation, old, 'rename').inheritCount > 0 || isForeign)
    throw invalidDefinition(`cannot rename inherited column "${old}"`);
  noteSubject(change.session, relation, lookupColumn(relation, old).attnum);
  for (const table of typedTablesOf(change, relation, cascades(statement)))
    renameColumn(change, table, statement, true);
  for (const member of [...descendants, relation]) {
    checkNewColumnName(change, member, name);
    change.updateColumn(member, lookupColumn(member, old).attnum, { name });
  }
}

function renameConstraint(change: SchemaChange, table: Relation, statement: RenameStmt): void {
  const { session, catalog } = change;
  const { subname: old, newname: name = '' } = statement;
  const constraint = lookupTablePart(session, 'constraint', table, old);
  const descendants = isInheritable(constraint) ? alterableDescendants(change, table) : [];
  if (descendants.length > 0 && !statement.relation?.inh) {
    throw invalidDefinition(`inherited constraint "${old}" must be renamed in child tables too`);
  }
  const family = [table, ...descendants];
  for (const member of family) {
    const own = lookupTablePart(session, 'constraint', member, old);
    const parents = member.form === 'table' ? family.filter(({ oid }) => member.parents.includes(oid)) : [];
    if (isInheritable(own) && own.inheritCount > parents.length)
      throw invalidDefinition(`cannot rename inherited constraint "${old}"`);
    if (own.form !== 'foreignKey' && 'index' in own) renameRelation(change, catalog.get('relation', own.index), name);
    else giveName(change, own, name);
  }
}

function renameTrigger(change: SchemaChange, trigger: Trigger, name: string): void {
  change.lock(trigger.table, 'accessExclusive');
  if (trigger.name !== name) giveName(change, trigger, name);
  for (const copy of change.catalog.userObjects('trigger'))
    if (copy.parent === trigger.oid) renameTrigger(change, copy, name);
}

function renameTablePart(change: SchemaChange, kind: 'trigger' | 'rule' | 'policy', statement: RenameStmt): void {
  const { session, catalog } = change;
  const { subname: old, newname: name = '' } = statement;
  const table = lookupRelation(session, statement.relation ?? {});
  requireKind(
    catalog,
    table,
    { trigger: 'rpvf', rule: 'rpv', policy: 'rp' }[kind],
    `relation "${table.name}" cannot have a ${kind}`,
  );
  claimRelation(change, table, 'accessExclusive');
  if (kind === 'rule' && table.form === 'view' && [old, name].includes('_RETURN')) {
    if (old === '_RETURN') throw new PgError('invalid_object_definition', 'renaming an ON SELECT rule is not allowed');
    throw new PgError('duplicate_object', `rule "${name}" for relation "${table.name}" already exists`);
  }
  const part = lookupTablePart(session, kind, table, old);
  if (part.kind !== 'trigger') giveName(change, part, name);
  else if (!part.parent) renameTrigger(change, part, name);
  else {
    throw new PgError('feature_not_supported', `cannot rename trigger "${old}" on table "${table.name}"`, {
      hint: `Rename the trigger on the partitioned table "${change.table(catalog.get('trigger', part.parent).table).name}" instead.`,
    });
  }
}

function checkRenamable(change: SchemaChange, object: SchemaObject, name: string): void {
  const { session, catalog } = change;
  requireControl(session, object);
  if (object.kind === 'type') requireStandaloneType(session, object);
  else if ('namespace' in object) requirePrivilege(session, catalog.get('namespace', object.namespace), 'C');
  if (object.kind === 'namespace') requirePrivilege(session, catalog.get('database', session.database), 'C');
  if (object.kind === 'namespace' || object.kind === 'tablespace')
    requireUnreservedName(object.kind === 'namespace' ? 'schema' : object.kind, name);
  if (object.kind !== 'database') return;
  if (!mayCreateDatabases(session)) throw new PgError('insufficient_privilege', 'permission denied to rename database');
  if (object.oid === session.database) throw new PgError('feature_not_supported', 'current database cannot be renamed');
  change.afterwards(() => session.cluster.requireUnused(object.oid));
}

function renameObject(change: SchemaChange, statement: RenameStmt): void {
  const { session, catalog } = change;
  const { renameType: type, subname, newname: name = '' } = statement;
  const object = lookupObject(session, type, statement.object ?? { String: { sval: subname } });
  checkRenamable(change, object, name);
  if (object.kind !== 'type') giveName(change, object, name);
  else if (object.relation) renameRelation(change, catalog.get('relation', object.relation), name);
  else renameType(change, object, name);
}

function renameInRelation(change: SchemaChange, statement: RenameStmt): void {
  const relation = findToAlter(change.session, statement.relation, statement.missing_ok);
  if (!relation) return;
  claimRelation(change, relation, 'accessExclusive');
  if (statement.renameType === 'OBJECT_TABCONSTRAINT') {
    renameConstraint(change, relation, statement);
    return;
  }
  requireUntyped(relation, 'rename column of');
  requireKind(change.catalog, relation, 'rpfvmiIc', `cannot rename columns of relation "${relation.name}"`);
  renameColumn(change, relation, statement, !!statement.relation?.inh);
}

export function rename(change: SchemaChange, statement: RenameStmt): void {
  const { session, catalog } = change;
  const { renameType: type, subname, newname: name = '' } = statement;
  if (isRelationWord(type)) {
    const relation = findAlterTarget(change, statement, type === 'OBJECT_INDEX' ? 'OBJECT_TABLE' : type);
    if (!relation) return;
    requirePrivilege(session, catalog.get('namespace', relation.namespace), 'C');
    change.lock(
      relation.oid,
      type === 'OBJECT_INDEX' && relation.form === 'index' ? 'shareUpdateExclusive' : 'accessExclusive',
    );
    renameRelation(change, relation, name);
  } else if (type === 'OBJECT_COLUMN' || type === 'OBJECT_ATTRIBUTE' || type === 'OBJECT_TABCONSTRAINT')
    renameInRelation(change, statement);
  else if (type === 'OBJECT_TRIGGER') renameTablePart(change, 'trigger', statement);
  else if (type === 'OBJECT_RULE') renameTablePart(change, 'rule', statement);
  else if (type === 'OBJECT_POLICY') renameTablePart(change, 'policy', statement);
  else if (type === 'OBJECT_ROLE') renameRole(change, lookupNamed(session, 'role', subname), name);
  else if (type === 'OBJECT_DOMCONSTRAINT') {
    const domain = lookupDomain(session, statement.object);
    requireControl(session, domain);
    giveName(change, lookupDomainConstraint(session, domain, subname), name);
  } else renameObject(change, statement);
}
