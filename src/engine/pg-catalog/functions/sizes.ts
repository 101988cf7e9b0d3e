import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { PgError } from '../../errors.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { hasToastTable } from '../../schema/implied-objects.ts';
import { hasPrivilegesOf, requirePrivilege } from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { READ_ALL_STATS } from '../identity.ts';
import { indexPageCount, PAGE_SIZE, pageCount } from '../sizes.ts';
import { describing, withSession } from './describing.ts';
import { exactlyNamed, oidOf } from './privileges.ts';

const FORKS = ['main', 'fsm', 'vm', 'init'];

/** With the one page of an empty TOAST index. */
const tablePages = (session: Session, relation: Relation) =>
  pageCount(session, relation) + Number(hasToastTable(session.catalog, relation));

export function fileNumber({ catalog }: Session, relation: Relation): number {
  if (!'rmiSt'.includes(relationKindOf(catalog, relation))) return 0;
  return ('storage' in relation && relation.storage) || relation.oid;
}

function bytesOf(session: Session, test: (relation: Relation) => boolean): number {
  return (
    session.catalog
      .userObjects('relation')
      .filter(test)
      .reduce((pages, relation) => pages + tablePages(session, relation), 0) * PAGE_SIZE
  );
}

function findMeasurable<Kind extends 'database' | 'tablespace'>(
  session: Session,
  kind: Kind,
  given: string | Oid,
  letter: string,
) {
  const { catalog, currentUser, database } = session;
  const oid = oidOf(
    session,
    given,
    exactlyNamed(kind, kind, kind === 'database' ? 'invalid_catalog_name' : 'undefined_object'),
  );
  const object = catalog.find<'database' | 'tablespace'>(kind, oid);
  if (!object) throw new PgError('undefined_object', `${kind} with OID ${oid} does not exist`);
  const isOpen =
    oid === catalog.get('database', database).tablespace || hasPrivilegesOf(catalog, currentUser, READ_ALL_STATS);
  if (!isOpen) requirePrivilege(session, object, letter);
  return oid;
}

/** Each relation of the catalog counts as a page. A session cannot reach another database's rows, so it counts its relations likewise. */
function databaseSize(session: Session, given: string | Oid): number {
  const oid = findMeasurable(session, 'database', given, 'c');
  const catalog = session.cluster.otherCatalogs().find(({ databaseOid }) => databaseOid === oid) ?? session.catalog;
  return catalog.estimateCount('relation') * PAGE_SIZE + (oid === session.database ? bytesOf(session, () => true) : 0);
}

export const sizeFunctions: FunctionFamily = {
  pg_database_size: withSession(databaseSize),
  pg_filenode_relation: withSession(
    (session, _tablespace: Oid, number: Oid) =>
      session.catalog.all('relation').find((relation) => number && fileNumber(session, relation) === number)?.oid,
  ),
  pg_indexes_size: describing('relation', (session, table) => indexPageCount(session, table) * PAGE_SIZE),
  pg_relation_filenode: describing('relation', (session, relation) => fileNumber(session, relation) || null),
  pg_relation_filepath: describing('relation', (session, relation) => {
    const number = fileNumber(session, relation);
    return number ? `base/${session.database}/${number}` : null;
  }),
  pg_relation_size: describing('relation', (session, relation, fork: string = 'main') => {
    if (FORKS.includes(fork)) return fork === 'main' ? pageCount(session, relation) * PAGE_SIZE : 0;
    throw new PgError('invalid_parameter_value', 'invalid fork name', {
      hint: 'Valid fork names are "main", "fsm", "vm", and "init".',
    });
  }),
  pg_table_size: describing('relation', (session, table) => tablePages(session, table) * PAGE_SIZE),
  pg_tablespace_size: withSession((session, given: string | Oid) => {
    const oid = findMeasurable(session, 'tablespace', given, 'C');
    const usual = session.catalog.get('database', session.database).tablespace;
    return bytesOf(session, ({ tablespace }) => (tablespace || usual) === oid);
  }),
  pg_total_relation_size: describing(
    'relation',
    (session, table) => (tablePages(session, table) + indexPageCount(session, table)) * PAGE_SIZE,
  ),
};
