/** Finds objects by the names that users write. */
import type { RangeVar } from 'libpg-query';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Oid } from '../types/datum.ts';
import { quoteIdentifier, splitNames } from './names.ts';
import type { ObjectOf, SchemaObject } from './object.ts';
import { type InNamespace, PG_CATALOG } from './object-base.ts';
import { hasPrivilege, requirePrivilege } from './privileges.ts';
import type { Relation } from './relation.ts';

export type NamespacedObject = Extract<SchemaObject, InNamespace>;
export type NamespacedKind = NamespacedObject['kind'];

export interface SearchPath {
  /** In search order, with pg_temp and pg_catalog where they are implied. */
  readonly namespaces: readonly Oid[];
  /** Those that the setting names. */
  readonly explicit: readonly Oid[];
  /** The setting starts with pg_temp, which need not exist yet. */
  readonly temporaryFirst: boolean;
}

function findNamespace(session: Session, name: string): Oid | undefined {
  return name === 'pg_temp' ? session.temporaryNamespace() : session.catalog.named('namespace', name)[0]?.oid;
}

function computeSearchPath(session: Session, setting: string): SearchPath {
  const { catalog, currentUser } = session;
  const explicit: Oid[] = [];
  let temporaryFirst = false;
  for (const name of splitNames(setting, ',') ?? []) {
    if (name === 'pg_temp' && explicit.length === 0) temporaryFirst = true;
    const oid = findNamespace(session, name === '$user' ? (catalog.find('role', currentUser)?.name ?? '') : name);
    if (oid === undefined || explicit.includes(oid)) continue;
    if (name === 'pg_temp' || hasPrivilege(catalog, currentUser, catalog.get('namespace', oid), 'U'))
      explicit.push(oid);
  }
  const implied = [session.temporaryNamespace(), PG_CATALOG].flatMap((oid) =>
    oid === undefined || explicit.includes(oid) ? [] : oid,
  );
  return { namespaces: [...implied, ...explicit], explicit, temporaryFirst };
}

export function searchPath(session: Session): SearchPath {
  const setting = session.settings.get('search_path');
  const paths = session.catalog.derive(searchPath, () => new Map<string, { key: string; path: SearchPath }>());
  const key = `${session.currentUser} ${session.temporaryNamespace()}`;
  let cached = paths.get(setting);
  if (cached?.key !== key) {
    cached = { key, path: computeSearchPath(session, setting) };
    paths.set(setting, cached);
  }
  return cached.path;
}

export interface QualifiedName {
  readonly schema: string | undefined;
  readonly name: string;
}

export function qualifiedName(session: Session, names: readonly string[], location?: number): QualifiedName {
  if (names.length > 3) {
    throw new PgError('syntax_error', `improper qualified name (too many dotted names): ${names.join('.')}`, {
      location,
    });
  }
  if (names.length === 3 && names[0] !== session.catalog.get('database', session.database).name) {
    throw new PgError('feature_not_supported', `cross-database references are not implemented: ${names.join('.')}`, {
      location,
    });
  }
  return { schema: names.at(-2), name: names.at(-1) ?? '' };
}

/** A schema that a name mentions. It must exist unless `missingOk`, and the user must have USAGE on it. */
export function lookupNamespace(session: Session, name: string, missingOk = false, location?: number): Oid | undefined {
  const oid = findNamespace(session, name);
  if (oid === undefined) {
    if (missingOk) return undefined;
    throw new PgError('invalid_schema_name', `schema "${name}" does not exist`, { location });
  }
  if (name !== 'pg_temp') requirePrivilege(session, session.catalog.get('namespace', oid), 'U');
  return oid;
}

export interface FindOptions {
  /** A schema that does not exist is no error either. */
  readonly missingOk?: boolean;
  readonly location?: number;
}

/** Every object that the name can mean, in search order. */
export function findAllInPath<Kind extends NamespacedKind>(
  session: Session,
  kind: Kind,
  names: readonly string[],
  { missingOk, location }: FindOptions = {},
): ObjectOf<Kind>[] {
  const { schema, name } = qualifiedName(session, names, location);
  const objects = session.catalog.named<NamespacedKind>(kind, name);
  if (schema !== undefined) {
    const namespace = lookupNamespace(session, schema, missingOk, location);
    return objects.filter((object) => object.namespace === namespace) as ObjectOf<Kind>[];
  }
  // For safety, only relations and types are found in pg_temp without naming it.
  const skipped = kind === 'relation' || kind === 'type' ? undefined : session.temporaryNamespace();
  const found: NamespacedObject[] = [];
  for (const namespace of searchPath(session).namespaces) {
    if (namespace === skipped) continue;
    for (const object of objects) if (object.namespace === namespace) found.push(object);
  }
  // A user's own `vector` is not shadowed by one that PostgreSQL would not have.
  return found.sort((left, right) => Number(left.unlisted ?? 0) - Number(right.unlisted ?? 0)) as ObjectOf<Kind>[];
}

export function findInPath<Kind extends NamespacedKind>(
  session: Session,
  kind: Kind,
  names: readonly string[],
  options?: FindOptions,
): ObjectOf<Kind> | undefined {
  return findAllInPath(session, kind, names, options)[0];
}

export function rangeVarNames({ catalogname, schemaname, relname }: RangeVar): string[] {
  return [catalogname, schemaname, relname].filter((name) => name !== undefined);
}

export function findRelation(session: Session, rangeVar: RangeVar, missingOk = true): Relation | undefined {
  const names = rangeVarNames(rangeVar);
  const { location } = rangeVar;
  if (rangeVar.catalogname && rangeVar.catalogname !== session.catalog.get('database', session.database).name) {
    throw new PgError('feature_not_supported', `cross-database references are not implemented: "${names.join('.')}"`, {
      location,
    });
  }
  return findInPath(session, 'relation', names, { missingOk, location });
}

/** As utility statements look a relation up: a missing schema is its own error, and neither has a position. */
export function lookupRelation(session: Session, rangeVar: RangeVar): Relation {
  const relation = findRelation(session, { ...rangeVar, location: undefined }, false);
  if (relation) return relation;
  throw new PgError('undefined_table', `relation "${rangeVarNames(rangeVar).slice(-2).join('.')}" does not exist`);
}

/** Where a new object goes. The caller checks the CREATE privilege. */
export function creationNamespace(session: Session, schema: string | undefined, location?: number): Oid {
  if (schema === 'pg_temp' || (schema === undefined && searchPath(session).temporaryFirst)) {
    return session.temporaryNamespace() ?? session.createTemporaryNamespace();
  }
  const oid = schema === undefined ? searchPath(session).explicit[0] : findNamespace(session, schema);
  if (oid !== undefined) return oid;
  const message =
    schema === undefined ? 'no schema has been selected to create in' : `schema "${schema}" does not exist`;
  throw new PgError('invalid_schema_name', message, { location });
}

/** What tells apart two objects of one name in one schema. */
function signatureOf(object: NamespacedObject): string {
  switch (object.kind) {
    case 'routine':
      return object.argumentTypes.join();
    case 'operator':
      return `${object.left},${object.right}`;
    case 'operatorClass':
    case 'operatorFamily':
      return String(object.accessMethod);
    default:
      return '';
  }
}

/** Whether the unqualified name finds this object. */
export function isVisible(session: Session, object: NamespacedObject): boolean {
  const signature = signatureOf(object);
  const first = findAllInPath(session, object.kind, [object.name]).find((other) => signatureOf(other) === signature);
  return first?.oid === object.oid;
}

/** The session's own temporary schema goes by `pg_temp`. */
export function namespaceName(session: Session, namespace: Oid): string {
  return namespace === session.temporaryNamespace() ? 'pg_temp' : session.catalog.get('namespace', namespace).name;
}

export function fullName(session: Session, object: NamespacedObject): string {
  return `${quoteIdentifier(namespaceName(session, object.namespace))}.${quoteIdentifier(object.name)}`;
}

/** Quoted, and qualified only if the search path would not find it. */
export function displayName(session: Session, object: NamespacedObject): string {
  return isVisible(session, object) ? quoteIdentifier(object.name) : fullName(session, object);
}
