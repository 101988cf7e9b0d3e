/** What tables, views, sequences and composite types have in common when they are created. */

import type { RangeVar } from '../../sql/index.ts';
import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { requireUnrestricted } from '../runtime/acting-role.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { initialAcl } from '../schema/default-privileges.ts';
import { PG_CATALOG } from '../schema/object-base.ts';
import { requirePrivilege } from '../schema/privileges.ts';
import type { Column, Relation } from '../schema/relation.ts';
import { creationNamespace, qualifiedName, rangeVarNames } from '../schema/search-path.ts';
import { elementTypeOf } from '../schema/type-info.ts';
import type { Oid, RecordField } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { relationExists } from './default-names.ts';
import { lookupAccessMethod, lookupNamed } from './lookup.ts';
import { createType, freeTypeName, ioRoutines, type Place } from './type/new-type.ts';

const MAXIMUM_COLUMNS = 1600;
export const PG_TOAST: Oid = 99;
export const GLOBAL_TABLESPACE: Oid = 1664;

export interface RelationPlace extends Place {
  readonly persistence: Relation['persistence'];
}

const PERSISTENCE: Readonly<Record<string, Relation['persistence']>> = { t: 'temporary', u: 'unlogged' };

export const isTemporaryNamespace = (catalog: Catalog, namespace: Oid): boolean =>
  catalog.get('namespace', namespace).name.startsWith('pg_temp_');

export function placeOfNewRelation(session: Session, rangeVar: RangeVar = {}): RelationPlace {
  const { catalog } = session;
  const { location } = rangeVar;
  const { schema, name } = qualifiedName(session, rangeVarNames(rangeVar));
  const written = PERSISTENCE[rangeVar.relpersistence ?? 'p'] ?? 'permanent';
  const namespace = creationNamespace(session, schema ?? (written === 'temporary' ? 'pg_temp' : undefined), location);
  requirePrivilege(session, catalog.get('namespace', namespace), 'C');
  const refuse = (message: string) => new PgError('invalid_table_definition', message, { location });
  if (!isTemporaryNamespace(catalog, namespace)) {
    if (written === 'temporary') throw refuse('cannot create temporary relation in non-temporary schema');
    return { namespace, name, persistence: written };
  }
  if (written === 'unlogged') throw refuse('only temporary relations may be created in temporary schemas');
  if (namespace !== session.temporaryNamespace()) {
    throw refuse('cannot create relations in temporary schemas of other sessions');
  }
  requireUnrestricted(session, 'create temporary table');
  return { namespace, name, persistence: 'temporary' };
}

/** For IF NOT EXISTS: says so, and is true, if the name is taken. */
export function skipsExisting(session: Session, { namespace, name }: Place, ifNotExists: boolean | undefined): boolean {
  if (!ifNotExists || !relationExists(session.catalog, namespace, name)) return false;
  session.notice(`relation "${name}" already exists, skipping`, { condition: 'duplicate_table' });
  return true;
}

export function requireFreeRelationName(catalog: Catalog, { namespace, name }: Place): void {
  if (relationExists(catalog, namespace, name))
    throw new PgError('duplicate_table', `relation "${name}" already exists`);
}

export function newColumn(attnum: number, { name, type, typmod, collation }: RecordField): Column {
  return { attnum, name, type, typmod, collation, notNull: false, dimensions: 0, local: true, inheritCount: 0 };
}

/** `containing` are the row types that the column is part of. */
export function checkColumnType(session: Session, field: RecordField, containing: readonly Oid[] = []): void {
  const { catalog } = session;
  const type = catalog.get('type', field.type);
  const refuse = (message: string, hint?: string) => new PgError('invalid_table_definition', message, { hint });
  if (type.form === 'pseudo') throw refuse(`column "${field.name}" has pseudo-type ${formatType(session, type.oid)}`);
  if (containing.includes(type.oid)) {
    throw refuse(`composite type ${formatType(session, type.oid)} cannot be made a member of itself`);
  }
  const inner = type.domain?.base ?? type.range?.subtype ?? type.rangeType ?? elementTypeOf(catalog, type.oid);
  if (inner) {
    const collation = type.range?.collation ?? field.collation;
    checkColumnType(session, { ...field, type: inner, collation }, containing);
  }
  if (type.relation) {
    const relation = catalog.get('relation', type.relation);
    for (const column of relation.form === 'system' ? [] : relation.columns) {
      if (!column.dropped) checkColumnType(session, column, [...containing, type.oid]);
    }
  }
  if (type.collation && !field.collation) {
    const message = `no collation was derived for column "${field.name}" with collatable type ${formatType(session, type.oid)}`;
    throw refuse(message, 'Use the COLLATE clause to set the collation explicitly.');
  }
}

export function checkColumnCount(count: number): void {
  if (count > MAXIMUM_COLUMNS)
    throw new PgError('too_many_columns', `tables can have at most ${MAXIMUM_COLUMNS} columns`);
}

export function checkNotSystemName(name: string): void {
  if (!Object.hasOwn(SYSTEM_ATTNUMS, name)) return;
  throw new PgError('duplicate_column', `column name "${name}" conflicts with a system column name`);
}

export function checkDistinctNames(columns: readonly { readonly name: string }[]): void {
  const names = new Set<string>();
  for (const { name } of columns) {
    if (names.has(name)) throw new PgError('duplicate_column', `column "${name}" specified more than once`);
    names.add(name);
  }
}

const ROW_TYPE_HINT =
  "A relation has an associated type of the same name, so you must use a name that doesn't conflict with any existing type.";

type NewRelation = Exclude<Relation['form'], 'index' | 'system'>;

function checkNewRelation(session: Session, form: NewRelation, place: Place, columns: readonly Column[]): void {
  const { catalog } = session;
  checkColumnCount(columns.length);
  checkDistinctNames(columns);
  for (const column of columns) {
    requirePrivilege(session, catalog.get('type', column.type), 'U');
    if (form !== 'view' && form !== 'composite') checkNotSystemName(column.name);
    checkColumnType(session, column);
  }
  requireFreeRelationName(catalog, place);
  freeTypeName(catalog, place, ROW_TYPE_HINT);
  if (place.namespace === PG_CATALOG || place.namespace === PG_TOAST) {
    const schema = catalog.get('namespace', place.namespace).name;
    throw new PgError('insufficient_privilege', `permission denied to create "${schema}.${place.name}"`, {
      detail: 'System catalog modifications are currently disallowed.',
    });
  }
}

/** Checks the name and the columns, creates the row type, and gives the fields that all relations have. */
export function newRelation<Form extends NewRelation>(
  session: Session,
  form: Form,
  { namespace, name, persistence }: RelationPlace,
  columns: readonly Column[],
  owner = session.currentUser,
) {
  const { catalog } = session;
  const place = { namespace, name };
  checkNewRelation(session, form, place, columns);
  const oid = catalog.newOid();
  const acl =
    form === 'composite' ? undefined : initialAcl(catalog, form === 'sequence' ? form : 'table', owner, namespace);
  const common = { kind: 'relation', form, oid, namespace, name, persistence, owner, acl, columns } as const;
  if (form === 'sequence') return { ...common, rowType: 0 };
  const rowType = createType(session, place, {
    ...ioRoutines(catalog, 'record'),
    ...(form !== 'composite' && { acl: undefined }),
    form: 'composite',
    category: 'C',
    alignment: 'd',
    relation: oid,
    owner,
  });
  return { ...common, rowType: rowType.oid };
}

/** The database's own tablespace is recorded as none. */
export function chooseTablespace(session: Session, name: string | undefined, inherited?: Oid): Oid | undefined {
  const { catalog } = session;
  const setting = session.settings.get('default_tablespace');
  const fallback = inherited ?? catalog.named('tablespace', setting)[0]?.oid;
  const oid = name === undefined ? fallback : lookupNamed(session, 'tablespace', name).oid;
  if (oid === undefined || oid === catalog.get('database', session.database).tablespace) return undefined;
  requirePrivilege(session, catalog.get('tablespace', oid), 'C');
  if (oid === GLOBAL_TABLESPACE) {
    throw new PgError('invalid_parameter_value', 'only shared relations can be placed in pg_global tablespace');
  }
  return oid;
}

export function choosePartitionedTablespace(session: Session, name: string | undefined, inherited?: Oid) {
  const oid = chooseTablespace(session, name, inherited);
  if (oid !== undefined || name === undefined) return oid;
  throw new PgError('feature_not_supported', 'cannot specify default tablespace for partitioned relations');
}

export function chooseTableAccessMethod(session: Session, name: string | undefined): Oid {
  return lookupAccessMethod(session, name ?? session.settings.get('default_table_access_method'), 'table').oid;
}
