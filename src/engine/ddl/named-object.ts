/** Resolves the `KIND name` that DROP, ALTER, COMMENT and GRANT share, and checks who may change the object. */

import { itemsOf, type Node, nodeAs, type ObjectType } from '../../sql/index.ts';
import { resolveCollation } from '../binder/collation.ts';
import { PgError, unsupported } from '../errors.ts';
import { lookupLargeObject } from '../functions/large-object/descriptors.ts';
import type { Session } from '../runtime/session.ts';
import type { Transform } from '../schema/auxiliary-objects.ts';
import type { ObjectKind, SchemaObject } from '../schema/object.ts';
import { KIND_NOUNS } from '../schema/object-nouns.ts';
import { isAdminOf, isOwner, isSuperuser, requireOwner, requireSuperuser } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { lookupRelation, type NamespacedKind } from '../schema/search-path.ts';
import { type Cast, castName, type Type } from '../schema/signature.ts';
import { formatType } from '../types/format-type.ts';
import { findConstraint } from './constraint/new-constraint.ts';
import { lookupForMethod, lookupInPath, lookupNamed } from './lookup.ts';
import { nameParts, rangeVarOf, typeNameOf, unwrap } from './parse-nodes.ts';
import { isRelationWord, requireCalled } from './relation-kinds.ts';
import { lookupOperator, lookupRoutine, lookupTypeOrShell, type RoutineWord } from './routine-lookup.ts';

type Finder = (session: Session, node: Node | undefined) => SchemaObject;

const named =
  (kind: ObjectKind): Finder =>
  (session, node) =>
    lookupNamed(session, kind, nameParts(node)[0]);

const inPath =
  (kind: NamespacedKind): Finder =>
  (session, node) =>
    lookupInPath(session, kind, nameParts(node));

const routine =
  (word: RoutineWord): Finder =>
  (session, node) =>
    lookupRoutine(session, unwrap(node, 'ObjectWithArgs'), word);

const forMethod =
  (kind: 'operatorClass' | 'operatorFamily'): Finder =>
  (session, node) => {
    const [method, ...names] = nameParts(node);
    return lookupForMethod(session, kind, names, lookupNamed(session, 'accessMethod', method));
  };

export type TablePartKind = 'trigger' | 'rule' | 'policy' | 'constraint';

export function lookupTablePart<Kind extends TablePartKind>(session: Session, kind: Kind, table: Relation, name = '') {
  const part = session.catalog
    .linked(kind, 'subject', table.oid)
    .find((candidate: SchemaObject) => candidate.name === name);
  if (part) return part;
  const owner = kind === 'rule' ? 'relation' : 'table';
  throw new PgError('undefined_object', `${kind} "${name}" for ${owner} "${table.name}" does not exist`);
}

const onTable =
  (kind: TablePartKind): Finder =>
  (session, node) => {
    const names = nameParts(node);
    if (names.length < 2) throw new PgError('syntax_error', 'must specify relation and object name');
    return lookupTablePart(session, kind, lookupRelation(session, rangeVarOf(names.slice(0, -1))), names.at(-1));
  };

export function lookupType(session: Session, node: Node | undefined): Type {
  return session.catalog.get(
    'type',
    lookupTypeOrShell(session, nodeAs(node, 'TypeName') ?? typeNameOf(nameParts(node))),
  );
}

export function lookupDomain(session: Session, node: Node | undefined): Type {
  const type = lookupType(session, node);
  if (type.domain) return type;
  throw new PgError('wrong_object_type', `"${nameParts(node).join('.')}" is not a domain`);
}

function lookupCast(session: Session, node: Node | undefined): Cast {
  const [source, target] = itemsOf(node).map((item) => lookupType(session, item).oid);
  const [cast] = session.catalog.named('cast', castName(source, target));
  if (cast) return cast;
  const message = `cast from type ${formatType(session, source)} to type ${formatType(session, target)} does not exist`;
  throw new PgError('undefined_object', message);
}

export function lookupDomainConstraint(session: Session, domain: Type, name: string | undefined) {
  const constraint = findConstraint(session.catalog, domain.oid, name);
  if (constraint) return constraint;
  throw new PgError(
    'undefined_object',
    `constraint "${name}" for domain ${formatType(session, domain.oid)} does not exist`,
  );
}

function lookupTransform(session: Session, node: Node | undefined): Transform {
  const [typeName, languageName] = itemsOf(node);
  const type = lookupType(session, typeName).oid;
  const language = lookupNamed(session, 'language', nameParts(languageName)[0]);
  const transform = session.catalog
    .named('transform', '')
    .find((each) => each.type === type && each.language === language.oid);
  if (transform) return transform;
  throw new PgError(
    'undefined_object',
    `transform for type ${formatType(session, type)} language "${language.name}" does not exist`,
  );
}

const FINDERS: Partial<Record<ObjectType, Finder>> = {
  OBJECT_ACCESS_METHOD: named('accessMethod'),
  OBJECT_AGGREGATE: routine('aggregate'),
  OBJECT_CAST: lookupCast,
  OBJECT_COLLATION: (session, node) => session.catalog.get('collation', resolveCollation(session, nameParts(node))),
  OBJECT_CONVERSION: inPath('conversion'),
  OBJECT_DATABASE: named('database'),
  OBJECT_DOMAIN: lookupDomain,
  OBJECT_DOMCONSTRAINT: (session, node) => {
    const [domain, name] = itemsOf(node);
    return lookupDomainConstraint(session, lookupDomain(session, domain), nameParts(name)[0]);
  },
  OBJECT_EVENT_TRIGGER: named('eventTrigger'),
  OBJECT_EXTENSION: named('extension'),
  OBJECT_FDW: named('foreignDataWrapper'),
  OBJECT_FOREIGN_SERVER: named('foreignServer'),
  OBJECT_FUNCTION: routine('function'),
  OBJECT_LANGUAGE: named('language'),
  OBJECT_LARGEOBJECT: (session, node) =>
    lookupLargeObject(session, Number(nodeAs(node, 'Float')?.fval ?? nodeAs(node, 'Integer')?.ival ?? 0)),
  OBJECT_OPCLASS: forMethod('operatorClass'),
  OBJECT_OPERATOR: (session, node) => lookupOperator(session, unwrap(node, 'ObjectWithArgs')),
  OBJECT_OPFAMILY: forMethod('operatorFamily'),
  OBJECT_PARAMETER_ACL: named('parameter'),
  OBJECT_POLICY: onTable('policy'),
  OBJECT_PROCEDURE: routine('procedure'),
  OBJECT_PUBLICATION: named('publication'),
  OBJECT_ROLE: named('role'),
  OBJECT_ROUTINE: routine('routine'),
  OBJECT_RULE: onTable('rule'),
  OBJECT_SCHEMA: named('namespace'),
  OBJECT_STATISTIC_EXT: inPath('statistics'),
  OBJECT_SUBSCRIPTION: named('subscription'),
  OBJECT_TABCONSTRAINT: onTable('constraint'),
  OBJECT_TABLESPACE: named('tablespace'),
  OBJECT_TRANSFORM: lookupTransform,
  OBJECT_TRIGGER: onTable('trigger'),
  OBJECT_TSCONFIGURATION: inPath('textSearchConfiguration'),
  OBJECT_TSDICTIONARY: inPath('textSearchDictionary'),
  OBJECT_TSPARSER: inPath('textSearchParser'),
  OBJECT_TSTEMPLATE: inPath('textSearchTemplate'),
  OBJECT_TYPE: lookupType,
};

export function lookupObject(session: Session, type: ObjectType | undefined, node: Node | undefined): SchemaObject {
  if (isRelationWord(type)) {
    const relation = lookupRelation(session, rangeVarOf(nameParts(node)));
    requireCalled(session.catalog, relation, type);
    return relation;
  }
  const find = type && FINDERS[type];
  if (!find) throw unsupported(`the object type ${type}`);
  return find(session, node);
}

function requireRoleAdmin(session: Session, role: SchemaObject): void {
  const { catalog, currentUser } = session;
  const isAdmin = catalog.get('role', currentUser).createRole && isAdminOf(catalog, currentUser, role.oid);
  if (!isAdmin || isSuperuser(catalog, role.oid)) requireSuperuser(session, 'permission denied');
}

/** An object without an owner of its own answers to the owner of what it belongs to. */
export function requireControl(session: Session, object: SchemaObject): void {
  const { catalog } = session;
  if (object.kind === 'role') requireRoleAdmin(session, object);
  else if (object.kind === 'textSearchParser' || object.kind === 'textSearchTemplate')
    requireSuperuser(session, 'must be superuser');
  else if ('owner' in object) requireOwner(session, object);
  else if (object.kind === 'constraint')
    requireOwner(session, catalog.get(object.onDomain ? 'type' : 'relation', object.subject));
  else if ('table' in object && object.table) requireOwner(session, catalog.get('relation', object.table));
  else if (object.kind === 'transform') requireOwner(session, catalog.get('type', object.type));
  else if (object.kind !== 'cast')
    requireSuperuser(session, `must be superuser to change ${KIND_NOUNS[object.kind]} ${object.name}`);
  else if (![object.source, object.target].some((type) => isOwner(session, catalog.get('type', type)))) {
    const [source, target] = [object.source, object.target].map((type) => formatType(session, type));
    throw new PgError('insufficient_privilege', `must be owner of type ${source} or type ${target}`);
  }
}
