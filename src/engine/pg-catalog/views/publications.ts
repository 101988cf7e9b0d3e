import { deparseExpression } from '../../deparse/deparse.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Publication } from '../../schema/auxiliary-objects.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { isPublishable } from '../../schema/publishing.ts';
import type { Table } from '../../schema/relation.ts';
import { ancestorsOf, liveColumns } from '../../schema/table-info.ts';
import { schemaName } from '../identity.ts';
import { objectsByName, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { arrayOrNull } from '../values.ts';

/** The tables under whose names changes would be published: leaves, or with `viaRoot` their topmost members. */
export function publishedTables(catalog: Catalog, publication: Publication) {
  const members = catalog.all('publicationMember').filter((member) => member.publication === publication.oid);
  const isWhollyIn = ({ namespace }: Table) =>
    publication.allTables || members.some(({ schema }) => schema === namespace);
  const entryOf = ({ oid }: Table) => members.find(({ table }) => table === oid);
  const isMember = (table: Table) => isWhollyIn(table) || entryOf(table) !== undefined;
  return catalog
    .userObjects('relation')
    .filter(isPublishable)
    .flatMap((table) => {
      const isBelowMember = table.partitionBound !== undefined && ancestorsOf(catalog, table).some(isMember);
      const isListed = publication.viaRoot
        ? isMember(table) && !isBelowMember
        : !table.partitionKey && (isMember(table) || isBelowMember);
      if (!isListed) return [];
      const { attnums, filter } = (isWhollyIn(table) ? undefined : entryOf(table)) ?? {};
      const columns = liveColumns(table).filter(({ attnum, generated }) =>
        attnums?.length
          ? attnums.includes(attnum)
          : !generated || (generated === 'stored' && publication.generatedColumns === 's'),
      );
      return { publication, table, columns, filter };
    });
}

const pg_publication_tables = systemTable(
  partsOf(objectsOf('publication', { pubname: objectsByName('publication') }), 5, (publication, { catalog }) =>
    publishedTables(catalog, publication),
  ),
  {
    pubname: ({ publication }) => publication.name,
    schemaname: ({ table }, session) => schemaName(session, table),
    tablename: ({ table }) => table.name,
    attnames: ({ columns }) =>
      arrayOrNull(
        TYPE.name,
        columns.map(({ name }) => name),
      ),
    rowfilter: ({ filter, table }, session) => filter && deparseExpression(session, filter, { table }),
  },
);

export const publicationViews: SystemTables = { pg_publication_tables };
