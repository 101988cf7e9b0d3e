import { readFacts } from '../../facts.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import {
  type Dependency,
  dependenciesOf,
  isPinned,
  OBJECT_KINDS,
  possibleDependents,
} from '../../schema/dependencies.ts';
import { internalTriggersOf, referencedPartitionCopies, toastRelationsOf } from '../../schema/implied-objects.ts';
import { isShared, type SchemaObject } from '../../schema/object.ts';
import { type AclItem, FIRST_USER_OID, isImplied } from '../../schema/object-base.ts';
import { columnsWithAcl } from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';
import { type CatalogAddress, catalogAddress, catalogNamed, catalogOf } from '../addresses.ts';
import { memberDependencies } from '../family-members.ts';
import { listed, mappedKey, type SystemTables, systemTable } from '../system-table.ts';

const TYPE_CODES = {
  normal: 'n',
  auto: 'a',
  autoExtension: 'x',
  internal: 'i',
  extension: 'e',
  partitionPrimary: 'P',
  partitionSecondary: 'S',
};

interface ListedDependency {
  readonly from: CatalogAddress;
  readonly on: CatalogAddress;
  readonly code: string;
}

function impliedDependencies(catalog: Catalog, object: SchemaObject): Dependency[] {
  if (object.kind === 'constraint') {
    return referencedPartitionCopies(catalog, object).flatMap((copy): Dependency[] => [
      ...dependenciesOf(catalog, { ...copy, parent: undefined }).filter(
        (dependency) => !isOnReferencedPartition(copy, dependency),
      ),
      { from: copy, on: { kind: 'constraint', oid: copy.parent ?? 0 }, type: 'internal' },
    ]);
  }
  if (object.kind !== 'relation') return [];
  const [toastTable, toastIndex] = toastRelationsOf(catalog, object);
  return [
    ...(toastTable
      ? [{ from: toastTable, on: object, type: 'internal' } as const, ...dependenciesOf(catalog, toastIndex)]
      : []),
    ...internalTriggersOf(catalog, object.oid).map(
      (trigger): Dependency => ({
        from: trigger,
        on: { kind: 'constraint', oid: trigger.constraint ?? 0 },
        type: 'internal',
      }),
    ),
  ];
}

/** The engine records this one on the key itself; PostgreSQL's is on the key's copy for that partition. */
const isOnReferencedPartition = (object: SchemaObject, { on, type }: Dependency): boolean =>
  object.kind === 'constraint' &&
  object.form === 'foreignKey' &&
  type === 'normal' &&
  on.kind === 'relation' &&
  !on.attnum &&
  on.oid !== object.index;

type DependencyFact = CatalogAddress & { refclassid: Oid; refobjid: Oid; refobjsubid: number; deptype: string };

let ofBuiltins: readonly ListedDependency[] | undefined;

function builtinDependencies(): readonly ListedDependency[] {
  ofBuiltins ??= readFacts<DependencyFact>('catalog-dependencies').map((fact) => ({
    from: fact,
    on: { classid: fact.refclassid, objid: fact.refobjid, objsubid: fact.refobjsubid },
    code: fact.deptype,
  }));
  return ofBuiltins;
}

function listDependencies(catalog: Catalog, objects: readonly SchemaObject[]): ListedDependency[] {
  return objects
    .filter(({ oid, extension }) => oid >= FIRST_USER_OID || extension)
    .sort((left, right) => left.oid - right.oid)
    .flatMap((object) => [
      ...[
        ...dependenciesOf(catalog, object).filter((dependency) => !isOnReferencedPartition(object, dependency)),
        ...impliedDependencies(catalog, object),
      ].map(({ from, on, type }) => ({
        from: catalogAddress(catalog, from),
        on: catalogAddress(catalog, on),
        code: TYPE_CODES[type],
      })),
      ...(object.kind === 'operatorFamily' ? memberDependencies(object) : []),
    ]);
}

const dependencies = ({ catalog }: Session) =>
  catalog.deriveShared(listDependencies, () => [
    ...builtinDependencies(),
    ...listDependencies(
      catalog,
      OBJECT_KINDS.flatMap((kind): SchemaObject[] => catalog.userObjects(kind)),
    ),
  ]);

/** Those of the objects that hold the OID, or can reach it. Both ends of a dependency are among them. */
function dependenciesAround({ catalog }: Session, oid: Oid): ListedDependency[] | undefined {
  const holders = oid < FIRST_USER_OID || isImplied(oid) ? [] : catalog.mentioning(oid);
  const own = holders.find((object) => object.oid === oid);
  const isReachedByCopies =
    own?.kind === 'relation' && (own.form === 'index' ? own.parent : own.form === 'table' && own.partitionBound);
  if (!own || isReachedByCopies || (own.kind === 'constraint' && own.form === 'foreignKey')) return undefined;
  const subject = own.kind === 'constraint' ? catalog.find('relation', own.subject) : undefined;
  return listDependencies(catalog, [...new Set([...possibleDependents(catalog, own), subject ?? own])]);
}

const pg_depend = systemTable(
  {
    items: dependencies,
    estimate: ({ catalog }) => 4 * catalog.estimateCount('relation'),
    keys: {
      objid: mappedKey(dependencies, 2, ({ from }) => from.objid, dependenciesAround),
      refobjid: mappedKey(dependencies, 5, ({ on }) => on.objid, dependenciesAround),
    },
  },
  {
    classid: ({ from }) => from.classid,
    objid: ({ from }) => from.objid,
    objsubid: ({ from }) => from.objsubid,
    refclassid: ({ on }) => on.classid,
    refobjid: ({ on }) => on.objid,
    refobjsubid: ({ on }) => on.objsubid,
    deptype: ({ code }) => code,
  },
);

/** Those whose owner follows from another object's have no entry of their own. */
function ownerOf(catalog: Catalog, object: SchemaObject): Oid | undefined {
  if (object.kind === 'defaultPrivileges' || object.kind === 'userMapping') return object.role;
  if (object.kind === 'relation' && (object.form === 'index' || object.form === 'composite')) return undefined;
  if (object.kind === 'type' && object.relation && catalog.get('relation', object.relation).form !== 'composite')
    return undefined;
  if (object.kind === 'type' && catalog.find('type', object.element)?.array === object.oid) return undefined;
  return 'owner' in object ? object.owner : undefined;
}

function roleDependencies(catalog: Catalog, object: SchemaObject) {
  const owner = ownerOf(catalog, object);
  const mentions = (acl: readonly AclItem[] | undefined, attnum: number) =>
    [...new Set(acl?.flatMap(({ grantee, grantor }) => [grantee, grantor]))]
      .filter((role) => role !== owner)
      .map((role) => ({ role, attnum, code: 'a' }));
  return [
    { role: owner ?? 0, attnum: 0, code: 'o' },
    ...mentions('acl' in object ? object.acl : undefined, 0),
    ...(object.kind === 'relation' ? columnsWithAcl(object).flatMap(({ acl, attnum }) => mentions(acl, attnum)) : []),
    ...(object.kind === 'policy' ? object.roles.map((role) => ({ role, attnum: 0, code: 'r' })) : []),
  ].filter(({ role }) => !isPinned(role));
}

function sharedDependencies({ catalog: own, cluster }: Session) {
  return [own, ...cluster.otherCatalogs()].flatMap((catalog) =>
    OBJECT_KINDS.filter((kind) => catalog === own || !isShared(kind))
      .flatMap((kind): SchemaObject[] => catalog.userObjects(kind))
      .flatMap((object) =>
        roleDependencies(catalog, object).map((entry) => ({
          ...entry,
          object,
          database: isShared(object.kind) ? 0 : catalog.databaseOid,
        })),
      ),
  );
}

const pg_shdepend = systemTable(listed(sharedDependencies), {
  dbid: ({ database }) => database,
  classid: ({ object }) => catalogOf(object),
  objid: ({ object }) => object.oid,
  objsubid: ({ attnum }) => attnum,
  refclassid: () => catalogNamed('pg_authid'),
  refobjid: ({ role }) => role,
  deptype: ({ code }) => code,
});

export const dependencyTables: SystemTables = { pg_depend, pg_shdepend };
