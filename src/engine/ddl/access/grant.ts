import {
  type AlterDefaultPrivilegesStmt,
  type GrantStmt,
  itemsOf,
  type Node,
  nodesOf,
  type ObjectType,
  stringsOf,
} from '../../../sql/index.ts';
import { PgError, unsupported } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { DefaultPrivileges, ParameterPrivileges } from '../../schema/auxiliary-objects.ts';
import {
  DEFAULT_PRIVILEGE_TYPES,
  type DefaultPrivilegeClass,
  findDefaultPrivileges,
  sameAcl,
  sortAcl,
  unionOf,
} from '../../schema/default-privileges.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { BOOTSTRAP_SUPERUSER } from '../../schema/object-base.ts';
import {
  defaultAcl,
  effectiveAcl,
  hasColumnPrivilege,
  hasPrivilege,
  hasPrivilegesOf,
  type OwnedObject,
  PRIVILEGE_CLASSES,
  PRIVILEGE_NAMES,
  type PrivilegeClass,
  permissionDenied,
  privilegeClassOf,
  systemColumnsOf,
  withColumnAcl,
} from '../../schema/privileges.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import { lookupNamespace, lookupRelation } from '../../schema/search-path.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { engineSession } from '../../server/engine-session.ts';
import { settingDefinitions, settingKey } from '../../server/settings/definitions.ts';
import type { Oid } from '../../types/datum.ts';
import { isSystemColumn, lookupColumn, lookupGrantee, lookupNamed, lookupRole, lookupRoles } from '../lookup.ts';
import { lookupObject } from '../named-object.ts';
import { nameParts, optionsByName } from '../parse-nodes.ts';
import { relationKindOf } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { isImplicitArray } from '../type/new-type.ts';
import { type AclChange, bestGrantor, changeAcl, commonLetters, letterOf } from './acl.ts';

const CLASSES: Partial<Record<ObjectType, readonly [PrivilegeClass, noun: string]>> = {
  OBJECT_DATABASE: ['database', 'database'],
  OBJECT_DOMAIN: ['type', 'domain'],
  OBJECT_FDW: ['foreignDataWrapper', 'foreign-data wrapper'],
  OBJECT_FOREIGN_SERVER: ['foreignServer', 'foreign server'],
  OBJECT_FUNCTION: ['routine', 'function'],
  OBJECT_LANGUAGE: ['language', 'language'],
  OBJECT_LARGEOBJECT: ['largeObject', 'large object'],
  OBJECT_PARAMETER_ACL: ['parameter', 'parameter'],
  OBJECT_PROCEDURE: ['routine', 'procedure'],
  OBJECT_ROUTINE: ['routine', 'routine'],
  OBJECT_SCHEMA: ['namespace', 'schema'],
  OBJECT_SEQUENCE: ['sequence', 'sequence'],
  OBJECT_TABLE: ['table', 'relation'],
  OBJECT_TABLESPACE: ['tablespace', 'tablespace'],
  OBJECT_TYPE: ['type', 'type'],
};

interface Request extends AclChange {
  readonly privilegeClass: PrivilegeClass;
  /** Absent for ALL. */
  readonly letters: string | undefined;
  readonly onColumns: readonly { readonly names: readonly string[]; readonly letters: string }[];
}

const invalidGrant = (message: string, hint?: string) => new PgError('invalid_grant_operation', message, { hint });

function checkedLetter(name: string, allowed: string, noun: string): string {
  const letter = letterOf(name);
  if (allowed.includes(letter)) return letter;
  throw invalidGrant(`invalid privilege type ${letter === 'T' ? 'TEMP' : PRIVILEGE_NAMES[letter]} for ${noun}`);
}

function readRequest(session: Session, statement: GrantStmt): Request {
  const [privilegeClass, noun] = CLASSES[statement.objtype ?? 'OBJECT_TABLE'] ?? [];
  if (!privilegeClass || !noun) throw unsupported(`GRANT and REVOKE on ${statement.objtype}`);
  const grantees = nodesOf(statement.grantees, 'RoleSpec').map((role) => lookupGrantee(session, role));
  const privileges = nodesOf(statement.privileges, 'AccessPriv');
  const allowed =
    privilegeClass === 'table' ? `${PRIVILEGE_CLASSES.table.all}U` : PRIVILEGE_CLASSES[privilegeClass].all;
  const whole = privileges
    .filter(({ cols }) => !cols)
    .map(({ priv_name = '' }) => checkedLetter(priv_name, allowed, noun));
  const onColumns = privileges.flatMap(({ cols, priv_name: name }) => {
    if (!cols) return [];
    if (privilegeClass !== 'table') throw invalidGrant('column privileges are only valid for relations');
    const { all } = PRIVILEGE_CLASSES.column;
    return { names: stringsOf(cols), letters: name ? checkedLetter(name, all, 'column') : all };
  });
  return {
    ...{ privilegeClass, grantees, onColumns },
    letters: statement.privileges && unionOf(whole.join(''), ''),
    isGrant: !!statement.is_grant,
    grantOption: !!statement.grant_option,
    cascade: statement.behavior === 'DROP_CASCADE',
  };
}

function objectsInSchema(session: Session, type: ObjectType | undefined, name: string): OwnedObject[] {
  const { catalog } = session;
  const namespace = lookupNamespace(session, name);
  const isInside = (object: { namespace: Oid }) => object.namespace === namespace;
  if (type === 'OBJECT_TABLE' || type === 'OBJECT_SEQUENCE') {
    const kinds = type === 'OBJECT_TABLE' ? 'rpvmf' : 'S';
    return catalog
      .all('relation')
      .filter((relation) => isInside(relation) && kinds.includes(relationKindOf(catalog, relation)));
  }
  const suits = (form: string) => type === 'OBJECT_ROUTINE' || (form === 'procedure') === (type === 'OBJECT_PROCEDURE');
  return catalog.all('routine').filter((routine) => isInside(routine) && suits(routine.form));
}

/** The setting's entry, which is made if it has none. */
function parameterEntry(session: Session, written: string, isGrant: boolean): ParameterPrivileges | [] {
  const { catalog } = session;
  const name = settingKey(written);
  const [known] = catalog.named('parameter', name);
  if (known || !isGrant) return known ?? [];
  if (!settingDefinitions().has(name)) engineSession(session).settings.checkCustomName(name);
  return catalog.put({ kind: 'parameter', oid: catalog.newOid(), name, owner: BOOTSTRAP_SUPERUSER });
}

/** An entry that says only what is the default is not kept. */
export function forgetDefaultParameter({ catalog }: SchemaChange, { kind, oid }: SchemaObject): void {
  const entry = kind === 'parameter' && catalog.get(kind, oid);
  if (entry && sameAcl(effectiveAcl(entry), defaultAcl('parameter', entry.owner))) catalog.remove(entry);
}

function lookupTarget(session: Session, { objtype: type, is_grant }: GrantStmt, node: Node): OwnedObject | [] {
  if (type === 'OBJECT_PARAMETER_ACL') return parameterEntry(session, nameParts(node)[0], !!is_grant);
  return 'RangeVar' in node
    ? lookupRelation(session, node.RangeVar)
    : (lookupObject(session, type, node) as OwnedObject);
}

function checkGrantable({ catalog }: Session, object: OwnedObject, { privilegeClass }: Request): void {
  const wrongKind = (message: string, detail?: string) => new PgError('wrong_object_type', message, { detail });
  if (object.kind === 'relation') {
    if (object.form === 'index') throw wrongKind(`"${object.name}" is an index`);
    if (object.form === 'composite') throw wrongKind(`"${object.name}" is a composite type`);
    if (privilegeClass === 'sequence' && object.form !== 'sequence')
      throw wrongKind(`"${object.name}" is not a sequence`);
  }
  if (object.kind === 'language' && !object.trusted) {
    const detail =
      'GRANT and REVOKE are not allowed on untrusted languages, because only superusers can use untrusted languages.';
    throw wrongKind(`language "${object.name}" is not trusted`, detail);
  }
  if (object.kind !== 'type') return;
  if (isImplicitArray(catalog, object)) {
    throw invalidGrant('cannot set privileges of array types', 'Set the privileges of the element type instead.');
  }
  if (object.rangeType)
    throw invalidGrant('cannot set privileges of multirange types', 'Set the privileges of the range type instead.');
}

/** Gives the grantor, and as much of what is wanted as it may grant; it warns of the rest. */
function permitted(
  session: Session,
  object: OwnedObject,
  request: Request,
  wanted: string,
  column?: Pick<Column, 'name' | 'attnum' | 'acl'>,
) {
  const { catalog, currentUser } = session;
  const acl = [...effectiveAcl(object), ...(column?.acl ?? [])];
  const best = bestGrantor({ catalog, owner: object.owner }, acl, currentUser, wanted);
  const holds = (letter: string) =>
    column && object.kind === 'relation'
      ? hasColumnPrivilege(catalog, currentUser, object, column.attnum, letter)
      : hasPrivilege(catalog, currentUser, object, letter);
  const everything = PRIVILEGE_CLASSES[column ? 'column' : (privilegeClassOf(object) ?? 'table')].all;
  if (!best.available && ![...everything].some(holds)) throw permissionDenied(object);
  const isAll = request.letters === undefined || (!!column && wanted === everything);
  if (!best.available || (!isAll && best.available !== wanted)) {
    const subject = column ? `column "${column.name}" of relation "${object.name}"` : `"${object.name}"`;
    const outcome = request.isGrant ? 'were granted' : 'could be revoked';
    session.notice(`${best.available ? 'not all' : 'no'} privileges ${outcome} for ${subject}`, {
      severity: 'WARNING',
      condition: request.isGrant ? 'privilege_not_granted' : 'privilege_not_revoked',
    });
  }
  return best;
}

function lettersFor(session: Session, object: OwnedObject, { letters }: Request): string {
  const { all } = PRIVILEGE_CLASSES[privilegeClassOf(object) ?? 'table'];
  const usable = commonLetters(letters ?? all, all);
  if (usable === (letters ?? all)) return usable;
  if (privilegeClassOf(object) === 'table') throw invalidGrant('invalid privilege type USAGE for table');
  const message = `sequence "${object.name}" only supports USAGE, SELECT, and UPDATE privileges`;
  session.notice(message, { severity: 'WARNING', condition: 'invalid_grant_operation' });
  return usable;
}

/** Revoking a privilege on a table revokes it on each column too. */
function applyToColumns(change: SchemaChange, relation: Relation, request: Request, tableLetters: string): void {
  const { session, catalog } = change;
  for (const name of request.onColumns.flatMap(({ names }) => names)) {
    if (!isSystemColumn(relation, name)) lookupColumn(relation, name);
  }
  const implied = request.isGrant ? '' : commonLetters(tableLetters, PRIVILEGE_CLASSES.column.all);
  for (const column of [...systemColumnsOf(relation).toReversed(), ...liveColumns(relation)]) {
    const named = request.onColumns.filter(({ names }) => names.includes(column.name)).map(({ letters }) => letters);
    const wanted = unionOf(implied, named.join(''));
    if (!wanted) continue;
    const { grantor, available } = permitted(session, relation, request, wanted, column);
    const acl = changeAcl({ catalog, owner: relation.owner }, column.acl ?? [], request, grantor, available);
    if (column.acl || acl.length > 0) catalog.put(withColumnAcl(change.current(relation), column.attnum, acl));
  }
}

function applyToObject(change: SchemaChange, object: OwnedObject, request: Request): void {
  const { session, catalog } = change;
  checkGrantable(session, object, request);
  const wanted = lettersFor(session, object, request);
  if (wanted) {
    const { grantor, available } = permitted(session, object, request, wanted);
    change.update(object, {
      acl: changeAcl({ catalog, owner: object.owner }, effectiveAcl(object), request, grantor, available),
    });
  }
  if (object.kind === 'relation') applyToColumns(change, object, request, wanted);
}

export function grantOrRevoke(change: SchemaChange, statement: GrantStmt): void {
  const { session } = change;
  if (statement.grantor && lookupRole(session, statement.grantor).oid !== session.currentUser) {
    throw new PgError('feature_not_supported', 'grantor must be current user');
  }
  const objects =
    statement.targtype === 'ACL_TARGET_ALL_IN_SCHEMA'
      ? stringsOf(statement.objects).flatMap((name) => objectsInSchema(session, statement.objtype, name))
      : (statement.objects ?? []).flatMap((node) => lookupTarget(session, statement, node));
  const request = readRequest(session, statement);
  for (const object of objects) applyToObject(change, change.current(object), request);
  for (const object of new Set(objects)) forgetDefaultParameter(change, object);
}

function changeDefaults({ catalog }: SchemaChange, request: Request, role: Oid, schema: Oid): void {
  const privilegeClass = request.privilegeClass as DefaultPrivilegeClass;
  if (schema && (privilegeClass === 'namespace' || privilegeClass === 'largeObject')) {
    const what = privilegeClass === 'namespace' ? 'SCHEMAS' : 'LARGE OBJECTS';
    throw invalidGrant(`cannot use IN SCHEMA clause when using GRANT/REVOKE ON ${what}`);
  }
  const builtin = schema ? [] : defaultAcl(privilegeClass, role);
  const existing = findDefaultPrivileges(catalog, privilegeClass, role, schema);
  const letters = request.letters ?? PRIVILEGE_CLASSES[privilegeClass].all;
  const acl = sortAcl(changeAcl({ catalog, owner: role }, existing?.acl ?? builtin, request, role, letters));
  if (!sameAcl(acl, builtin)) {
    const identity = {
      kind: 'defaultPrivileges',
      name: '',
      objectType: DEFAULT_PRIVILEGE_TYPES[privilegeClass],
    } as const;
    catalog.put<DefaultPrivileges>({ ...identity, oid: existing?.oid ?? catalog.newOid(), role, schema, acl });
  } else if (existing) catalog.remove(existing);
}

export function alterDefaultPrivileges(change: SchemaChange, statement: AlterDefaultPrivilegesStmt): void {
  const { session, catalog } = change;
  const options = optionsByName(statement.options);
  const request = readRequest(session, statement.action ?? {});
  if (request.onColumns.length > 0) throw invalidGrant('default privileges cannot be set for columns');
  if (request.privilegeClass === 'table' && request.letters?.includes('U')) {
    throw invalidGrant('invalid privilege type USAGE for relation');
  }
  const roles = lookupRoles(session, itemsOf(options.get('roles')?.arg)).map(({ oid }) => oid);
  if (!roles.every((role) => hasPrivilegesOf(catalog, session.currentUser, role))) {
    throw new PgError('insufficient_privilege', 'permission denied to change default privileges');
  }
  const schemas = stringsOf(itemsOf(options.get('schemas')?.arg)).map(
    (name) => lookupNamed(session, 'namespace', name).oid,
  );
  for (const role of roles.length > 0 ? roles : [session.currentUser]) {
    for (const schema of schemas.length > 0 ? schemas : [0]) changeDefaults(change, request, role, schema);
  }
}
