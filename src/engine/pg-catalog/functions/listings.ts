/** Functions that list what a view also lists, or what the catalogs refer to. */

import { TYPE } from '../../facts/oids.ts';
import { readFacts } from '../../facts.ts';
import { type FunctionFamily, returningSet } from '../../functions/implementation.ts';
import { isPublishable } from '../../schema/publishing.ts';
import { type ArrayValue, listToArray, type Oid } from '../../types/datum.ts';
import { nodeTreeText } from '../node-tree.ts';
import { int2vector } from '../values.ts';
import { publishedTables } from '../views/publications.ts';
import { extensions } from '../views/server.ts';
import { describing, givingRows } from './describing.ts';
import { exactlyNamed } from './privileges.ts';

interface CatalogForeignKey {
  readonly table: Oid;
  readonly columns: readonly string[];
  readonly referencedTable: Oid;
  readonly referencedColumns: readonly string[];
  readonly isArray: boolean;
  readonly isOptional: boolean;
}

const publicationNamed = exactlyNamed('publication', 'publication');

export const listingFunctions: FunctionFamily = {
  pg_available_extension_versions: givingRows((session) =>
    extensions(session).map(({ name, version, trusted, relocatable, schema, comment }) => [
      name,
      version,
      true,
      trusted,
      relocatable,
      schema,
      null,
      comment,
    ]),
  ),
  pg_available_extensions: givingRows((session) =>
    extensions(session).map(({ name, version, comment }) => [name, version, comment]),
  ),
  // Each extension comes in one version.
  pg_extension_update_paths: givingRows(() => []),
  pg_get_catalog_foreign_keys: givingRows(() =>
    readFacts<CatalogForeignKey>('catalog-foreign-keys').map((key) => [
      key.table,
      listToArray(TYPE.text, key.columns),
      key.referencedTable,
      listToArray(TYPE.text, key.referencedColumns),
      key.isArray,
      key.isOptional,
    ]),
  ),
  pg_get_publication_tables: givingRows((session, names: ArrayValue) =>
    names.elements
      .flatMap((name) =>
        publishedTables(session.catalog, session.catalog.get('publication', publicationNamed(session, String(name)))),
      )
      .map(({ publication, table, columns, filter }) => [
        publication.oid,
        table.oid,
        int2vector(columns.map(({ attnum }) => attnum)),
        nodeTreeText(filter) ?? null,
      ]),
  ),
  pg_relation_is_publishable: describing('relation', (_, relation) => isPublishable(relation)),
  pg_tablespace_databases: returningSet(({ session: { catalog, cluster } }) => (oid: Oid) => {
    const users = [catalog, ...cluster.otherCatalogs()].filter((each) =>
      each.userObjects('relation').some(({ tablespace }) => tablespace === oid),
    );
    return catalog
      .all('database')
      .filter(
        (database) => database.tablespace === oid || users.some(({ databaseOid }) => databaseOid === database.oid),
      )
      .map((database) => database.oid);
  }),
};
