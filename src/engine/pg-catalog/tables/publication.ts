import { ownedColumns } from '../identity.ts';
import { namedObjects, objectsOf, type SystemTables, someOf, systemTable } from '../system-table.ts';
import { int2vector } from '../values.ts';

const pg_publication = systemTable(namedObjects('publication', 'pubname'), {
  ...ownedColumns('pub'),
  puballtables: ({ allTables }) => allTables,
  pubinsert: ({ actions }) => actions.includes('insert'),
  pubupdate: ({ actions }) => actions.includes('update'),
  pubdelete: ({ actions }) => actions.includes('delete'),
  pubtruncate: ({ actions }) => actions.includes('truncate'),
  pubviaroot: ({ viaRoot }) => viaRoot,
  pubgencols: ({ generatedColumns }) => generatedColumns,
});

const members = (part: 'table' | 'schema') =>
  someOf(objectsOf('publicationMember'), 1, (member) => Boolean(member[part]));

const pg_publication_namespace = systemTable(members('schema'), {
  oid: ({ oid }) => oid,
  pnpubid: ({ publication }) => publication,
  pnnspid: ({ schema }) => schema,
});

const pg_publication_rel = systemTable(members('table'), {
  oid: ({ oid }) => oid,
  prpubid: ({ publication }) => publication,
  prrelid: ({ table }) => table,
  prqual: ({ filter }) => filter,
  prattrs: ({ attnums }) => (attnums?.length ? int2vector(attnums) : null),
});

export const publicationTables: SystemTables = { pg_publication, pg_publication_namespace, pg_publication_rel };
